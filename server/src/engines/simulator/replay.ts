import { createHash } from 'node:crypto';
import { Cycle, inputAt, type Trace } from '../../netlist/workload.ts';
import { instantiateKernel, type KernelInstance } from './kernel.ts';
import { nextStateTables, TABLE_PINS, TABLE_WORDS } from './next-state.ts';
import type { Program } from './program.ts';

const FIRST_ADDRESS = 1024;
/** Flip-flops that were added to a design without any hold no more than the last few vectors. */
const WARM_UP_CYCLES = 2;
/** The original and one hardened design, each on two sets of cycles. */
const RESULTS_KEPT = 4;

let instance: KernelInstance | undefined;
const results = new Map<string, Uint32Array>();

/**
 * The state that a program is in at each of `cycles`, after running through all of the trace before it. For each 32 of
 * them there is a word for each flip-flop.
 */
export function statesAt(program: Program, trace: Trace, cycles: Uint32Array): Uint32Array {
  const tables = nextStateTables(program);
  const key = [tables, cycles, program.startState, JSON.stringify([trace.id, program.asyncResets])]
    .reduce((hash, part) => hash.update(part), createHash('sha256'))
    .digest('hex');
  const states = results.get(key) ?? replay(program, tables, trace, cycles);
  results.delete(key);
  results.set(key, states);
  if (results.size > RESULTS_KEPT) results.delete([...results.keys()][0]);
  return states;
}

function replay(
  { startState, asyncResets, inputs }: Program,
  tables: Uint32Array,
  trace: Trace,
  cycles: Uint32Array,
): Uint32Array {
  const { kernel, reserve } = (instance ??= instantiateKernel());
  const flipFlops = startState.length;
  const firstSignal = FIRST_ADDRESS + tables.byteLength;
  const endOfTables = flipFlops + tables.length / TABLE_WORDS;
  const firstInput = endOfTables + 1;
  const buffer = reserve(firstSignal + firstInput + inputs);
  new Uint32Array(buffer, FIRST_ADDRESS).set(
    tables.map((word, at) => (at % TABLE_WORDS < TABLE_PINS ? firstSignal + word : word)),
  );
  const signals = new Uint8Array(buffer, firstSignal, firstInput + inputs).fill(0);
  signals.set(startState);

  const applyResets = (): void => {
    for (const { flipFlop, input, level, value } of asyncResets)
      if (signals[firstInput + input] === level) signals[flipFlop] = value;
  };
  const run = (cycle: number): void => {
    const kind: Cycle = trace.kinds[cycle];
    if (kind === Cycle.Restart) return signals.set(startState);
    for (let input = 0; input < trace.inputs; input++) signals[firstInput + input] = inputAt(trace, cycle, input);
    if (kind !== Cycle.Run) applyResets();
    if (kind === Cycle.Pulse) return;
    kernel.lookUp(FIRST_ADDRESS, firstSignal, firstSignal + flipFlops);
    signals.copyWithin(0, endOfTables - flipFlops, endOfTables);
    if (kind !== Cycle.Run) applyResets();
  };

  const states = new Uint32Array(Math.ceil(cycles.length / 32) * flipFlops);
  let now = 0;
  for (const vector of Uint32Array.from(cycles.keys()).sort((a, b) => cycles[a] - cycles[b])) {
    if (!trace.isSequential) now = Math.max(now, cycles[vector] - WARM_UP_CYCLES);
    while (now < cycles[vector]) run(now++);
    const first = (vector >> 5) * flipFlops;
    for (let flipFlop = 0; flipFlop < flipFlops; flipFlop++) states[first + flipFlop] |= signals[flipFlop] << vector;
  }
  return states;
}
