import { FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { GraphBuilder } from '../../../netlist/builder.ts';
import { controllingValue, inverts, isConstant, isXor, Kind } from '../../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../../netlist/netlist.ts';
import type { Bound } from '../../../prove/claims.ts';
import { type ReplicaLogic, seatsAt } from '../../replica.ts';
import { OVER, UNDER } from '../../voters.ts';
import type { Choice } from '../method.ts';
import type { Editor } from './editor.ts';
import { type Network, Role } from './network.ts';

/** Copies the gates behind some outputs of a graph into one replica, and gives a literal for each of those outputs. */
export function copyIn(editor: Editor, replica: number, logic: Graph, outputs: readonly number[]): number[] {
  const literals = new Map<number, number>();
  const needed = new Set(outputs.map((output) => logic.outputs[output]));
  for (const node of needed) for (const fanin of faninsOf(logic, node)) needed.add(fanin);
  logic.inputs.forEach((node, index) => {
    if (needed.delete(node)) literals.set(node, 2 * editor.network.source(replica, index));
  });
  for (const node of Int32Array.from(needed).sort()) {
    const pins = Array.from(faninsOf(logic, node), (fanin) => literals.get(fanin) as number);
    literals.set(node, gate(editor, kindOf(logic, node), pins));
  }
  return outputs.map((output) => literals.get(logic.outputs[output]) as number);
}

function gate(editor: Editor, kind: Kind, pins: readonly number[]): number {
  const complement = Number(inverts(kind));
  if (isConstant(kind)) return kind === Kind.Const1 ? TRUE : FALSE;
  if (isXor(kind)) return pins.reduce((a, b) => editor.xor(a, b, complement)) ^ complement;
  if (kind === Kind.Mux) return editor.or([editor.and([pins[0], pins[1]]), editor.and([pins[0] ^ 1, pins[2]])]);
  const deMorgan = controllingValue(kind) ?? 0;
  const factors = pins.map((pin) => pin ^ deMorgan);
  return editor.and(factors, deMorgan ^ 1) ^ deMorgan ^ complement;
}

/** Fills an empty network. */
export function load(
  editor: Editor,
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
export function pairOf(network: Network): ReplicaLogic[] {
  const gates = [...network.role.keys()]
    .filter((node) => network.isGate(node))
    .sort((a, b) => network.level[a] - network.level[b]);
  const endpoints = Array.from({ length: (network.firstGate - network.firstClaim) / 2 }, (_, endpoint) => endpoint);
  return [0, 1].map((replica) => {
    const builder = new GraphBuilder();
    const nets = new Map([FALSE, TRUE].map((literal) => [literal, builder.add(literal ? Kind.Const1 : Kind.Const0)]));
    const inputs = Array.from({ length: network.sources }, () => builder.add(Kind.Input));
    inputs.forEach((node, index) => nets.set(2 * network.source(replica, index), node));
    const netOf = (literal: number): number => {
      if (!nets.has(literal)) nets.set(literal, builder.add(Kind.Not, [nets.get(literal ^ 1) as number]));
      return nets.get(literal) as number;
    };
    for (const node of gates.filter((gate) => network.replica[gate] === replica)) {
      const [pins, phase] = [network.pins[node], network.phase[node]];
      const isAnd = network.role[node] === Role.And;
      const read = pins.map((pin) => (isAnd ? pin ^ phase ^ 1 : (pin & ~1) | network.phase[pin >> 1]));
      const isOdd = (phase ^ pins[0] ^ pins[1] ^ read[0] ^ read[1]) & 1;
      const kind = isAnd ? [Kind.Nor, Kind.Nand][phase] : [Kind.Xor, Kind.Xnor][isOdd];
      nets.set(2 * node + phase, builder.add(kind, read.map(netOf)));
    }
    const sides = endpoints.map((endpoint) => underReplica(network, endpoint) ^ replica);
    const outputs = sides.map((side, endpoint) => {
      const claim = network.claim(endpoint, side);
      return netOf(network.pins[claim][0] ^ side ^ Number(network.isInverted(claim)));
    });
    return { logic: builder.graph(inputs, outputs), bounds: sides.map((side): Bound => (side ? 'over' : 'under')) };
  });
}

/** The replica that is never above an endpoint. Where neither has logic for it, that is the first. */
export function underReplica(network: Network, endpoint: number): number {
  const under = network.pins[network.claim(endpoint, 0)][0] >> 1;
  const over = network.pins[network.claim(endpoint, 1)][0] >> 1;
  if (under > 0) return network.replica[under];
  return over > 0 ? network.replica[over] ^ 1 : 0;
}
