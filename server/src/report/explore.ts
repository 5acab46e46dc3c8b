import { type Machine, qualifiedName } from '../analysis/machines/machine.ts';
import { type CurvePoint, type Series, takenBy } from '../harden/curve.ts';
import { DETECTION_OPTIONS } from '../harden/detect/options.ts';
import { type Effect, EFFECTS, type Exploration, type Trial } from '../harden/explore/plan.ts';
import {
  type Candidate,
  candidatesOf,
  isOnCurve,
  recommend,
  unbeatenPoints,
  valuesFor,
  withEffect,
} from '../harden/explore/recommend.ts';
import { optionWords } from '../harden/options.ts';
import { pointJson, shareLeft } from './curve.ts';
import { describeAdvice, machineAdvice, schemesForMachine, shortfalls } from './explore-advice.ts';
import { type Column, tableLines } from './table.ts';
import { added, count, describeSampling, percent } from './wording.ts';

/** The table has each scheme's best point within each of these overheads. */
const TABLED_OVERHEADS = [0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, Infinity];
const LINE_WIDTH = 110;

export const EFFECT_HEADINGS: Readonly<Record<Effect, string>> = {
  masks: 'Masking: fewer errors reach the outputs',
  detects: 'Detecting: errors raise an alarm, and only silent ones count',
};

export interface Row extends Candidate {
  /** `>` for the best of its effect for the goal, `*` if nothing smaller of its effect beats it. */
  readonly sign: '>' | '*' | '';
}

const FIGURE_COLUMNS: readonly Column<Candidate>[] = [
  { heading: 'Area', cell: ({ point }: Candidate) => added(point.overhead) },
  { heading: 'Logic only', cell: ({ point }: Candidate) => added(point.logicOverhead) },
  { heading: 'Depth', cell: ({ point }: Candidate) => String(point.depth) },
  { heading: 'Failures left', cell: ({ point }: Candidate) => shareLeft(point.residual) },
  {
    heading: 'With ordinary voters',
    cell: ({ trial, point }: Candidate) => (trial.scheme.effect === 'masks' ? shareLeft(point.residualWithVoters) : ''),
  },
].map((column) => ({ ...column, isNumeric: true }));

export function figureColumns({ trials }: Exploration): readonly Column<Candidate>[] {
  return trials.some(({ scheme }) => scheme.effect === 'masks') ? FIGURE_COLUMNS : FIGURE_COLUMNS.slice(0, -1);
}

export const SIGNS = '* no smaller point of its kind leaves fewer failures; > the best of its kind for the goal.';

/** A few points of each scheme, by effect. An effect with none is left out. */
export function tableOf(exploration: Exploration): { effect: Effect; rows: Row[] }[] {
  const unbeaten = unbeatenPoints(exploration);
  const advised = new Set(recommend(exploration).map(({ best }) => best?.point));
  const rowsOf = (trial: Trial): Row[] => {
    const all = candidatesOf([trial]);
    const tabled = TABLED_OVERHEADS.map((most) => all.findLast(({ point }) => point.overhead <= most));
    return all
      .filter((candidate) => tabled.includes(candidate) || advised.has(candidate.point))
      .map(({ point }) => ({ trial, point, sign: advised.has(point) ? '>' : unbeaten.has(point) ? '*' : '' }));
  };
  return EFFECTS.map((effect) => ({ effect, rows: withEffect(exploration, effect).flatMap(rowsOf) })).filter(
    ({ rows }) => rows.length > 0,
  );
}

/** All schemes are measured against one original, on the same vectors. */
export function anySeries({ trials }: Exploration): Series | undefined {
  return trials.find(({ series }) => series)?.series;
}

export function describeMethod({ none, sampling }: Series): string {
  return `The original has a logic depth of ${none.depth}. The figures are ${describeSampling(sampling)}.`;
}

/** The words after `redoubt harden` that give a point. */
export function hardenWords(candidate: Candidate, leftOut: readonly { key: string }[] = []): string[] {
  const { name } = candidate.trial.scheme;
  const values = Object.entries(valuesFor(candidate)).filter(([key]) => !leftOut.some((option) => option.key === key));
  return [name, ...optionWords({ ...(isOnCurve(candidate) && { curve: true }), ...Object.fromEntries(values) })];
}

export function explorationText(exploration: Exploration, machines: readonly Machine[]): string[] {
  const { values } = exploration;
  const [series, groups, missing] = [anySeries(exploration), tableOf(exploration), shortfalls(exploration)];
  const columns: Column<Row>[] = [
    { heading: '', cell: ({ sign }) => sign },
    { heading: 'Scheme and options', cell: (row) => hardenWords(row, DETECTION_OPTIONS).join(' ') },
    ...figureColumns(exploration),
  ];
  const [head, ...lines] = tableLines(
    columns,
    groups.flatMap(({ rows }) => rows),
  );
  const table = [
    head,
    ...groups.flatMap(({ effect, rows }) => ['', EFFECT_HEADINGS[effect], ...lines.splice(0, rows.length)]),
  ];
  const shared = optionWords(takenBy({ options: DETECTION_OPTIONS }, values)).join(' ');
  const footnotes = series && [
    SIGNS,
    describeMethod(series),
    `To get a point, proved: redoubt harden SCHEME-AND-OPTIONS FILES -o OUT.v${shared && `, and for a detecting one ${shared}`}.`,
    'The plot and the JSON have more points. A search for one budget, without --curve, mostly beats the curve.',
  ];
  const [machineLead, ...machineLines] = machineAdvice(machines, "'redoubt harden SCHEME FILES --diff' shows each");
  const advice = recommend(exploration).map((one, place) => wrapped(describeAdvice(one, place, values)));
  const sections = [
    ...(footnotes && groups.length > 0 ? [table, footnotes] : []),
    ...(missing.length > 0 ? [['Left out:', ...missing.map(indented)]] : []),
    ...(machineLead ? [[...wrapped(machineLead), ...machineLines.map(indented)]] : []),
    ...(groups.length === 0 ? [] : advice.length > 0 ? advice : [['Give --budget or --target for a recommendation.']]),
  ];
  return sections.flatMap((section) => ['', ...section]);
}

function indented(line: string): string {
  return `  ${line}`;
}

/** A figure keeps its margin and its unit on its line. */
function wrapped(paragraph: string): string[] {
  return paragraph.match(new RegExp(`\\S.{0,${LINE_WIDTH - 1}}(?= [^%±]|$)|\\S+`, 'g')) ?? [];
}

/** One line, for those who wait. */
export function describeProgress({ scheme, series, focused }: Trial): string {
  const points = series?.points ?? [];
  const brief = ({ overhead, residual }: CurvePoint): string =>
    `${percent(residual.value)} left at ${added(overhead)} area`;
  if (focused) return `${scheme.name}, for just the goal: ${brief(focused.point)}`;
  const ends = [...new Set([points[0], points[points.length - 1]])];
  const range = points.length > 0 ? `, ${ends.map(brief).join(' to ')}` : '';
  return `${scheme.name}: ${count(points.length, 'point')}${range}`;
}

export function explorationJson(exploration: Exploration, machines: readonly Machine[]): object {
  const { values, trials } = exploration;
  const series = anySeries(exploration);
  const unbeaten = unbeatenPoints(exploration);
  const json = (candidate: Candidate): object => ({
    ...pointJson(candidate.point),
    unbeaten: unbeaten.has(candidate.point),
    harden: hardenWords(candidate),
  });
  return {
    options: values,
    none: series && pointJson(series.none),
    exact: series?.sampling.exact,
    sampling: series?.sampling,
    schemes: trials.map((trial) => ({
      scheme: trial.scheme.name,
      effect: trial.scheme.effect,
      state: trial.state,
      reason: trial.reason,
      points: candidatesOf([trial]).map(json),
    })),
    recommendations: recommend(exploration).map((advice, place) => ({
      effect: advice.effect,
      scheme: advice.best?.trial.scheme.name ?? null,
      ...(advice.best && json(advice.best)),
      reason: describeAdvice(advice, place, values),
    })),
    machines: machines.map((machine) => ({ register: qualifiedName(machine), schemes: schemesForMachine(machine) })),
  };
}
