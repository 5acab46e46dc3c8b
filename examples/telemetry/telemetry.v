`include "telemetry.vh"

// Sends the peak temperature and current in turn, and flags an overload.
// Hover on `state`, on `peak`, on an operator or on an instance.
module telemetry #(
    parameter LIMIT = 20
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire                    ready,
    input  wire [`SAMPLE_BITS-1:0] temperature,
    input  wire [`SAMPLE_BITS-1:0] current,
    output reg  [`SAMPLE_BITS-1:0] word,
    output wire                    overload
);
    localparam IDLE = 2'd0, SEND_HEAT = 2'd1, SEND_LOAD = 2'd2;

    reg  [1:0] state;
    wire [`SAMPLE_BITS-1:0] heat, load;

    peak_hold u_heat (.clk(clk), .rst(rst), .clear(state == SEND_HEAT), .sample(temperature), .peak(heat));
    peak_hold u_load (.clk(clk), .rst(rst), .clear(ready), .sample(current), .peak(load));

    assign /* °C and µA, in steps */ overload = heat + load > LIMIT;

    always @(posedge clk)
        if (rst) begin
            state <= IDLE;
            word  <= 0;
        end else if (ready) begin
            case (state)
                IDLE:      state <= SEND_HEAT;
                SEND_HEAT: begin word <= heat; state <= SEND_LOAD; end
                default:   begin word <= load; state <= IDLE; end
            endcase
        end
endmodule
