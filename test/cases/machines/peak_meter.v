// Runs an ADC conversion on each trigger and keeps the largest result.
module peak_meter (
    input            clk,
    input            rst,
    input            trigger,
    input            eoc,
    input      [5:0] sample,
    output           track,
    output           convert,
    output reg [5:0] peak
);
    parameter SLEEP = 0, TRACK = 1, CONVERT = 2, COMPARE = 3;

    reg [3:0] state;
    reg [5:0] latest;

    always @(posedge clk)
        if (rst) begin
            state        <= 4'b0;
            state[SLEEP] <= 1'b1;
        end else begin
            state <= 4'b0;
            case (1'b1)
                state[SLEEP]:   if (trigger) state[TRACK] <= 1'b1;
                                else         state[SLEEP] <= 1'b1;
                state[TRACK]:   state[CONVERT] <= 1'b1;
                state[CONVERT]: if (eoc) state[COMPARE] <= 1'b1;
                                else     state[CONVERT] <= 1'b1;
                state[COMPARE]: state[SLEEP] <= 1'b1;
                default:        state[SLEEP] <= 1'b1;
            endcase
        end

    always @(posedge clk)
        if (rst) begin
            latest <= 0;
            peak   <= 0;
        end else begin
            if (state[CONVERT] && eoc) latest <= sample;
            if (state[COMPARE] && latest > peak) peak <= latest;
        end

    assign track   = state[TRACK];
    assign convert = state[CONVERT];
endmodule
