module mapped (input ck, rn, a, b, output s, c);
  wire qn, n;
  DFFR r (.D(s), .CK(ck), .RN(rn), .QN(qn));
  AOI u (.A(a), .B(b), .C(qn), .Y(n));
  HALF h (.A(n), .B(qn), .S(s), .C(c));
endmodule
