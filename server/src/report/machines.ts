import {
  distanceOf,
  encodingOf,
  labelOf,
  type Machine,
  qualifiedName,
  unusedCodes,
  upsetsOf,
} from '../analysis/machines/machine.ts';
import { locate, type Source } from '../netlist/source.ts';
import { describeLocation } from './design.ts';
import { tableLines } from './table.ts';
import { count, grouped, printable } from './wording.ts';

export function machineJson(machine: Machine, sources: readonly Source[]): object {
  const { module, register, span, instances, widths, states, transitions, locksUp, protection, start } = machine;
  return {
    module,
    register,
    states: states.length,
    locksUp,
    location: locate(sources[span.file], span.start),
    instances,
    width: widths[0],
    encoding: encodingOf(machine),
    distance: distanceOf(machine),
    unusedCodes: unusedCodes(machine),
    protection,
    staleGuard: machine.falseAlarmAfter !== undefined,
    start: start.code,
    codes: states.map(({ code, name }) => ({ code, name })),
    transitions: transitions.map(({ from, to }) => ({ from, to })),
    upsets: upsetsOf(machine).map(({ from, bit, to, effect }) => ({ from: from.code, bit, to, effect })),
  };
}

export function machineTable(machines: readonly Machine[], sources: readonly Source[]): string[] {
  if (machines.length === 0) return [];
  const lines = tableLines<Machine>(
    [
      { heading: 'State machine', cell: (machine) => printable(qualifiedName(machine)) },
      { heading: 'States', cell: ({ states }) => grouped(states.length), isNumeric: true },
      { heading: 'Code', cell: (machine) => `${machine.widths[0]}-bit ${encodingOf(machine)}` },
      { heading: 'Unused codes', cell: unusedCodesFate },
      { heading: 'Protection', cell: (machine) => protectionOf(machine) ?? 'none' },
      { heading: 'Location', cell: ({ span }) => describeLocation(locate(sources[span.file], span.start)) },
    ],
    machines,
  );
  return [...lines, ''];
}

export function unusedCodesFate(machine: Machine): string {
  if (unusedCodes(machine) === 0) return 'none';
  if (machine.dontCare) return 'left to synthesis';
  if (machine.locksUp === null) return 'too many to follow';
  return machine.locksUp ? 'can lock it up' : 'can lead back';
}

export function protectionOf({ protection, vendorProtection, falseAlarmAfter }: Machine): string | undefined {
  if (falseAlarmAfter !== undefined) return `${protection.join(', ')}, but its guard is out of date`;
  return [...protection, ...(vendorProtection ? [`${vendorProtection} in synthesis`] : [])].join(', ') || undefined;
}

/** A code by the name of its state, or else as a literal. */
export function nameOfCode({ states }: Machine, code: string): string {
  return labelOf(states.find((state) => state.code === code) ?? { code });
}

export function describeMachine(machine: Machine): string {
  const { states, widths } = machine;
  if (states.length === 0) return `${count(widths[0], 'bit')}, with too many values to list`;
  const unused = unusedCodes(machine);
  const fate = unused === 0 ? 'no unused code' : `${count(unused, 'unused code')} (${unusedCodesFate(machine)})`;
  return `${count(states.length, 'state')}, ${widths[0]}-bit ${encodingOf(machine)}, distance ${distanceOf(machine)}, ${fate}`;
}

export function describeProtection(machine: Machine): string {
  const { protection } = machine;
  const named = protectionOf(machine);
  if (named === undefined) return 'no protection';
  if (machine.falseAlarmAfter !== undefined) return `protection: ${named}`;
  if (protection.includes('fsm-hamming')) return `protection: ${named}, so an upset is corrected`;
  return `protection: ${named}${protection.some((mark) => mark !== 'fsm-safe') ? ', so an upset raises the alarm' : ''}`;
}
