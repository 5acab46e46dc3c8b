// Receives scan codes from a PS/2 keyboard.
module ps2_receiver (
    input            clk,
    input            rst,
    input            line_edge,
    input            line_data,
    output reg [7:0] code,
    output reg       strobe
);
    `include "ps2_states.vh"

    reg [STATE_BITS-1:0] state;
    reg [2:0]            bit_index;
    reg                  odd;

    always @(posedge clk) begin
        strobe <= 1'b0;
        if (rst) begin
            state     <= PS2_IDLE;
            bit_index <= 0;
            odd       <= 0;
            code      <= 0;
        end else if (line_edge) begin
            odd <= odd ^ line_data;
            case (state)
                PS2_IDLE: begin
                    odd <= 1'b0;
                    if (!line_data) state <= PS2_DATA;
                end
                PS2_DATA: begin
                    code[bit_index] <= line_data;
                    bit_index <= bit_index + 1'b1;
                    if (&bit_index) state <= PS2_PARITY;
                end
                PS2_PARITY: state <= PS2_STOP;
                PS2_STOP: begin
                    strobe <= odd && line_data;
                    state  <= PS2_IDLE;
                end
                default: begin
`ifdef PS2_DEBUG
                    $display("%m: bad state %b at %0t", state, $time);
`endif
                    state <= PS2_IDLE;
                end
            endcase
        end
    end
endmodule
