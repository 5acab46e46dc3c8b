import type { Tie } from '../approximate.ts';
import type { Cube } from './assignment.ts';
import { unblocked } from './filters.ts';
import type { Implication, Showing } from './implication.ts';

/** For each fault, the likeliest so many cubes are kept. Vectors of the others may be counted twice. */
const CUBES_KEPT = 24;
/** A cube less likely than this is not followed up. */
const NEGLIGIBLE = 2 ** -16;

/** One fault of the original, and how much of it the voters still mask. */
export interface Account extends Tie {
  /** The estimated share of vectors that test it and are still masked. The estimate may fall below 0. */
  masked: number;
  /** Where it gets past the voters already. */
  readonly exposed: Showing[];
}

export function openAccount(original: Implication, { line, value, side }: Tie): Account {
  const masked = original.showings({ line, value, side }).reduce((total, { chance }) => total + chance, 0);
  return { line, value, side, masked, exposed: [] };
}

/**
 * A replica now departs from the original at `output` on the vectors of `cube`. A fault gets through where it shows at
 * that same output. Books what each loses that it had not lost at another output, and gives the sum.
 */
export function expose(original: Implication, accounts: readonly Account[], output: number, cube: Cube): number {
  const { values } = original;
  let total = 0;
  if (values.assume(cube) && values.chanceOfFrontier(values.frontier()) >= NEGLIGIBLE) {
    for (const index of unblocked(values, accounts, output)) {
      const account = accounts[index];
      // Cubes of one output never overlap.
      const elsewhere = account.exposed.filter((earlier) => earlier.output !== output);
      const found = original.showing(account, output, elsewhere);
      if (!found) continue;
      const lost = found.chance * freshShare(found.open);
      account.masked -= lost;
      total += lost;
      remember(account.exposed, { output, cube: found.cube, chance: found.chance });
    }
  }
  values.undoTo(0);
  return total;
}

/** Overlaps with the cubes of one output add up; those of different outputs are taken as independent. */
function freshShare(overlaps: readonly Showing[]): number {
  if (overlaps.length === 0) return 1;
  const left = new Map<number, number>();
  for (const { output, chance } of overlaps) left.set(output, (left.get(output) ?? 1) - chance);
  return [...left.values()].reduce((product, share) => product * Math.max(0, share), 1);
}

function remember(kept: Showing[], showing: Showing): void {
  const place = kept.findLastIndex(({ chance }) => chance >= showing.chance) + 1;
  kept.splice(place, 0, showing);
  if (kept.length > CUBES_KEPT) kept.pop();
}
