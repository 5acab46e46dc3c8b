import { controllingValue, inverts, isConstant, isGate, isXor, Kind } from '../netlist/kind.ts';
import { endpointsOf, faninsOf, type Graph, kindOf } from '../netlist/netlist.ts';

/**
 * Goldstein's combinational testability, with the flip-flops cut: the effort to set each node to 0, to set it to 1,
 * and to observe it. Infinity means that no path exists.
 */
export interface Scoap {
  readonly cc0: Float64Array;
  readonly cc1: Float64Array;
  readonly co: Float64Array;
}

type Efforts = readonly [zero: Float64Array, one: Float64Array];

export function scoapOf(graph: Graph): Scoap {
  const cc: Efforts = [new Float64Array(graph.size), new Float64Array(graph.size)];
  for (let node = 0; node < graph.size; node++) {
    const kind = kindOf(graph, node);
    const efforts = pinEfforts(kind, faninsOf(graph, node), cc);
    const inverted = Number(inverts(kind));
    cc[0][node] = oneMore(efforts[inverted]);
    cc[1][node] = oneMore(efforts[1 - inverted]);
  }
  const co = new Float64Array(graph.size).fill(Infinity);
  for (const node of endpointsOf(graph)) co[node] = 0;
  for (let node = graph.size - 1; node >= 0; node--) {
    const pins = faninsOf(graph, node);
    sideEfforts(kindOf(graph, node), pins, cc).forEach((sides, pin) => {
      co[pins[pin]] = Math.min(co[pins[pin]], oneMore(co[node] + sides));
    });
  }
  return { cc0: cc[0], cc1: cc[1], co };
}

/** Efforts can double with each level, and must not overflow into "impossible". */
function oneMore(effort: number): number {
  return effort === Infinity ? effort : Math.min(effort + 1, Number.MAX_SAFE_INTEGER);
}

/** The least effort at the pins that gives 0, and that gives 1, before any inversion. */
function pinEfforts(kind: Kind, pins: Int32Array, cc: Efforts): number[] {
  if (!isGate(kind)) return [0, 0];
  if (isConstant(kind)) return kind === Kind.Const0 ? [0, Infinity] : [Infinity, 0];
  if (kind === Kind.Mux) return cc.map((to) => Math.min(cc[1][pins[0]] + to[pins[1]], cc[0][pins[0]] + to[pins[2]]));
  if (isXor(kind)) {
    let [even, odd] = [0, Infinity];
    for (const pin of pins) {
      [even, odd] = [Math.min(even + cc[0][pin], odd + cc[1][pin]), Math.min(odd + cc[0][pin], even + cc[1][pin])];
    }
    return [even, odd];
  }
  const controlling = controllingValue(kind) ?? 0;
  const any = pins.reduce((least, pin) => Math.min(least, cc[controlling][pin]), Infinity);
  const all = pins.reduce((total, pin) => total + cc[1 - controlling][pin], 0);
  return controlling ? [all, any] : [any, all];
}

/** For each pin, the effort at the other pins that lets it through. */
function sideEfforts(kind: Kind, pins: Int32Array, [cc0, cc1]: Efforts): number[] {
  if (kind === Kind.Mux) {
    const [select, a, b] = pins;
    return [Math.min(cc0[a] + cc1[b], cc1[a] + cc0[b]), cc1[select], cc0[select]];
  }
  const passing = controllingValue(kind) ? cc0 : cc1;
  const own = Array.from(pins, (pin) => (isXor(kind) ? Math.min(cc0[pin], cc1[pin]) : passing[pin]));
  const sides = own.map(() => 0);
  for (let pin = 1; pin < own.length; pin++) sides[pin] = sides[pin - 1] + own[pin - 1];
  for (let pin = own.length - 1, after = 0; pin >= 0; after += own[pin--]) sides[pin] += after;
  return sides;
}
