// Writes one byte to a character display, with set-up, pulse and hold times.
module lcd_writer (
    input            clk,
    input            reset,
    input            write,
    input      [7:0] char_in,
    output reg [7:0] lcd_data,
    output           lcd_e,
    output           busy
);
    localparam POWER_UP = 3'd0, READY = 3'd1, SETUP = 3'd2, PULSE = 3'd3, HOLD = 3'd4;

    reg [2:0] state;
    reg [2:0] delay;

    task go_to(input [2:0] target, input [2:0] cycles);
        begin
            state <= target;
            delay <= cycles;
        end
    endtask

    always @(posedge clk) begin
        if (reset) begin
            go_to(POWER_UP, 3'd7);
            lcd_data <= 8'h00;
        end else if (delay != 0) begin
            delay <= delay - 3'd1;
        end else begin
            case (state)
                POWER_UP: go_to(READY, 3'd0);
                READY: if (write) begin
                    lcd_data <= char_in;
                    go_to(SETUP, 3'd1);
                end
                SETUP: go_to(PULSE, 3'd3);
                PULSE: go_to(HOLD, 3'd2);
                HOLD:  go_to(READY, 3'd0);
            endcase
        end
    end

    assign lcd_e = state == PULSE;
    assign busy  = state != READY;
endmodule
