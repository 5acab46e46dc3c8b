import type { Word } from '../../engines/aig/words.ts';
import type { StateFlow } from '../../verilog/code/state-flow.ts';
import type { Successors } from './step.ts';

/** A register that steers itself, with all that it can do. */
export interface Behaviour {
  /** The first is the start. */
  readonly graph: Successors;
  /** The inputs and other registers that its next value depends on in a state. */
  readonly supportIn: (code: Word) => readonly number[];
}

/** What its text says about its values. */
export interface Spelling {
  readonly source: StateFlow['source'];
  readonly named: ReadonlySet<Word>;
  /** Whether it is assigned any value that has no name. */
  readonly hasBareValues: boolean;
  readonly isIndex: boolean;
}

const WIDEST_COMPUTED = 8;

/** Cheap. The logic of one bit is that of any flag, and pointers and wide registers that take data are data, unless names say otherwise. */
export function mayBeMachine(width: number, { source, named, hasBareValues, isIndex }: Spelling): boolean {
  if (width === 1) return source === 'constants' && named.size === 2 && !hasBareValues;
  return source === 'constants' || named.size > 2 || (!isIndex && (source !== 'data' || width <= WIDEST_COMPUTED));
}

/**
 * Tells a state machine from a counter, a shift register or a checksum, which steer themselves too. Those do the same
 * in each of their values. Where the logic of a machine is as even as theirs, its text still lists or names the states.
 */
export function isMachine({ graph, supportIn }: Behaviour, { source, named }: Spelling): boolean {
  const codes = [...graph.keys()];
  const unnamed = codes.filter((code) => !named.has(code)).length;
  if (codes.length < 2) return false;
  if (source === 'constants' || (codes.length > 3 ? unnamed <= 1 : unnamed === 0)) return true;
  return waitsOnOwnEvents(codes, supportIn) || (source === 'equations' && branchesUnevenly(graph));
}

/** Half of the states depend on a net that most do not; or, if some codes are unused, the first and another do. */
function waitsOnOwnEvents(codes: readonly Word[], supportIn: Behaviour['supportIn']): boolean {
  const supports = codes.map(supportIn);
  const users = new Map<number, number>();
  for (const node of supports.flat()) users.set(node, (users.get(node) ?? 0) + 1);
  const isSpecial = supports.map((nodes) => nodes.some((node) => 2 * (users.get(node) as number) < codes.length));
  const special = isSpecial.filter(Boolean).length;
  return special >= 2 && ((isSpecial[0] && codes.length < 2 ** codes[0].length) || 2 * special >= codes.length);
}

/** Holding, and loading a value that any state can load, are left aside. */
function branchesUnevenly(graph: Successors): boolean {
  const isLoaded = (code: Word): boolean => [...graph].every(([from, next]) => from === code || next.includes(code));
  const loaded = new Set([...graph.keys()].filter(isLoaded));
  const moves = new Map(Array.from(graph, ([from, next]) => [from, next.filter((to) => !loaded.has(to))]));
  const arrivals = [...moves.values()].flat();
  const branches = [...moves].some(([from, next]) => next.filter((to) => to !== from).length > 1);
  const ways = [...graph.keys()]
    .filter((code) => !loaded.has(code))
    .map((code) => arrivals.filter((to) => to === code).length - Number(moves.get(code)?.includes(code)));
  // A code that leads to itself without being held has one way in fewer.
  return branches && Math.max(...ways) - Math.min(...ways) > Number(graph.size === 2 ** [...graph.keys()][0].length);
}
