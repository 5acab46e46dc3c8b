// SystemVerilog types, and a reset that passes through a synchroniser.
module mailbox (
    input  logic       clk,
    input  logic       arst_n,
    input  logic       post,
    input  logic [1:0] slot,
    input  logic [5:0] letter,
    output logic [5:0] seen,
    output logic       busy
);
  typedef struct packed {
    logic       urgent;
    logic [4:0] body;
  } letter_t;

  enum logic [1:0] {IDLE, SORT, SHOW} phase;
  letter_t latest;
  letter_t box[4];
  logic [1:0][2:0] pair;
  logic [1:0] release_n;

  always_ff @(posedge clk or negedge arst_n)
    if (!arst_n) release_n <= '0;
    else release_n <= {release_n[0], 1'b1};
  wire rst_n = release_n[1];

  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      phase <= IDLE;
      pair  <= '0;
    end else begin
      phase <= post ? SORT : phase == SORT ? SHOW : IDLE;
      pair[slot[0]] <= letter[2:0];
    end

  always_ff @(posedge clk) begin
    if (post) latest.body <= letter[4:0];
    latest.urgent <= letter[5];
    if (phase == SORT) box[slot] <= latest;
  end

  assign seen = phase == SHOW ? box[letter[1:0]] : pair;
  assign busy = phase != IDLE;
endmodule
