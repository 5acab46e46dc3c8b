import { type Machine, qualifiedName } from '../analysis/machines/machine.ts';
import { aimedAt, hasOrdinaryVoters } from '../harden/choose.ts';
import type { Exploration } from '../harden/explore/plan.ts';
import type { Advice, Candidate } from '../harden/explore/recommend.ts';
import { MACHINE_SCHEMES } from '../harden/fsm/schemes.ts';
import { BUDGET, LOGIC_BUDGET, numberOf, type OptionValues, TARGET } from '../harden/scheme.ts';
import { shareLeft, WORDS } from './curve.ts';
import { added, count, percent } from './wording.ts';

const MACHINES_NAMED = 5;

/** What to take and why, in plain words. The first advice of a list is the recommendation. */
export function describeAdvice(advice: Advice, place: number, values: OptionValues): string {
  const { effect, best, runnerUp, nearest } = advice;
  const soFar = advice.isPartial ? ' so far' : '';
  const kind = WORDS[effect].kind.toLowerCase();
  const target = numberOf(values, TARGET);
  const goal = target === undefined ? `helps within ${budgetWords(values)}` : `leaves at most ${percent(target)}`;
  const brief = (candidate: Candidate): string => briefly(candidate, values);
  if (!best) return `No ${kind} point${soFar} ${goal}.${nearest ? ` The nearest is ${brief(nearest)}.` : ''}`;
  const why =
    target === undefined
      ? `No other ${kind} point leaves fewer within ${budgetWords(values)}`
      : `No smaller ${kind} point ${goal}`;
  const lead = `${place === 0 ? 'Recommended' : 'Or'}${soFar}, by ${kind}`;
  const depth = `logic depth ${best.trial.series?.none.depth} to ${best.point.depth}`;
  return [
    `${lead}: ${brief(best)}, ${depth}.`,
    `${why}${runnerUp ? `; next is ${brief(runnerUp)}` : ''}.`,
    ...(effect === 'masks'
      ? voterCaution(advice, values)
      : ['It corrects nothing: your system must act on the alarm.']),
  ].join(' ');
}

function briefly({ trial: { scheme }, point }: Candidate, values: OptionValues): string {
  const left = `${shareLeft(aimedAt(point, values))} of the failures ${scheme.effect === 'masks' ? 'left' : 'silent'}`;
  return `${scheme.name} at ${added(point.overhead)} area, with ${left}`;
}

function budgetWords(values: OptionValues): string {
  const budget = numberOf(values, BUDGET);
  return budget === undefined ? `${numberOf(values, LOGIC_BUDGET)} % more logic` : `${budget} % more area`;
}

function voterCaution({ best, forOrdinaryVoters: other }: Advice, values: OptionValues): string[] {
  if (!best || best.point.overhead === best.point.logicOverhead) return [];
  if (hasOrdinaryVoters(values)) return ["That counts the voters' own failures."];
  const { residualWithVoters } = best.point;
  const needs = `Its voters must be hardened cells: ordinary gates leave ${shareLeft(residualWithVoters)}`;
  if (residualWithVoters.value < 1) return [`${needs}.`];
  return [
    `${needs}, which is no gain.`,
    other ? `With those, take ${briefly(other, { voters: 'ordinary' })}.` : 'With those, no point here meets the goal.',
  ];
}

/** The schemes that have no point or not all of theirs, with the reason. Those with one reason share a line. */
export function shortfalls({ trials }: Exploration): string[] {
  const namesFor = new Map<string, string[]>();
  for (const { scheme, state, reason, series } of trials) {
    const isEmpty = !series?.points.length;
    let why = reason;
    if (state === 'stopped') why = `stopped before ${isEmpty ? 'the first point' : 'the end'}`;
    if (state === 'done' && isEmpty) why = 'nothing was found that fails less often than the original';
    if (why !== undefined) namesFor.set(why, [...(namesFor.get(why) ?? []), scheme.name]);
  }
  return Array.from(namesFor, ([why, names]) => `${names.join(', ')}: ${why}`);
}

export function schemesForMachine(machine: Machine): string[] {
  return MACHINE_SCHEMES.flatMap((scheme) => (scheme.obstacle(machine) ? [] : [scheme.name]));
}

/** Their schemes are measured on one machine and not on the design, so they cannot share the plot. */
export function machineAdvice(machines: readonly Machine[], how: string): string[] {
  const open = machines.filter((machine) => schemesForMachine(machine).length > 0);
  if (open.length === 0) return [];
  const lines = open.slice(0, MACHINES_NAMED).map((machine) => {
    const risk = machine.locksUp ? ', which one upset can lock up' : '';
    return `${qualifiedName(machine)}${risk}: ${schemesForMachine(machine).join(', ')}`;
  });
  return [
    `${count(open.length, 'state machine')} can also be hardened alone, in your own text, and brought back from an ` +
      `unused code. Those figures are of one machine, so they are not among these; ${how}.`,
    ...lines,
    ...(open.length > lines.length ? [`and ${open.length - lines.length} more`] : []),
  ];
}
