// Hardens RTL with a detecting scheme, and runs the result beside the original on random inputs, with no fault.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fromDist } from '../../scripts/build/paths.mjs';
import { connectionsOf, QUICK_BUILD, randomStimulus, readBlif, run } from './against-verilator.mjs';

const redoubt = (...args) => run(process.execPath, [fromDist('redoubt.mjs'), ...args, '--threads', '1']);

function testbench(netlist, inputs, cycles, added) {
  return `module testbench;
    reg clock = 0; reg [0:${inputs.length}] in, stimulus [0:${cycles - 1}]; wire [0:${netlist.outputs.length - 1}] out;
    wire [1:0] alarm; integer cycle;
    ${netlist.top} under_test (${[...connectionsOf(netlist, inputs), ...added].join(', ')});
    initial begin
      $readmemb("stimulus.txt", stimulus);
      for (cycle = 0; cycle < ${cycles}; cycle = cycle + 1) begin
        #1 in = stimulus[cycle];
        #1 $display("cycle %b %b", out, alarm);
        #1 clock = 1;
        #1 clock = 0;
      end
      $finish;
    end
  endmodule`;
}

/**
 * The first of `files` has the top. For each tool it gives 'quiet', what went wrong, or that the tool cannot read the
 * original. Icarus starts registers at X, and Verilator at random; Yosys's gates run in Icarus, from random values.
 */
export async function watchedRtl(scheme, files, { reading = [], options = [], cycles = 2000, tools } = {}) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-watched-'));
  try {
    const at = (name) => path.join(cwd, name);
    const hard = at(`hard${path.extname(files[0])}`);
    const flags = [...reading, ...options, '--format', 'json'];
    const result = JSON.parse((await redoubt('harden', scheme, ...files, '-o', hard, ...flags)).stdout);
    await redoubt('convert', ...files, ...reading, '-o', at('ours.blif'));
    const netlist = readBlif(fs.readFileSync(at('ours.blif'), 'utf8'));
    const inputs = netlist.inputs.filter((input) => !netlist.clocks.has(input));
    const text = files.map((file) => fs.readFileSync(file, 'utf8')).join('\n');
    const [first, ...later] = randomStimulus(inputs, cycles, 1, {});
    // The proofs start from reset, whatever that is called.
    const edges = new Map(Array.from(text.matchAll(/\b(pos|neg)edge\s+(\w+)/g), ([, edge, name]) => [name, edge]));
    const inReset = inputs.map((name, bit) => (edges.has(name) ? Number(edges.get(name) === 'pos') : first[bit]));
    fs.writeFileSync(at('stimulus.txt'), `${[inReset.join(''), ...later].join('0\n')}0\n`);
    const isTwoRail = options.includes('--two-rail');
    const added = [
      `.${/\bredoubt_alarm\b/.test(fs.readFileSync(hard, 'utf8')) ? 'redoubt_' : ''}alarm(alarm${isTwoRail ? '' : '[0]'})`,
      ...(options.includes('--registered') && netlist.clocks.size === 0 ? ['.clk(clock)'] : []),
    ];
    const includes = [`-I${path.dirname(files[0])}`, ...reading.filter((word) => /^-[ID]/.test(word))];
    const icarus = async (sources) => {
      const dialect = sources.some((file) => file.endsWith('.sv')) ? '-g2012' : '-g2005';
      await run('iverilog', [dialect, ...includes, '-s', 'testbench', '-o', 'run', 'bench.v', ...sources], { cwd });
      return run('vvp', ['run'], { cwd });
    };
    const simulators = {
      icarus,
      async verilator(sources) {
        const fixed = '--binary -Wno-fatal -Wno-lint -Wno-style --timescale 1ns/1ps -DSYNTHESIS --top-module testbench';
        await run('verilator', [...fixed.split(' '), ...QUICK_BUILD, ...includes, 'bench.v', ...sources], { cwd });
        return run(at('obj_dir/Vtestbench'), ['+verilator+rand+reset+2', '+verilator+seed+1'], { cwd });
      },
      async yosys(sources) {
        const read = `read_verilog ${sources[0].endsWith('.sv') ? '-sv' : ''} ${[...includes, ...sources].join(' ')}`;
        const script = `${read}; synth -flatten -top ${netlist.top}; setundef -random 1; write_verilog -noattr gates.v`;
        await run('yosys', ['-q', '-p', script], { cwd });
        const gates = fs.readFileSync(at('gates.v'), 'utf8');
        const started = (_, declaration, offset) => `${declaration} = {8{32'd${Math.imul(offset, 2654435761) >>> 0}}};`;
        fs.writeFileSync(at('gates.v'), gates.replace(/^( +reg [^=;]*);/gm, started));
        return icarus(['gates.v']);
      },
    };
    const trace = async (tool, sources, ports) => {
      fs.writeFileSync(at('bench.v'), testbench(netlist, inputs, cycles, ports));
      const { stdout } = await simulators[tool](sources);
      return Array.from(stdout.matchAll(/^cycle (\S+) (\S+)/gm), ([, out, alarm]) => ({ out, alarm }));
    };
    const outcome = async (tool) => {
      const found = await trace(tool, [hard, ...files.slice(1)], added).catch((error) => error);
      // Only in Icarus do both start alike.
      const wanted =
        tool === 'icarus' || found instanceof Error ? await trace(tool, files, []).catch(() => undefined) : found;
      if (!wanted) return 'cannot read the original';
      if (found instanceof Error) return `FAILED: ${found.stderr}`;
      if (found.length < cycles) return `FAILED: it ran for ${found.length} cycles`;
      const raised = found.findIndex(({ alarm }) => !(isTwoRail ? /01|10/ : /0$/).test(alarm));
      const different = found.findIndex(({ out }, cycle) =>
        [...wanted[cycle].out].some((bit, place) => /[01]/.test(bit) && bit !== out[place]),
      );
      if (raised >= 0) return `FAILED: the alarm is ${found[raised].alarm} in cycle ${raised}`;
      return different >= 0 ? `FAILED: the outputs differ in cycle ${different}` : 'quiet';
    };
    const outcomes = {};
    for (const tool of tools ?? Object.keys(simulators)) outcomes[tool] = await outcome(tool);
    return { result, outcomes };
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}
