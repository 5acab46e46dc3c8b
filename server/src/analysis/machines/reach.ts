import type { Word } from '../../engines/aig/words.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import type { Graph } from '../../netlist/netlist.ts';
import { codeOf, neighboursOf } from './machine.ts';
import type { Register } from './registers.ts';
import type { Started } from './start.ts';
import { type Bounds, Step, type Successors } from './step.ts';

/** Up to this width, every unused code is followed. */
const NARROW_BITS = 10;
const MOST_STRAYS = 4096;
const STRAY_EFFORT = 2e7;
const MOST_COMPANION_BITS = 6;

export interface Subject {
  readonly graph: Graph;
  readonly register: Register;
  readonly start: Started;
  readonly newSolver: NewSolver;
}

/**
 * The codes that are reachable from `starts`, with their successors. Other registers are taken as free, except the
 * `companions` that a next state is copied from.
 */
export function reachable(
  { graph, register: { bits }, start, newSolver }: Subject,
  starts: readonly Word[],
  companions: readonly Register[],
  limits: Bounds,
): Successors | undefined {
  const more = companions.flatMap((companion) => companion.bits);
  const alone = (): Successors | undefined => new Step(graph, bits, start.running).explore(starts, limits, newSolver);
  if (more.length === 0 || more.length > MOST_COMPANION_BITS) return alone();
  const forced = new Step(graph, more, start.resetting).forced;
  const tails = forced === undefined ? allCodes(more.length) : [forced];
  const joint = new Step(graph, [...bits, ...more], start.running).explore(
    starts.flatMap((code) => tails.map((tail) => code + tail)),
    { ...limits, codes: MOST_STRAYS },
    newSolver,
  );
  if (!joint) return alone();
  const own = (word: Word): Word => word.slice(0, bits.length);
  return merged(Array.from(joint, ([word, next]) => new Map([[own(word), next.map(own)]])));
}

export function merged(graphs: readonly Successors[]): Successors {
  const all = new Map<Word, Word[]>();
  for (const [code, next] of graphs.flatMap((graph) => [...graph]))
    all.set(code, [...new Set([...(all.get(code) ?? []), ...next])].sort());
  return all;
}

/** Where the unused codes lead, and from which of them there is no way back. Nothing if there are too many to follow. */
export function straysOf(
  { graph, register: { bits }, start, newSolver }: Subject,
  used: ReadonlySet<Word>,
): { strays: Successors; traps: Word[] } | undefined {
  const seeds = bits.length <= NARROW_BITS ? allCodes(bits.length) : [...used].flatMap(neighboursOf);
  const limits = { codes: MOST_STRAYS, successors: MOST_STRAYS, effort: STRAY_EFFORT, known: used };
  const unused = seeds.filter((code) => !used.has(code));
  const strays = new Step(graph, bits, start.running).explore(unused, limits, newSolver);
  if (!strays) return undefined;
  const before = new Map<Word, Word[]>();
  for (const [code, next] of strays) {
    for (const to of next) {
      if (!before.has(to)) before.set(to, []);
      before.get(to)?.push(code);
    }
  }
  const returning = new Set(used);
  for (const code of returning) for (const from of before.get(code) ?? []) returning.add(from);
  return { strays, traps: [...strays.keys()].filter((code) => !returning.has(code)).sort() };
}

function allCodes(width: number): Word[] {
  return Array.from({ length: 2 ** width }, (_, value) => codeOf(BigInt(value), width));
}
