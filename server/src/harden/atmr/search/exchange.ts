import { faninsOf, type Graph, kindOf } from '../../../netlist/netlist.ts';
import type { Bound } from '../../../prove/claims.ts';
import { copyGate, PlainGates } from '../../anneal/gates.ts';
import { type ReplicaLogic, seatsAt } from '../../replica.ts';
import { OVER, UNDER } from '../../voters.ts';
import type { Choice } from '../method.ts';
import type { Editor } from '../../anneal/editor.ts';
import type { PairNetwork } from './pair.ts';

/** Copies the gates behind some outputs of a graph into one replica, and gives a literal for each of those outputs. */
export function copyIn(
  editor: Editor<PairNetwork>,
  replica: number,
  logic: Graph,
  outputs: readonly number[],
): number[] {
  const literals = new Map<number, number>();
  const needed = new Set(outputs.map((output) => logic.outputs[output]));
  for (const node of needed) for (const fanin of faninsOf(logic, node)) needed.add(fanin);
  logic.inputs.forEach((node, index) => {
    if (needed.delete(node)) literals.set(node, 2 * editor.network.source(replica, index));
  });
  for (const node of Int32Array.from(needed).sort()) {
    const pins = Array.from(faninsOf(logic, node), (fanin) => literals.get(fanin) as number);
    literals.set(node, copyGate(editor, kindOf(logic, node), pins));
  }
  return outputs.map((output) => literals.get(logic.outputs[output]) as number);
}

/** Fills an empty network. */
export function load(
  editor: Editor<PairNetwork>,
  { pair, voters }: Choice,
  takes: (endpoint: number, side: number) => boolean,
): void {
  const { network } = editor;
  const endpoints = [...pair[0].bounds.keys()];
  const literals = pair.map(({ logic }, replica) => copyIn(editor, replica, logic, endpoints));
  for (const endpoint of endpoints) {
    for (const [member, copy] of seatsAt(pair, endpoint, [UNDER, OVER])) {
      const side = member === UNDER ? 0 : 1;
      const complement = side ^ Number(voters?.[endpoint]?.inverted.includes(member) ?? false);
      if (takes(endpoint, side))
        network.change(network.claim(endpoint, side), [literals[copy - 1][endpoint] ^ complement]);
    }
  }
  editor.tidy();
}

/** The network as two graphs of NAND, NOR, XOR and NOT, with exactly its area. */
export function pairOf(network: PairNetwork): ReplicaLogic[] {
  const gates = network.gates();
  const endpoints = Array.from({ length: (network.firstGate - network.firstClaim) / 2 }, (_, endpoint) => endpoint);
  return [0, 1].map((replica) => {
    const sources = Array.from({ length: network.sources }, (_, index) => network.source(replica, index));
    const plain = new PlainGates(
      network,
      sources,
      gates.filter((gate) => network.replica[gate] === replica),
    );
    const sides = endpoints.map((endpoint) => underReplica(network, endpoint) ^ replica);
    const outputs = sides.map((side, endpoint) => {
      const claim = network.claim(endpoint, side);
      return plain.netOf(network.pins[claim][0] ^ side ^ Number(network.isInverted(claim)));
    });
    return {
      logic: plain.builder.graph(plain.inputs, outputs),
      bounds: sides.map((side): Bound => (side ? 'over' : 'under')),
    };
  });
}

/** The replica that is never above an endpoint. Where neither has logic for it, that is the first. */
export function underReplica(network: PairNetwork, endpoint: number): number {
  const under = network.pins[network.claim(endpoint, 0)][0] >> 1;
  const over = network.pins[network.claim(endpoint, 1)][0] >> 1;
  if (under > 0) return network.replica[under];
  return over > 0 ? network.replica[over] ^ 1 : 0;
}
