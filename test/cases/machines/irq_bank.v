// Interrupt gateways: three external lines in a loop and two timer lines in an array.
module irq_gateway (
    input  clk,
    input  rst,
    input  line,
    input  claim,
    input  complete,
    output pending
);
    localparam [1:0] CLEAR = 2'b00, PENDING = 2'b01, SERVING = 2'b11;

    reg [1:0] gate;

    always @(posedge clk)
        if (rst)                              gate <= CLEAR;
        else if (gate == CLEAR && line)       gate <= PENDING;
        else if (gate == PENDING && claim)    gate <= SERVING;
        else if (gate == SERVING && complete) gate <= CLEAR;

    assign pending = gate == PENDING;
endmodule

module irq_bank (
    input        clk,
    input        rst,
    input  [4:0] lines,
    input  [4:0] claim,
    input        complete,
    input        mask_we,
    output [4:0] pending
);
    reg [4:0] mask;

    always @(posedge clk)
        if (rst)          mask <= 5'b11111;
        else if (mask_we) mask <= claim;

    genvar i;
    generate
        for (i = 0; i < 3; i = i + 1) begin : external
            irq_gateway u_gateway (
                .clk(clk), .rst(rst), .line(lines[i] & mask[i]),
                .claim(claim[i]), .complete(complete), .pending(pending[i])
            );
        end
    endgenerate

    irq_gateway u_timers[1:0] (
        .clk(clk), .rst(rst), .line(lines[4:3] & mask[4:3]),
        .claim(claim[4:3]), .complete(complete), .pending(pending[4:3])
    );
endmodule
