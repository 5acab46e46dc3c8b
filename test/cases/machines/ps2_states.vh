// States of ps2_receiver.
localparam STATE_BITS = 3;
localparam [STATE_BITS-1:0] PS2_IDLE   = 3'd1;
localparam [STATE_BITS-1:0] PS2_DATA   = 3'd2;
localparam [STATE_BITS-1:0] PS2_PARITY = 3'd3;
localparam [STATE_BITS-1:0] PS2_STOP   = 3'd4;
