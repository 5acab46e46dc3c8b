import type { Dice } from '../../../engines/random.ts';
import { faninsOf } from '../../../netlist/netlist.ts';
import { type Network, Role } from '../../anneal/network.ts';
import type { Probe } from '../../anneal/probe.ts';
import { netOf, tapOf } from './slots.ts';
import type { Subject } from '../subject.ts';
import type { Twins } from './twins.ts';

const MOST_BEHIND = 45;
const MOST_DIVISORS = 80;
const MOST_READERS = 4;

/** The nodes that new logic at a probed node may read: those around some seeds, in the network and in the design alike. */
export function divisorsAround(
  seeds: readonly number[],
  {
    subject,
    network,
    probe,
    twins,
    dice,
  }: { subject: Subject; network: Network; probe: Probe; twins: Twins; dice: Dice },
): number[] {
  const nodes: number[] = [];
  const seen = new Set<number>();
  const take = (node: number): void => {
    if (node > 0 && !seen.has(node) && !probe.feeds(node) && network.role[node] !== Role.Claim) nodes.push(node);
    seen.add(node);
  };
  const isSource = (node: number): boolean => node < network.firstClaim;
  const takeNet = (net: number): void => take(tapOf(net) >> 1);
  seeds.forEach(take);
  for (let at = 0; at < nodes.length && nodes.length < MOST_BEHIND; at++) {
    const node = nodes[at];
    if (isSource(node)) {
      take((twins.gateLike(node) ?? 0) >> 1);
      faninsOf(subject.design, netOf(node)).forEach(takeNet);
    } else {
      for (const pin of network.pins[node]) take(pin >> 1);
      for (const tap of twins.tapsLike(node)) take(tap >> 1);
    }
  }
  const takeSome = (all: ArrayLike<number>, takeOne: (item: number) => void): void => {
    const first = dice.below(all.length);
    for (let step = 0; step < Math.min(all.length, MOST_READERS); step++) takeOne(all[(first + step) % all.length]);
  };
  for (let at = 0; at < nodes.length && nodes.length < MOST_DIVISORS; at++) {
    takeSome(network.readers[nodes[at]], take);
    if (isSource(nodes[at])) takeSome(subject.gatesReading(netOf(nodes[at])), takeNet);
  }
  return nodes.filter((node) => !isSource(node) || subject.isTap[netOf(node)]);
}
