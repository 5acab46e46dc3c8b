import type { Bdd } from './bdd.ts';
import type { Edge } from './nodes.ts';

/** A variable moves on only while the diagrams stay within this factor of the best size seen. */
const MAX_GROWTH = 1.2;
const DEFAULT_STEPS = 4_000_000;

/**
 * Rudell's sifting: each variable in turn, the busiest first, moves to the level where `roots` need the fewest nodes.
 * Their edges stay good, and all others become void. No further variable is moved after `steps` visits to nodes.
 */
export function sift(bdd: Bdd, roots: readonly Edge[], steps = DEFAULT_STEPS): void {
  bdd.collect(roots);
  const sifter = new Sifter(bdd, roots);
  for (const variable of sifter.busiestFirst()) if (sifter.steps < steps) sifter.settle(variable);
  bdd.steps += sifter.steps;
}

class Sifter {
  steps = 0;
  /** By variable. */
  private readonly nodes: number[][];
  /** By node: the roots and edges that point at it. */
  private readonly uses: number[];

  constructor(
    private readonly bdd: Bdd,
    roots: readonly Edge[],
  ) {
    const { table } = bdd;
    this.nodes = Array.from({ length: bdd.variables }, () => []);
    this.uses = new Array<number>(table.capacity).fill(0);
    for (const root of roots) this.uses[root >> 1]++;
    for (const node of table.nodesInUse()) this.enrol(node);
  }

  busiestFirst(): number[] {
    const { nodes } = this;
    return [...nodes.keys()].filter((at) => nodes[at].length > 0).sort((a, b) => nodes[b].length - nodes[a].length);
  }

  settle(variable: number): void {
    const { table, variables, nodeLimit } = this.bdd;
    const level = (): number => table.levelOf[variable];
    const stepTowards = (goal: number): void => this.swapBelow(goal > level() ? level() : level() - 1);
    const start = level();
    let best = { level: start, size: table.size };
    for (const end of 2 * start < variables ? [0, variables - 1] : [variables - 1, 0]) {
      while (level() !== start) stepTowards(start);
      while (level() !== end && table.size <= Math.min(nodeLimit, MAX_GROWTH * best.size)) {
        stepTowards(end);
        if (table.size < best.size) best = { level: level(), size: table.size };
      }
    }
    while (level() !== best.level) stepTowards(best.level);
  }

  /** Exchanges a level with the next. Each node keeps its function, so nothing above has to change. */
  private swapBelow(level: number): void {
    const { bdd, nodes, uses } = this;
    const { table } = bdd;
    const [upper, lower] = [table.variableAt[level], table.variableAt[level + 1]];
    const [uppers, lowers] = [nodes[upper], nodes[lower]];
    [nodes[upper], nodes[lower]] = [[], []];
    this.steps += 1 + uppers.length + lowers.length;
    for (const node of uppers) {
      const [low, high] = [table.low[node], table.high[node]];
      if (bdd.topVariable(low) !== lower && bdd.topVariable(high) !== lower) {
        nodes[upper].push(node);
        continue;
      }
      this.release(node);
      const whenZero = this.branch(upper, bdd.low(low, lower), bdd.low(high, lower));
      const whenOne = this.branch(upper, bdd.high(low, lower), bdd.high(high, lower));
      table.rewrite(node, lower, whenZero, whenOne);
      this.enrol(node);
    }
    for (const node of lowers) {
      if (uses[node] > 0) {
        nodes[lower].push(node);
        continue;
      }
      this.release(node);
      table.free(node);
    }
    table.variableAt.set([lower, upper], level);
    [table.levelOf[lower], table.levelOf[upper]] = [level, level + 1];
  }

  private branch(variable: number, low: Edge, high: Edge): Edge {
    const { table } = this.bdd;
    const before = table.size;
    const edge = table.branch(variable, low, high);
    if (table.size > before) {
      this.uses[edge >> 1] = 0;
      this.enrol(edge >> 1);
    }
    return edge;
  }

  private enrol(node: number): void {
    const { table } = this.bdd;
    this.nodes[table.variable[node]].push(node);
    this.uses[table.low[node] >> 1]++;
    this.uses[table.high[node] >> 1]++;
  }

  private release(node: number): void {
    const { table } = this.bdd;
    this.uses[table.low[node] >> 1]--;
    this.uses[table.high[node] >> 1]--;
  }
}
