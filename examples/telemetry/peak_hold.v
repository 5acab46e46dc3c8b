`include "telemetry.vh"

// Remembers the highest sample since it was last cleared.
module peak_hold (
    input  wire                    clk,
    input  wire                    rst,
    input  wire                    clear,
    input  wire [`SAMPLE_BITS-1:0] sample,
    output reg  [`SAMPLE_BITS-1:0] peak
);
    always @(posedge clk)
        if (rst || clear) peak <= 0;
        else peak <= `LARGER(peak, sample);
endmodule
