// A parameterised ALU with a registered flag.
module alu #(
    parameter WIDTH = 6,
    parameter [1:0] FLAG_RESET = -1
) (
    input  wire                    clk,
    input  wire                    rst_n,
    input  wire                    enable,
    input  wire        [2:0]       op,
    input  wire signed [WIDTH-1:0] a,
    input  wire signed [WIDTH-1:0] b,
    output reg         [WIDTH-1:0] y,
    output wire                    zero,
    output reg         [1:0]       flags
);
    localparam SHIFT_BITS = $clog2(WIDTH);

    always @* begin
        case (op)
            3'd0: y = a + b;
            3'd1: y = a - b;
            3'd2: y = a & b;
            3'd3: y = a | b;
            3'd4: y = a ^ b;
            3'd5: y = a >>> b[SHIFT_BITS-1:0];  // arithmetic
            3'd6: y = {{(WIDTH-1){1'b0}}, a < b};
            default: y = ~a;
        endcase
    end

    assign zero = y == 0;

    always @(posedge clk or negedge rst_n)
        if (!rst_n) flags <= FLAG_RESET;
        else if (enable) flags <= {y[WIDTH-1], zero};
endmodule
