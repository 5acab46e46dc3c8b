// Greatest common divisor by subtraction, for an FPGA that needs no reset.
module gcd_unit (
    input        clock,
    input        start,
    input  [3:0] x,
    input  [3:0] y,
    output [3:0] result,
    output       done
);
    localparam WAITING = 0, TESTING = 1, SWAPPING = 2, REDUCING = 3, FINISHED = 4;

    integer   state;
    reg [3:0] a, b;

    initial begin
        state = WAITING;
        a = 0;
        b = 0;
    end

    always @(posedge clock)
        case (state)
            WAITING: if (start) begin
                a <= x;
                b <= y;
                state <= TESTING;
            end
            TESTING:
                if (b == 0)     state <= FINISHED;
                else if (a < b) state <= SWAPPING;
                else            state <= REDUCING;
            SWAPPING: begin
                a <= b;
                b <= a;
                state <= TESTING;
            end
            REDUCING: begin
                a <= a - b;
                state <= TESTING;
            end
            default: state <= WAITING;
        endcase

    assign result = a;
    assign done   = state == FINISHED;
endmodule
