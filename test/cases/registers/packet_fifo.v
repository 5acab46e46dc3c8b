// A first-in, first-out buffer between a bursty source and a sink.
module packet_fifo #(
    parameter WIDTH = 8,
    parameter DEPTH = 8
) (
    input  wire             clk,
    input  wire             rst,
    input  wire             push,
    input  wire [WIDTH-1:0] in_data,
    input  wire             pop,
    output wire             full,
    output reg              out_valid,
    output wire [WIDTH-1:0] out_data
);
  localparam BITS = $clog2(DEPTH);

  reg [WIDTH-1:0] slots[0:DEPTH-1];
  reg [WIDTH-1:0] held;
  reg [BITS:0] head, tail;  // The top bit tells full from empty.

  wire empty = head == tail;
  assign full = head == (tail ^ (1 << BITS));
  assign out_data = out_valid ? held : 0;

  always @(posedge clk) begin
    if (push && !full) slots[tail[BITS-1:0]] <= in_data;
    if (pop && !empty) held <= slots[head[BITS-1:0]];
  end

  always @(posedge clk)
    if (rst) {head, tail, out_valid} <= 0;
    else begin
      if (push && !full) tail <= tail + 1'b1;
      if (pop && !empty) head <= head + 1'b1;
      out_valid <= pop && !empty;
    end
endmodule
