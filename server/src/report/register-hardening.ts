import type { Gating, GatingPoint } from '../harden/registers/gated/gating.ts';
import type { RegisterHardening } from '../harden/registers/harden-registers.ts';
import type { Ratio } from '../harden/residual.ts';
import { hardeningJson, hardeningText } from './hardening.ts';
import { type Column, tableLines } from './table.ts';
import { count, estimate, grouped, percent, printable } from './wording.ts';

const MOST_ROWS = 30;

const shown = ({ value, interval }: Ratio): string => estimate(value, interval);

export function registerHardeningJson(hardening: RegisterHardening, output?: string): object {
  const { registers, leftOut, alarm, files = [], upsets, gating, spared } = hardening;
  const pointJson = ({ budget, power, gain, alwaysOn, trained }: GatingPoint): object => ({
    budget,
    power,
    gain: gain.value,
    alwaysOn: alwaysOn.value,
    intervals: { gain: gain.interval, alwaysOn: alwaysOn.interval },
    trained,
  });
  return {
    ...hardeningJson(hardening, output),
    registers,
    leftOut,
    alarm,
    spared,
    changed: files.map(({ path }) => path),
    upsets: upsets && { ...upsets, measured: upsets.measured.value, interval: upsets.measured.interval },
    gating: gating && {
      ...pointJson(gating),
      runs: gating.runs,
      cycles: gating.cycles,
      curve: gating.curve.map(pointJson),
    },
  };
}

export function registerHardeningText(hardening: RegisterHardening): string[] {
  const { registers, upsets, gating, spared } = hardening;
  const [title, ...rest] = hardeningText(hardening);
  const columns: Column<(typeof registers)[number]>[] = [
    { heading: 'Register', cell: ({ name }) => printable(name) },
    { heading: 'Bits', cell: ({ bits }) => grouped(bits), isNumeric: true },
  ];
  if (gating)
    columns.push(
      { heading: 'On for', cell: ({ duty = 1 }) => percent(duty, 2), isNumeric: true },
      { heading: 'Enable', cell: ({ enable = '' }) => printable(enable) },
    );
  return [
    title,
    ...(registers.length > 0 ? ['', ...tableLines(columns, registers.slice(0, MOST_ROWS))] : []),
    ...(registers.length > MOST_ROWS
      ? [`and ${grouped(registers.length - MOST_ROWS)} more; --format json lists them`]
      : []),
    ...(spared
      ? [
          '',
          `Left alone, as proved safe: ${count(spared.flipFlops, 'flip-flop')}. With those too, the overhead would be ${percent(spared.overheadOfAll)}.`,
        ]
      : []),
    ...(upsets
      ? [
          '',
          `Of the failures from upsets, ${percent(upsets.predicted)} should be left. A fresh campaign on the result finds ${shown(upsets.measured)},`,
          `in ${count(upsets.runs, 'run')} of ${count(upsets.cycles, 'cycle')} for each flip-flop. The figures below count transients in gates too.`,
        ]
      : []),
    ...(gating ? gatingLines(gating) : []),
    ...rest,
  ];
}

/** For a notification. */
export function upsetsSentence({ upsets, gating }: RegisterHardening): string[] {
  if (gating)
    return [
      `On fresh runs it removes ${shown(gating.gain)} of the failures from upsets; always on, ${shown(gating.alwaysOn)}.`,
    ];
  return upsets ? [`A fresh campaign finds ${shown(upsets.measured)} of the failures from upsets left.`] : [];
}

function gatingLines({ power, gain, alwaysOn, trained, curve, runs, cycles }: Gating): string[] {
  const columns: Column<GatingPoint>[] = [
    { heading: 'Power', cell: ({ budget }) => percent(budget), isNumeric: true },
    { heading: 'Gated', cell: (point) => shown(point.gain), isNumeric: true },
    { heading: 'Always on', cell: (point) => shown(point.alwaysOn), isNumeric: true },
  ];
  return [
    '',
    `At ${percent(power)} of the power of hardening every flip-flop, it removes ${shown(gain)} of the failures from upsets; always on, ${shown(alwaysOn)}.`,
    `That is on ${count(runs, 'fresh run')} of ${count(cycles, 'cycle')} for each flip-flop. On those that it was chosen by, it removes ${percent(trained.gain)}.`,
    '',
    ...tableLines(columns, curve),
  ];
}
