// All that a list can hold.
+incdir+.+include +define+FAST+DEPTH=2
-I. -DSMALL=1 -y . +libext+.v+.sv
/* a library */ -v counter.v
-F inner.f
--top-module macros "macros.v" notes.vhd -Wall
