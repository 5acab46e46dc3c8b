// Intruder panel with exit and entry delays and a registered siren output.
module burglar_panel (clk, master_clear, arm, code_ok, door, alarm, armed);
  input  clk, master_clear, arm, code_ok, door;
  output alarm, armed;
  reg    alarm;

  parameter [2:0] // synopsys enum panel
    UNSET = 3'h0, LEAVING = 3'h1, SET = 3'h2, ENTERING = 3'h3, SOUNDING = 3'h4;

  reg [2:0] panel;
  reg [2:0] grace;

  always @(posedge clk) begin
    if (master_clear == 1) begin
      panel <= UNSET;
      grace <= 0;
      alarm <= 0;
    end else begin
      alarm <= panel == SOUNDING;
      if (grace > 0) grace <= grace - 1;
      case (panel) // synopsys full_case parallel_case
        UNSET: if (arm) begin
          grace <= 4;
          panel <= LEAVING;
        end
        LEAVING: if (grace == 0) panel <= SET;
        SET: if (door) begin
          grace <= 2;
          panel <= ENTERING;
        end
        ENTERING:
          if (code_ok) panel <= UNSET;
          else if (grace == 0) begin
            // synthesis translate_off
            $display("%m: intruder, leaving state %0d", panel);
            // synthesis translate_on
            panel <= SOUNDING;
          end
        SOUNDING: if (code_ok) panel <= UNSET;
      endcase
    end
  end

  assign armed = panel != UNSET;
endmodule
