import { type RareNet, rareNets } from '../analysis/bounds/rare-nets.ts';
import { type Bounds, boundsOf } from '../analysis/bounds/table.ts';
import type { Sampling } from '../analysis/sampling.ts';
import { gatesOf, type Netlist } from '../netlist/netlist.ts';
import { describeLocation, type Design, locationOf } from './design.ts';
import { count, grouped, percent, printable, sentence } from './wording.ts';

const DIGITS = 4;
/** Bounds that are further apart say next to nothing. */
const WIDE = 0.3;

/** One figure if it is exact, and else two that are rounded outwards. */
export function describeBounds(bounds: Bounds, node: number): string {
  const [low, high] = boundsOf(bounds, node);
  if (bounds.isExact[node]) return percent(low, DIGITS);
  return `${Math.floor(1000 * low) / 10} to ${Math.ceil(1000 * high) / 10} %`;
}

/** Whether the bounds are on the very probability that was sampled. */
export function boundsAreOfSample({ state, workload }: Sampling): boolean {
  return (state ?? 'free') === 'free' && (workload?.format ?? 'probabilities') === 'probabilities';
}

function assumptions({ flipFlops }: Netlist, { workload }: Sampling): string[] {
  const isWeighted = workload?.format === 'probabilities';
  return [
    `the inputs are independent, ${isWeighted ? "with the workload's probabilities" : `each 1 half of the time${workload ? ', and not as in the workload' : ''}`}`,
    ...(flipFlops.length > 0 ? ['every state is equally likely, as under full scan'] : []),
    ...(flipFlops.some(({ resets }) => resets.length > 0) ? ['asynchronous resets are inactive'] : []),
  ];
}

export function describeRareNet({ names, flipFlops }: Netlist, { node, value, chance, followers }: RareNet): string {
  const odds = 1 / chance < 1e12 ? grouped(Math.floor(1 / chance)) : `2^${Math.floor(-Math.log2(chance))}`;
  const patterns = flipFlops.length > 0 ? 'random scan patterns' : 'random patterns';
  const others = followers > 0 ? `, or ${count(followers, 'rare net')} after it` : '';
  return `'${names[node]}' is ${value} on at most 1 in ${odds} ${patterns}, so they will hardly test it${others}`;
}

function tally(netlist: Netlist, bounds: Bounds): { exact: number; inexact: number; wide: number } {
  const gates = gatesOf(netlist);
  const widths = gates
    .flatMap((gate) => (bounds.isExact[gate] ? [] : [boundsOf(bounds, gate)]))
    .map(([low, high]) => high - low);
  return {
    exact: gates.length - widths.length,
    inexact: widths.length,
    wide: widths.filter((width) => width > WIDE).length,
  };
}

export function boundsLines(design: Design, bounds: Bounds, sampling: Sampling, rows: number): string[] {
  const { netlist } = design;
  const { exact, inexact, wide } = tally(netlist, bounds);
  const rest =
    inexact > 0 ? `; of the other ${grouped(inexact)}, ${grouped(wide)} are more than ${percent(WIDE)} apart` : '';
  const rare = rareNets(netlist, bounds);
  return [
    `Bounds on P(1) are exact for ${grouped(exact)} of ${count(exact + inexact, 'gate')}${rest}.`,
    sentence(`they are guaranteed if ${assumptions(netlist, sampling).join('; ')}`),
    ...rare
      .slice(0, rows)
      .map((net) => `  ${describeLocation(locationOf(design, net.node))}: ${printable(describeRareNet(netlist, net))}`),
    ...(rare.length > rows ? [`  and ${grouped(rare.length - rows)} more`] : []),
  ];
}

export function boundsJson(design: Design, bounds: Bounds, sampling: Sampling): object {
  const { netlist } = design;
  return {
    ...tally(netlist, bounds),
    assumptions: assumptions(netlist, sampling),
    randomResistant: rareNets(netlist, bounds).map(({ node, value, chance, followers }) => ({
      name: netlist.names[node],
      location: locationOf(design, node),
      value,
      atMost: chance,
      followers,
    })),
  };
}

export function nodeBoundsJson(bounds: Bounds, node: number): object {
  const [low, high] = boundsOf(bounds, node);
  return { low, high, exact: bounds.isExact[node] === 1 };
}
