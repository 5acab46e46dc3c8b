import fs from 'node:fs';
import path from 'node:path';
import { timed } from '../../../../bench/measure.mjs';
import { assemble } from './assemble.mjs';
import { RESULT } from './programs.mjs';

const MOST_CYCLES = 200_000;

/** A memory that answers in the next cycle. `more` connects the ports that hardening has added, and `items` go beside the processor. */
const testbench = (name, more, items) => `module bench;
  reg clk = 0, resetn = 0, ready = 0;
  reg [31:0] memory [0:4095], rdata = 0;
  wire valid, alarm;
  wire [31:0] address, wdata;
  wire [3:0] strobes;
  integer at, cycles = 0, alarms = 0;
  picorv32 cpu(.clk(clk), .resetn(resetn), .mem_valid(valid), .mem_ready(ready), .mem_addr(address), .mem_wdata(wdata),
    .mem_wstrb(strobes), .mem_rdata(rdata), .pcpi_wr(1'b0), .pcpi_rd(32'b0), .pcpi_wait(1'b0), .pcpi_ready(1'b0), .irq(32'b0)${more});
  initial begin
    for (at = 0; at < 4096; at = at + 1) memory[at] = 0;
    $readmemh("${name}.hex", memory);
    $dumpfile("${name}.vcd");
    $dumpvars(1, cpu);
  end
  ${items}
  always #5 clk = !clk;
  always @(posedge clk) begin
    cycles <= cycles + 1;
    if (alarm === 1'b1) alarms <= alarms + 1;
    resetn <= cycles >= 4;
    ready <= resetn && valid && !ready;
    if (resetn && valid && !ready) begin
      rdata <= memory[address[13:2]];
      for (at = 0; at < 4; at = at + 1) if (strobes[at]) memory[address[13:2]][8 * at +: 8] <= wdata[8 * at +: 8];
    end
    if (resetn && valid && strobes && address == ${RESULT} || cycles == ${MOST_CYCLES}) begin
      $display("result %0d cycles %0d alarms %0d", wdata, cycles, alarms);
      $finish;
    end
  end
endmodule
`;

/** Runs a program in Icarus, checks its result, and leaves `name`.vcd in the folder. */
export function runProgram(folder, processor, name, program, more = '', items = '') {
  const hex = assemble(program.text).map((word) => word.toString(16));
  fs.writeFileSync(path.join(folder, `${name}.hex`), `${hex.join('\n')}\n`);
  fs.writeFileSync(path.join(folder, 'bench.v'), testbench(name, more, items));
  timed('iverilog', ['-s', 'bench', '-o', 'bench', 'bench.v', processor], { cwd: folder });
  const { stdout } = timed('vvp', ['bench'], { cwd: folder });
  const [result, cycles, alarms] = /result (\S+) cycles (\d+) alarms (\d+)/.exec(stdout).slice(1).map(Number);
  if (result !== program.expected()) throw new Error(`${name} gave ${result}, and not ${program.expected()}`);
  return { vcd: path.join(folder, `${name}.vcd`), cycles, alarms };
}
