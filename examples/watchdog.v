// A gate-level watchdog: counts while enabled, restarts on a kick, and latches `bite` when the count runs out.
// Hover on `carry` for its bits at a glance.

module watchdog (clk, rst_n, enable, kick, count, bite);
  input        clk, rst_n, enable, kick;
  output [3:0] count;
  output       bite;

  wire [4:0] carry;
  wire       keep, expired;

  not (keep, kick);
  buf (carry[0], enable);

  counter_bit bit0 (.clk(clk), .rst_n(rst_n), .keep(keep), .carry_in(carry[0]), .q(count[0]), .carry_out(carry[1]));
  counter_bit bit1 (.clk(clk), .rst_n(rst_n), .keep(keep), .carry_in(carry[1]), .q(count[1]), .carry_out(carry[2]));
  counter_bit bit2 (.clk(clk), .rst_n(rst_n), .keep(keep), .carry_in(carry[2]), .q(count[2]), .carry_out(carry[3]));
  counter_bit bit3 (.clk(clk), .rst_n(rst_n), .keep(keep), .carry_in(carry[3]), .q(count[3]), .carry_out(carry[4]));

  or (expired, bite, carry[4]);
  flip_flop latch (.clk(clk), .rst_n(rst_n), .d(expired), .q(bite));
endmodule

module counter_bit (clk, rst_n, keep, carry_in, q, carry_out);
  input  clk, rst_n, keep, carry_in;
  output q, carry_out;

  wire sum, next;

  xor (sum, q, carry_in);
  and (carry_out, q, carry_in);
  and (next, sum, keep);
  flip_flop store (.clk(clk), .rst_n(rst_n), .d(next), .q(q));
endmodule

module flip_flop (input clk, input rst_n, input d, output reg q);
  always @(posedge clk or negedge rst_n)
    if (!rst_n) q <= 1'b0;
    else q <= d;
endmodule
