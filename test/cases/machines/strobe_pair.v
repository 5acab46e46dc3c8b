// A camera shutter and its flash, each a delayed pulse of its own length.
module delayed_pulse #(
    parameter DELAY  = 2,
    parameter LENGTH = 2
) (
    input  clk,
    input  rst,
    input  fire,
    output pulse
);
    localparam STATES = 3;
    localparam SW = $clog2(STATES);
    localparam CW = $clog2(DELAY + LENGTH + 1);
    localparam [SW-1:0] ARMED = 0, WAITING = ARMED + 1, ACTIVE = WAITING + 1;

    reg [SW-1:0] state;
    reg [CW-1:0] elapsed;

    always @(posedge clk)
        if (rst) state <= {SW{1'b0}};
        else
            case (state)
                ARMED:   if (fire) state <= WAITING;
                WAITING: if (elapsed == DELAY - 1) state <= ACTIVE;
                ACTIVE:  if (elapsed == DELAY + LENGTH - 1) state <= ARMED;
                default: state <= ARMED;
            endcase

    always @(posedge clk)
        elapsed <= rst || state == ARMED ? {CW{1'b0}} : elapsed + 1'b1;

    assign pulse = state == ACTIVE;
endmodule

module strobe_pair (
    input  clk,
    input  rst,
    input  expose,
    input  dark,
    output shutter,
    output flash
);
    delayed_pulse #(.DELAY(1), .LENGTH(9)) u_shutter (.clk(clk), .rst(rst), .fire(expose), .pulse(shutter));
    delayed_pulse #(4, 1) u_flash (.clk(clk), .rst(rst), .fire(expose & dark), .pulse(flash));
endmodule
