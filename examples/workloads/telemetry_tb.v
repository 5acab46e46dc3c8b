// Records two workloads of examples/telemetry. With +eclipse the readings are low, and the link is seldom ready.
module telemetry_tb;
    reg       clk = 0, rst = 1, ready = 0;
    reg [3:0] temperature = 0, current = 0;
    wire      is_dark = $test$plusargs("eclipse");

    telemetry dut (.clk(clk), .rst(rst), .ready(ready), .temperature(temperature), .current(current));

    initial begin
        if ($test$plusargs("eclipse")) $dumpfile("eclipse.vcd");
        else $dumpfile("sunlit.vcd");
        $dumpvars(0, dut.clk, dut.rst, dut.ready, dut.temperature, dut.current);
        repeat (100) begin
            #5 clk = 1;
            #5 clk = 0;
            rst = 0;
            ready = {$random} % (is_dark ? 8 : 2) == 0;
            temperature = (is_dark ? 1 : 8) + {$random} % 4;
            current = {$random} % (is_dark ? 4 : 14);
        end
    end
endmodule
