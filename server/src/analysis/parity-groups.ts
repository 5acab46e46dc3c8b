import { ALWAYS, NEVER, type Row, type Signatures } from '../engines/signatures.ts';

const MOST_PASSES = 6;

export interface Grouping {
  /** Indices into the rows that were given. None is empty. */
  readonly groups: readonly (readonly number[])[];
  /** The columns in which some group has an odd number of errors. */
  readonly caught: number;
}

/**
 * Splits nets into parity groups of at most `most`, so that those which fail together are apart. `errors` has for each
 * net the columns in which it is wrong. One net after another goes to the group where it helps most, until none moves.
 */
export function groupByErrors(rows: Signatures, errors: readonly Row[], count: number, most = Infinity): Grouping {
  const span = rows.span(rows.bits);
  const take = (): Row => span.copy(rows.take(), NEVER);
  const odd = Array.from({ length: Math.min(count, errors.length) }, take);
  const [once, twice, alone] = [take(), take(), take()];
  const tally = (): void => {
    span.copy(once, NEVER);
    span.copy(twice, NEVER);
    for (const row of odd) {
      span.merge(twice, twice, once, row);
      span.merge(once, once, row, ALWAYS);
    }
  };
  const sizes = odd.map(() => 0);
  const groupOf = errors.map(() => -1);
  const counts = errors.map((row) => span.count(row));
  const order = [...errors.keys()].sort((a, b) => counts[b] - counts[a]);
  for (let [pass, hasMoved] = [0, true]; hasMoved && pass < MOST_PASSES; pass++) {
    hasMoved = false;
    for (const net of order) {
      const old = groupOf[net];
      const toggle = (group: number, change: number): void => {
        span.xor(odd[group], odd[group], errors[net]);
        sizes[group] += change;
      };
      if (old >= 0) toggle(old, -1);
      tally();
      span.and(alone, errors[net], twice ^ 1);
      const hidden = odd.map((row, group) => (sizes[group] < most ? span.count(alone, row) : Infinity));
      const isBetter = (a: number, b: number): boolean =>
        hidden[a] < hidden[b] || (hidden[a] === hidden[b] && old < 0 && sizes[a] < sizes[b]);
      groupOf[net] = odd.reduce((best, _, group) => (isBetter(group, best) ? group : best), Math.max(0, old));
      toggle(groupOf[net], 1);
      hasMoved ||= groupOf[net] !== old;
    }
  }
  tally();
  const caught = span.count(once);
  for (const row of [...odd, once, twice, alone]) rows.release(row);
  const groups = odd.map((_, group) => [...errors.keys()].filter((net) => groupOf[net] === group));
  return { groups: groups.filter(({ length }) => length > 0).sort((a, b) => a[0] - b[0]), caught };
}
