// Smooths the readings of one sensor.
module sensor_channel (
    input  wire       clk,
    input  wire       rst,
    input  wire       tick,
    input  wire       drdy,
    input  wire [3:0] reading,
    output wire       power,
    output reg  [5:0] average
);
    wire take;

    sensor_port u_port (clk, rst, tick, drdy, power, take);

    always @(posedge clk or posedge rst)
        if (rst)       average <= 6'd0;
        else if (take) average <= average - (average >> 2) + {2'b00, reading};
endmodule
