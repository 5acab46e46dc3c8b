// A power domain whose switch sequencer is built only when gating is configured.
module power_switch #(
    parameter bit RETENTION = 1
) (
    input  logic clk,
    input  logic rst_n,
    input  logic sleep,
    input  logic rail_ok,
    output logic isolate,
    output logic rail_on
);
  localparam logic [2:0] RUN = 0, ISOLATE = 1, SAVE = 2, OFF = 3, RAMP = 4, RESTORE = 5;

  if (RETENTION) begin : g_retention
    logic [2:0] step;

    always_ff @(posedge clk or negedge rst_n)
      if (!rst_n) step <= RUN;
      else
        case (step)
          RUN:     if (sleep) step <= ISOLATE;
          ISOLATE: step <= SAVE;
          SAVE:    step <= OFF;
          OFF:     if (!sleep) step <= RAMP;
          RAMP:    if (rail_ok) step <= RESTORE;
          RESTORE: step <= RUN;
          default: step <= RAMP;
        endcase

    assign isolate = step != RUN;
    assign rail_on = step != OFF;
  end else begin : g_plain
    assign isolate = sleep || !rail_ok;
    assign rail_on = !sleep;
  end
endmodule

module power_island #(
    parameter bit GATED = 1
) (
    input  logic clk,
    input  logic rst_n,
    input  logic submit,
    input  logic retire,
    input  logic rail_ok,
    output logic isolate,
    output logic rail_on
);
  logic [1:0] jobs;
  logic       sleep;

  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) jobs <= '0;
    else if (submit && !retire && jobs != 2'd3) jobs <= jobs + 1'b1;
    else if (retire && !submit && jobs != 2'd0) jobs <= jobs - 1'b1;

  assign sleep = jobs == 2'd0;

  if (GATED) begin : g_gated
    power_switch u_switch (.*);
  end else begin : g_always_on
    assign {isolate, rail_on} = 2'b01;
  end
endmodule
