// One end of a serial link with credits. It sends a bit in each cycle, in frames of a start bit, a flag that is 1 for
// a control code, eight bits and odd parity. The two ends exchange idle codes, then credits, and then data.
module link #(
    parameter QUIET = 12,
    parameter PATIENCE = 48,
    parameter SILENCE = 24
) (
    input logic clk,
    input logic rst,
    input logic enable,
    input logic line_in,
    output logic line_out,
    input logic send_valid,
    input logic [7:0] send_data,
    output logic send_ready,
    output logic take_valid,
    output logic [7:0] take_data,
    input logic take_ready,
    input logic tick,
    output logic [5:0] time_seen,
    output logic running,
    output logic [7:0] errors,
    output logic [1:0] cause,
    output logic [7:0] sent,
    output logic [7:0] received
);
  localparam logic [1:0] IDLE = 2'd0, CREDIT = 2'd1, TIME = 2'd2;
  localparam WORDS = 4;

  typedef enum logic [2:0] {RESET, READY, STARTED, CONNECTING, RUN} state_t;
  state_t state, next;
  logic [5:0] timer;
  logic listening, talking, broken;

  // Receiver
  logic [1:0] line;
  logic [8:0] rx_shift;
  logic [3:0] rx_left;
  logic rx_parity, heard_idle;
  logic [4:0] silence;
  wire rx_last = rx_left == 1;
  wire rx_good = rx_last && rx_parity != line[1];
  wire got_data = rx_good && !rx_shift[0];
  wire got_idle = rx_good && rx_shift[0] && rx_shift[8:7] == IDLE;
  wire got_credit = rx_good && rx_shift[0] && rx_shift[8:7] == CREDIT;
  wire got_time = rx_good && rx_shift[0] && rx_shift[8:7] == TIME;

  always_ff @(posedge clk) begin
    line <= rst ? 2'b00 : {line[0], line_in};
    if (rst || !listening) begin
      {rx_shift, rx_left, rx_parity, heard_idle, silence} <= '0;
    end else begin
      if (rx_left != 0) begin
        rx_shift <= {line[1], rx_shift[8:1]};
        rx_parity <= rx_parity ^ line[1];
        rx_left <= rx_left - 1'b1;
      end else if (line[1]) begin
        rx_parity <= 1'b0;
        rx_left <= 4'd10;
      end
      if (got_idle) heard_idle <= 1'b1;
      silence <= line[1] || !heard_idle ? 5'd0 : silence + 1'b1;
    end
  end

  // The words that have arrived. `granted` counts those that the other end may still send.
  logic [7:0] words[WORDS];
  logic [1:0] head, tail;
  logic [2:0] filled, granted;
  logic grant;
  wire push = running && got_data && granted != 0;
  wire pop = take_valid && take_ready;
  assign take_valid = filled != 0;
  assign take_data = take_valid ? words[head] : '0;

  always_ff @(posedge clk) begin
    if (push) words[tail] <= rx_shift[8:1];
    if (rst) {head, tail, filled} <= '0;
    else begin
      tail <= tail + push;
      head <= head + pop;
      filled <= filled + push - pop;
    end
    granted <= rst || !talking ? 3'd0 : granted + grant - push;
    if (rst) time_seen <= '0;
    else if (running && got_time) time_seen <= rx_shift[6:1];
  end

  // Transmitter: a time code goes first, then a credit, then data.
  logic [10:0] tx_shift;
  logic [3:0] tx_left;
  logic [2:0] credits;
  logic [5:0] time_now;
  logic tick_waiting;
  logic [8:0] frame;
  wire tx_free = talking && tx_left == 0;
  wire send_time = tx_free && running && tick_waiting;
  wire has_room = {1'b0, filled} + granted < WORDS;
  wire send = send_valid && send_ready;
  assign grant = tx_free && !send_time && state != STARTED && has_room;
  assign send_ready = tx_free && running && !send_time && !grant && credits != 0;
  assign frame = send_time ? {TIME, time_now, 1'b1} : send ? {send_data, 1'b0} : {grant ? CREDIT : IDLE, 6'd0, 1'b1};
  assign line_out = tx_shift[0];

  always_ff @(posedge clk) begin
    if (rst || !talking) begin
      {tx_shift, tx_left, credits, tick_waiting} <= '0;
    end else begin
      tx_shift <= tx_free ? {~^frame, frame, 1'b1} : tx_shift >> 1;
      tx_left <= tx_free ? 4'd10 : tx_left - 1'b1;
      credits <= credits + (got_credit && credits < WORDS) - send;
      tick_waiting <= running && (tick || (tick_waiting && !send_time));
    end
    time_now <= rst ? 6'd0 : time_now + send_time;
  end

  // Bringing the link up, and down on any error
  assign listening = state != RESET;
  assign talking = state == STARTED || state == CONNECTING || running;
  assign running = state == RUN;
  assign broken = heard_idle && ((rx_last && !rx_good) || silence == SILENCE || (got_data && !push));

  always_comb begin
    next = state;
    case (state)
      RESET: if (timer == QUIET) next = READY;
      READY: next = broken ? RESET : enable ? STARTED : READY;
      STARTED: next = broken || timer == PATIENCE ? RESET : heard_idle ? CONNECTING : STARTED;
      CONNECTING: next = broken || timer == PATIENCE ? RESET : got_credit ? RUN : CONNECTING;
      RUN: if (broken || !enable) next = RESET;
      default: next = state_t'('x);
    endcase
  end

  always_ff @(posedge clk) begin
    state <= rst ? RESET : next;
    timer <= rst || next != state || state == READY || running ? 6'd0 : timer + 1'b1;
    errors <= rst ? 8'd0 : errors + (running && broken);
    cause <= rst ? 2'd0 : !broken ? cause : !rx_last ? 2'd1 : !rx_good ? 2'd2 : 2'd3;
    sent <= rst ? 8'd0 : sent + send;
    received <= rst ? 8'd0 : received + push;
  end

  default clocking @(posedge clk);
  endclocking
  default disable iff (rst);

  property leads(from, to);
    state == from |=> state == from || state == to || state == RESET;
  endproperty

  offer_stays: assume property (send_valid && !send_ready |=> send_valid);

  after_reset: assert property (leads(RESET, READY));
  after_ready: assert property (leads(READY, STARTED));
  after_started: assert property (leads(STARTED, CONNECTING));
  after_connecting: assert property (leads(CONNECTING, RUN));
  after_run: assert property (leads(RUN, RESET));
  error_resets: assert property (listening && broken |=> state == RESET);
  runs_on_credit: assert property ($rose(running) |-> $past(got_credit) && heard_idle);
  silent_when_down: assert property (!talking ##1 !talking |-> !line_out);
  frame_starts: assert property (tx_free |=> line_out);
  frame_ends: assert property (tx_left <= 10 && rx_left <= 10);
  data_is_flagged: assert property (send ##1 talking |=> !line_out);
  no_overflow: assert property ({1'b0, filled} + granted <= WORDS);
  pointers_agree: assert property (2'(tail - head) == filled[1:0]);
  credits_bounded: assert property (credits <= WORDS);
  word_waits: assert property (take_valid && !take_ready |=> take_valid);
  errors_counted: assert property (running && broken |=> $changed(errors));
  cause_is_kept: assert property (broken |=> cause != 0);
  words_counted: assert property (received[1:0] == tail);
  leaves_reset: assert property (state == RESET |-> s_eventually state == READY);
endmodule
