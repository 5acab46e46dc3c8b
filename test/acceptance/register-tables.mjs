// Register hardening on picorv32, which is in REDOUBT_DESIGNS, under its programs. Name tables to make only those.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, judged, printTable, redoubt, rounded, timed } from '../../bench/measure.mjs';
import { SIEVE_AND_HASH, SORT_AND_CRC } from './detection/processor/programs.mjs';
import { runProgram } from './detection/processor/run.mjs';
import { hardened, makeTables, percent } from './tables.mjs';

const TOP = ['--top', 'picorv32'];
/** Each upset has a bit of its own, and its word is read or written again before the next one comes. */
const UPSETS = `integer upsets = 0, word = 0;
  reg [30:0] isStruck = 0;
  always @(negedge clk) begin
    if (cpu.cpuregs_write && cpu.latched_rd) isStruck[cpu.latched_rd - 1] = 0;
    word = 1 + {$random} % 31;
    if (cycles > 1000 && cycles % 16 == 0 && !isStruck[word - 1] && !cpu.cpuregs_write) begin
      cpu.cpuregs[word] = cpu.cpuregs[word] ^ 1 << {$random} % 32;
      isStruck[word - 1] = 1;
      upsets = upsets + 1;
      $fdisplay(log, "%0d", upsets);
    end
  end
  integer log;
  initial log = $fopen("upsets.txt");`;

if (!process.env.REDOUBT_DESIGNS) throw new Error('set REDOUBT_DESIGNS to the folder that holds picorv32');
const design = path.resolve(process.env.REDOUBT_DESIGNS, 'picorv32/picorv32.v');

/** How many different flip-flops hold the three copies of some registers after Debian's Yosys, and how many bits need none. */
function copiesAfterYosys(folder, text, registers) {
  fs.writeFileSync(path.join(folder, 'hard.v'), text);
  const script = `read_verilog hard.v; synth -flatten -top picorv32; write_json synthesised.json`;
  timed('yosys', ['-q', '-p', script], { cwd: folder });
  const { cells, netnames } = JSON.parse(fs.readFileSync(path.join(folder, 'synthesised.json'), 'utf8')).modules
    .picorv32;
  const stored = new Set(
    Object.values(cells).flatMap(({ type, connections }) => (/DFF/.test(type) ? connections.Q : [])),
  );
  const copies = registers.flatMap(({ name }) => ['A', 'B', 'C'].map((ending) => name.split('.')[1] + ending));
  const bits = copies.flatMap((copy) => netnames[copy].bits);
  return {
    kept: new Set(bits.filter((bit) => stored.has(bit))).size,
    constant: bits.filter((bit) => typeof bit === 'string').length,
  };
}

const tmr = () =>
  inScratchFolder((folder) => {
    const { vcd } = runProgram(folder, design, 'sort', SORT_AND_CRC);
    const also = (hard) => runProgram(folder, hard, 'again', SIEVE_AND_HASH);
    const options = [...TOP, '--workload', vcd, '--budget', 20];
    const { registers, upsets, overhead, text, cycles, seconds } = hardened('register-tmr', design, options, {
      extension: 'v',
      also,
    });
    const bits = registers.reduce((total, register) => total + register.bits, 0);
    const { kept, constant } = copiesAfterYosys(folder, text, registers);
    printTable('register-tmr --budget 20 on picorv32', [
      {
        Registers: registers.length,
        Bits: bits,
        'Overhead, %': percent(overhead),
        'Left, predicted, %': percent(upsets.predicted),
        'Left, fresh campaign, %': `${percent(upsets.measured)} (${upsets.interval.map((end) => percent(end)).join(' to ')})`,
        'Their flip-flops after Yosys': kept + constant >= 3 * bits ? kept : judged(kept, false),
        'Constants instead': constant,
        'Cycles of a right run in Icarus': cycles,
        Seconds: rounded(seconds),
      },
    ]);
  });

const ecc = () =>
  inScratchFolder((folder) => {
    const { vcd } = runProgram(folder, design, 'sort', SORT_AND_CRC);
    const vulnerabilityOf = (file, ...more) => {
      const args = ['inject', file, ...TOP, '--workload', vcd, '--runs', '20', ...more, '--format', 'json'];
      const bits = JSON.parse(redoubt(args).stdout).registers.filter(({ name }) => name.startsWith('cpuregs'));
      return bits.reduce((total, bit) => total + bit.vulnerability + bit.detected, 0) / bits.length;
    };
    const survivesUpsets = (file, ports) => {
      try {
        return runProgram(folder, file, 'struck', SIEVE_AND_HASH, ports, UPSETS).alarms === 0;
      } catch (error) {
        if (/ gave /.test(error.message)) return false;
        throw error;
      }
    };
    const also = (hard) => ({
      ...runProgram(folder, hard, 'again', SIEVE_AND_HASH, ', .alarm(alarm)'),
      survives: survivesUpsets(hard, ', .alarm(alarm)'),
      struck: fs.readFileSync(path.join(folder, 'upsets.txt'), 'utf8').trim().split('\n').length,
      after: vulnerabilityOf(hard, '--alarm', 'alarm'),
    });
    const result = hardened('register-ecc', design, [...TOP, '--register', 'cpuregs'], { extension: 'v', also });
    if (!result.survives || survivesUpsets(design, '')) throw new Error('the upsets do not tell the two designs apart');
    printTable('register-ecc --register cpuregs on picorv32', [
      {
        'Overhead, %': percent(result.overhead),
        'Cycles in Icarus': result.cycles,
        'False alarms': judged(result.alarms, result.alarms === 0),
        'Upsets in one right run': result.struck,
        'Vulnerability before, %': percent(vulnerabilityOf(design)),
        'After, %': judged(100 * result.after, result.after === 0),
        Seconds: rounded(result.seconds),
      },
    ]);
  });

makeTables({ ecc, tmr });
