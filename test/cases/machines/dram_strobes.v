// RAS and CAS timing for a DRAM, with Johnson-coded states and big-endian buses.
module dram_strobes (
    input            clk,
    input            por,
    input            select,
    output           ras_n,
    output           cas_n,
    output           dtack,
    output reg [0:3] bank
);
    localparam [0:2] STANDBY = 3'b000, ROW = 3'b100, MUX = 3'b110,
                     COLUMN = 3'b111, DATA = 3'b011, PRECHARGE = 3'b001;

    reg [0:2] cycle, cycle_next;
    reg [0:2] divider;
    wire      slow = divider[0] & ~divider[1];

    always @(cycle or select or slow) begin
        cycle_next = cycle;
        case (cycle)
            STANDBY:   if (select) cycle_next = ROW;
            ROW:       cycle_next = MUX;
            MUX:       cycle_next = COLUMN;
            COLUMN:    cycle_next = DATA;
            DATA:      if (!select) cycle_next = PRECHARGE;
            PRECHARGE: if (slow) cycle_next = STANDBY;
        endcase
    end

    always @(posedge clk)
        if (por) begin
            cycle   <= STANDBY;
            divider <= 3'b000;
            bank    <= 4'b1000;
        end else begin
            cycle   <= cycle_next;
            divider <= {~divider[2], divider[0:1]};
            if (cycle == PRECHARGE && slow) bank <= {bank[3], bank[0:2]};
        end

    assign ras_n = cycle == STANDBY || cycle == PRECHARGE;
    assign cas_n = !(cycle == COLUMN || cycle == DATA);
    assign dtack = cycle == DATA;
endmodule
