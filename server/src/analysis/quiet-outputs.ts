import { Kind } from '../netlist/kind.ts';
import { kindOf, type Netlist, type Port } from '../netlist/netlist.ts';
import { copiedNet } from '../netlist/traverse.ts';
import { likelyAlarmOf } from './campaign/alarm.ts';
import type { Susceptibility } from './susceptibility.ts';

export const ALARM_WORDS = /alarm|alert|err|fault|fail|mismatch|seu|upset/i;

export interface AlarmChoices {
  /** Outputs that may be an alarm, as `--alarm` takes them, the likeliest first. */
  readonly candidates: readonly string[];
  /** The first is the alarm, or there is none, so nobody need be asked. */
  readonly isSure: boolean;
}

/** An alarm never moves without a fault. Rare events do not in a sample either, so it takes a telling name to be sure. */
export function alarmChoicesOf(netlist: Netlist, sample: Susceptibility): AlarmChoices {
  const own = likelyAlarmOf(netlist);
  const quiet = netlist.ports.flatMap((port) => {
    if (port.direction !== 'output' || port === own) return [];
    const levels = levelsOf(port, sample);
    if (levels.every((level) => level === 0) || (ALARM_WORDS.test(port.name) && isTwoRail(port, sample)))
      return [port.name];
    return levels.every((level) => level === sample.sampling.vectors) ? [`${port.name}=0`] : [];
  });
  if (own) return { candidates: [own.name, ...quiet], isSure: true };
  const named = quiet.filter((name) => ALARM_WORDS.test(name));
  return { candidates: [...new Set([...named, ...quiet])], isSure: quiet.length === 0 || named.length === 1 };
}

/** In how many vectors each bit was 1. */
function levelsOf({ nodes }: Port, { ones }: Susceptibility): number[] {
  return nodes.map((node) => ones[node]);
}

/** Without a fault, one bit of such a pair is the other's complement. */
export function isTwoRail(port: Port, sample: Susceptibility): boolean {
  const levels = levelsOf(port, sample);
  return levels.length === 2 && levels[0] + levels[1] === sample.sampling.vectors;
}

/** A registered alarm comes a cycle after the error. */
export function usualLatencyOf(netlist: Netlist, { nodes }: Port): number {
  return Number(nodes.every((node) => kindOf(netlist, copiedNet(netlist, node)) === Kind.FlipFlop));
}
