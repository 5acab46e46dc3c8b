import { optionWords } from '../harden/options.ts';
import type { TimedPoint } from '../harden/timed/judge.ts';
import { type TimedHardening, timedParity } from '../harden/timed/timed-parity.ts';
import { VERSION } from '../netlist/version.ts';
import { JSON_SCHEMA } from './design.ts';
import { verdictJson, verdictLines } from './hardening.ts';
import { type Column, tableLines } from './table.ts';
import { added, count, estimate, FAULT_MODEL, grouped, percent, printable } from './wording.ts';

const MOST_ROWS = 12;
const TIMED_FAULTS = {
  covers: 'one pulse at a gate output, at any time of a cycle in which the logic has settled, followed edge by edge',
  excludes: [
    'upsets of flip-flops',
    'permanent faults',
    'strikes on the detectors',
    ...FAULT_MODEL.excludes.filter((what) => !what.includes('masking')),
  ],
};

function pointJson({ residual, ...point }: TimedPoint): object {
  return { ...point, residual: residual.value, intervals: { residual: residual.interval } };
}

export function timedJson(hardening: TimedHardening, written: { output?: string; constraints?: string }): object {
  const {
    values,
    seed,
    verdict,
    chosen,
    shadow,
    curve,
    depth,
    technology,
    grouping,
    groups,
    unprotected,
    injections,
    timing,
    missesTarget,
    warnings,
  } = hardening;
  return {
    ...{ schema: JSON_SCHEMA, scheme: timedParity.name, version: VERSION, options: values, seed, ...written },
    ...verdictJson(verdict),
    ...pointJson(chosen),
    residualWithVoters: chosen.residual.value,
    depth: { before: depth, after: depth },
    ...{ exact: false, missesTarget, injections, unprotected, grouping, groups, timing, technology: technology.name },
    shadow: pointJson(shadow),
    curve: curve.map(pointJson),
    faultModel: TIMED_FAULTS,
    warnings,
  };
}

export function timedText(hardening: TimedHardening): string[] {
  const { values, verdict, chosen, shadow, curve, depth, grouping, groups, unprotected, injections } = hardening;
  const left = ({ nets, residual }: TimedPoint): string =>
    estimate(residual.value, nets > 0 ? residual.interval : undefined);
  const columns: Column<TimedPoint>[] = [
    { heading: 'Groups', cell: (point) => grouped(curve.indexOf(point)), isNumeric: true },
    { heading: 'Nets', cell: ({ nets }) => grouped(nets), isNumeric: true },
    { heading: 'Area', cell: ({ overhead }) => added(overhead), isNumeric: true },
    { heading: 'Derating', cell: ({ derating }) => percent(derating, 2), isNumeric: true },
    { heading: 'Failures left', cell: left, isNumeric: true },
  ];
  const stride = Math.ceil(curve.length / MOST_ROWS);
  return [
    [timedParity.name, ...optionWords(values)].join(' '),
    '',
    ...tableLines(
      columns,
      curve.filter((point, at) => at % stride === 0 || point === chosen),
    ),
    '',
    `Area           ${added(chosen.overhead)}, for ${count(chosen.nets, 'net')} in ${count(groups.length, `${grouping} group`)}`,
    `Logic depth    ${depth} gates, as before`,
    `Derating       ${estimate(unprotected.derating, unprotected.interval)} to ${percent(chosen.derating, 2)} of ${count(injections, 'fresh strike')}`,
    `Failures left  ${left(chosen)} go without an alarm`,
    `Shadow latches ${added(shadow.overhead)} for ${count(shadow.nets, 'net')}, which ${shadow.missesTarget ? 'miss the target and ' : ''}leave ${left(shadow)}`,
    ...(groups.length > 0 ? timingLines(hardening) : []),
    '',
    ...verdictLines(verdict),
    '',
    `Fault model: ${TIMED_FAULTS.covers}.`,
    `Not covered: ${TIMED_FAULTS.excludes.join(', ')}.`,
  ];
}

function timingLines({ timing, technology }: TimedHardening): string[] {
  const { period, longestPath, quietFrom, clockShift, detectorDelay, mostOrDelay, orDelay } = timing;
  return [
    `Clock period   ${grouped(period)} ps (${added(period / longestPath - 1)} on the longest path), of which the last ${grouped(period - quietFrom)} are quiet, with the delays of '${printable(technology.name)}'`,
    `Detectors      take ${detectorDelay} ps, and their clock is ${Math.abs(clockShift)} ps ${clockShift < 0 ? 'early' : 'late'}; their OR takes ${orDelay} of ${mostOrDelay} ps`,
  ];
}
