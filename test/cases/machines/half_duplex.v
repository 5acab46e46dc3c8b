// Half-duplex line control: a sender, a receiver and the direction of the driver.
module half_duplex (
    input      clk,
    input      init_b,
    input      send,
    input      sent,
    input      carrier,
    output     drive,
    output     deliver,
    output reg collided,
    output reg activity
);
    localparam [1:0] IDLE = 2'd0, BUSY = 2'd1, DONE = 2'd2, DEFER = 2'd3;
    localparam LISTEN = 1'b0, TALK = 1'b1;

    reg [1:0] tx, rx;
    reg       direction;

    always @(posedge clk or negedge init_b)
        if (!init_b) begin
            tx <= IDLE;
            rx <= IDLE;
        end else begin
            case (tx)
                IDLE:  if (send) tx <= rx == IDLE ? BUSY : DEFER;
                DEFER: if (rx == IDLE) tx <= BUSY;
                BUSY:  if (sent) tx <= DONE;
                DONE:  tx <= IDLE;
            endcase
            case (rx)
                IDLE: if (carrier && direction == LISTEN) rx <= BUSY;
                BUSY: if (!carrier) rx <= DONE;
                DONE: rx <= IDLE;
            endcase
        end

    always @(posedge clk or negedge init_b)
        if (!init_b) direction <= LISTEN;
        else
            case (direction)
                LISTEN: if (tx == BUSY) direction <= TALK;
                TALK:   if (tx == IDLE && !send) direction <= LISTEN;
            endcase

    always @(posedge clk or negedge init_b)
        if (!init_b) begin
            collided <= 1'b0;
            activity <= 1'b0;
        end else begin
            if (tx == BUSY && rx == BUSY) collided <= 1'b1;
            if (deliver) activity <= ~activity;
        end

    assign drive   = direction == TALK;
    assign deliver = rx == DONE;
endmodule
