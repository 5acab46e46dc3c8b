module loops #(parameter N = 4) (input clk, input [N-1:0] a, output [N-1:0] y, output reg [7:0] sum);
  function integer log2(input integer value);
    for (log2 = 0; value > 1; log2 = log2 + 1) value = value >> 1;
  endfunction
  reg [3:0] words[0:3];
  wire [N-1:0] n;
  integer k;
  genvar i;
  for (i = 0; i < N; i = i + 1) begin : g
    assign n[i] = a[i] ^ a[(i+1)%N];
  end
  loops_leaf u[N-1:0] (n & {N{a[0]}}, y);
  always @(posedge clk) begin
    for (k = 0; k < 2; k = k + 1) words[k] <= a << k;
    sum <= words[a[log2(N)-1:0]] * 2 ** 1;
  end
endmodule
module loops_leaf (input a, output y);
  assign y = ~a;
endmodule
