import type { Dice } from '../../../engines/random.ts';
import { underReplica } from './exchange.ts';
import { Role } from '../../anneal/network.ts';
import type { Probe } from '../../anneal/probe.ts';
import type { PairNetwork } from './pair.ts';
import type { Problem } from './problem.ts';

const MOST_SOURCES = 40;
const FAR_DIVISORS = 40;
const MOST_BEHIND = 32;
const MOST_DIVISORS = 100;

/** The nodes that new logic at a probed node may read: what is behind it, what its endpoints depend on, and their readers. */
export class Divisors {
  readonly nodes: number[] = [];
  private readonly isTaken: boolean[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly network: PairNetwork,
    private readonly dice: Dice,
  ) {}

  gather(probe: Probe): void {
    const { network, nodes, isTaken, dice } = this;
    for (const node of nodes) isTaken[node] = false;
    while (isTaken.length < network.size) isTaken.push(false);
    nodes.length = 0;
    const take = (node: number): void => {
      if (node === 0 || isTaken[node] || probe.feeds(node) || network.role[node] === Role.Claim) return;
      isTaken[node] = true;
      nodes.push(node);
    };
    for (const pin of network.pins[probe.node]) take(pin >> 1);
    for (let at = 0; at < nodes.length && nodes.length < MOST_BEHIND; at++)
      for (const pin of network.pins[nodes[at]]) take(pin >> 1);

    let claim = probe.node;
    while (network.role[claim] !== Role.Claim) {
      claim = dice.pick(network.readers[claim]);
      if (nodes.length < 2 * MOST_BEHIND) for (const pin of network.pins[claim]) take(pin >> 1);
    }
    const replica = claim === probe.node ? replicaFor(network, claim, dice) : network.replica[probe.node];
    const support = this.problem.supportOf(network.endpointOf(claim));
    if (support.length <= MOST_SOURCES) for (const index of support) take(network.source(replica, index));
    else for (let count = 0; count < MOST_SOURCES; count++) take(network.source(replica, dice.pick(support)));

    // A pin picks the gates that many read, which are the likeliest to serve once more.
    for (let count = 0; count < FAR_DIVISORS && network.size > network.firstGate; count++) {
      const pins = network.pins[network.firstClaim + dice.below(network.size - network.firstClaim)];
      const node = pins.length > 0 ? dice.pick(pins) >> 1 : 0;
      if (node >= network.firstGate && network.replica[node] === replica) take(node);
    }
    for (let at = 0; at < nodes.length && nodes.length < MOST_DIVISORS; at++) {
      const readers = network.readers[nodes[at]];
      const first = dice.below(readers.length);
      for (let step = 0; step < Math.min(readers.length, 8); step++) take(readers[(first + step) % readers.length]);
    }
  }
}

/** The replica that has a claim's logic, or that may get it. */
export function replicaFor(network: PairNetwork, claim: number, dice: Dice): number {
  const endpoint = network.endpointOf(claim);
  const isBare = [0, 1].every((side) => network.pins[network.claim(endpoint, side)][0] === 0);
  return isBare ? dice.below(2) : underReplica(network, endpoint) ^ network.sideOf(claim);
}
