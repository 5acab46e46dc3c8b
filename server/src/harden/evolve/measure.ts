import { sum } from '../../analysis/intervals.ts';
import { collapseFaults, faultNode, faultValue } from '../../analysis/testability/faults.ts';
import { countFlips, detections } from '../../engines/simulator/flips.ts';
import { BLOCK_WORDS } from '../../engines/simulator/layout.ts';
import { compile } from '../../engines/simulator/program.ts';
import type { Given, Stimulus } from '../../engines/simulator/stimulus.ts';
import type { Work } from '../../engines/work.ts';
import { Kind } from '../../netlist/kind.ts';
import { areaOf, nodeArea } from '../../netlist/measures.ts';
import { gatesOf, type Graph, kindOf, pinCount } from '../../netlist/netlist.ts';
import { withBranches } from '../../netlist/rewrite.ts';
import type { Score } from './score.ts';
import type { Vectors } from './vectors.ts';

/** Two-pin cells of the MCNC library, with a NAND as 1. A multiplexer is three NANDs and an inverter. */
const LIBRARY_AREAS = new Map([
  [Kind.Not, 0.67],
  [Kind.Nand, 1],
  [Kind.Nor, 1],
  [Kind.And, 1.33],
  [Kind.Or, 1.33],
  [Kind.Xor, 2],
  [Kind.Xnor, 1.66],
  [Kind.Mux, 3.67],
]);

/** Simulates every collapsed fault of a whole design. It must have no dead gates, whose faults would pass as masked. */
export async function measureFaults(design: Graph, stimulus: Stimulus, work: Work): Promise<Score> {
  const { graph, stem } = withBranches(design);
  const counts = await countFlips({ program: compile(graph), stimulus, byValue: true }, work);
  const hits = collapseFaults(graph).faults.map((fault) => detections(counts, faultNode(fault), faultValue(fault)));
  return {
    faults: hits.length,
    testable: hits.filter((count) => count > 0).length,
    errors: sum(hits) / counts.vectors,
    rate: sum(gatesOf(design).map((gate) => nodeArea(design, gate) * counts.flips[stem[gate]])) / counts.vectors,
    area: areaOf(design),
  };
}

/** The area that published results give. A wide gate counts as a chain of two-pin ones. */
export function libraryArea(graph: Graph): number {
  const cellsOf = (gate: number): number =>
    kindOf(graph, gate) === Kind.Mux ? 1 : Math.max(1, pinCount(graph, gate) - 1);
  return sum(gatesOf(graph).map((gate) => cellsOf(gate) * (LIBRARY_AREAS.get(kindOf(graph, gate)) ?? 0)));
}

/** For one block of vectors at most. */
export function asStimulus({ count, words, rows }: Vectors): Given {
  const given = new Uint32Array((rows.length / words) * BLOCK_WORDS);
  rows.forEach((word, at) => (given[Math.floor(at / words) * BLOCK_WORDS + (at % words)] = word));
  return { type: 'given', vectors: count, words: given };
}
