// Pedestrian crossing whose phases are timed by a reloading counter.
module crossing_lights (
    input        clk,
    input        rst,
    input        button,
    output [2:0] road,
    output       walk
);
    localparam [2:0] GREEN = 0, AMBER = 1, ALL_RED = 2, WALK = 3, CLEAR = 4;

    reg [2:0] phase;
    reg [2:0] timer;
    reg       waiting;

    function [2:0] after;
        input [2:0] now;
        input       wanted;
        case (now)
            GREEN:   after = wanted ? AMBER : GREEN;
            AMBER:   after = ALL_RED;
            ALL_RED: after = WALK;
            WALK:    after = CLEAR;
            default: after = GREEN;
        endcase
    endfunction

    always @(posedge clk)
        if (rst) begin
            phase <= GREEN;
            timer <= 3'd5;
        end else if (timer == 0) begin
            phase <= after(phase, waiting);
            timer <= phase == ALL_RED ? 3'd6 : 3'd2;
        end else
            timer <= timer - 1'b1;

    always @(posedge clk)
        if (rst || walk) waiting <= 1'b0;
        else if (button) waiting <= 1'b1;

    assign road = phase == GREEN ? 3'b001 : phase == AMBER ? 3'b010 : 3'b100;
    assign walk = phase == WALK;
endmodule
