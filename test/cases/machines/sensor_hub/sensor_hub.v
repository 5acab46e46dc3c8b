// Polls a sensor at a fixed rate; the external reset is released in step with the clock.
module sensor_hub (
    input  wire       clk,
    input  wire       ext_rst_n,
    input  wire       drdy,
    input  wire [3:0] reading,
    output wire       power,
    output wire [5:0] average
);
    reg [1:0] rst_sync;
    reg [2:0] prescale;
    wire      rst = ~rst_sync[1];

    always @(posedge clk or negedge ext_rst_n)
        if (!ext_rst_n) rst_sync <= 2'b00;
        else            rst_sync <= {rst_sync[0], 1'b1};

    always @(posedge clk or posedge rst)
        if (rst)                prescale <= 3'd0;
        else if (prescale == 5) prescale <= 3'd0;
        else                    prescale <= prescale + 3'd1;

    sensor_channel u_channel (
        .clk(clk), .rst(rst), .tick(prescale == 5), .drdy(drdy),
        .reading(reading), .power(power), .average(average)
    );
endmodule
