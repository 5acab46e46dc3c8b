import { TRUE } from '../../engines/aig/aig.ts';
import { DisjointSets } from '../../engines/disjoint-sets.ts';
import { controllingValue, isGate, isXor, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { copiedNet } from '../../netlist/traverse.ts';
import type { Circuit } from './circuit.ts';

// Ordinary designs have equal flip-flops too, such as those of a sign extension. Copies are protection only if logic
// brings them together: a vote takes both an AND and an OR of them, and a comparison asks for both ways to differ.
const VOTED = 0b0011;
const COMPARED = 0b1100;

export type Pair = readonly [number, number];

/** The pairs of equal nets that meet in a voter or a comparator. `literals` are equal for equal nodes. */
export function meetingsIn({ graph, origins }: Circuit, literals: Int32Array): Pair[] {
  const joined = new DisjointSets(graph.size);
  const meetings: { pair: Pair; form: number }[] = [];
  /** A voter that counts has the third copy meet the sum of the other two. */
  const compared = new Map<number, number>();
  for (let gate = 0; gate < origins.length; gate++) {
    const pins = faninsOf(graph, gate).map((pin) => compared.get(pin) ?? pin);
    const earlier = new Map<number, number>();
    for (const pin of pins.length > 1 ? pins : []) {
      const other = earlier.get(literals[pin] >> 1);
      earlier.set(literals[pin] >> 1, pin);
      if (other === undefined || literals[pin] <= TRUE) continue;
      const [a, b] = [other, pin].sort((x, y) => uninverted(graph, x) - uninverted(graph, y));
      const pair = [uninverted(graph, a), uninverted(graph, b)] as const;
      if (pair[0] === pair[1]) continue;
      joined.join(...pair);
      if (literals[gate] >> 1 === literals[pin] >> 1) joined.join(gate, pair[0]);
      if (isXor(kindOf(graph, gate)) && literals[gate] <= TRUE) compared.set(gate, pin);
      meetings.push({ pair, form: formOf(kindOf(graph, gate), literals[a], literals[b]) });
    }
  }
  const forms = new Uint8Array(graph.size);
  for (const { pair, form } of meetings) forms[joined.leaderOf(pair[0])] |= form;
  return meetings.flatMap(({ pair }) => {
    const all = forms[joined.leaderOf(pair[0])];
    return (all & VOTED) === VOTED || (all & COMPARED) === COMPARED ? [pair] : [];
  });
}

function uninverted(graph: Graph, node: number): number {
  while (kindOf(graph, node) === Kind.Not) [node] = faninsOf(graph, node);
  return node;
}

/** One of the bits of `VOTED` or `COMPARED`, or all that it takes. */
function formOf(kind: Kind, a: number, b: number): number {
  if (isXor(kind)) return COMPARED;
  const deciding = controllingValue(kind);
  return deciding === undefined ? 0 : 1 << (((a & 1) ^ deciding) + (a === b ? 0 : 2));
}

/** Follows the nets that meet back side by side, through gates and flip-flops, to where they part from one net. */
export function copiesBehind({ graph, bits }: Circuit, literals: Int32Array, meetings: readonly Pair[]): DisjointSets {
  const copies = new DisjointSets(graph.size);
  const nextOf = new Map(bits.map(({ node, next }) => [node, next]));
  const pinsOf = (node: number): number[] =>
    nextOf.has(node) ? [nextOf.get(node) as number] : Array.from(faninsOf(graph, node));
  const isEqual = (a: number, b: number): boolean => literals[a] >> 1 === literals[b] >> 1;
  /** A gate of a voter only passes on the value of its pins. */
  const passedOn = (node: number): number | undefined =>
    isGate(kindOf(graph, node)) ? faninsOf(graph, node).findLast((pin) => isEqual(pin, node)) : undefined;

  const open = [...meetings];
  for (let pair = open.pop(); pair; pair = open.pop()) {
    const [a, b] = pair.map((node) => copiedNet(graph, node));
    if (a === b || literals[a] <= TRUE) continue;
    if (kindOf(graph, a) !== kindOf(graph, b)) {
      const [left, right] = [passedOn(a), passedOn(b)];
      if (left !== undefined || right !== undefined) open.push([left ?? a, right ?? b]);
    } else if (copies.join(a, b)) {
      const others = pinsOf(b);
      pinsOf(a).forEach((pin, at) => {
        const twin = at < others.length && isEqual(pin, others[at]) ? others[at] : others.find((b) => isEqual(pin, b));
        if (twin !== undefined) open.push([pin, twin]);
      });
    }
  }
  return copies;
}
