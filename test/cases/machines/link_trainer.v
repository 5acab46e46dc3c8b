// Trains a serial link, then counts words with a Gray pointer for another clock domain.
`timescale 1ns / 1ps
// verilator timing_off
module link_trainer (
    input            clk,
    input            nreset,
    input            signal,
    input            aligned,
    input            word,
    output           link_up,
    output           pattern,
    output reg [2:0] gray_ptr
);
    parameter Tp = 1;
    localparam [2:0] DOWN = 3'b000, DETECT = 3'b001, TRAIN = 3'b011,
                     VERIFY = 3'b010, UP = 3'b110, RETRAIN = 3'b100;

    reg  [2:0] link;
    reg  [4:0] prbs;
    wire [2:0] count = {gray_ptr[2], ^gray_ptr[2:1], ^gray_ptr} + 3'd1;

    always @(posedge clk or negedge nreset)
        if (~nreset)
            link <= #1 DOWN;
        else
            case (link)
                DOWN:    if (signal) link <= #1 DETECT;
                DETECT:  link <= #1 signal ? TRAIN : DOWN;
                TRAIN:   if (aligned) link <= #1 VERIFY;
                VERIFY:  link <= #1 aligned ? UP : TRAIN;
                UP:      if (!aligned && !signal) link <= #Tp RETRAIN;
                default: link <= #Tp DOWN;
            endcase

    always @(posedge clk or negedge nreset)
        if (~nreset) begin
            prbs     <= #1 5'h1f;
            gray_ptr <= #1 3'b000;
        end else begin
            if (link == TRAIN) prbs <= #1 {prbs[3:0], prbs[4] ^ prbs[2]};
            if (link_up && word) gray_ptr <= #1 count ^ (count >> 1);
        end

    assign link_up = link == UP;
    assign pattern = prbs[4];
endmodule
