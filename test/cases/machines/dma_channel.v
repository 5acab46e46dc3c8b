// Memory-to-memory copy channel, written as one equation per state.
module dma_channel (
    input            clk,
    input            rst_n,
    input            go,
    input      [1:0] length,
    input            grant,
    input            ack,
    output           request,
    output           write,
    output reg [5:0] address
);
    localparam IDLE = 0, ASK = 1, READ = 2, WRITE = 3;

    reg  [3:0] state;
    wire [3:0] next;
    reg  [1:0] remaining;
    wire       last = remaining == 0;

    assign next[IDLE]  = state[IDLE] & ~go | state[WRITE] & ack & last;
    assign next[ASK]   = state[IDLE] & go | state[ASK] & ~grant;
    assign next[READ]  = state[ASK] & grant | state[READ] & ~ack | state[WRITE] & ack & ~last;
    assign next[WRITE] = state[READ] & ack | state[WRITE] & ~ack;

    always @(posedge clk or negedge rst_n)
        if (!rst_n) state <= 4'b0001;
        else        state <= next;

    always @(posedge clk or negedge rst_n)
        if (!rst_n) begin
            remaining <= 0;
            address   <= 0;
        end else if (state[IDLE]) begin
            remaining <= length;
        end else if (state[WRITE] && ack) begin
            remaining <= remaining - 1'b1;
            address   <= address + 1'b1;
        end

    assign request = ~state[IDLE];
    assign write   = state[WRITE];
endmodule
