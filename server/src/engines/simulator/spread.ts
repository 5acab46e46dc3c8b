import { GraphBuilder } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { endpointsOf, type Graph } from '../../netlist/netlist.ts';
import { claimed, type Task, type Work } from '../work.ts';
import { simulationShares } from './flips.ts';
import { compile, type Program } from './program.ts';
import { Simulator } from './simulator.ts';
import type { Stimulus } from './stimulus.ts';

interface SpreadJob {
  readonly program: Program;
  readonly stimulus: Stimulus;
  readonly nodes: readonly number[];
}

/** From an index into `endpointsOf` to the number of vectors on which that endpoint changes. */
export type EndpointCounts = Map<number, number>;

export const spreadTask: Task<SpreadJob, EndpointCounts[]> = {
  name: 'spread',
  run({ program, stimulus, nodes }, claim) {
    const simulator = new Simulator(program);
    const endpointOf = new Int32Array(program.sizes.gates);
    program.endpointGates.forEach((gate, endpoint) => (endpointOf[gate] = endpoint));
    const rows = nodes.map((node) => program.rowOf[node] >> 1);
    const counts = nodes.map((): EndpointCounts => new Map());
    for (const block of claimed(claim)) {
      simulator.apply(stimulus, block);
      simulator.spread(rows, (index, gate, vectors) => add(counts[index], endpointOf[gate], vectors));
    }
    return counts;
  },
};

/** Gives each endpoint a gate of its own, so that a flip can be followed through one endpoint to the next. */
export function compileWithTaps(graph: Graph): Program {
  const builder = GraphBuilder.from(graph);
  const zero = builder.add(Kind.Const0);
  const taps = endpointsOf(graph).map((node) => builder.add(Kind.Xor, [node, zero]));
  return compile(builder.graph(graph.inputs, graph.outputs, graph.flipFlops), taps);
}

/** For each of `nodes`, the endpoints that its flip changes. `program` comes from `compileWithTaps`. */
export async function countSpread(job: SpreadJob, work: Work): Promise<EndpointCounts[]> {
  const [total, ...others] = await work.share(spreadTask, job, simulationShares(job.program, job.stimulus));
  for (const other of others) {
    other.forEach((counts, index) => counts.forEach((vectors, endpoint) => add(total[index], endpoint, vectors)));
  }
  return total;
}

function add(counts: EndpointCounts, endpoint: number, vectors: number): void {
  counts.set(endpoint, (counts.get(endpoint) ?? 0) + vectors);
}
