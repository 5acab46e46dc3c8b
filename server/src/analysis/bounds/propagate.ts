import { controllingValue, inverts, isConstant, isGate, isXor, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf, sourcesOf } from '../../netlist/netlist.ts';
import { type Bounds, tighten } from './table.ts';

/** Sources share the bits of a signature beyond so many words. Nets may then seem related, but never the reverse. */
const SIGNATURE_WORDS = 32;

type Least = readonly [zero: number, one: number];

/** For each gate, whether no two of its pins have a source in common. */
export function independentPins(graph: Graph): Uint8Array {
  const sources = sourcesOf(graph);
  const words = Math.min(SIGNATURE_WORDS, Math.ceil(sources.length / 32));
  const signatures = new Int32Array(words * graph.size);
  sources.forEach((node, index) => (signatures[node * words + ((index >> 5) % words)] = 1 << index));
  return graph.kind.map((_, node) => {
    let common = 0;
    for (const fanin of faninsOf(graph, node)) {
      for (let word = 0; word < words; word++) {
        common |= signatures[node * words + word] & signatures[fanin * words + word];
        signatures[node * words + word] |= signatures[fanin * words + word];
      }
    }
    return Number(common === 0);
  });
}

/** Bounds each gate by its pins: by products where they are independent, and else by what holds for any correlation. */
export function propagateBounds(graph: Graph, isIndependent: Uint8Array, bounds: Bounds): void {
  const { least, isExact } = bounds;
  for (let node = 0; node < graph.size; node++) {
    const kind = kindOf(graph, node);
    if (isExact[node] || !isGate(kind)) continue;
    const fanins = faninsOf(graph, node);
    const pins = Array.from(fanins, (fanin): Least => [least[0][fanin], least[1][fanin]]);
    const found = gateBounds(kind, pins, isIndependent[node] === 1);
    const [zero, one] = inverts(kind) ? inverse(found) : found;
    tighten(bounds, node, zero, one, isIndependent[node] === 1 && fanins.every((fanin) => isExact[fanin]));
  }
}

function gateBounds(kind: Kind, pins: readonly Least[], isIndependent: boolean): Least {
  if (isConstant(kind)) return kind === Kind.Const1 ? [0, 1] : [1, 0];
  const both = (a: number, b: number): number => (isIndependent ? a * b : Math.max(0, a + b - 1));
  const either = (a: number, b: number): number => (isIndependent ? a + b - a * b : Math.max(a, b));
  const mux = ([low, high]: Least, whenOne: Least, whenZero: Least): Least => [
    both(high, whenOne[0]) + both(low, whenZero[0]),
    both(high, whenOne[1]) + both(low, whenZero[1]),
  ];
  const and = (a: Least, b: Least): Least => [either(a[0], b[0]), both(a[1], b[1])];
  if (kind === Kind.Mux) return mux(pins[0], pins[1], pins[2]);
  if (isXor(kind)) return pins.reduce((a, b) => mux(a, inverse(b), b));
  return controllingValue(kind) ? inverse(pins.map(inverse).reduce(and)) : pins.reduce(and);
}

function inverse([zero, one]: Least): Least {
  return [one, zero];
}
