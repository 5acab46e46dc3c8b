import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { allOf, anyOf } from '../../engines/aig/words.ts';
import { unlessSpent } from '../../engines/model/budget.ts';
import type { Induction } from '../upsets/induction.ts';
import { isResetting } from '../upsets/machine.ts';
import type { Prover } from '../upsets/prover.ts';
import type { Outcome, Pair, Site } from '../upsets/question.ts';
import { settleSites } from '../upsets/settle.ts';
import { persists } from './persistence.ts';

const MOST_CYCLES = 64;
const MOST_UNROLLED_NODES = 2_000_000;
const ROUNDS = 2;
const MOST_SUSPECTS = 16;

export type Recovery =
  /** Unless it `isLeast`, fewer cycles may do. */
  | { readonly status: 'proved'; readonly cycles: number; readonly isLeast: boolean }
  /** The error of this site can stay for ever. */
  | { readonly status: 'refuted'; readonly site: Site }
  | { readonly status: 'undecided'; readonly reason: string };

/** With no reset, do all flip-flops have their fault-free values again some cycles after a fault, whatever the inputs? */
export async function settleRecovery(prover: Prover, sites: readonly Site[]): Promise<Recovery> {
  const recovery = await unlessSpent(() => settle(prover, sites));
  const reason = prover.provers.budget.spent ?? 'neither a bound on the cycles nor an error that stays was found';
  return recovery ?? { status: 'undecided', reason };
}

async function settle(prover: Prover, sites: readonly Site[]): Promise<Recovery | undefined> {
  const within = (some: readonly Site[], most: number): Promise<Bound> =>
    prover.byInduction((induction) => boundOf(induction, some, most));
  const { open } = await within(sites, 1);
  if (open.length === 0) return { status: 'proved', cycles: 1, isLeast: true };

  const ask = async (monitor: (pair: Pair) => number, rounds: number): Promise<Site | 'never' | undefined> => {
    const outcomes: Outcome[] = await settleSites(prover, { monitor }, open, { rounds, roundsAfterFailure: 0 });
    const failing = open.find((_, at) => outcomes[at].status === 'vulnerable');
    return failing ?? (outcomes.every(({ status }) => status === 'safe') ? 'never' : undefined);
  };
  const stuck = await prover.byInduction(async (induction) => {
    for (const site of spreadOver(open, MOST_SUSPECTS)) if (await persists(induction, site)) return site;
    return undefined;
  });
  const looping = stuck ?? (await ask(loopsInError, 0));
  if (typeof looping === 'object') return { status: 'refuted', site: looping };

  await prover.strengthen();
  const bound = await within(open, MOST_CYCLES);
  if (bound.open.length === 0) {
    let { cycles } = bound;
    for (let slower; cycles > 1; cycles--)
      if ((slower = await ask(lastsFor(cycles - 1), ROUNDS)) !== 'never')
        return { status: 'proved', cycles, isLeast: slower !== undefined };
    return { status: 'proved', cycles, isLeast: true };
  }
  const lasting = await ask(loopsInError, ROUNDS);
  if (typeof lasting === 'object') return { status: 'refuted', site: lasting };
  for (let [cycles, isLeast] = [1, true]; cycles <= (lasting ? MOST_CYCLES : 1); cycles++) {
    const slower = await ask(lastsFor(cycles), ROUNDS);
    if (slower === 'never') return { status: 'proved', cycles, isLeast };
    isLeast = slower !== undefined;
  }
  return undefined;
}

interface Bound {
  readonly cycles: number;
  /** The first site that it does not hold for, and those that were not tried. */
  readonly open: readonly Site[];
}

async function boundOf(induction: Induction, sites: readonly Site[], most: number): Promise<Bound> {
  let cycles = 1;
  for (const [at, site] of sites.entries()) {
    await induction.pause();
    const { spread, machine } = induction;
    const { aig } = spread;
    const { latches, gate } = induction.struckBy(site);
    let [errors, isRunning] = [induction.errorsIn(latches, site.isWhole), TRUE];
    for (let cycle = 0; errors.size > 0 || cycle === 0; cycle++) {
      if (cycle === most || aig.size > MOST_UNROLLED_NODES) return { cycles, open: sites.slice(at) };
      const good = spread.good(cycle);
      isRunning = aig.and(isRunning, isResetting(aig, machine.graph, good) ^ 1);
      const next = [...spread.follow(cycle, errors, cycle === 0 ? gate : undefined).next];
      const differs = next.map(([latch, literal]) => aig.xor(literal, good.next[latch]));
      const given = aig.and(spread.given(cycle), isRunning);
      const wrong = await induction.possible(differs, given, cycle + 1 === most ? 1 : Infinity);
      errors = new Map(wrong.map((place) => next[place]));
      cycles = Math.max(cycles, cycle + 1);
    }
  }
  return { cycles, open: [] };
}

function spreadOver<Item>(items: readonly Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, at) => at % stride === 0);
}

function isStillWrong({ system, differences, hasStruck, isResetting: resets }: Pair): number {
  const { aig } = system;
  return aig.and(anyOf(aig, differences), system.ever(aig.and(hasStruck, resets)) ^ 1);
}

function lastsFor(cycles: number): (pair: Pair) => number {
  return (pair) => {
    let isDue = pair.isStriking;
    for (let left = cycles; left > 0; left--) isDue = pair.system.delayed(isDue);
    return pair.system.aig.and(isDue, isStillWrong(pair));
  };
}

/** Both designs are back in a state that was saved after the fault, and they differ in it. */
function loopsInError(pair: Pair): number {
  const { system, good, differences, hasStruck, isStriking } = pair;
  const { aig } = system;
  const [isSaved, driveSaved] = system.register();
  const saves = allOf(aig, [aig.input(), hasStruck, isStriking ^ 1, isSaved ^ 1]);
  driveSaved(aig.or(isSaved, saves));
  const bits = [...new Set([...good.state, ...differences].map((literal) => literal & ~1))].filter(
    (bit) => bit !== FALSE,
  );
  const isBack = bits.map((bit) => {
    const [saved, drive] = system.register();
    drive(aig.mux(saves, bit, saved));
    return aig.xor(saved, bit) ^ 1;
  });
  return allOf(aig, [...isBack, isSaved, isStillWrong(pair)]);
}
