import { levelsOf, overLevels } from '../../analysis/severity.ts';
import { countFlips, detections } from '../../engines/simulator/flips.ts';
import { compile } from '../../engines/simulator/program.ts';
import type { Stimulus } from '../../engines/simulator/stimulus.ts';
import type { Work } from '../../engines/work.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { controllingValue, inverts, Kind } from '../../netlist/kind.ts';
import { type Bit, faninsOf, gatesOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { withBranches } from '../../netlist/rewrite.ts';
import type { Bound } from '../../prove/claims.ts';
import type { Expansion } from './expand.ts';
import type { Stuck } from './sequential.ts';

/** 0 is replica F, which under-approximates, and 1 is replica H, which over-approximates. */
export type Side = Bit;

/** A line of an expansion, tied to a constant. Ties of one side combine freely; one of the other side breaks it. */
export interface Tie {
  /** An index into the graph's `fanins`, or past their end into its `outputs`. */
  readonly line: number;
  readonly value: Bit;
  readonly side: Side;
}

/** The non-controlling value on each pin of each gate, and both values on each output. */
export function candidateTies({ graph, parity, phase }: Expansion): Tie[] {
  const tie = (line: number, value: Bit, lineParity: number): Tie => ({
    line,
    value,
    side: value ^ lineParity ? 1 : 0,
  });
  const onPins = gatesOf(graph).flatMap((gate) => {
    const kind = kindOf(graph, gate);
    const controlling = controllingValue(kind);
    if (controlling === undefined) return [];
    const pinParity = parity[gate] ^ Number(inverts(kind));
    return Array.from(faninsOf(graph, gate), (_, pin) =>
      tie(graph.faninStart[gate] + pin, controlling ? 0 : 1, pinParity),
    );
  });
  const onOutputs = phase.flatMap((outputPhase, index) =>
    ([0, 1] as const).map((value) => tie(graph.fanins.length + index, value, outputPhase)),
  );
  return [...onPins, ...onOutputs];
}

/** The expansion with a buffer on each line, and for each tie that buffer held at its value. */
export function tiesAsFaults({ graph }: Expansion, ties: readonly Tie[]): { graph: Graph; faults: Stuck[] } {
  const branched = withBranches(graph);
  const branches = [...branched.pin, ...branched.graph.outputs];
  return { graph: branched.graph, faults: ties.map(({ line, value }) => ({ node: branches[line], value })) };
}

/** For each tie alone, the number of vectors on which it changes some output, each counted for its severity. */
export async function vectorsLost(
  expansion: Expansion,
  ties: readonly Tie[],
  stimulus: Stimulus,
  work: Work,
  severities: Float64Array = new Float64Array(expansion.graph.outputs.length).fill(1),
): Promise<number[]> {
  const { graph, faults } = tiesAsFaults(expansion, ties);
  return overLevels(levelsOf(severities), async (endpoints) => {
    const program = compile(
      graph,
      endpoints.map((at) => graph.outputs[at]),
    );
    const counts = await countFlips({ program, stimulus, byValue: true }, work);
    return faults.map(({ node, value }) => detections(counts, node, value));
  });
}

/** The expansion with `ties` applied, and nothing simplified yet. */
export function withTies({ graph }: Expansion, ties: readonly Tie[]): Graph {
  const builder = new GraphBuilder();
  const constants = [builder.add(Kind.Const0), builder.add(Kind.Const1)];
  const move = (node: number): number => node + constants.length;
  const lines = [...graph.fanins, ...graph.outputs].map(move);
  for (const { line, value } of ties) lines[line] = constants[value];
  for (let node = 0; node < graph.size; node++)
    builder.add(kindOf(graph, node), lines.slice(graph.faninStart[node], graph.faninStart[node + 1]));
  return builder.graph(graph.inputs.map(move), lines.slice(graph.fanins.length));
}

export function boundsOf({ phase }: Expansion, side: Side): Bound[] {
  return phase.map((outputPhase) => (side ^ outputPhase ? 'over' : 'under'));
}
