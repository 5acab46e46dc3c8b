// Adds up the bytes of a stream packet, after its header, and offers the sum.
`default_nettype none

module stream_summer (
    input  wire       aclk,
    input  wire       aresetn,
    input  wire [7:0] s_tdata,
    input  wire       s_tvalid,
    input  wire       s_tlast,
    output wire       s_tready,
    output wire [7:0] m_tdata,
    output wire       m_tvalid,
    input  wire       m_tready
);
    localparam [1:0] STATE_HEADER = 2'd0, STATE_PAYLOAD = 2'd1, STATE_RESULT = 2'd2;

    reg [1:0] state_reg = STATE_HEADER, state_next;
    reg [7:0] sum_reg = 8'd0, sum_next;

    assign s_tready = state_reg != STATE_RESULT;
    assign m_tvalid = state_reg == STATE_RESULT;
    assign m_tdata  = sum_reg;

    always @* begin
        state_next = STATE_HEADER;
        sum_next   = sum_reg;
        case (state_reg)
            STATE_HEADER: begin
                sum_next = 8'd0;
                if (s_tvalid && !s_tlast) state_next = STATE_PAYLOAD;
            end
            STATE_PAYLOAD: begin
                if (s_tvalid) sum_next = sum_reg + s_tdata;
                state_next = s_tvalid && s_tlast ? STATE_RESULT : STATE_PAYLOAD;
            end
            STATE_RESULT: if (!m_tready) state_next = STATE_RESULT;
        endcase
    end

    always @(posedge aclk) begin
        state_reg <= state_next;
        sum_reg   <= sum_next;

        if (!aresetn) begin
            state_reg <= STATE_HEADER;
        end
    end
endmodule

`default_nettype wire
