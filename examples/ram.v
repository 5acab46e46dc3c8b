// One write port and one read port.
module ram #(
    parameter ROWS  = 256,
    parameter WIDTH = 32
) (
    input                     clk,
    input                     we,
    input  [$clog2(ROWS)-1:0] waddr,
    input  [$clog2(ROWS)-1:0] raddr,
    input  [WIDTH-1:0]        wdata,
    output [WIDTH-1:0]        rdata
);
    reg [WIDTH-1:0] mem [0:ROWS-1];

    always @(posedge clk) if (we) mem[waddr] <= wdata;

    assign rdata = mem[raddr];
endmodule
