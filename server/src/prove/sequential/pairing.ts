import type { Netlist } from '../../netlist/netlist.ts';
import type { Product } from './frame.ts';
import { DESIGN, ORIGINAL, type Pairing } from './protection.ts';
import type { Start } from './safety.ts';

// What every proof of a design beside its original needs, whatever the design adds.

/** From a latch of the design to that of the original which it should equal. */
export function twinsOf({ original, design, copies }: Pairing, product: Product): Map<number, number> {
  const named = new Map(original.flipFlops.map(({ node }) => [original.names[node], node]));
  return new Map(
    design.flipFlops.flatMap(({ node }) => {
      const twin = product.latchOf(ORIGINAL, copies.get(node) ?? named.get(design.names[node]) ?? -1);
      return twin === undefined ? [] : [[product.latchOf(DESIGN, node) as number, twin] as const];
    }),
  );
}

/** For each flip-flop of the original, the one of the design that stands for it, or -1. */
export function storedLike(original: Netlist, design: Netlist, copies: Pairing['copies']): number[] {
  const nameOf = (node: number): string =>
    copies.has(node) ? original.names[copies.get(node) as number] : design.names[node];
  const named = new Map(design.flipFlops.toReversed().map(({ node }) => [nameOf(node), node]));
  return original.flipFlops.map(({ node }) => named.get(original.names[node]) ?? -1);
}

export function portFault({ original, design, alarm }: Pairing): string | undefined {
  const shapes = ({ ports }: Netlist): string =>
    JSON.stringify(
      ports.flatMap(({ name, direction, nodes }) => (name === alarm?.port ? [] : [name, direction, nodes.length])),
    );
  if (shapes(original) !== shapes(design)) return 'the ports differ from those of the original';
  const port = design.ports.find(({ name }) => name === alarm?.port);
  return alarm && !(port?.direction === 'output' && port.nodes.length <= 2)
    ? `there is no output '${alarm.port}'`
    : undefined;
}

/** A step of the proof clocks every flip-flop, so those that are related must really share their edge. */
export function clockFault(product: Product, related: readonly (readonly number[])[]): string | undefined {
  const edgeOf = (latch: number): string => {
    const {
      side,
      flipFlop: { clock },
    } = product.latches[latch];
    return clock ? `${clock.level} ${product.sides[side].names[clock.input]}` : '';
  };
  for (const [first, ...others] of related) {
    const odd = others.find((latch) => edgeOf(latch) !== edgeOf(first));
    if (odd !== undefined) return `'${product.nameOf(odd)}' has another clock than '${product.nameOf(first)}'`;
  }
  return undefined;
}

export function faultFreeStatements({ original, alarm }: Pairing): string[] {
  const isJoined = original.ports.some(({ name }) => name === alarm?.port);
  return [
    'the outputs equal those of the original in every cycle',
    ...(alarm
      ? [`without a fault, '${alarm.port}' ${isJoined ? 'rises only when that of the original does' : 'never rises'}`]
      : []),
  ];
}

export function startAssumptions(original: Netlist, start: Start): string[] {
  const loose = original.flipFlops.filter((_, latch) => start[latch] === undefined).length;
  return [
    'the designs start from reset or from their initial values, and all logic settles between clock edges',
    ...(loose > 0
      ? [`flip-flops with no reset and no initial value (${loose}) start arbitrary, but equal in both designs`]
      : []),
  ];
}
