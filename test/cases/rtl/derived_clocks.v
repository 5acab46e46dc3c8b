// A gated clock, a divided clock and a synchronised reset.
module derived_clocks (
    input  wire       clk,
    input  wire       rst_n,
    input  wire       enable,
    input  wire [1:0] d,
    output reg  [1:0] gated,
    output reg  [2:0] slow,
    output reg  [1:0] late
);
    reg enable_held;
    always @* if (!clk) enable_held = enable;
    wire gated_clk = clk & enable_held;
    always @(posedge gated_clk) gated <= d;

    reg half = 0;
    always @(posedge clk) half <= !half;
    initial slow = 0;
    always @(posedge half) slow <= slow + 3'd1;

    reg [1:0] sync;
    always @(posedge clk or negedge rst_n)
        if (!rst_n) sync <= 2'b00;
        else sync <= {sync[0], 1'b1};
    wire inner_rst_n = sync[1];
    always @(posedge clk or negedge inner_rst_n)
        if (!inner_rst_n) late <= 2'b00;
        else late <= late + d;
endmodule
