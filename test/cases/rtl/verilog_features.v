`timescale 1ns / 1ps
`define BIGGER(a, b) ((a) > (b) ? (a) : (b))
`define DEPTH 5

module lane #(parameter STEP = 1) (input clk, input rst, input [3:0] d, output reg [3:0] q);
    always @(posedge clk) q <= #1 rst ? 4'd0 : q + d * STEP;
endmodule

module verilog_features (clk, rst, we, address, data, pick, a, b, word, lanes, count, slice, table_value, held, bus, total, chosen);
    parameter LANES = 3;
    input clk, rst, we;
    input [2:0] address;
    input [7:0] data;
    input [1:0] pick;
    input signed [4:0] a, b;
    output [7:0] word;
    output [4*LANES-1:0] lanes;
    output [3:0] count;
    output [0:2] slice;
    output [3:0] table_value;
    output [1:0] held;
    output [1:0] bus;
    output signed [9:0] total;
    output [3:0] chosen;

    // A memory that starts at 2, with an initial value and two write ports.
    reg [7:0] memory [2:2+`DEPTH];
    integer i;
    initial for (i = 2; i <= 2 + `DEPTH; i = i + 1) memory[i] = 8'h11 * i;
    always @(posedge clk) begin
        if (we && address >= 2) memory[address] <= data;
        if (&pick) memory[3][3:0] <= ~data[3:0];
    end
    assign word = address >= 2 ? memory[address] : 8'd0;

    genvar g;
    generate
        for (g = 0; g < LANES; g = g + 1) begin : each
            lane #(g + 1) u (clk, rst, data[g+:4], lanes[4*g+:4]);
        end
        if (LANES > 100) begin : never
            does_not_exist u ();
        end
    endgenerate

    function [3:0] ones(input [7:0] value);
        integer k;
        begin
            ones = 0;
            for (k = 0; k < 8; k = k + 1) ones = ones + value[k];
        end
    endfunction

    reg [3:0] count = 4'd9;
    task bump(input [3:0] by);
        count <= count + by;
    endtask
    always @(posedge clk) if (we) bump(ones(data));

    assign slice = data[pick+:3];

    reg [3:0] table_value;
    always @*
        casez ({pick, address})
            5'b1?_??1: table_value = 4'd7;
            5'b01_0??: table_value = `BIGGER(data[3:0], data[7:4]);
            5'b00_000: table_value = 4'bx;
            default:   table_value = 4'd1;
        endcase

    reg [1:0] held;
    always @* if (pick[0]) held = address[1:0] ^ data[1:0];

    wire [1:0] shared;
    assign shared = pick == 0 ? data[1:0] : 2'bz;
    assign shared = pick != 0 ? address[1:0] : 2'bz;
    assign bus = shared;

    reg signed [9:0] total;
    always @(posedge clk) begin
        if (rst) total = 0;
        total = total + a * b;
        if (total < -10'sd200) total = total / 10'sd3;
    end

    // The first arm wins, as in a simulator, whatever the attribute says.
    reg [3:0] chosen;
    always @* begin
        chosen = 0;
        (* parallel_case *)
        case (1'b1)
            address[0]: chosen = 4'd3;
            address[1]: chosen = 4'd12;
        endcase
    end

`ifndef SYNTHESIS
    always @(posedge clk) $display("größe %d", count);
`endif
    // synthesis translate_off
    real unused = 1.5;
    // synthesis translate_on
endmodule
