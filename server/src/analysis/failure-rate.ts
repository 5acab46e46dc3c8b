import { compile, heldInputs } from '../engines/simulator/program.ts';
import { type LaterInput, type Stimulus, withLaterInputs } from '../engines/simulator/stimulus.ts';
import { weighFlips } from '../engines/simulator/weighted.ts';
import type { Work } from '../engines/work.ts';
import { GraphBuilder } from '../netlist/builder.ts';
import { isGate, Kind } from '../netlist/kind.ts';
import { nodeArea } from '../netlist/measures.ts';
import { faninsOf, type Graph, kindOf } from '../netlist/netlist.ts';

/** Weights are rounded to this many parts, so that sums are exact and what should cancel does. */
const WEIGHT_GRAIN = 2 ** 20;

/** Outputs that are no data: one that is 1 on an error, or a pair whose bits are then equal. */
export interface AlarmOutputs {
  readonly nodes: readonly number[];
  readonly latency: number;
}

/**
 * For each set of sites and each block of vectors, the sum of area times silent failures. A flip fails if an output is
 * wrong in its own cycle or the next, or if the state is still wrong after that, unless an alarm comes in time.
 */
export function failureRates(
  graph: Graph,
  siteSets: readonly ((node: number) => boolean)[],
  stimulus: Stimulus,
  work: Work,
  alarm?: AlarmOutputs,
): Promise<number[][]> {
  const weights = siteSets.map((counts) =>
    Float64Array.from(graph.kind, (_, node) => (counts(node) ? nodeArea(graph, node) : 0)),
  );
  return weightedFailureRates(graph, weights, stimulus, work, alarm);
}

/** The same for each list of weights by node, in place of area. Of the state, only the flip-flops that are `kept` count. */
export async function weightedFailureRates(
  graph: Graph,
  lists: readonly Float64Array[],
  stimulus: Stimulus,
  work: Work,
  alarm?: AlarmOutputs,
  kept = graph.flipFlops,
): Promise<number[][]> {
  const weights = lists.map((list) => list.map((weight) => Math.ceil(weight * WEIGHT_GRAIN) / WEIGHT_GRAIN));
  if (graph.flipFlops.length === 0 && !alarm) return weighFlips({ program: compile(graph), stimulus, weights }, work);
  const latency = alarm?.latency ?? 0;
  const { unrolled, cycles, raised, laterInputs } = unroll(graph, stimulus, 2 + latency, alarm);
  const extended = withLaterInputs(stimulus, laterInputs);
  const seenAt = (...endpoints: number[][]): Promise<number[][]> =>
    weighFlips({ program: compile(unrolled, endpoints.flat()), stimulus: extended, weights }, work);
  const data = graph.outputs.filter((node) => !alarm?.nodes.includes(node));
  const later = [...data, ...kept.map(({ next }) => next)].map((node) => cycles[1][node]);
  if (!alarm) return seenAt(data, later);
  // The kernel counts flips that change any of some nets. Those that change A but not B are those of both, less B's.
  const [early, all] = [raised.slice(0, 1 + latency), raised];
  const terms = [
    await seenAt(data, early),
    await seenAt(early),
    await seenAt(data, later, all),
    await seenAt(data, all),
  ];
  return terms[0].map((blocks, set) =>
    blocks.map((_, block) => terms.reduce((total, term, at) => total + (at % 2 ? -1 : 1) * term[set][block], 0)),
  );
}

/** The first cycle keeps its node numbers. Each later one has inputs of its own, and each a node that follows the alarm. */
function unroll(
  graph: Graph,
  stimulus: Stimulus,
  count: number,
  alarm?: AlarmOutputs,
): { unrolled: Graph; cycles: Int32Array[]; raised: number[]; laterInputs: LaterInput[] } {
  const builder = GraphBuilder.from(graph);
  const cycles = [Int32Array.from(graph.kind, (_, node) => node)];
  const held = new Map([...heldInputs(graph), ...(('resets' in stimulus && stimulus.resets) || [])]);
  const inputs = [...graph.inputs];
  const laterInputs: LaterInput[] = [];
  while (cycles.length < count) {
    const [earlier, later] = [cycles[cycles.length - 1], cycles[0].slice()];
    graph.inputs.forEach((node, index) => {
      if (held.has(index)) return;
      inputs.push((later[node] = builder.add(Kind.Input)));
      laterInputs.push({ input: index, ahead: cycles.length });
    });
    for (const { node, next } of graph.flipFlops) later[node] = earlier[next];
    for (let node = 0; node < graph.size; node++) {
      const kind = kindOf(graph, node);
      if (isGate(kind))
        later[node] = builder.add(
          kind,
          faninsOf(graph, node).map((fanin) => later[fanin]),
        );
    }
    cycles.push(later);
  }
  const raised = (alarm ? cycles : []).map((cycle) => {
    const rails = alarm?.nodes.map((node) => cycle[node]) ?? [];
    return rails.length === 1 ? rails[0] : builder.add(Kind.Xnor, rails);
  });
  return { unrolled: builder.graph(inputs, graph.outputs, graph.flipFlops), cycles, raised, laterInputs };
}
