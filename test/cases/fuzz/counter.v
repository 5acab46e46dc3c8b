module counter (input clk, input rst_n, input [1:0] step, input hold, output reg q, output y);
  wire n, m;
  xor (n, step[0], step[1], q);
  or (m, n, hold);
  and (y, m, q);
  always @(posedge clk or negedge rst_n) if (!rst_n) q <= 0; else q <= m;
endmodule
