import type { Analysis } from '../analysis/analyze.ts';
import type { CommonErrors } from '../analysis/error-parity.ts';
import { type Interval, proportionInterval } from '../analysis/intervals.ts';
import { firstFew } from '../formats/suggest.ts';
import { isGate } from '../netlist/kind.ts';
import { endpointNames, endpointsOf, kindOf, type Netlist } from '../netlist/netlist.ts';
import { count, estimate, printable } from './wording.ts';

const NAMES_SHOWN = 12;

/** The share of a gate's errors that one parity bit over all outputs and D pins would catch, if it has errors. */
export function oddShare(
  netlist: Netlist,
  { susceptibility: { flips, sampling }, oddFlips }: Analysis,
  node: number,
): { value: number; interval?: Interval } | undefined {
  if (!oddFlips || flips[node] === 0 || !isGate(kindOf(netlist, node))) return undefined;
  const interval = sampling.exact ? undefined : proportionInterval(oddFlips[node], flips[node]);
  return { value: oddFlips[node] / flips[node], interval };
}

/** A net goes by the output or the register that it feeds, if it feeds one. */
export function outputNamer(netlist: Netlist): (net: number) => string {
  const names = endpointNames(netlist);
  const known = new Map(
    endpointsOf(netlist)
      .map((net, at): [number, string] => [net, names[at]])
      .reverse(),
  );
  return (net) => known.get(net) ?? netlist.names[net];
}

export function shareOfErrors({ errors }: CommonErrors, share: number): string {
  return estimate(share, proportionInterval(Math.round(share * errors), errors));
}

export function commonErrorLines(netlist: Netlist, common: CommonErrors): string[] {
  const nameOf = outputNamer(netlist);
  const named = (nets: readonly number[]): string[] => nets.map((net) => printable(nameOf(net)));
  if (common.errors === 0) return ['No flip of a gate made an output or a D pin wrong in the sample.'];
  return [
    `Of ${count(common.errors, 'sampled error')} from gates:`,
    ...common.pairs.map(
      ({ outputs, share }) => `  ${named(outputs).join(' and ')} fail together in ${shareOfErrors(common, share)}`,
    ),
    ...common.groupings.flatMap(({ groups, share }) => [
      `  ${count(groups.length, 'parity bit')} would catch ${shareOfErrors(common, share)}`,
      ...(groups.length > 1 ? groups.map((group) => `    ${firstFew(named(group), NAMES_SHOWN)}`) : []),
    ]),
  ];
}

export function commonErrorsJson(netlist: Netlist, { errors, pairs, groupings }: CommonErrors): object {
  const nameOf = outputNamer(netlist);
  const sampled = (share: number): object => ({
    share,
    interval: proportionInterval(Math.round(share * errors), errors),
  });
  return {
    errors,
    pairs: pairs.map(({ outputs, share }) => ({ outputs: outputs.map(nameOf), ...sampled(share) })),
    groupings: groupings.map(({ groups, share }) => ({
      groups: groups.map((group) => group.map(nameOf)),
      ...sampled(share),
    })),
  };
}
