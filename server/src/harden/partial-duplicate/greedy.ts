import { RankQueue } from '../../engines/rank-queue.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { nodeArea } from '../../netlist/measures.ts';
import { faninsOf, kindOf, type Netlist, nodesWhere } from '../../netlist/netlist.ts';
import { literalOf } from '../../prove/detection/watch.ts';
import { hasOwnLogic } from '../voting.ts';
import type { Plan } from '../detect/search/plan.ts';
import type { Subject } from '../detect/subject.ts';

/**
 * Mohanram's order: from the endpoints backwards, always the site with the highest score among those that feed a chosen
 * one. Flip-flops, which the paper lacks, take part like gates at an endpoint.
 */
export function greedyOrder(subject: Subject<Netlist>, scores: Float64Array): number[] {
  const { design } = subject;
  const keyOf = (node: number): number => scores[node] + (subject.isWire(node) ? scores[faninsOf(design, node)[0]] : 0);
  const nameOrder = (a: number, b: number): number => Number(design.names[a] > design.names[b]) - 0.5;
  const ranks = new Int32Array(design.size);
  nodesWhere(design, () => true)
    .sort((a, b) => keyOf(b) - keyOf(a) || nodeArea(design, a) - nodeArea(design, b) || nameOrder(a, b))
    .forEach((node, rank) => (ranks[node] = rank));

  const queue = new RankQueue();
  const seen = new Set<number>();
  const push = (node: number): void => {
    if (!seen.has(node)) queue.add(node, ranks[node]);
    seen.add(node);
  };
  const pushGate = (node: number): unknown => hasOwnLogic(design, node) && subject.canCopy(node) && push(node);
  subject.outputs.forEach(push);
  for (const index of subject.flipFlops) {
    const { node, next } = design.flipFlops[index];
    push(node);
    if (subject.isTap[next]) pushGate(next);
  }
  const order: number[] = [];
  while (queue.size > 0) {
    const chosen = [queue.next()];
    order.push(chosen[0]);
    // What cannot be tapped is copied along with its reader.
    for (const node of chosen) {
      for (const fanin of feeding(subject, node)) {
        if (subject.isTap[fanin]) pushGate(fanin);
        else if (!seen.has(fanin) && seen.add(fanin)) chosen.push(fanin);
      }
    }
  }
  return order;
}

/** Copies some sites, and compares those that are endpoints. A copy reads the copy of a net if there is one. */
export function copiesOf(subject: Subject<Netlist>, chosen: readonly number[]): Plan {
  const { design } = subject;
  const copied = new Set(chosen);
  for (const node of copied) for (const fanin of feeding(subject, node)) if (!subject.isTap[fanin]) copied.add(fanin);
  const builder = new GraphBuilder();
  const tapped = new Map<number, number>();
  const tap = (node: number): number =>
    tapped.get(node) ?? (tapped.set(node, builder.add(Kind.Input)).get(node) as number);
  const copies = new Map<number, number>();
  const netOf = (node: number): number => copies.get(node) ?? tap(node);
  const names: string[] = [];
  for (const node of Int32Array.from(copied)
    .sort()
    .filter((site) => isGate(kindOf(design, site)))) {
    const copy = builder.add(kindOf(design, node), Array.from(faninsOf(design, node), netOf));
    copies.set(node, copy);
    names[copy] = design.names[node];
  }
  const flipFlops = subject.flipFlops.map((index) => ({ index, ...design.flipFlops[index] }));
  const unstored = flipFlops.flatMap(({ node, next }) => (!copied.has(node) && subject.isTap[next] ? [next] : []));
  const compared = [...new Set([...subject.outputs, ...unstored])].filter((net) => copies.has(net));
  const objections = compared.map((net) => literalOf(builder.add(Kind.Xor, [tap(net), netOf(net)])));
  const groups = flipFlops.flatMap(({ index, node, next }) =>
    copied.has(node) ? [[[index, literalOf(netOf(next))] as const]] : [],
  );
  return { logic: builder.graph([...tapped.values()], []), taps: [...tapped.keys()], objections, groups, names };
}

function feeding(subject: Subject, node: number): Iterable<number> {
  const next = subject.nextOf.get(node);
  return next === undefined ? faninsOf(subject.design, node) : [next];
}
