import { heldInputs } from '../../engines/simulator/program.ts';
import { type Graph, sourcesOf } from '../../netlist/netlist.ts';
import { bitsEntering, type Decompressor, extraShifts } from './decompressor.ts';

/** For each chain its cells, from scan-in to scan-out. A cell is an index into `scanCells`. */
export type Chains = readonly (readonly number[])[];

/** A configuration, or no decompression. */
export type Mode = number | 'serial';

/** How the bits of one test become the contents of the chains. */
export interface Loading {
  readonly bits: number;
  /** For each cell, the tester bits whose XOR it ends up with. */
  readonly cells: readonly (readonly number[])[];
}

/** The nodes that a test sets: the inputs, asynchronous resets aside, and then the flip-flops. */
export function scanCells(graph: Graph): number[] {
  const held = heldInputs(graph);
  return sourcesOf(graph).filter((_, source) => !held.has(source));
}

/** The cells in their order, cut into chains whose lengths differ by one at most. The longer ones come first. */
export function cutChains(cells: number, count: number): Chains {
  let next = 0;
  return Array.from({ length: count }, (_, chain) =>
    Array.from({ length: Math.ceil((cells - chain) / count) }, () => next++),
  );
}

export function modesOf({ wirings }: Decompressor): Mode[] {
  return [...wirings.keys(), 'serial'];
}

/** The decompressor unrolled. The first slice ends farthest from scan-in, and falls out of a chain that is shorter. */
export function loadingOf(decompressor: Decompressor, chains: Chains, mode: Mode): Loading {
  const { channels } = decompressor;
  const joined = Array.from({ length: channels }, (_, channel) =>
    chains.filter((_cells, chain) => chain % channels === channel).flat(),
  );
  const shifts = mode === 'serial' ? joined[0].length : chains[0].length + extraShifts(decompressor);
  const cells = chains.flat().map((): number[] => []);
  (mode === 'serial' ? joined : chains).forEach((chain, at) =>
    chain.forEach((cell, place) => {
      const shift = shifts - 1 - place;
      cells[cell] = mode === 'serial' ? [shift * channels + at] : bitsEntering(decompressor, mode, at, shift);
    }),
  );
  return { bits: shifts * channels, cells };
}

/** With no decompressor, the tester stores each cell. */
export function directLoading(cells: number): Loading {
  return { bits: cells, cells: Array.from({ length: cells }, (_, cell) => [cell]) };
}

export function cellValues({ cells }: Loading, bits: Uint8Array): Uint8Array {
  return Uint8Array.from(cells, (own) => own.reduce((value, bit) => value ^ bits[bit], 0));
}
