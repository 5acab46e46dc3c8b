// Scales a sample by a gain. An error in the top bits of the product matters most.
module scaler (
    input  wire [3:0] sample,
    input  wire [3:0] gain,
    output wire [7:0] product
);
    assign product = sample * gain;
endmodule
