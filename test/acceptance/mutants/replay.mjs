// Replays the counterexamples of `redoubt verify` in Icarus: on the RTL as written, or on gate primitives for BENCH.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, timed } from '../../../bench/measure.mjs';
import { cached } from './cache.mjs';
import { flipFlopsOf, isFlipFlop } from './circuit.mjs';

/** The ports behind a list of bits, each as [name, the range to declare]. */
const busesOf = (bits) =>
  [...new Map(bits.map((bit) => [bit.replace(/\[.*/, ''), /\[(\d+)\]/.exec(bit)?.[1]]))].map(([name, top]) => [
    name,
    top ? `[${top}:0] ` : '',
  ]);

/** The task `restart` loads the initial values. */
function gateModule(name, circuit) {
  const { inputs, gates } = circuit;
  // BENCH may list an output several times.
  const outputs = [...new Set(circuit.outputs)];
  const all = [...gates];
  const starts = flipFlopsOf(circuit).map((net) => `${net} = ${gates.get(net).op === 'DFF1' ? 1 : 0};`);
  return [
    `module ${name} (${['clk', ...inputs, ...outputs].join(', ')});`,
    `input ${['clk', ...inputs].join(', ')};`,
    `output ${outputs.join(', ')};`,
    ...all.map(([net, gate]) => `${isFlipFlop(gate) ? 'reg' : 'wire'} ${net};`),
    ...all.map(([net, { op, pins }]) =>
      isFlipFlop({ op })
        ? `always @(posedge clk) ${net} <= ${pins[0]};`
        : `${op === 'BUFF' ? 'buf' : op.toLowerCase()} (${net}, ${pins.join(', ')});`,
    ),
    `task restart; begin ${starts.join(' ')} end endtask`,
    'endmodule',
  ].join('\n');
}

const moduleOf = ({ top }, name, circuit, text) =>
  top ? text.replace(`module ${top} `, `module ${name} `) : gateModule(name, circuit);

/** The statements of one run. It prints the start, and then the outputs in each cycle. */
function statementsOf({ circuit, reset }, { kind, site, flipped, trace }, hasFault) {
  const edge = '#1 clk = 1; #1 clk = 0;';
  const named = kind === 'equivalence' ? [] : Object.keys(trace.start);
  const lines = reset
    ? [`${circuit.inputs.map((net) => `${net} = 0;`).join(' ')} ${reset.name} = ${reset.level}; ${edge}`]
    : ['dut.restart;'];
  lines.push(`$write("run "); ${named.map((net) => `$write("%b", dut.${net});`).join(' ')}`);
  trace.inputs.forEach((values, cycle) => {
    const strikes = hasFault && cycle === trace.faultCycle;
    lines.push(`${circuit.inputs.map((net) => `${net} = ${values[net] ?? 0};`).join(' ')} #1;`);
    if (strikes && kind === 'upset') lines.push(...flipped.map((net) => `dut.${net} = ~dut.${net};`));
    if (strikes && kind === 'transient')
      lines.push(`if (dut.${site}) force dut.${site} = 0; else force dut.${site} = 1;`);
    lines.push(`#1 $write(" %b", outputs); ${edge}`);
    if (strikes && kind === 'transient') lines.push(`release dut.${site};`);
  });
  return [...lines, '$display;'];
}

/** For each [failure, whether its fault strikes]: the `start`, and the value of an output `at` a cycle. */
function simulated(mutant, circuit, text, runs) {
  if (runs.length === 0) return [];
  const [inputs, outputs] = [circuit.inputs, circuit.outputs].map(busesOf);
  const bench = [
    moduleOf(mutant, 'design_under_test', circuit, text),
    'module bench;',
    'reg clk = 0;',
    ...inputs.map(([name, range]) => `reg ${range}${name};`),
    ...outputs.map(([name, range]) => `wire ${range}${name};`),
    `wire [${circuit.outputs.length - 1}:0] outputs = {${circuit.outputs.join(', ')}};`,
    `design_under_test dut (${[['clk'], ...inputs, ...outputs].map(([name]) => `.${name}(${name})`).join(', ')});`,
    'initial begin #1;',
    ...runs.flatMap(([failure, hasFault]) => statementsOf(mutant, failure, hasFault)),
    'end',
    'endmodule',
  ].join('\n');
  const printed = cached(bench, () =>
    inScratchFolder((cwd) => {
      fs.writeFileSync(path.join(cwd, 'bench.v'), bench);
      timed('iverilog', ['-s', 'bench', '-o', 'bench.vvp', 'bench.v'], { cwd });
      return timed('vvp', ['-n', 'bench.vvp'], { cwd }).stdout;
    }),
  );
  return printed.match(/^run .*/gm).map((line) => {
    const [, start, ...cycles] = line.split(' ');
    return { start, at: (cycle, net) => cycles[cycle]?.[circuit.outputs.indexOf(net)] };
  });
}

/** What is wrong with one counterexample, if anything. `other` is the run of the original, or that with the fault. */
function flawOf({ alarm, latency, sites, top }, { kind, site, flipped, trace }, good, other) {
  const { start, faultCycle, failCycle, output } = trace;
  if (good.start !== '' && good.start !== Object.values(start).join('')) return 'it does not start after reset';
  if (kind === 'false-alarm') return good.at(failCycle, alarm) === '1' ? undefined : 'the alarm stays low';
  if (!['01', '10'].includes(`${good.at(failCycle, output)}${other.at(failCycle, output)}`))
    return `${output} is right`;
  if (kind === 'equivalence') return undefined;
  if (output === alarm) return 'the alarm is no data output';
  if (kind === 'upset' && flipped.length !== 1) return 'it is not a single upset';
  if (!top && !sites.includes(site)) return 'the site is outside the fault model';
  for (let cycle = faultCycle; alarm && cycle <= failCycle + latency; cycle++)
    if (other.at(cycle, alarm) !== '0') return `the alarm is not low in cycle ${cycle}`;
  return undefined;
}

/** A sentence for each failure that does not replay. */
export function replayFlaws(mutant, failures) {
  const runs = failures.flatMap((failure) => [false, true].map((hasFault) => [failure, hasFault]));
  const own = simulated(mutant, mutant.circuit, mutant.text, runs);
  const unequal = failures.filter(({ kind }) => kind === 'equivalence');
  const original = simulated(
    mutant,
    mutant.original,
    mutant.originalText,
    unequal.map((failure) => [failure, false]),
  );
  return failures.flatMap((failure, index) => {
    const flaw = flawOf(mutant, failure, own[2 * index], original[unequal.indexOf(failure)] ?? own[2 * index + 1]);
    return flaw ? [`the ${failure.kind} at ${failure.site} does not replay: ${flaw}`] : [];
  });
}
