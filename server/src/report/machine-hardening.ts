import type { MachineHardening } from '../harden/fsm/harden-machines.ts';
import type { MachineMeasures } from '../harden/fsm/measure.ts';
import { optionWords } from '../harden/options.ts';
import { shareLeft } from './curve.ts';
import { hardeningJson, logicalLines, verdictLines } from './hardening.ts';
import { describeSampling, faultModelLines, grouped, percent } from './wording.ts';

export function machineHardeningJson(hardening: MachineHardening, output?: string): object {
  const { machines, alarm, files = [], measures } = hardening;
  const own = measures?.machine;
  return {
    ...hardeningJson(hardening, output),
    machines,
    alarm,
    changed: files.map(({ path }) => path),
    machine: own && {
      overhead: own.overhead,
      residual: own.residual.value,
      residualWithVoters: own.residualWithVoters.value,
      intervals: { residual: own.residual.interval, residualWithVoters: own.residualWithVoters.interval },
    },
  };
}

export function machineHardeningText({ scheme, values, verdict, measures, machines }: MachineHardening): string[] {
  const names = machines.map(({ module, register }) => `${module}.${register}`);
  return [
    `${[scheme, ...optionWords(values)].join(' ')}: ${names.join(', ')}`,
    '',
    ...(measures ? [...measureLines(measures, names.length > 1 ? 'machines' : 'machine'), ''] : []),
    ...verdictLines(verdict),
    '',
    ...faultModelLines(measures?.sampling.profile),
  ];
}

function measureLines(measures: MachineMeasures, machines: string): string[] {
  const { area, depth, overhead, logicOverhead, machine, sampling } = measures;
  const failures = ({ residual, residualWithVoters }: MachineMeasures['machine'], where: string): string =>
    `${shareLeft(residual)} in the ${where}, or ${shareLeft(residualWithVoters)} with ordinary gates in the checker`;
  return [
    `Area           +${percent(machine.overhead)} of the ${machines}`,
    `               +${percent(overhead)} of the design, or +${percent(logicOverhead)} without the checker (${grouped(area.before)} to ${grouped(area.after)} transistors)`,
    `Logic depth    ${depth.before} to ${depth.after} gates`,
    `Silent         ${failures(machine, machines)}`,
    `failures left  ${failures(measures, 'design')}`,
    `               ${describeSampling(sampling)}`,
    ...logicalLines(measures),
  ];
}

/** For the machine alone, in a few words. */
export function briefCostAndGain({ machine, depth }: MachineMeasures): string {
  const [hardened, ordinary] = [machine.residual, machine.residualWithVoters].map(({ value, interval }) =>
    value === 0 && interval ? `under ${percent(interval[1], 1)}` : percent(value, 2),
  );
  const checker =
    hardened === ordinary || machine.residualWithVoters.value === 0 ? '' : ` (${ordinary} with the checker's own)`;
  return `area +${percent(machine.overhead, 2)}, depth ${depth.before} to ${depth.after}, ${hardened} of failures left${checker}`;
}

export function machineCostAndGain({ machine, depth, overhead }: MachineMeasures): string {
  return (
    `Area +${percent(machine.overhead)} of the machine, +${percent(overhead)} of the design; logic depth ${depth.before} to ${depth.after}. ` +
    `Silent failures left in the machine, sampled: ${shareLeft(machine.residual)}, or ${shareLeft(machine.residualWithVoters)} with ordinary gates in the checker.`
  );
}
