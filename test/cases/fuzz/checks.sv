module checks #(parameter N = 2) (input logic clk, rst, req, output logic ack, output logic [1:0] count);
  always_ff @(posedge clk) begin
    ack <= !rst && req;
    count <= rst ? 0 : count + ack;
    if (!rst) assert (!$isunknown(count));
  end
  default clocking @(posedge clk); endclocking
  default disable iff (rst);
  sequence twice(a); a [*2]; endsequence
  property leads(a, b); a |-> ##[1:N] b; endproperty
  answers: assert property (leads(req, ack));
  counts: assert property (twice(req) ##1 ack |=> count != $past(count, 1));
  assume property (@(posedge clk) $rose(req) |=> $stable(req) or not ack);
  assert property (req |-> req throughout ack [->1]) else $error("late");
  cover property (count == 3);
endmodule
module watcher (input logic clk, ack);
  assert property (@(posedge clk) $onehot0(ack));
endmodule
bind checks watcher w (.*);
