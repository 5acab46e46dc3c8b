import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { controllingValue, inverts, isConstant, isXor, Kind } from '../../netlist/kind.ts';
import type { Editor } from './editor.ts';
import { type Network, Role } from './network.ts';

/** Adds a gate of a netlist to a network, and gives its literal. */
export function copyGate(editor: Editor, kind: Kind, pins: readonly number[]): number {
  const complement = Number(inverts(kind));
  if (isConstant(kind)) return kind === Kind.Const1 ? TRUE : FALSE;
  if (isXor(kind)) return pins.reduce((a, b) => editor.xor(a, b, complement)) ^ complement;
  if (kind === Kind.Mux) return editor.or([editor.and([pins[0], pins[1]]), editor.and([pins[0] ^ 1, pins[2]])]);
  const deMorgan = controllingValue(kind) ?? 0;
  const factors = pins.map((pin) => pin ^ deMorgan);
  return editor.and(factors, deMorgan ^ 1) ^ deMorgan ^ complement;
}

/** Some gates of a network as NAND, NOR, XOR and NOT, with exactly their area. They follow their pins. */
export class PlainGates {
  readonly builder = new GraphBuilder();
  readonly inputs: readonly number[];
  private readonly nets = new Map(
    [FALSE, TRUE].map((literal) => [literal, this.builder.add(literal ? Kind.Const1 : Kind.Const0)]),
  );

  constructor(network: Network, sources: readonly number[], gates: readonly number[]) {
    const { builder, nets } = this;
    this.inputs = sources.map(() => builder.add(Kind.Input));
    sources.forEach((source, index) => nets.set(2 * source, this.inputs[index]));
    for (const node of gates) {
      const [pins, phase] = [network.pins[node], network.phase[node]];
      const isAnd = network.role[node] === Role.And;
      const read = pins.map((pin) => (isAnd ? pin ^ phase ^ 1 : (pin & ~1) | network.phase[pin >> 1]));
      const isOdd = (phase ^ pins[0] ^ pins[1] ^ read[0] ^ read[1]) & 1;
      const kind = isAnd ? [Kind.Nor, Kind.Nand][phase] : [Kind.Xor, Kind.Xnor][isOdd];
      nets.set(
        2 * node + phase,
        builder.add(
          kind,
          read.map((literal) => this.netOf(literal)),
        ),
      );
    }
  }

  netOf(literal: number): number {
    const { nets } = this;
    if (!nets.has(literal)) nets.set(literal, this.builder.add(Kind.Not, [nets.get(literal ^ 1) as number]));
    return nets.get(literal) as number;
  }
}
