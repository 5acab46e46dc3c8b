// Powers the sensor, lets it warm up and takes one reading.
module sensor_poller (
    input  wire clk,
    input  wire rst,
    input  wire tick,
    input  wire ready,
    output wire power,
    output wire take
);
    localparam [2:0] OFF = 0, WARM = 1, MEASURE = 2, TAKE = 3, REST = 4;

    reg [2:0] state;

    always @(posedge clk or posedge rst)
        if (rst) state <= OFF;
        else
            case (state)
                OFF:     if (tick) state <= WARM;
                WARM:    if (tick) state <= MEASURE;
                MEASURE: if (ready) state <= TAKE;
                TAKE:    state <= REST;
                REST:    if (tick) state <= OFF;
                default: state <= state;
            endcase

    assign power = state != OFF && state != REST;
    assign take  = state == TAKE;
endmodule
