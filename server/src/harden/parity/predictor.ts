import { diagramsOf } from '../../engines/bdd/from-graph.ts';
import { graphOfForms, smallestForm } from '../../engines/bdd/to-graph.ts';
import { optimiseEach } from '../../engines/optimise.ts';
import type { Work } from '../../engines/work.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { isGate } from '../../netlist/kind.ts';
import { areaOf } from '../../netlist/measures.ts';
import { endpointsOf, type Graph, kindOf, type Netlist, sourcesOf } from '../../netlist/netlist.ts';
import { faninCone } from '../../netlist/traverse.ts';
import { literalOf } from '../../prove/detection/watch.ts';
import { type AddGate, countOnes, xorTree } from '../detect/cells.ts';
import { Detector } from '../detect/detector.ts';
import type { ReplicaPart } from '../voting.ts';
import type { Groups } from './layout.ts';

const PREDICTOR: ReplicaPart = {
  name: 'predictor',
  prefix: 'pred_',
  description: 'The predictor: the check bits, computed from the inputs and the state.',
};
/** Parity is often far simpler than its terms. Decision diagrams find that out, for logic of up to this area. */
const MOST_COLLAPSED_AREA = 5000;
const COLLAPSE_NODES = 20_000;
/** A diagram with more nodes than this for each transistor makes no smaller logic. */
const NODES_PER_AREA = 0.3;

export type Code = 'parity' | 'berger';

export interface Predictor {
  readonly code: Code;
  /** Each in the order of its checker's inputs. */
  readonly groups: Groups;
  /** Its inputs are the design's sources, and its outputs the check bits of each group. */
  readonly logic: Graph;
}

/** The smallest of a plain copy, what ABC makes of that, and what it makes of the bare function. */
export async function predictorFor(netlist: Netlist, code: Code, groups: Groups, work: Work): Promise<Predictor> {
  const builder = GraphBuilder.from(netlist);
  const add: AddGate = (kind, pins) => builder.add(kind, pins);
  const ends = endpointsOf(netlist);
  const bits = groups.flatMap((group) =>
    (code === 'parity' ? xorTree : countOnes)(
      add,
      group.map((at) => ends[at]),
    ),
  );
  const plain = builder.graph(sourcesOf(netlist), bits);
  const optimised = bits.length > 0 ? await optimiseEach([plain, ...collapsed(plain)], work) : [];
  return {
    code,
    groups,
    logic: optimised.reduce((best, logic) => (usedArea(logic) < usedArea(best) ? logic : best), plain),
  };
}

/** The design with a predictor and its checks. The predictor's gates get the first new nodes, in their order. */
export function withPredictor(
  netlist: Netlist,
  { code, groups, logic }: Predictor,
): { detector: Detector; apart: number[] } {
  const detector = new Detector(netlist, PREDICTOR);
  const nets = detector.place(logic, sourcesOf(netlist));
  const apart = groups.flatMap((group) =>
    code === 'parity'
      ? detector.compare(group, literalOf(nets.shift() as number))
      : compareCount(detector, netlist, group, nets.splice(0, group.length.toString(2).length)),
  );
  return { detector, apart };
}

function usedArea(logic: Graph): number {
  const used = faninCone(logic, logic.outputs);
  return areaOf(logic, (node) => used[node] === 1 && isGate(kindOf(logic, node)));
}

function collapsed(logic: Graph): Graph[] {
  const area = usedArea(logic);
  if (area > MOST_COLLAPSED_AREA) return [];
  const { bdd, functions } = diagramsOf(logic, logic.outputs, COLLAPSE_NODES);
  if (!functions.every((edge) => edge !== undefined) || bdd.subfunctions(functions).length > NODES_PER_AREA * area)
    return [];
  return [
    graphOfForms(
      logic.inputs.length,
      functions.map((edge) => smallestForm(bdd, edge).form),
    ),
  ];
}

/** Watches that `digits` is the number of ones among some endpoints, and gives the nets that they are compared with. */
function compareCount(
  detector: Detector,
  netlist: Netlist,
  group: readonly number[],
  digits: readonly number[],
): number[] {
  const { outputs, flipFlops, names } = netlist;
  if (group[0] < outputs.length) {
    const ones = group.map((endpoint) => literalOf(outputs[endpoint]));
    detector.watch({ when: [], miscount: { ones, digits: digits.map((net) => literalOf(net)) } });
    return [...digits];
  }
  const members = group.map((endpoint) => flipFlops[endpoint - outputs.length]);
  const bits = digits.map((net, digit) => {
    const digitOf = (values: readonly number[]): number => values.reduce((a, b) => a + b) >> digit;
    return detector.checkBit(members, literalOf(net), digitOf, `${names[members[0].node]}_count`);
  });
  const ones = members.map(({ node }) => literalOf(node));
  detector.watch({ when: bits[0].when, miscount: { ones, digits: bits.map(({ stored }) => stored) } });
  return bits.map(({ stored }) => stored >> 1);
}
