// Brings the sensor's ready line into the clock domain.
module sensor_port (clk, rst, tick, drdy, power, take);
    input  clk, rst, tick, drdy;
    output power, take;

    reg drdy_meta, drdy_sync;

    always @(posedge clk or posedge rst)
        if (rst) {drdy_sync, drdy_meta} <= 2'b00;
        else     {drdy_sync, drdy_meta} <= {drdy_meta, drdy};

    sensor_poller u_poller (.clk(clk), .rst(rst), .tick(tick), .ready(drdy_sync), .power(power), .take(take));
endmodule
