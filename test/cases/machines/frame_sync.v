// Finds a two-bit marker that repeats every four bits of a serial stream.
module frame_sync (clk, clr, din, locked, slips);
  input        clk, clr, din;
  output       locked;
  output [3:0] slips;

  parameter HUNT = 2'b00, CONFIRM = 2'b01, IN_SYNC = 2'b10;

  reg [1:0] sync_state;
  reg [1:0] window;
  reg [1:0] position;
  reg [3:0] slips;
  reg       locked;

  wire marker = window == 2'b10;

  always @(posedge clk or posedge clr) begin : tracker
    if (clr) begin
      sync_state = HUNT;
      slips  <= 0;
      locked <= 0;
    end else begin : step
      case (sync_state)
        HUNT:    if (marker) sync_state = CONFIRM;
        CONFIRM: if (position == 3) sync_state = marker ? IN_SYNC : HUNT;
        IN_SYNC: if (position == 3 && !marker) begin
          sync_state = HUNT;
          slips <= slips + 1;
        end
        default: sync_state = HUNT;
      endcase
      locked <= sync_state == IN_SYNC;
    end
  end

  always @(posedge clk or posedge clr) begin : sampler
    if (clr) begin
      window   <= 0;
      position <= 0;
    end else begin
      window   <= {window[0], din};
      position <= position + 1;
    end
  end
endmodule
