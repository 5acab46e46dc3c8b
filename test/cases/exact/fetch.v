// A program counter that counts up, unless a branch is taken.
module fetch (
    input            clk,
    input            branch,
    input            zero,
    input      [5:0] target,
    output reg [5:0] pc
);
    always @(posedge clk) pc <= branch && zero ? target : pc + 6'd1;
endmodule
