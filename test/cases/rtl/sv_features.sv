package link_pkg;
  typedef enum logic [1:0] {Idle, Busy, Done} phase_e;
  typedef struct packed {
    logic       valid;
    logic [2:0] tag;
    phase_e     phase;
  } slot_t;
  function automatic logic [2:0] scramble(logic [2:0] tag);
    return {tag[0] ^ tag[2], tag[2:1]};
  endfunction
endpackage

interface link_if #(parameter int W = 3);
  logic         valid;
  logic [W-1:0] tag;
  modport source(output valid, tag);
  modport sink(input valid, tag);
endinterface

module producer (input logic clk, rst_n, go, link_if.source link);
  logic [2:0] next_tag;
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) next_tag <= 3'd5;
    else if (go) next_tag <= link_pkg::scramble(next_tag);
  assign link.valid = go;
  assign link.tag = next_tag;
endmodule

module consumer import link_pkg::*; (input logic clk, rst_n, link_if.sink link, output slot_t slot);
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) slot <= '{valid: 1'b0, tag: '1, phase: Idle};
    else
      unique case (slot.phase)
        Idle: if (link.valid) slot <= '{valid: 1'b1, tag: link.tag, phase: Busy};
        Busy: slot.phase <= link.tag inside {3'b1?1, 3'd2} ? Done : Busy;
        default: begin
          slot.valid <= 1'b0;
          slot.phase <= Idle;
        end
      endcase
  assert property (@(posedge clk) slot.phase == Busy |-> slot.valid);
endmodule

module sv_features (
    input  logic            clk,
    input  logic            rst_n,
    input  logic            go,
    input  logic [1:0]      index,
    input  logic [3:0][1:0] grid,
    output link_pkg::slot_t slot,
    output logic [1:0]      cell_value,
    output logic [3:0]      one_hot,
    output logic [7:0]      reversed,
    output logic [1:0]      oldest,
    output logic [1:0]      kept,
    output logic [2:0]      peeked
);
  link_if link ();
  producer u_producer (.*);
  consumer u_consumer (.clk, .rst_n, .link, .slot);

  assign cell_value = grid[index];
  always_comb begin
    one_hot = '0;
    one_hot[index] = go;
  end
  assign reversed = {<<{grid}};

  logic [1:0] history[3];
  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) history <= '{default: 2'd1};
    else begin
      history[0] <= cell_value;
      for (int i = 1; i < 3; i++) history[i] <= history[i-1];
    end
  assign oldest = history[2];

  always_comb begin
    kept = 2'd2;
    unique case (index)
      2'd0: kept = grid[1];
      2'd1: kept = 2'd1;
    endcase
  end

  assign peeked = u_producer.next_tag;
endmodule
