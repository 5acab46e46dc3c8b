import { controllingValue, inverts, isConstant, isGate, isXor, Kind } from '../netlist/kind.ts';
import { endpointsOf, type Graph, kindOf } from '../netlist/netlist.ts';

/**
 * Goldstein's combinational testability, with the flip-flops cut: the effort to set each node to 0, to set it to 1,
 * and to observe it. Infinity means that no path exists.
 */
export interface Scoap {
  readonly cc0: Float64Array;
  readonly cc1: Float64Array;
  readonly co: Float64Array;
}

export function scoapOf(graph: Graph): Scoap {
  const efforts = (): Float64Array => new Float64Array(graph.size);
  const scoap = { cc0: efforts(), cc1: efforts(), co: efforts().fill(Infinity) };
  for (let node = 0; node < graph.size; node++) control(graph, node, scoap);
  for (const node of endpointsOf(graph)) scoap.co[node] = 0;
  const before = new Float64Array(graph.fanins.length);
  for (let node = graph.size - 1; node >= 0; node--) observePins(graph, node, scoap, before);
  return scoap;
}

/** Efforts can double with each level, and must not overflow into "impossible". */
function oneMore(effort: number): number {
  return effort === Infinity ? effort : Math.min(effort + 1, Number.MAX_SAFE_INTEGER);
}

function control(graph: Graph, node: number, { cc0, cc1 }: Scoap): void {
  const { fanins, faninStart } = graph;
  const kind = kindOf(graph, node);
  const first = faninStart[node];
  // The least effort at the pins for each value, before any inversion.
  let zero = 0;
  let one = 0;
  if (isConstant(kind)) {
    if (kind === Kind.Const0) one = Infinity;
    else zero = Infinity;
  } else if (kind === Kind.Mux) {
    const select = fanins[first];
    zero = Math.min(cc1[select] + cc0[fanins[first + 1]], cc0[select] + cc0[fanins[first + 2]]);
    one = Math.min(cc1[select] + cc1[fanins[first + 1]], cc0[select] + cc1[fanins[first + 2]]);
  } else if (isGate(kind)) {
    zero = cc0[fanins[first]];
    one = cc1[fanins[first]];
    for (let pin = first + 1; pin < faninStart[node + 1]; pin++) {
      const pinZero = cc0[fanins[pin]];
      const pinOne = cc1[fanins[pin]];
      if (isXor(kind)) {
        const even = Math.min(zero + pinZero, one + pinOne);
        one = Math.min(one + pinZero, zero + pinOne);
        zero = even;
      } else if (controllingValue(kind)) {
        zero += pinZero;
        one = Math.min(one, pinOne);
      } else {
        zero = Math.min(zero, pinZero);
        one += pinOne;
      }
    }
  }
  cc0[node] = oneMore(inverts(kind) ? one : zero);
  cc1[node] = oneMore(inverts(kind) ? zero : one);
}

/** A pin is seen when the gate is, and the other pins let it through. `before` is room for the sum over earlier pins. */
function observePins(graph: Graph, node: number, { cc0, cc1, co }: Scoap, before: Float64Array): void {
  const { fanins, faninStart } = graph;
  const kind = kindOf(graph, node);
  const first = faninStart[node];
  const end = faninStart[node + 1];
  const observe = (pin: number, sides: number): void => {
    co[fanins[pin]] = Math.min(co[fanins[pin]], oneMore(co[node] + sides));
  };
  if (kind === Kind.Mux) {
    const a = fanins[first + 1];
    const b = fanins[first + 2];
    observe(first, Math.min(cc0[a] + cc1[b], cc1[a] + cc0[b]));
    observe(first + 1, cc1[fanins[first]]);
    observe(first + 2, cc0[fanins[first]]);
    return;
  }
  const passing = controllingValue(kind) ? cc0 : cc1;
  const own = (pin: number): number =>
    isXor(kind) ? Math.min(cc0[fanins[pin]], cc1[fanins[pin]]) : passing[fanins[pin]];
  for (let pin = first + 1; pin < end; pin++) before[pin] = before[pin - 1] + own(pin - 1);
  for (let pin = end - 1, after = 0; pin >= first; after += own(pin--)) observe(pin, before[pin] + after);
}
