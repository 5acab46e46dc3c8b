import { Aig, TRUE } from '../../engines/aig/aig.ts';
import type { Bit, Control, Graph } from '../../netlist/netlist.ts';
import { Frame, type Product, settled } from './frame.ts';
import type { Start } from './safety.ts';

export function initialValues({ latches }: Product): Start {
  return latches.map(({ flipFlop }) => flipFlop.init);
}

/** The inputs that reset a design, each at its active level. */
export function resetLevels({ flipFlops, syncResets = [] }: Graph): Control[] {
  return [...flipFlops.flatMap(({ resets }) => resets.slice(0, 1)), ...syncResets];
}

/** The same, by the node of each input. */
export function levelsByReset(graph: Graph): Map<number, Bit> {
  return new Map(resetLevels(graph).map(({ input, level }) => [input, level]));
}

/**
 * What one clock edge forces with every reset active, and for each side its `resetting` nets too. Any other latch has
 * its initial value, if it has one.
 */
export function afterReset(product: Product, resetting: readonly (readonly Control[])[]): Start {
  const held = product.sides.map((netlist, side) => [...resetLevels(netlist), ...resetting[side]]);
  if (held.flat().length === 0) return initialValues(product);
  const aig = new Aig();
  const frame = new Frame(
    aig,
    product,
    settled(() => aig.input()),
    { held },
  );
  return initialValues(product).map((init, latch) => (frame.next(latch) <= TRUE ? (frame.next(latch) as Bit) : init));
}
