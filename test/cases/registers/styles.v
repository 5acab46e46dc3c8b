// Registers in the many ways that people write them.
module lane #(parameter W = 3, parameter [W-1:0] START = 5) (clk, rst_n, en, d, q);
	input clk, rst_n, en;
	input [W-1:0] d;
	output [W-1:0] q;
	reg [W-1:0] q;

	always @(posedge clk or negedge rst_n)
		if (!rst_n) q <= #1 START;
		else if (en) q <= #1 q + d;
endmodule

module styles (
    input wire clk, rst_n, en,
    input wire [7:0] d,
    input wire [2:0] at,
    output reg [3:0] high, low,
    output wire [7:0] looked_up, word, tapped,
    output wire [5:0] lanes,
    output wire [7:0] more
);
  reg signed [5:0] total = -6'sd3;
  reg carry;
  reg signed [3:0] extended = 0;
  reg [0:3] upward;
  reg [3:0] ticks, loose, seeded;
  reg [7:0] table_[1:5];
  reg [7:0] nibbles[0:3];
  reg [7:0] pipe[2:0];
  integer i;

  initial seeded = 4'd7;
  always @(posedge clk) seeded <= {seeded[2:0], seeded[3] ^ seeded[2] ^ en};
  always @(posedge clk) total <= (total >>> 1) + extended;
  always @(posedge clk) extended <= $signed(d[1:0]);

  task bump;
    upward <= upward + 1'b1;
  endtask

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      high[3:2] <= 2'b10;
      high[1:0] <= 2'b01;
      {carry, low} <= 0;
      upward <= 1;
    end else begin
      {carry, low} <= low + d[3:0];
      if (en) high[at[1:0]] <= carry;
      else bump;
      if (d[7]) loose <= d[4:1];
    end

  always @(posedge clk) begin
    ticks = rst_n ? ticks + 1'b1 : 4'd0;
    if (ticks == 4'd11) ticks = 0;
  end

  always @(posedge clk) if (en) table_[d[2:0]] <= d;
  assign looked_up = at >= 1 && at <= 5 ? table_[at] : 8'd0;

  always @(posedge clk) begin
    if (d[0]) nibbles[at[1:0]][3:0] <= d[7:4];
    if (d[1]) nibbles[at[1:0]][7:4] <= d[5:2];
  end
  assign word = nibbles[d[3:2]];

  always @(posedge clk) begin
    pipe[0] <= d;
    for (i = 1; i < 3; i = i + 1) if (en) pipe[i] <= pipe[i-1];
  end
  assign tapped = pipe[2];

  genvar g;
  generate
    for (g = 0; g < 2; g = g + 1) begin : each
      reg last;
      always @(posedge clk) last <= d[g] & en;
      lane u (clk, rst_n, last, d[3*g+:3], lanes[3*g+:3]);
    end
  endgenerate

  assign more = {ticks ^ upward ^ total[5:2], loose ^ seeded ^ total[3:0]};
endmodule
