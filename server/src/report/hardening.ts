import { DEFAULT_PROFILE } from '../analysis/profile.ts';
import { aimedAt } from '../harden/choose.ts';
import type { Hardening, Measures } from '../harden/harden.ts';
import type { RegisterHardening } from '../harden/registers/harden-registers.ts';
import { UPSETS } from '../harden/registers/schemes.ts';
import { optionWords } from '../harden/options.ts';
import type { Figure } from '../harden/scheme.ts';
import { VERSION } from '../netlist/version.ts';
import type { Verdict } from '../prove/verdict.ts';
import { shareLeft } from './curve.ts';
import { JSON_SCHEMA } from './design.ts';
import { ruleLines } from './rules.ts';
import { added, describeSampling, faultModelLines, faultModelOf, grouped, percent } from './wording.ts';

/** `output` is the file that was written, if any. */
export function hardeningJson(
  { scheme, values, seed, verdict, measures, rules, warnings }: Hardening,
  output?: string,
): object {
  const figures = measures && {
    overhead: measures.overhead,
    logicOverhead: measures.logicOverhead,
    residual: measures.residual.value,
    residualWithVoters: measures.residualWithVoters.value,
    profile: measures.sampling.profile ?? DEFAULT_PROFILE,
    logical: measures.logical && {
      residual: measures.logical.residual.value,
      residualWithVoters: measures.logical.residualWithVoters.value,
    },
    intervals: measures.sampling.exact
      ? undefined
      : { residual: measures.residual.interval, residualWithVoters: measures.residualWithVoters.interval },
    exact: measures.sampling.exact,
    sampling: measures.sampling,
    area: measures.area,
    depth: measures.depth,
    withinBudget: measures.isWithinBudget,
    missesTarget: measures.missesTarget,
    figures:
      measures.figures &&
      Object.fromEntries(measures.figures.map(({ key, before, after, vectors }) => [key, { before, after, vectors }])),
  };
  return {
    schema: JSON_SCHEMA,
    scheme,
    version: VERSION,
    options: values,
    seed,
    output,
    ...verdictJson(verdict),
    ...figures,
    rules,
    faultModel: faultModelOf(measures?.sampling.profile),
    warnings,
  };
}

export function verdictJson({ status, ...proof }: Verdict): object {
  return { verdict: status, proof };
}

export function hardeningText({ scheme, values, verdict, measures, rules }: Hardening): string[] {
  return [
    [scheme, ...optionWords(values)].join(' '),
    '',
    ...(measures ? [...measureLines(measures), ''] : []),
    ...(rules?.length ? [...ruleLines(rules), ''] : []),
    ...verdictLines(verdict),
    '',
    ...faultModelLines(measures?.sampling.profile),
  ];
}

export function verdictLines(verdict: Verdict): string[] {
  if (verdict.status === 'proved') {
    return [
      'Proved, on the text as written:',
      ...verdict.claims.map((claim) => `  - ${claim}`),
      ...verdict.assumptions.map((assumption) => `  Assumed: ${assumption}`),
    ];
  }
  if (verdict.status === 'undecided') return [`Undecided: ${verdict.reason}`];
  const cycles = verdict.trace?.cycles ?? [];
  return [
    `Refuted: ${verdict.reason}`,
    ...cycles.map((inputs, cycle) => `  inputs in cycle ${cycle}: ${inputs.join('')}`),
  ];
}

function hasVoters({ overhead, logicOverhead, detectsOnly }: Measures): boolean {
  return overhead !== logicOverhead && !detectsOnly;
}

function joiners({ detectsOnly }: Measures): string {
  return detectsOnly ? 'checker' : 'voters';
}

function measureLines(measures: Measures): string[] {
  const { area, depth, overhead, logicOverhead, residual, residualWithVoters, sampling, figures = [] } = measures;
  const ifVoted = (words: string): string => (hasVoters(measures) ? words : '');
  return [
    `Area           ${added(overhead)}${overhead === logicOverhead ? '' : `, or ${added(logicOverhead)} without the ${joiners(measures)}`} (${grouped(area.before)} to ${grouped(area.after)} transistors)`,
    `Logic depth    ${depth.before} to ${depth.after} gates`,
    `Failures left  ${shareLeft(residual)}${ifVoted(' with hardened voters')}${measures.detectsOnly ? ' go without an alarm' : ''}`,
    ...(hasVoters(measures) ? [`               ${shareLeft(residualWithVoters)} with ordinary gates as voters`] : []),
    `               ${describeSampling(sampling)}`,
    ...logicalLines(measures),
    ...(figures.length > 0 ? ['', "By the method's own measures:", ...figures.map(figureLine)] : []),
  ];
}

/** The decay with depth flatters protection near the outputs, so the figure without it stands beside it. */
export function logicalLines({ logical }: Pick<Measures, 'logical'>): string[] {
  if (!logical) return [];
  const { residual, residualWithVoters: all } = logical;
  const withVoters = all.value === residual.value ? '' : `, or ${shareLeft(all)} with ordinary gates throughout`;
  return [`               under the logical profile: ${shareLeft(residual)}${withVoters}`];
}

function figureLine({ label, unit, before, after, vectors }: Figure): string {
  const shown = (value: number): string => (unit === 'share' ? percent(value) : String(Number(value.toFixed(2))));
  const sample = vectors === undefined ? '' : `, on ${grouped(vectors)} random vectors`;
  return `  ${label}: ${before === undefined ? '' : `${shown(before)} to `}${shown(after)}${sample}`;
}

/** Cost and gain in two sentences, for a notification. */
export function costAndGain(measures: Measures): string {
  const { overhead, logicOverhead, depth, residual, residualWithVoters, sampling } = measures;
  const ifVoted = (words: string): string => (hasVoters(measures) ? words : '');
  return (
    `Area ${added(overhead)}${ifVoted(` (${added(logicOverhead)} without voters)`)}, logic depth ${depth.before} to ${depth.after}. ` +
    `${measures.detectsOnly ? 'Silent failures' : 'Failures'} left, ${sampling.exact ? 'exact' : 'sampled'}${sampling.profile ? `, ${sampling.profile} profile` : ''}: ${shareLeft(residual)}` +
    `${ifVoted(` with hardened voters, ${shareLeft(residualWithVoters)} with ordinary ones`)}.`
  );
}

/** Why there is no text to deliver. */
export function whyUndelivered({
  verdict,
  measures,
  values,
  upsets,
  gating,
}: Hardening & Pick<RegisterHardening, 'upsets' | 'gating'>): string {
  if (verdict.status !== 'proved') return `the result is ${verdict.status}: ${verdict.reason}`;
  const upsetsLeft = gating ? 1 - gating.trained.gain : upsets?.predicted;
  if (measures?.missesTarget && values[UPSETS.key] !== undefined && upsetsLeft !== undefined)
    return `the registers that can be hardened leave ${percent(upsetsLeft)} of the failures from upsets, which misses the target`;
  if (measures?.missesTarget)
    return `nothing that was found meets the target; the nearest leaves ${percent(aimedAt(measures, values).value)} of the failures`;
  const cost =
    measures &&
    `+${percent(measures.overhead)} area, +${percent(measures.logicOverhead)} without the ${joiners(measures)}`;
  return `the result is over the budget, at ${cost}; raise the budget, or use ${measures?.detectsOnly ? 'partial-duplicate' : 'atmr'}`;
}
