// Erases a flash sector, polls for the end and retries up to three times.
package flash_pkg;
  typedef enum logic [2:0] {
    Idle   = 3'd0,
    Unlock = 3'd1,
    Erase  = 3'd2,
    Poll   = 3'd3,
    Passed = 3'd6,
    Failed = 3'd7
  } erase_e;
endpackage

module flash_eraser (
    input  logic clk_i,
    input  logic rst_ni,
    input  logic start_i,
    input  logic ack_i,
    input  logic blank_i,
    output logic cmd_o,
    output logic done_o,
    output logic error_o
);
  flash_pkg::erase_e erase_q, erase_d;
  logic [1:0] tries_q;

  always_comb begin
    erase_d = erase_q;
    case (erase_q) inside
      flash_pkg::Idle:   if (start_i) erase_d = flash_pkg::Unlock;
      flash_pkg::Unlock: if (ack_i) erase_d = flash_pkg::Erase;
      flash_pkg::Erase:  if (ack_i) erase_d = flash_pkg::Poll;
      flash_pkg::Poll: begin
        if (ack_i && blank_i) erase_d = flash_pkg::Passed;
        else if (ack_i) erase_d = tries_q == 2'd3 ? flash_pkg::Failed : flash_pkg::Unlock;
      end
      flash_pkg::Passed, flash_pkg::Failed: if (!start_i) erase_d = flash_pkg::Idle;
      default: erase_d = flash_pkg::Failed;
    endcase
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      erase_q <= flash_pkg::Idle;
      tries_q <= '0;
    end else begin
      erase_q <= erase_d;
      if (erase_q == flash_pkg::Idle) tries_q <= '0;
      else if (erase_q == flash_pkg::Erase && ack_i) tries_q <= tries_q + 2'd1;
    end
  end

  assign cmd_o   = erase_q inside {flash_pkg::Unlock, flash_pkg::Erase, flash_pkg::Poll};
  assign done_o  = erase_q inside {flash_pkg::Passed, flash_pkg::Failed};
  assign error_o = erase_q == flash_pkg::Failed;
endmodule
