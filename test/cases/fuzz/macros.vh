`ifndef MACROS
`define MACROS
`define WIDTH 3
`define GATE(kind, out, a, b) \
  kind (out, a, b); // one gate
`endif
