import type { Drive, Lanes } from '../../engines/lanes/lanes.ts';
import { Dice, scramble } from '../../engines/random.ts';
import { compile, heldInputs } from '../../engines/simulator/program.ts';
import { statesAt } from '../../engines/simulator/replay.ts';
import { RESET_CYCLES } from '../../engines/simulator/simulator.ts';
import { type Bit, type Graph, startValue } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { Cycle, rowWords, type Trace, type Workload } from '../../netlist/workload.ts';
import { chooseStimulus, RUN_CYCLES } from '../sampling.ts';

/** When the faults of each run strike. A run depends on its number alone, so any thread or machine may take it. */
export type Timing = RandomTiming | TracedTiming;

interface RandomTiming {
  readonly type: 'random';
  readonly runs: number;
  readonly seed: number;
  readonly chances: readonly number[];
  /** The resets by their index among the inputs, each with its active level. */
  readonly resets: ReadonlyMap<number, Bit>;
  readonly start: Uint32Array;
}

interface TracedTiming {
  readonly type: 'traced';
  readonly runs: number;
  readonly trace: Trace;
  /** For each run. No cycle comes twice. */
  readonly cycles: Uint32Array;
  /** The runs are all the cycles of the trace, and nothing in it was left to chance. */
  readonly isWhole: boolean;
}

/** The fault-free run is in `state` at the cycle `from` of `drive`. The faults strike at `cycle`. */
export interface Moment {
  readonly drive: Drive;
  readonly state: Uint32Array;
  readonly from: number;
  readonly cycle: number;
}

export function timingOf(graph: Graph, runs: number | 'all', seed: number, workload?: Workload): Timing {
  const stimulus = chooseStimulus(graph, { vectors: workload?.type === 'trace' ? runs : 1, seed, workload });
  if (stimulus.type === 'recorded') {
    const { workload: trace, vectors, isWhole } = stimulus;
    return { type: 'traced', runs: vectors, trace, cycles: stimulus.rows.slice(0, vectors), isWhole };
  }
  if (runs === 'all') throw new Refusal('--runs all takes each cycle of a trace, so it needs one as --workload');
  const resets = new Map<number, Bit>([
    ...(graph.syncResets ?? []).map(({ input, level }) => [graph.inputs.indexOf(input), level] as const),
    ...Array.from(heldInputs(graph), ([input, inactive]) => [input, inactive ? 0 : 1] as const),
  ]);
  const chances = workload?.type === 'chances' ? workload.chances : [];
  return { type: 'random', runs, seed, chances, resets, start: packed(graph.flipFlops.map(startValue)) };
}

/** The packed states of a design at some cycles of a trace, from one pass through it. */
export function checkpointsOf(graph: Graph, trace: Trace, cycles: Uint32Array): Uint32Array[] {
  const { flipFlops } = graph;
  const states = statesAt(compile(graph), trace, cycles);
  return Array.from(cycles, (_, at) =>
    packed(flipFlops.map((_one, flipFlop) => (states[(at >> 5) * flipFlops.length + flipFlop] >>> at) & 1)),
  );
}

/** A run of its own out of reset, which is 0 to `RUN_CYCLES` - 1 cycles long when the faults strike. */
export function randomMoment(timing: RandomTiming, inputs: number, run: number, horizon: number): Moment {
  const { seed, chances, resets, start } = timing;
  const dice = new Dice(scramble(seed) + run);
  const inReset = resets.size > 0 ? RESET_CYCLES : 0;
  const cycle = inReset + (start.length > 0 ? dice.below(RUN_CYCLES) : 0);
  const kinds = new Uint8Array(cycle + horizon).fill(Cycle.Reset, 0, inReset);
  const size = rowWords(inputs);
  const rows = new Uint32Array(kinds.length * size);
  const biased = [...chances.entries()].filter(([, chance]) => chance !== 0.5);
  for (let row = 0; row < kinds.length; row++) {
    const set = (input: number, value: number): void => {
      const word = row * size + (input >> 5);
      rows[word] = (rows[word] & ~(1 << input)) | (value << input);
    };
    for (let word = 0; word < size; word++) rows[row * size + word] = dice.word();
    for (const [input, chance] of biased) set(input, Number(dice.chance(chance)));
    for (const [input, level] of resets) set(input, row < inReset ? level : 1 - level);
  }
  return { drive: { inputs, kinds, rows }, state: start, from: 0, cycle };
}

/** The fault-free state in which the faults strike. */
export function stateAt(lanes: Lanes, { drive, state, from, cycle }: Moment): Uint32Array {
  if (from === cycle) return state;
  lanes.use(1);
  lanes.load(state);
  lanes.setPatches([]);
  for (let now = from; now < cycle; now++) if (lanes.settle(drive, now)) lanes.clock(drive, now);
  return lanes.state();
}

export function packed(bits: readonly number[]): Uint32Array {
  const words = new Uint32Array(rowWords(bits.length));
  bits.forEach((bit, at) => (words[at >> 5] |= bit << at));
  return words;
}
