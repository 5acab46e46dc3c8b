// Two-stage watchdog: it interrupts first and raises the alarm if that is ignored.
module watchdog (
    input  logic       clk,
    input  logic       rst,
    input  logic       enable,
    input  logic       kick,
    input  logic       cfg_we,
    input  logic [2:0] cfg_limit,
    output logic       irq,
    output logic       alarm
);
  typedef enum {DISABLED, COUNTING, BARKING, BITING} stage_t;

  stage_t     stage;
  logic [2:0] limit, ticks;
  logic       expired;

  assign expired = ticks >= limit;

  always_ff @(posedge clk)
    if (rst) limit <= 3'd3;
    else if (cfg_we) limit <= cfg_limit;

  always_ff @(posedge clk)
    if (rst || kick || expired) ticks <= '0;
    else ticks <= ticks + 1'b1;

  always_ff @(posedge clk)
    if (rst) stage <= DISABLED;
    else
      case (stage)
        DISABLED: if (enable) stage <= COUNTING;
        COUNTING: if (expired && !kick) stage <= BARKING;
        BARKING: begin
          if (kick) stage <= COUNTING;
          else if (expired) stage <= BITING;
        end
        BITING:  if (!enable) stage <= DISABLED;
        default: stage <= BITING;
      endcase

  assign irq   = stage == BARKING;
  assign alarm = stage == BITING;
endmodule
