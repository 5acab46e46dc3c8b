// Peak-and-hold driver for a solenoid valve; the coil outputs change with the state.
module valve_driver (
    input        clk,
    input        rst,
    input        open,
    input        at_peak,
    input        decayed,
    output reg   boost,
    output reg   hold,
    output [7:0] operations
);
    localparam [2:0] SHUT = 3'd0, PULL_IN = 3'd1, SETTLE = 3'd2, HOLDING = 3'd3, RELEASE = 3'd4;

    reg [2:0] state;
    reg [7:0] count;

    always @(posedge clk or posedge rst)
        if (rst)
            {state, boost, hold} <= {SHUT, 2'b00};
        else
            case (state)
                SHUT:    if (open)    {state, boost, hold} <= {PULL_IN, 2'b11};
                PULL_IN: if (at_peak) {state, boost} <= {SETTLE, 1'b0};
                SETTLE:  state <= HOLDING;
                HOLDING: if (!open)   {hold, state} <= {1'b0, RELEASE};
                RELEASE: if (decayed) state <= SHUT;
                default: {state, boost, hold} <= {SHUT, 2'b00};
            endcase

    always @(posedge clk or posedge rst)
        if (rst)                             count <= 0;
        else if (state == SETTLE && ~&count) count <= count + 1'b1;

    assign operations = count;
endmodule
