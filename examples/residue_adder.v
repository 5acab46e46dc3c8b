// An adder whose operands are stored with their residues modulo 3.
module residue_adder #(
    parameter W = 8
) (
    input              clk,
    input      [W-1:0] a_in,
    input      [W-1:0] b_in,
    output     [W:0]   sum,
    output reg [1:0]   ra,
    output reg [1:0]   rb,
    output             alarm
);
    reg [W-1:0] a, b;

    always @(posedge clk) begin
        a  <= a_in;
        b  <= b_in;
        ra <= a_in % 2'd3;
        rb <= b_in % 2'd3;
    end

    wire [2:0] predicted = ra + rb;

    assign sum   = a + b;
    assign alarm = sum % 3'd3 != predicted % 3'd3;
endmodule
