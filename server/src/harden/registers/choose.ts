import { type Harms, measureHarms, type Trial, upsetTrial } from '../../analysis/campaign/harm.ts';
import { sum } from '../../analysis/intervals.ts';
import type { Work } from '../../engines/work.ts';
import { areaOf } from '../../netlist/measures.ts';
import { areaAllowed, costOf, isWithinBudget } from '../cost.ts';
import { BUDGET, LOGIC_BUDGET, numberOf, type OptionValues, TARGET } from '../scheme.ts';
import { Gater, type Gating } from './gated/gating.ts';
import { POWER, REGULARISE, UPSETS } from './schemes.ts';
import type { Choice, Draft, Unit, Workshop } from './workshop.ts';

/** Estimates of area are corrected by so many drafts at most, before the budget is simply halved until one fits. */
const DRAFTS = 4;

export interface Chooser {
  readonly workshop: Workshop;
  readonly units: readonly Unit[];
  readonly values: OptionValues;
  /** The campaign to choose by, and a fresh one. */
  readonly trials: readonly [Trial, Trial];
  readonly residualOf: (draft: Draft) => Promise<number>;
  readonly work: Work;
}

export interface Chosen {
  readonly choices: readonly (Choice & { readonly duty?: number })[];
  readonly draft: Draft;
  /** The campaign that ranked the units, and the share of its failures that the others have. */
  readonly ranking?: { readonly harms: Harms; readonly left: number };
  readonly gating?: Gating;
  readonly missesTarget?: boolean;
}

const hasBudget = (values: OptionValues): boolean =>
  [BUDGET, LOGIC_BUDGET].some(({ key }) => values[key] !== undefined);

/** Without a goal, all. With one, those that remove the most failures from upsets for their area. */
export async function chooseRegisters(chooser: Chooser): Promise<Chosen> {
  const { workshop, units, values, trials, work } = chooser;
  const [target, upsets] = [numberOf(values, TARGET), numberOf(values, UPSETS)];
  const drafted = async (some: readonly Unit[]): Promise<Chosen> => {
    const choices = units.filter((unit) => some.includes(unit)).map((unit) => ({ unit }));
    work.step('Editing');
    return { choices, draft: await workshop.draft(choices) };
  };
  if (!hasBudget(values) && target === undefined && upsets === undefined) return drafted(units);

  work.step('Injecting upsets');
  const harms = await measureHarms(upsetTrial(workshop.original, trials[0]), work);
  const total = sum(Array.from(harms.mean));
  const harmOf = ({ flipFlops }: Unit): number => sum(flipFlops.map((node) => harms.mean[node]));
  // The residual counts a state that stays wrong as a failure, even if no output shows it.
  const gainOf = (unit: Unit): number =>
    harmOf(unit) + (target === undefined ? 0 : sum(unit.flipFlops.map((node) => harms.latent[node])));
  const required = units.filter(({ isRequired }) => isRequired);
  const ranked = units.filter((unit) => !unit.isRequired).sort((a, b) => gainOf(b) / b.area - gainOf(a) / a.area);
  const leftBy = (some: readonly Unit[]): number => (total > 0 ? Math.max(0, 1 - sum(some.map(harmOf)) / total) : 1);
  const first = (count: number): Unit[] => [...required, ...ranked.slice(0, count)];
  let chosen: Chosen;
  if (upsets !== undefined) {
    // A sample with no failures does not show that there are none.
    const count =
      upsets > 0 ? [0, ...ranked.map((_, at) => at + 1)].find((some) => leftBy(first(some)) <= upsets) : undefined;
    chosen = { ...(await drafted(first(count ?? ranked.length))), missesTarget: leftBy(units) > upsets + 1e-9 };
  } else if (target !== undefined) {
    chosen = await forTarget(chooser, target, ranked.length, (count) => drafted(first(count)));
  } else {
    const useful = ranked.filter((unit) => gainOf(unit) > 0);
    chosen = await forBudget(
      chooser,
      (area) => drafted(filled(required, useful, area)),
      sum(required.map(({ area }) => area)),
    );
  }
  return { ...chosen, ranking: { harms, left: leftBy(chosen.choices.map(({ unit }) => unit)) } };
}

function filled(required: readonly Unit[], ranked: readonly Unit[], area: number): Unit[] {
  let left = area - sum(required.map((unit) => unit.area));
  return [...required, ...ranked.filter((unit) => unit.area <= left && (left -= unit.area) >= 0)];
}

/** Over the budget only if what an area of `least` gives is. */
async function forBudget(
  { workshop, values }: Chooser,
  within: (area: number) => Promise<Chosen>,
  least = 0,
): Promise<Chosen> {
  const { original } = workshop;
  const allowed = areaAllowed(areaOf(original), values);
  const estimateOf = ({ choices }: Chosen): number => sum(choices.map(({ unit }) => unit.area));
  let [area, tooMuch] = [allowed, Infinity];
  let best: Chosen | undefined;
  for (let round = 1; !best || round <= DRAFTS; round++) {
    const chosen = await within(area);
    const cost = costOf(original, chosen.draft.storage.design, chosen.draft.checkers);
    const [estimate, fits] = [estimateOf(chosen), isWithinBudget(cost, values)];
    if (!fits && estimate <= least) return chosen;
    if (fits && best && estimate <= estimateOf(best)) break;
    if (fits) best = chosen;
    else tooMuch = estimate;
    const spent = areaOf(original) * (values[BUDGET.key] === undefined ? cost.logicOverhead : cost.overhead);
    area = round < DRAFTS ? Math.min(tooMuch - 1, spent > 0 ? (allowed * estimate) / spent : 2 * area) : estimate / 2;
  }
  return best;
}

/** Bisects for the fewest units that meet it. */
async function forTarget(
  { residualOf }: Chooser,
  target: number,
  all: number,
  first: (count: number) => Promise<Chosen>,
): Promise<Chosen> {
  let best = await first(all);
  if ((await residualOf(best.draft)) > target) return { ...best, missesTarget: true };
  for (let [failing, passing] = [-1, all]; passing - failing > 1;) {
    const count = (failing + passing) >> 1;
    const chosen = await first(count);
    if ((await residualOf(chosen.draft)) <= target) [best, passing] = [chosen, count];
    else failing = count;
  }
  return best;
}

export async function chooseGated(chooser: Chooser): Promise<Chosen> {
  const { workshop, units, values, trials, work } = chooser;
  const gater = await Gater.of(workshop.original, units, trials, numberOf(values, REGULARISE) ?? 0, work);
  const upsets = numberOf(values, UPSETS);
  const drafted = async (power: number): Promise<Chosen & { power: number }> => {
    const choices = gater.choose(power).map((choice) => ({ ...choice, duty: gater.dutyOf(choice) }));
    work.step('Editing');
    const draft = await workshop.draft(choices);
    const enables = choices.map(({ unit, enable = [] }) => ({ flipFlops: unit.flipFlops, literals: enable }));
    return { power, choices, draft: { ...draft, storage: { ...draft.storage, enables } } };
  };
  const fits = ({ draft }: Chosen): boolean =>
    isWithinBudget(costOf(workshop.original, draft.storage.design, draft.checkers), values);
  let chosen = await drafted(upsets === undefined ? (numberOf(values, POWER) ?? 100) / 100 : gater.budgetFor(upsets));
  if (!fits(chosen)) {
    chosen = await drafted(0);
    for (let step = 1 / 2; step >= 1 / 128; step /= 2) {
      const next = await drafted(chosen.power + step);
      if (fits(next)) chosen = next;
    }
  }
  work.step('Tracing the curve');
  const gating = gater.report(chosen.power, chosen.choices);
  return { ...chosen, gating, missesTarget: upsets !== undefined && 1 - gating.trained.gain > upsets + 1e-9 };
}
