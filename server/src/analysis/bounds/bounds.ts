import { Bdd } from '../../engines/bdd/bdd.ts';
import { probability } from '../../engines/bdd/count.ts';
import { buildDiagrams, depthFirstOrder } from '../../engines/bdd/from-graph.ts';
import { heldInputs } from '../../engines/simulator/program.ts';
import type { Work } from '../../engines/work.ts';
import { isGate } from '../../netlist/kind.ts';
import { type Graph, kindOf, nodesWhere, sourcesOf } from '../../netlist/netlist.ts';
import type { Workload } from '../../netlist/workload.ts';
import { type Cone, openCones } from './cones.ts';
import { boundByPartialDiagrams, busiestFirst, deepestFirst } from './partial-bounds.ts';
import { independentPins, propagateBounds } from './propagate.ts';
import { type Bounds, noBounds, tighten } from './table.ts';

/** How many nodes are built between two signs of life. */
const PROGRESS_NODES = 64;

const USUAL_NODES = 10_000;
const MOST_SCALE = 3;

/** One try at the nets that are not exact yet. */
interface Round {
  readonly nodeLimit: number;
  readonly sources: number;
  /** For all cones together, in a design of up to `USUAL_NODES`. */
  readonly steps: number;
  readonly rank?: (graph: Graph) => Int32Array;
  /** With these, the diagrams are partial ones. */
  readonly iterations?: number;
}

/** Each takes more time than the one before, and settles fewer nets. */
export const BOUND_ROUNDS: readonly Round[] = [
  { nodeLimit: 4000, sources: 32, steps: 10e6, rank: deepestFirst },
  { nodeLimit: 20_000, sources: 64, steps: 30e6 },
  { nodeLimit: 200_000, sources: 256, steps: 40e6 },
  { nodeLimit: 200_000, sources: 1, steps: 20e6, rank: busiestFirst },
  { nodeLimit: 500, sources: 64, steps: 4e6, iterations: 4 },
];

export interface BoundOptions {
  /** Only probabilities are of use. A trace has no independent inputs, so they are then 1 half of the time. */
  readonly workload?: Workload;
  readonly rounds?: readonly Round[];
  /** What earlier rounds found. It is tightened in place. */
  readonly known?: Bounds;
}

/** Guaranteed bounds on how often each net is 1, if the inputs are independent, and so are the flip-flops, at one half. */
export function boundProbabilities(graph: Graph, options: BoundOptions, work: Work): Bounds {
  const { workload, rounds = BOUND_ROUNDS, known: bounds = ofSources(graph, workload) } = options;
  const isIndependent = independentPins(graph);
  let built = 0;
  const onProgress = (): void => {
    if (built++ % PROGRESS_NODES === 0) work.step('Bounding probabilities');
  };
  propagateBounds(graph, isIndependent, bounds);
  for (const round of rounds) {
    const cones = [...openCones(graph, bounds, round.sources)].sort((a, b) => a.graph.size - b.graph.size);
    let left = round.steps * Math.min(MOST_SCALE, Math.max(1, graph.size / USUAL_NODES));
    cones.forEach((cone, index) => {
      if (left <= 0) return;
      // Most cones need far less than their share, so one may take several.
      const steps = left * Math.min(1, 4 / (cones.length - index + 3));
      const { iterations, nodeLimit } = round;
      left -= iterations
        ? boundByPartialDiagrams(cone, bounds, { nodeLimit, iterations, steps }, onProgress)
        : boundByDiagrams(cone, bounds, { ...round, steps }, onProgress);
    });
    propagateBounds(graph, isIndependent, bounds);
  }
  return bounds;
}

function ofSources(graph: Graph, workload?: Workload): Bounds {
  const bounds = noBounds(graph.size);
  const held = heldInputs(graph);
  sourcesOf(graph).forEach((node, index) => {
    const chance = held.get(index) ?? (workload?.type === 'chances' ? workload.chances.at(index) : undefined) ?? 0.5;
    tighten(bounds, node, 1 - chance, chance, true);
  });
  // Clocks are low when a cycle is looked at.
  for (const node of nodesWhere(graph, (other) => !isGate(kindOf(graph, other)))) tighten(bounds, node, 1, 0, true);
  return bounds;
}

function boundByDiagrams(
  { graph, origin, chances }: Cone,
  bounds: Bounds,
  round: Round,
  onProgress: () => void,
): number {
  const bdd = new Bdd(depthFirstOrder(graph, graph.outputs, round.rank?.(graph)), round.nodeLimit);
  const chanceOf = (variable: number): number => chances[variable];
  buildDiagrams(bdd, graph, new Uint8Array(graph.size).fill(1), [], {
    steps: round.steps,
    siftSteps: Math.min(round.steps / 8, 20 * round.nodeLimit),
    onBuilt(node, f) {
      onProgress();
      if (bounds.isExact[origin[node]]) return;
      const one = probability(bdd, f, chanceOf);
      tighten(bounds, origin[node], one < 0.5 ? 1 - one : probability(bdd, f ^ 1, chanceOf), one, true);
    },
  });
  return bdd.steps;
}
