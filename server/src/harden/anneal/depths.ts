import { RankQueue } from '../../engines/rank-queue.ts';
import { type Network, Role } from './network.ts';

/** The most gates on a path to each node of a network, inverters included, kept up to date through edits. */
export class Depths {
  private readonly queue = new RankQueue();

  /** `depth` has those of the sources, by node, if they are not 0. */
  constructor(
    private readonly network: Network,
    private readonly depth: number[] = [],
  ) {}

  /** Takes in the edit at hand. False if it makes a claim deeper than it was, and deeper than `most`. */
  update(most: number): boolean {
    const { network, queue, depth } = this;
    const visit = (node: number): void => queue.add(node, network.level[node]);
    while (depth.length < network.size) depth.push(0);
    queue.clear();
    for (const { node } of network.changes) {
      visit(node);
      network.readers[node].forEach(visit);
    }
    while (queue.size > 0) {
      const node = queue.next();
      let deepest = 0;
      for (const pin of network.pins[node]) {
        const net = network.netRead(node, pin);
        deepest = Math.max(deepest, depth[pin >> 1] + Number(net > 1 && (net & 1) !== network.phase[net >> 1]));
      }
      const isClaim = network.role[node] === Role.Claim;
      if (isClaim && deepest > Math.max(most, depth[node])) return false;
      const own = isClaim ? deepest : deepest + 1;
      if (own === depth[node]) continue;
      network.journal.set(depth, node, own);
      network.readers[node].forEach(visit);
    }
    return true;
  }
}
