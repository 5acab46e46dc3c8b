import type { Netlist } from '../netlist/netlist.ts';
import { costOf, isWithinBudget } from './cost.ts';
import type { Ratio, Residuals } from './residual.ts';
import {
  type BuildContext,
  type Construction,
  numberOf,
  type OptionValues,
  type SchemeOption,
  TARGET,
} from './scheme.ts';

const CURVE_STEPS = 16;
/** Ordinary voters must leave less than this beyond doubt, or they are taken to gain nothing. */
const LEAST_GAIN = 0.99;

export const VOTER_CELLS: SchemeOption = {
  key: 'voters',
  value: ['hardened', 'ordinary'],
  help: "with ordinary, the voters' own upsets count: the aim is the least residualWithVoters (default: hardened)",
};

/** A goal, and the means to tell how candidates meet it. */
export interface Judge<Candidate> extends BuildContext {
  readonly netlist: Netlist;
  readonly values: OptionValues;
  readonly construct: (candidate: Candidate) => Construction;
}

/** Builds each candidate once, so that it is also measured once. */
export function constructOnce<Candidate extends object>(
  construct: (candidate: Candidate) => Construction,
): (candidate: Candidate) => Construction {
  const built = new WeakMap<Candidate, Construction>();
  return (candidate) => {
    if (!built.has(candidate)) built.set(candidate, construct(candidate));
    return built.get(candidate) as Construction;
  };
}

export function hasOrdinaryVoters(values: OptionValues): boolean {
  return values[VOTER_CELLS.key] === 'ordinary';
}

export function unchangedNote(values: OptionValues): string {
  if (values[TARGET.key] === 1) return 'a target of 1 needs no protection, so the design is unchanged';
  return hasOrdinaryVoters(values)
    ? 'nothing was found that helps with ordinary gates as voters, so the design is unchanged; use hardened voters, or allow more area'
    : 'no protection that helps fits these options, so the design is unchanged; allow more area';
}

/** The residual that the user asked to lower. */
export function aimedAt({ residual, residualWithVoters }: Residuals, values: OptionValues): Ratio {
  return hasOrdinaryVoters(values) ? residualWithVoters : residual;
}

export async function failuresLeft<Candidate>(judge: Judge<Candidate>, candidate: Candidate): Promise<number> {
  const { value, interval } = aimedAt(await judge.residualsOf(judge.construct(candidate)), judge.values);
  return !hasOrdinaryVoters(judge.values) || (interval?.[1] ?? value) < LEAST_GAIN ? value : Math.max(1, value);
}

export function fitsBudget<Candidate>({ netlist, values, construct }: Judge<Candidate>, candidate: Candidate): boolean {
  const built = construct(candidate);
  return isWithinBudget(costOf(netlist, built.netlist, built.voters), values);
}

/** Candidates in a row, each smaller than the one before: rung 0 is full TMR, and rung `last` protects nothing. */
export interface Ladder<Candidate> {
  readonly last: number;
  readonly at: (rung: number) => Promise<Candidate>;
}

/** A few rungs in equal steps, from the first to the last. */
export function spreadRungs(last: number): number[] {
  return [...new Set(Array.from({ length: CURVE_STEPS + 1 }, (_, step) => Math.round((last * step) / CURVE_STEPS)))];
}

/** Bisects for the rung that just meets the budget or the target. For a curve, it offers rungs from end to end. */
export async function chooseOnLadder<Candidate>(
  judge: Judge<Candidate>,
  { last, at }: Ladder<Candidate>,
): Promise<Candidate> {
  const { work, offer, values } = judge;
  let tried = 0;
  const candidateAt = (rung: number): Promise<Candidate> => {
    work.step(`Building candidate ${++tried}`);
    return at(rung);
  };
  if (offer || hasOrdinaryVoters(values)) {
    const candidates: Candidate[] = [await at(last)];
    for (const rung of spreadRungs(last).slice(0, -1)) {
      if (await work.shouldWrapUp()) break;
      candidates.push(await candidateAt(rung));
      await offer?.(judge.construct(candidates[candidates.length - 1]));
    }
    return chooseAmong(judge, candidates);
  }
  const target = numberOf(values, TARGET);
  // A sample with no failures does not show that there are none.
  if (target === 0) return candidateAt(0);
  const [sure, best] = target === undefined ? [last, 0] : [0, last];
  let [passing, failing] = [sure, best];
  let found: Candidate | undefined;
  for (
    let rung = best;
    rung !== passing && !(await work.shouldWrapUp());
    rung = passing + Math.trunc((failing - passing) / 2)
  ) {
    const next = await candidateAt(rung);
    if (target === undefined ? fitsBudget(judge, next) : (await failuresLeft(judge, next)) <= target)
      [passing, found] = [rung, next];
    else failing = rung;
  }
  return found ?? candidateAt(sure);
}

/**
 * The candidate that leaves the fewest failures within the budget, or the smallest that meets the target. One of them
 * must protect nothing. If none meets the target, the one that comes nearest.
 */
export async function chooseAmong<Candidate>(
  judge: Judge<Candidate>,
  candidates: readonly Candidate[],
): Promise<Candidate> {
  const target = numberOf(judge.values, TARGET) ?? 0;
  const judged = [];
  for (const candidate of candidates) {
    const { netlist, voters } = judge.construct(candidate);
    const cost = costOf(judge.netlist, netlist, voters);
    if (isWithinBudget(cost, judge.values))
      judged.push({ candidate, cost, left: Math.max(target, await failuresLeft(judge, candidate)) });
  }
  return judged.sort((a, b) => a.left - b.left || a.cost.overhead - b.cost.overhead)[0].candidate;
}
