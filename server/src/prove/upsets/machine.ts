import { registerOf } from '../../analysis/campaign/faults.ts';
import { type Aig } from '../../engines/aig/aig.ts';
import { allOf, anyOf } from '../../engines/aig/words.ts';
import { listed } from '../../engines/lists.ts';
import type { Graph, Netlist } from '../../netlist/netlist.ts';
import { resetLevels } from '../sequential/starts.ts';
import type { Step } from './step.ts';

/** For each latch 0 or 1, or a larger number if it is arbitrary. Latches with the same number start equal. */
export type Start = readonly number[];

export const FIRST_ARBITRARY = 2;

/** A design and its fault-free runs. */
export interface Machine {
  readonly graph: Graph;
  readonly start: Start;
  /** Only runs count in which these nodes are 1 in every cycle of the fault-free design. */
  readonly assumed: readonly number[];
  /** The latches of each register. They only say where to look for an invariant. */
  readonly registers: readonly (readonly number[])[];
}

export function registersOf({ flipFlops, names }: Netlist): number[][] {
  const registers = new Map<string, number[]>();
  flipFlops.forEach(({ node }, latch) => listed(registers, registerOf(names[node]).register).push(latch));
  return [...registers.values()];
}

export function latchesByNode({ flipFlops }: Graph): Map<number, number> {
  return new Map(flipFlops.map(({ node }, latch) => [node, latch]));
}

export function startLiterals(aig: Aig, start: Start): number[] {
  const arbitrary = new Map<number, number>();
  return start.map((value) => {
    if (value >= FIRST_ARBITRARY && !arbitrary.has(value)) arbitrary.set(value, aig.input());
    return arbitrary.get(value) ?? value;
  });
}

export function isAllowed(aig: Aig, { assumed }: Machine, { nodes }: Step): number {
  return allOf(
    aig,
    assumed.map((node) => nodes[node]),
  );
}

export function isResetting(aig: Aig, graph: Graph, { nodes }: Step): number {
  return anyOf(aig, [...new Set(resetLevels(graph).map(({ input, level }) => nodes[input] ^ level ^ 1))]);
}
