import { listed } from '../../engines/lists.ts';
import type { Site } from '../upsets/question.ts';
import type { Effort } from '../upsets/settle.ts';
import type { Question } from './questions.ts';
import type { Shortcuts } from './shortcuts.ts';
import { Table } from './table.ts';
import { type Witness, witnessOf } from './witness.ts';

export const PAIR_KINDS = ['same-cycle', 'ordered', 'same-bit'] as const;
export type PairKind = (typeof PAIR_KINDS)[number];

export interface UpsetPair {
  readonly kind: PairKind;
  readonly first: number;
  readonly second: number;
}

export interface Doubles {
  /** Of the flip-flops that are each safe alone. */
  readonly total: number;
  readonly undecided: number;
  readonly failing: readonly (UpsetPair & { readonly witness: () => Witness })[];
  /** Flip-flops of which each failing pair has one. */
  readonly cover: readonly number[];
}

const PAIRS_AT_ONCE = 4096;

/** `nodes` are safe alone. Those that are not `inCone` cannot matter in a pair either. */
export async function classifyPairs(
  shortcuts: Shortcuts,
  questions: readonly Question[],
  { nodes, inCone, kinds }: { nodes: number; inCone: readonly number[]; kinds: readonly PairKind[] },
  effort: Effort,
): Promise<Doubles> {
  const { prover } = shortcuts;
  const countFor = (bits: number): number => {
    const counts = { 'same-cycle': (bits * (bits - 1)) / 2, ordered: bits * (bits - 1), 'same-bit': bits };
    return kinds.reduce((sum, kind) => sum + counts[kind], 0);
  };
  const failing: Doubles['failing'][number][] = [];
  let undecided = countFor(inCone.length);
  for (const pairs of batches(inCone, kinds)) {
    if (prover.provers.budget.spent !== undefined) break;
    const table = await new Table(shortcuts, questions, pairs.map(siteOf), effort).decide();
    pairs.forEach((pair, at) => {
      const verdict = table.verdict(at);
      if (verdict.status !== 'undecided') undecided--;
      if (verdict.status !== 'vulnerable') return;
      const { concerns } = verdict.question as Question;
      failing.push({ ...pair, witness: () => witnessOf(prover.machine.graph, verdict.run(), concerns) });
    });
  }
  return { total: countFor(nodes), undecided, failing, cover: coverOf(failing) };
}

function* batches(nodes: readonly number[], kinds: readonly PairKind[]): Generator<UpsetPair[]> {
  for (const kind of kinds) {
    let batch: UpsetPair[] = [];
    for (const [at, first] of nodes.entries()) {
      const others = kind === 'ordered' ? nodes.filter((node) => node !== first) : nodes.slice(at + 1);
      for (const second of kind === 'same-bit' ? [first] : others) batch.push({ kind, first, second });
      if (batch.length < PAIRS_AT_ONCE && at + 1 < nodes.length) continue;
      yield batch;
      batch = [];
    }
  }
}

function siteOf({ kind, first, second }: UpsetPair): Site {
  return kind === 'same-cycle' ? { nodes: [first, second], isWhole: true } : { nodes: [first], later: second };
}

/** Greedily, the flip-flop in the most pairs first. */
function coverOf(pairs: readonly UpsetPair[]): number[] {
  const cover: number[] = [];
  for (let open = pairs; open.length > 0;) {
    const pairsOf = new Map<number, UpsetPair[]>();
    for (const pair of open) for (const node of [pair.first, pair.second]) listed(pairsOf, node).push(pair);
    const [best] = [...pairsOf].reduce((most, other) => (other[1].length > most[1].length ? other : most));
    cover.push(best);
    open = open.filter(({ first, second }) => first !== best && second !== best);
  }
  return cover;
}
