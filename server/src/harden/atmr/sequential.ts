import { packed, randomMoment, timingOf } from '../../analysis/campaign/moments.ts';
import { lowestBit } from '../../engines/bits.ts';
import { type Drive, LANES, Lanes } from '../../engines/lanes/lanes.ts';
import { OPERATION_WORDS, planOf } from '../../engines/lanes/plan.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { type Bit, faninsOf, type Graph, kindOf, startValue } from '../../netlist/netlist.ts';
import { Cycle, type Workload } from '../../netlist/workload.ts';
import type { OptionValues, SchemeOption } from '../scheme.ts';

/** Several short runs from reset, as far as about so many operations allow. */
const RUN_CYCLES = 1024;
const MOST_CYCLES = 16 * RUN_CYCLES;
const FEWEST_CYCLES = 256;
const OPERATIONS = 1.5e9;

export const MEASURE: SchemeOption = {
  key: 'measure',
  value: ['sequential', 'combinational'],
  help: 'with flip-flops, rank a tie by the cycles with a wrong output while it is held (the default), or by its errors within one cycle',
};

export function isSequentialMeasure({ flipFlops }: Graph, values: OptionValues): boolean {
  return flipFlops.length > 0 && values[MEASURE.key] !== 'combinational';
}

/** Least loss first. Many ties show in no output during the runs, and of those the ones that spare the state too go first. */
export function rankedByLoss<Tie>(
  ties: readonly Tie[],
  losses: readonly number[],
  atOnce: readonly number[],
): (Tie & { loss: number })[] {
  return [...ties.keys()]
    .sort((a, b) => losses[a] - losses[b] || atOnce[a] - atOnce[b])
    .map((at) => ({ ...ties[at], loss: losses[at] }));
}

export interface Stuck {
  readonly node: number;
  readonly value: Bit;
}

/** Logic that stands for a design's between its sources and its endpoints, with the flip-flops put back. Nodes keep their numbers. */
export function closedLoop(design: Graph, cut: Graph): Graph {
  const builder = new GraphBuilder();
  const stored = new Set(cut.inputs.slice(design.inputs.length));
  for (let node = 0; node < cut.size; node++)
    builder.add(stored.has(node) ? Kind.FlipFlop : kindOf(cut, node), faninsOf(cut, node));
  const inputs = cut.inputs.slice(0, design.inputs.length);
  const control = <Control extends { input: number }>(own: Control): Control => ({
    ...own,
    input: inputs[design.inputs.indexOf(own.input)],
  });
  const flipFlops = design.flipFlops.map(({ init, resets }, at) => ({
    node: cut.inputs[inputs.length + at],
    next: cut.outputs[design.outputs.length + at],
    init,
    resets: resets.map(control),
  }));
  return {
    ...builder.graph(inputs, cut.outputs.slice(0, design.outputs.length), flipFlops),
    syncResets: design.syncResets?.map(control),
  };
}

/** For each fault, the share of the cycles in which an output is wrong while it is held, with its state carried forward. */
export function wrongCycles(graph: Graph, faults: readonly Stuck[], seed: number, workload?: Workload): number[] {
  const plan = planOf(graph, graph.outputs, true);
  const lanes = new Lanes(plan, graph.outputs.length, LANES);
  const perCycle =
    Math.ceil(faults.length / (LANES - 1)) * (plan.operations.length / OPERATION_WORDS + graph.flipFlops.length);
  const cycles = Math.max(FEWEST_CYCLES, Math.min(MOST_CYCLES, Math.floor(OPERATIONS / perCycle)));
  const timing = timingOf(graph, 1, seed, workload);
  const drives: Drive[] =
    timing.type === 'traced'
      ? [timing.trace]
      : Array.from(
          { length: Math.ceil(cycles / RUN_CYCLES) },
          (_, run) => randomMoment(timing, graph.inputs.length, run, Math.min(cycles, RUN_CYCLES)).drive,
        );
  const start = packed(graph.flipFlops.map(startValue));
  const wrong = faults.map(() => 0);
  let counted = 0;
  lanes.use(LANES);
  for (let first = 0; first < faults.length; first += LANES - 1) {
    const patches = faults.slice(first, first + LANES - 1).map((fault, at) => ({ ...fault, lane: at + 1 }));
    lanes.setPatches(patches.sort((a, b) => plan.readyAfter[a.node] - plan.readyAfter[b.node]));
    counted = 0;
    for (const drive of drives) {
      lanes.load(start);
      for (let cycle = 0; cycle < drive.kinds.length && counted < cycles; cycle++) {
        const kind: Cycle = drive.kinds[cycle];
        if (kind === Cycle.Restart) lanes.load(start);
        if (kind === Cycle.Restart || !lanes.settle(drive, cycle)) continue;
        if (kind === Cycle.Run) {
          counted++;
          lanes.differences('outputs').forEach((word, index) => {
            for (let rest = word; rest !== 0; rest &= rest - 1) wrong[first + 32 * index + lowestBit(rest) - 1]++;
          });
        }
        lanes.clock(drive, cycle);
      }
    }
  }
  return wrong.map((count) => count / Math.max(1, counted));
}
