// Sends an address and a value to an audio codec through a shared send-a-nibble subroutine.
module codec_setup (
    input        clk,
    input        rst,
    input        update,
    input  [3:0] gain,
    output       sdo,
    output       sclk,
    output       latch
);
    localparam [2:0] IDLE = 0, ADDRESS = 1, VALUE = 2, COMMIT = 3, BIT_LOW = 4, BIT_HIGH = 5;

    reg [2:0] state, resume;
    reg [3:0] nibble;
    reg [1:0] sent;

    always @(posedge clk)
        if (rst) begin
            state  <= IDLE;
            resume <= IDLE;
            nibble <= 0;
            sent   <= 0;
        end else
            case (state)
                IDLE: if (update) state <= ADDRESS;
                ADDRESS: begin
                    nibble <= 4'h9;
                    resume <= VALUE;
                    state  <= BIT_LOW;
                end
                VALUE: begin
                    nibble <= gain;
                    resume <= COMMIT;
                    state  <= BIT_LOW;
                end
                BIT_LOW: state <= BIT_HIGH;
                BIT_HIGH: begin
                    nibble <= nibble << 1;
                    sent   <= sent + 1'b1;
                    if (sent == 3) state <= resume;
                    else           state <= BIT_LOW;
                end
                default: state <= IDLE;
            endcase

    assign sdo   = nibble[3];
    assign sclk  = state == BIT_HIGH;
    assign latch = state == COMMIT;
endmodule
