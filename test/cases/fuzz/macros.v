`timescale 1ns / 1ps
`include "macros.vh"
`define NAME(stem, index = 0) stem``index
`define QUOTE(text) `"text`\`"`"
module macros (input [`WIDTH-1:0] a, output y, z);
  wire `NAME(n), `NAME(n, 1);
`ifdef FAST
  `GATE(nand, n0, a[0], a[1])
`elsif SMALL
  `GATE(nor, n0, a[0], a[1])
`else
  `GATE(and, n0, a[0], /* the second */ a[1])
`endif
  // synthesis translate_off
  initial $display(`QUOTE(y), `__FILE__, `__LINE__);
  // synthesis translate_on
  `GATE(xor, n1, n0, a[2])
  `undef WIDTH
  buf (y, n1);
  not (z, n0);
endmodule
