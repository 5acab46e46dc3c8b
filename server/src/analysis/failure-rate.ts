import { compile, heldInputs, type Program } from '../engines/simulator/program.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import { weighFlips } from '../engines/simulator/weighted.ts';
import type { Work } from '../engines/work.ts';
import { GraphBuilder } from '../netlist/builder.ts';
import { isGate, Kind } from '../netlist/kind.ts';
import { nodeArea } from '../netlist/measures.ts';
import { endpointsOf, faninsOf, type Graph, kindOf } from '../netlist/netlist.ts';

/**
 * For each set of sites and each block of vectors, the sum of area times silent failures. A flip fails if an output is
 * wrong in its own cycle or the next, or if the state is still wrong after that.
 */
export function failureRates(
  graph: Graph,
  siteSets: readonly ((node: number) => boolean)[],
  stimulus: Stimulus,
  work: Work,
): Promise<number[][]> {
  const weights = siteSets.map((counts) =>
    Uint32Array.from(graph.kind, (_, node) => (counts(node) ? nodeArea(graph, node) : 0)),
  );
  return weighFlips(
    { program: graph.flipFlops.length > 0 ? compileTwoCycles(graph, stimulus) : compile(graph), stimulus, weights },
    work,
  );
}

/** The first cycle keeps its node numbers; the second follows it, with inputs of its own. */
function compileTwoCycles(graph: Graph, stimulus: Stimulus): Program {
  const builder = new GraphBuilder();
  for (let node = 0; node < graph.size; node++) builder.add(kindOf(graph, node), faninsOf(graph, node));
  const later = Int32Array.from(graph.kind, (_, node) => node);
  const held = new Map([...heldInputs(graph), ...((stimulus.type === 'random' && stimulus.resets) || [])]);
  const laterInputs = graph.inputs.flatMap((node, index) =>
    held.has(index) ? [] : [(later[node] = builder.add(Kind.Input))],
  );
  for (const { node, next } of graph.flipFlops) later[node] = next;
  for (let node = 0; node < graph.size; node++) {
    const kind = kindOf(graph, node);
    if (isGate(kind))
      later[node] = builder.add(
        kind,
        faninsOf(graph, node).map((fanin) => later[fanin]),
      );
  }
  const endpoints = [...graph.outputs, ...endpointsOf(graph).map((node) => later[node])];
  return compile(builder.graph([...graph.inputs, ...laterInputs], graph.outputs, graph.flipFlops), endpoints);
}
