import { RankQueue } from '../../engines/rank-queue.ts';
import { Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf, sitesOf } from '../../netlist/netlist.ts';

/**
 * The order in which sites join the cluster that is not copied. It grows from the gates behind the inputs, always by the
 * neighbour that fails least, and takes in each gate whose copies nothing would read. A flip-flop follows its D pin.
 */
export function sharingOrder(design: Graph, score: (site: number) => number): number[] {
  const isSite = (node: number): boolean => kindOf(design, node) !== Kind.Input;
  const isStored = (node: number): boolean => kindOf(design, node) === Kind.FlipFlop;
  const behind = Array.from(design.kind, (_, node) =>
    [...faninsOf(design, node)].filter((fanin) => isSite(fanin) && !isStored(fanin)),
  );
  for (const { node, next } of design.flipFlops) if (isSite(next) && !isStored(next)) behind[node].push(next);
  const ahead = behind.map((): number[] => []);
  behind.forEach((fanins, node) => fanins.forEach((fanin) => ahead[fanin].push(node)));

  const outputs = new Set(design.outputs);
  const cluster = new Set<number>();
  const queue = new RankQueue();
  for (const site of sitesOf(design)) if (behind[site].length === 0) queue.add(site, score(site));
  while (queue.size > 0) {
    const joining = [queue.next()];
    for (const site of joining) {
      if (cluster.has(site)) continue;
      cluster.add(site);
      for (const neighbour of [...behind[site], ...ahead[site]])
        if (!cluster.has(neighbour)) queue.add(neighbour, score(neighbour));
      joining.push(
        ...behind[site].filter((gate) => !outputs.has(gate) && ahead[gate].every((reader) => cluster.has(reader))),
      );
    }
  }
  return [...cluster];
}
