// SDRAM command sequencer: initialisation, refresh and single accesses.
module sdram_commands (
    input            clk,
    input            rst,
    input            req,
    input            we,
    output reg [2:0] command,
    output           ack
);
    localparam N = 12;
    localparam [N-1:0] BOOT = 1 << 0, INIT_PRE = 1 << 1, INIT_REF = 1 << 2, LOAD_MODE = 1 << 3,
                       IDLE = 1 << 4, REFRESH = 1 << 5, ACTIVATE = 1 << 6, RCD = 1 << 7,
                       READ = 1 << 8, LATENCY = 1 << 9, WRITE = 1 << 10, CLOSE = 1 << 11;

    (* fsm_encoding = "user" *) reg [N-1:0] state;
    reg [N-1:0] next;
    reg [3:0]   interval;
    reg         refresh_due;

    always @* begin
        next    = state;
        command = 3'b111;
        case (state)
            BOOT:      if (refresh_due) next = INIT_PRE;
            INIT_PRE:  begin command = 3'b010; next = INIT_REF; end
            INIT_REF:  begin command = 3'b001; next = LOAD_MODE; end
            LOAD_MODE: begin command = 3'b000; next = IDLE; end
            IDLE:      if (refresh_due) next = REFRESH;
                       else if (req)    next = ACTIVATE;
            REFRESH:   begin command = 3'b001; next = IDLE; end
            ACTIVATE:  begin command = 3'b011; next = RCD; end
            RCD:       next = we ? WRITE : READ;
            READ:      begin command = 3'b101; next = LATENCY; end
            LATENCY:   next = CLOSE;
            WRITE:     begin command = 3'b100; next = CLOSE; end
            CLOSE:     begin command = 3'b010; next = IDLE; end
            default:   next = BOOT;
        endcase
    end

    always @(posedge clk)
        if (rst) begin
            state       <= BOOT;
            interval    <= 0;
            refresh_due <= 0;
        end else begin
            state    <= next;
            interval <= interval == 11 ? 4'd0 : interval + 4'd1;
            if (interval == 11)        refresh_due <= 1;
            else if (state == REFRESH) refresh_due <= 0;
        end

    assign ack = state == CLOSE;
endmodule
