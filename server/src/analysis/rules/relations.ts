import { copiedNet } from '../../netlist/traverse.ts';
import { Miner, type Taps } from './mine.ts';
import type { RuleOracle } from './oracle.ts';
import { isEarlier, literalsOf, type Rule } from './rule.ts';

const LEAST_SEEN = 4;
const MOST_TRIED = 16;

/** Finds the proved implications between one net and the others. */
export class Relations {
  private readonly miner: Miner;
  private readonly nextOf: ReadonlyMap<number, number>;

  constructor(
    private readonly oracle: RuleOracle,
    taps: Taps,
  ) {
    this.miner = new Miner(oracle, taps, LEAST_SEEN);
    this.nextOf = new Map(oracle.graph.flipFlops.map(({ node, next }) => [node, next]));
  }

  /** The strongest forbid the pair of values that chance would give most often. Each other net is named once. */
  strongest(net: number, most: number): Rule[] {
    const { miner, oracle } = this;
    const { graph } = oracle;
    const stemOf = ([cause]: Rule): number =>
      (isEarlier(graph, cause) ? graph.size : 0) + copiedNet(graph, (cause >> 1) % graph.size);
    const stored = this.nextOf.get(copiedNet(graph, net));
    const named = new Set([copiedNet(graph, net), stored === undefined ? -1 : graph.size + copiedNet(graph, stored)]);
    const candidates = literalsOf([net])
      .flatMap((last) => [...miner.withinCycle(last, true), ...miner.acrossEdge(last)])
      .map((rule) => ({ rule, strength: this.strengthOf(rule) }))
      .sort((a, b) => b.strength - a.strength);
    const found: Rule[] = [];
    const lastQuery = oracle.queries + MOST_TRIED;
    for (const { rule } of candidates) {
      if (found.length === most || oracle.queries === lastQuery) break;
      if (named.has(stemOf(rule)) || !oracle.holds(rule)) continue;
      named.add(stemOf(rule));
      found.push(isEarlier(graph, rule[0]) ? rule : rule.toSorted((a, b) => a - b));
    }
    return found;
  }

  private strengthOf(rule: Rule): number {
    const { random, unrolled } = this.oracle;
    return rule.reduce((product, literal) => product * random.span.count(random.rowOf(unrolled.place(literal))), 1);
  }
}
