// Opens or shuts a latching valve with one pulse, and waits for its position switch.
module latch_valve (
    input  wire clk,
    input  wire rst_n,
    input  wire open_cmd,
    input  wire shut_cmd,
    input  wire is_open,
    output wire open_coil,
    output wire shut_coil,
    output wire stuck
);
  localparam [2:0] SHUT = 3'd0, OPENING = 3'd1, OPEN = 3'd2, SHUTTING = 3'd3, FAULT = 3'd4;

  reg [2:0] state, next;
  reg [2:0] pulse;

  always @* begin
    next = state;
    case (state)
      SHUT:     if (open_cmd) next = OPENING;
      OPENING:  if (&pulse) next = is_open ? OPEN : FAULT;
      OPEN:     if (shut_cmd) next = SHUTTING;
      SHUTTING: if (&pulse) next = is_open ? FAULT : SHUT;
      FAULT:    if (shut_cmd) next = SHUTTING;
    endcase
  end

  always @(posedge clk or negedge rst_n)
    if (!rst_n) state <= SHUT;
    else state <= next;

  // A coil is on for eight cycles.
  always @(posedge clk or negedge rst_n)
    if (!rst_n) pulse <= 3'd0;
    else pulse <= open_coil || shut_coil ? pulse + 3'd1 : 3'd0;

  assign open_coil = state == OPENING;
  assign shut_coil = state == SHUTTING;
  assign stuck     = state == FAULT;
endmodule
