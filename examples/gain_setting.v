// An amplifier's gain, held in three copies, with two mistakes that a testbench would not show.
// Click "Verify protection" for the first. The second has a warning, and a quick fix.
module gain_setting (
    input  wire       clk,
    input  wire       rst_n,
    input  wire       write,
    input  wire [2:0] wanted,
    output wire [2:0] gain
);
    reg [2:0] gain_a, gain_b, gain_c;

    assign gain[0] = gain_a[0] & gain_b[0] | gain_b[0] & gain_c[0] | gain_c[0] & gain_a[0];
    assign gain[1] = gain_a[1] & gain_b[1] | gain_b[1] & gain_c[1] | gain_b[1] & gain_a[1];
    assign gain[2] = gain_a[2] & gain_b[2] | gain_b[2] & gain_c[2] | gain_c[2] & gain_a[2];

    wire [2:0] next = write ? wanted : gain;

    always @(posedge clk or negedge rst_n)
        if (!rst_n) {gain_a, gain_b, gain_c} <= {3{3'd1}};
        else        {gain_a, gain_b, gain_c} <= {3{next}};
endmodule
