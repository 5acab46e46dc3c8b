// Registers whose upsets matter under conditions of many shapes.
module conditions (
    input         clk,
    input  [3:0]  a,
    input  [3:0]  b,
    input  [2:0]  mode,
    input  [3:0]  keep,
    input  [1:0]  pick,
    input  [11:0] x,
    input  [11:0] y,
    input  [3:0]  d,
    output [7:0]  out,
    output [3:0]  gated,
    output [11:0] scaled
);
    reg        equal, less, ranged, odd, cased, named, late, later;
    reg [3:0]  bits, picked;
    reg [11:0] factor;

    wire [11:0] product = x * y;
    wire        hit     = product[11] ^ product[10];

    always @(posedge clk) begin
        {equal, less, ranged, odd, cased, named, late} <= {d, d[2:0]};
        later  <= late && mode != 3'd5;
        bits   <= d;
        picked <= d;
        factor <= x;
    end

    assign out[0] = equal && a == b;
    assign out[1] = less && a < b && mode[0];
    assign out[2] = ranged && a >= 4'd3 && a <= 4'd11;
    assign out[3] = odd && ^a;
    assign out[4] = cased && (mode == 3'd1 ? d[0] : mode == 3'd6 && b != 4'd9);
    assign out[5] = named && hit;
    assign out[6] = later && pick == 2'd2;
    assign out[7] = picked[pick];
    assign gated  = bits & keep;
    assign scaled = mode == 3'd7 ? factor * y >> 8 : 12'd0;
endmodule
