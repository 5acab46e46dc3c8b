import { likelyAlarmOf } from '../../analysis/campaign/alarm.ts';
import type { Machine } from '../../analysis/machines/machine.ts';
import { ALARM_WORDS, alarmChoicesOf, isTwoRail, usualLatencyOf } from '../../analysis/quiet-outputs.ts';
import type { Susceptibility } from '../../analysis/susceptibility.ts';
import { Budget } from '../../engines/model/budget.ts';
import type { Work } from '../../engines/work.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { hasRedundancy } from '../../prove/verify/redundancy.ts';
import { NO_ALARM, subjectOf } from '../../prove/verify/subject.ts';
import { type Verification, verify } from '../../prove/verify/verify.ts';
import type { Alarm, Gap } from '../../report/review/review.ts';
import { type Found, PROOF_KEYS, type ReviewOptions, type ReviewSubject } from './request.ts';

const LONGER = 10;

export function asksForProof(options: ReviewOptions, { original }: Pick<ReviewSubject, 'original'>): boolean {
  const isGiven = (key: (typeof PROOF_KEYS)[number]): boolean =>
    options[key] !== undefined && !(key === 'alarm' && options.alarm === NO_ALARM);
  return options.verify === true || original !== undefined || PROOF_KEYS.some(isGiven);
}

/** An alarm excuses faults, so one is taken unasked only if the original lacks it, or if it is called so and stays quiet. */
export function alarmFor(
  { design: { netlist }, original }: ReviewSubject,
  options: ReviewOptions,
  sample: Susceptibility,
): Alarm | undefined {
  const { alarm, twoRail, latency } = options;
  // This also refuses a wrong name, before the long runs.
  const known = subjectOf({ ...options, design: netlist, original: original?.netlist }).alarm;
  if (alarm === NO_ALARM) return undefined;
  const port = (known ?? original) ? netlist.ports.find(({ name }) => name === known?.name) : likelyAlarmOf(netlist);
  const form = port && { twoRail: isTwoRail(port, sample), latency: latency ?? usualLatencyOf(netlist, port) };
  if (alarm !== undefined)
    return { alarm, twoRail, latency: latency ?? 0, ...(options.infersAlarmForm && form), isGuessed: false };
  if (!form || netlist.outputs.length === port.nodes.length) return undefined;
  const isQuiet = form.twoRail || port.nodes.every((node) => sample.ones[node] === 0);
  return original || isQuiet ? { alarm: port.name, ...form, isGuessed: true } : undefined;
}

export function possibleAlarmsOf(netlist: Netlist, sample: Susceptibility): string[] {
  return alarmChoicesOf(netlist, sample).candidates.filter((name) => ALARM_WORDS.test(name));
}

/** A design that shows no protection, and of which nobody asks, has no result and no gap. */
export async function proofPart(
  subject: ReviewSubject,
  options: ReviewOptions,
  { alarm, machines = [] }: { readonly alarm?: Alarm; readonly machines?: readonly Machine[] },
  work: Work,
): Promise<Found<Verification>> {
  const { design, original } = subject;
  const { timeLimit } = options;
  const budget = new Budget(timeLimit, () => work.shouldWrapUp());
  const longer = `--time-limit ${Math.ceil(LONGER * timeLimit)}`;
  const gap = (what: string, more?: string): Gap[] => [{ part: 'proof', what, options: more }];
  const isAsked = asksForProof(options, subject);
  if (!isAsked && !alarm && machines.every(({ protection }) => protection.length === 0)) {
    work.step('Looking for protection');
    const isProtected = await hasRedundancy(design.netlist, budget);
    if (isProtected === false) return { gaps: [] };
    if (!isProtected)
      return {
        gaps: gap(`the search for a protection was stopped, since ${budget.spent}, and nothing was proved`, longer),
      };
  }
  const request = {
    ...options,
    ...alarm,
    design: design.netlist,
    original: original?.netlist,
    simplifications: design.simplifications,
    originalSimplifications: original?.simplifications,
    step: (description: string) => work.step(description),
  };
  try {
    const result = await verify(request, budget);
    return { result, gaps: budget.spent ? gap(`the proof was cut short, since ${budget.spent}`, longer) : [] };
  } catch (error) {
    if (isAsked || !(error instanceof Refusal)) throw error;
    return { gaps: gap(`there is no proof: ${error.message}`) };
  }
}
