import { chooseStimulus } from '../../analysis/sampling.ts';
import { countFlips, detections } from '../../engines/simulator/flips.ts';
import { compile } from '../../engines/simulator/program.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { controllingValue } from '../../netlist/kind.ts';
import { endpointsOf, faninsOf, gatesOf, type Graph, kindOf, pinCount, sourcesOf } from '../../netlist/netlist.ts';
import { type Branched, withBranches } from '../../netlist/rewrite.ts';
import { type ReplicaLogic, seatsAt } from '../replica.ts';
import type { Figure } from '../scheme.ts';
import { pinsOf, plainVoter, type Term } from '../voters.ts';
import { hasOwnLogic } from '../voting.ts';
import { votingStyle } from '../voting-style.ts';
import type { Brief, Choice } from './method.ts';

type Setting = Pick<Brief, 'netlist' | 'values' | 'seed' | 'work' | 'workload'>;

/**
 * The mean, over the stuck-at faults of the original's own gates, of the share of vectors on which the fault gets past
 * the voters to an output or the next state. Where errors are only detected, a checker counts as a voter.
 */
export async function errorProbability(setting: Setting, choice: Choice): Promise<Figure> {
  const { netlist, seed, work, workload } = setting;
  const stimulus = chooseStimulus(netlist, { seed, workload });
  const branched = withBranches(netlist);
  const faults = stuckAtFaults(netlist, branched);
  const measure = async (graph: Graph, endpoints: readonly number[]): Promise<number> => {
    const counts = await countFlips({ program: compile(graph, endpoints), stimulus, byValue: true }, work);
    const escapes = faults.reduce((total, [node, value]) => total + detections(counts, node, value), 0);
    return escapes / faults.length / counts.vectors;
  };
  return {
    key: 'ep',
    label: 'error probability of a stuck-at fault in the original',
    unit: 'share',
    before: await measure(branched.graph, endpointsOf(branched.graph)),
    after: await measure(...withVotes(setting, branched, choice)),
    vectors: stimulus.type === 'exhaustive' ? undefined : stimulus.vectors,
  };
}

/** The non-controlling value on each pin, or both where a gate has no such value, and both on each endpoint. */
function stuckAtFaults(design: Graph, { graph, pin }: Branched): [node: number, value: number][] {
  const onPins = gatesOf(design)
    .filter((gate) => pinCount(design, gate) > 1)
    .flatMap((gate) => {
      const values = [0, 1].filter((value) => value !== controllingValue(kindOf(design, gate)));
      return [...pin.subarray(design.faninStart[gate], design.faninStart[gate + 1])].map((node) => ({ node, values }));
    });
  const onEndpoints = endpointsOf(graph).map((node) => ({ node, values: [0, 1] }));
  return [...onPins, ...onEndpoints].flatMap(({ node, values }) =>
    values.map((value): [number, number] => [node, value]),
  );
}

/** Every vote is taken within the cycle, so that one cycle shows whether a fault gets through. */
function withVotes({ netlist, values }: Setting, { graph, stem }: Branched, choice: Choice): [Graph, number[]] {
  const style = votingStyle(values);
  const builder = GraphBuilder.from(graph);
  const sources = sourcesOf(graph);
  const place = ({ logic, shared }: ReplicaLogic): number[] => {
    const placed: number[] = [];
    logic.inputs.forEach((node, index) => (placed[node] = sources[index]));
    for (const gate of gatesOf(logic)) {
      const pins = Array.from(faninsOf(logic, gate), (fanin) => placed[fanin]);
      placed[gate] = shared?.has(gate) ? stem[gate] : builder.add(kindOf(logic, gate), pins);
    }
    return logic.outputs.map((node) => placed[node]);
  };
  const computed = choice.pair.map(place);
  const branches = endpointsOf(graph);
  /** Endpoints on one net share a voter, unless it stands after their flip-flops. */
  const votedAt = new Map<number, number>();
  const isStored = (endpoint: number): boolean => endpoint >= netlist.outputs.length && !style.isBeforeFlipFlops;
  const nets = endpointsOf(netlist);
  nets.forEach((net, endpoint) => {
    const hasSeats = seatsAt(choice.pair, endpoint, style.sides).size > 0;
    if (hasSeats && !isStored(endpoint) && hasOwnLogic(netlist, net) && !votedAt.has(net)) votedAt.set(net, endpoint);
  });
  const voted = branches.map((branch, own) => {
    const endpoint = isStored(own) ? own : votedAt.get(nets[own]);
    if (endpoint === undefined) return branch;
    const seats = seatsAt(choice.pair, endpoint, style.sides);
    if (seats.size === 0) return branch;
    const members = [branch];
    for (const [side, copy] of seats) members[side] = computed[copy - 1][endpoint];
    const add = (term: Term): number =>
      typeof term === 'number' ? members[term] : builder.add(term[0], pinsOf(term).map(add));
    return add((choice.voters?.[endpoint] ?? plainVoter(style.rule ?? 'majority', [...seats.keys()])).term);
  });
  return [builder.graph(graph.inputs, graph.outputs, graph.flipFlops), voted];
}
