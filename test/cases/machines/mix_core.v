// Four rounds of a toy mixing function; every register has a write enable.
module mix_core (
    input  wire       clk,
    input  wire       reset_n,
    input  wire       init,
    input  wire [7:0] block,
    output wire       ready,
    output wire [7:0] digest
);
  localparam CTRL_IDLE   = 2'h0;
  localparam CTRL_ROUNDS = 2'h1;
  localparam CTRL_DONE   = 2'h2;

  reg [1:0] mix_ctrl_reg, mix_ctrl_new;
  reg       mix_ctrl_we;
  reg [1:0] round_ctr_reg, round_ctr_new;
  reg       round_ctr_we;
  reg [7:0] hash_reg, hash_new;
  reg       hash_we;

  assign ready  = mix_ctrl_reg == CTRL_IDLE;
  assign digest = hash_reg;

  always @(posedge clk or negedge reset_n) begin : reg_update
    if (!reset_n) begin
      mix_ctrl_reg  <= CTRL_IDLE;
      round_ctr_reg <= 2'h0;
      hash_reg      <= 8'h6a;
    end else begin
      if (mix_ctrl_we) mix_ctrl_reg <= mix_ctrl_new;
      if (round_ctr_we) round_ctr_reg <= round_ctr_new;
      if (hash_we) hash_reg <= hash_new;
    end
  end

  always @* begin : mix_ctrl
    mix_ctrl_new  = CTRL_IDLE;
    mix_ctrl_we   = 1'b0;
    round_ctr_new = 2'h0;
    round_ctr_we  = 1'b0;
    hash_new      = hash_reg ^ block;
    hash_we       = 1'b0;
    case (mix_ctrl_reg)
      CTRL_IDLE: if (init) begin
        hash_we      = 1'b1;
        round_ctr_we = 1'b1;
        mix_ctrl_new = CTRL_ROUNDS;
        mix_ctrl_we  = 1'b1;
      end
      CTRL_ROUNDS: begin
        hash_new      = {hash_reg[4:0], hash_reg[7:5]} + 8'h3b;
        hash_we       = 1'b1;
        round_ctr_new = round_ctr_reg + 1'b1;
        round_ctr_we  = 1'b1;
        if (round_ctr_reg == 2'h3) begin
          mix_ctrl_new = CTRL_DONE;
          mix_ctrl_we  = 1'b1;
        end
      end
      CTRL_DONE: begin
        mix_ctrl_new = CTRL_IDLE;
        mix_ctrl_we  = 1'b1;
      end
      default: begin
      end
    endcase
  end
endmodule
