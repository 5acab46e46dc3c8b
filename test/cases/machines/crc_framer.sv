// Wraps a run of bytes in a start flag and a CRC-8.
module crc_framer (
    input  logic       clk,
    input  logic       rst_n,
    input  logic       in_valid,
    input  logic       in_last,
    input  logic [7:0] in_data,
    output logic       out_valid,
    output logic [7:0] out_data
);
  enum logic [2:0] {QUIET, FLAG, BODY, CHECK, GAP} state, state_next;

  logic [7:0] crc;

  function automatic logic [7:0] crc8(input logic [7:0] value);
    crc8 = value;
    for (int i = 0; i < 8; i++) crc8 = {crc8[6:0], 1'b0} ^ (crc8[7] ? 8'h07 : 8'h00);
  endfunction

  always_comb begin : transitions
    state_next = state;
    out_valid  = 1'b0;
    out_data   = in_data;
    unique case (state)
      QUIET: if (in_valid) state_next = FLAG;
      FLAG: begin
        out_valid  = 1'b1;
        out_data   = 8'h7e;
        state_next = BODY;
      end
      BODY: begin
        out_valid = in_valid;
        if (in_valid && in_last) state_next = CHECK;
      end
      CHECK: begin
        out_valid  = 1'b1;
        out_data   = crc;
        state_next = GAP;
      end
      GAP: state_next = QUIET;
    endcase
  end : transitions

  always_ff @(posedge clk, negedge rst_n)
    if (!rst_n) begin
      state <= QUIET;
      crc   <= '0;
    end else begin
      state <= state_next;
      if (state == FLAG) crc <= '1;
      else if (state == BODY && in_valid) crc <= crc8(crc ^ in_data);
    end
endmodule
