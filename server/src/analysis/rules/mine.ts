import type { RuleOracle } from './oracle.ts';
import { earlier, literalsOf, type Rule, started } from './rule.ts';

/** The nets that rules may read: within a cycle, and on either side of a clock edge. */
export interface Taps {
  readonly nets: readonly number[];
  readonly acrossCycles: readonly number[];
}

/** Finds the literals that random vectors never show together with a given one. */
export class Miner {
  private readonly own: Partners;
  private readonly later: Partners;
  private readonly before: Partners;
  private readonly isTimed: ReadonlySet<number>;

  /** A literal that is seen on fewer than `leastSeen` vectors is left out: chance keeps it apart from most others. */
  constructor(
    private readonly oracle: RuleOracle,
    { nets, acrossCycles }: Taps,
    leastSeen: number,
  ) {
    const { graph, unrolled } = oracle;
    const timed = literalsOf(acrossCycles);
    this.own = new Partners(oracle, literalsOf(nets), (literal) => literal, leastSeen);
    this.later = new Partners(oracle, timed, unrolled.place, leastSeen);
    this.before = new Partners(
      oracle,
      timed.map((literal) => earlier(graph, literal)),
      unrolled.place,
      leastSeen,
    );
    this.isTimed = new Set(acrossCycles);
  }

  /** The rules that end in `last` and may hold in any state. Their cause comes before it among the nets, unless `anyCause`. */
  withinCycle(last: number, anyCause = false): Rule[] {
    return this.own.apartFrom(last, anyCause ? Infinity : last).map((cause) => [cause, last]);
  }

  /** Those with a cause in the cycle before. */
  acrossEdge(last: number): Rule[] {
    if (!this.isTimed.has(last >> 1)) return [];
    return this.before.apartFrom(this.oracle.unrolled.place(last), Infinity).map((cause) => [cause, last]);
  }

  /** Those within a cycle that may hold from the second cycle on. They include all that hold in any state. */
  afterEdge(last: number): Rule[] {
    if (!this.isTimed.has(last >> 1)) return [];
    const { graph, unrolled } = this.oracle;
    return this.later.apartFrom(unrolled.place(last), last).map((cause) => [started(graph), cause, last]);
  }
}

/** Each kind of implication between two nets, and the nets that are constant. */
export interface Implications {
  readonly constant: readonly Rule[];
  readonly firstCycle: readonly Rule[];
  readonly crossCycle: readonly Rule[];
  readonly secondCycle: readonly Rule[];
}

/** Proves every implication, each once: its cause is the earlier net. A constant net is in no other rule. */
export function provedImplications(oracle: RuleOracle, taps: Taps): Implications {
  const { graph } = oracle;
  const holds = (rule: Rule): boolean => oracle.holds(rule);
  const always = literalsOf(taps.nets)
    .map((literal) => [literal])
    .filter(holds);
  const fixed = new Set(always.map(([literal]) => literal >> 1));
  const moving = (nets: readonly number[]): number[] => nets.filter((net) => !fixed.has(net));
  const [nets, acrossCycles] = [moving(taps.nets), moving(taps.acrossCycles)];
  const settled = literalsOf(acrossCycles)
    .map((literal) => [started(graph), literal])
    .filter(holds);
  for (const [, literal] of settled) fixed.add(literal >> 1);
  const miner = new Miner(oracle, { nets, acrossCycles }, 0);
  const timed = literalsOf(moving(acrossCycles));
  return {
    constant: [...always, ...settled],
    firstCycle: literalsOf(nets).flatMap((last) => miner.withinCycle(last).filter(holds)),
    crossCycle: timed.flatMap((last) => miner.acrossEdge(last).filter(holds)),
    secondCycle: timed
      .flatMap((last) => miner.afterEdge(last).filter(([, cause]) => !fixed.has(cause >> 1) && !holds([cause, last])))
      .filter(holds),
  };
}

/** Literals with the first words of their rows at hand, which settle nearly every pair. */
class Partners {
  private readonly literals: Int32Array;
  private readonly placed: Int32Array;
  private readonly heads: readonly Int32Array[];

  constructor(
    private readonly oracle: RuleOracle,
    literals: readonly number[],
    place: (literal: number) => number,
    private readonly leastSeen: number,
  ) {
    this.literals = Int32Array.from(literals.filter((literal) => this.isSeen(place(literal))));
    this.placed = this.literals.map(place);
    this.heads = [0, 1].map((word) => this.placed.map((literal) => this.head(literal, word)));
  }

  /** Those below `limit` that never hold with the literal that the unrolled logic has at `other`. */
  apartFrom(other: number, limit: number): number[] {
    if (!this.isSeen(other)) return [];
    const { literals, placed, oracle } = this;
    const [firsts, seconds] = this.heads;
    const [first, second] = [this.head(other, 0), this.head(other, 1)];
    const { span } = oracle.random;
    const row = oracle.random.rowOf(other);
    const found: number[] = [];
    for (let at = 0; at < literals.length && literals[at] < limit; at++) {
      if (((firsts[at] & first) | (seconds[at] & second)) !== 0 || placed[at] >> 1 === other >> 1) continue;
      if (!span.meets(row, oracle.random.rowOf(placed[at]))) found.push(literals[at]);
    }
    return found;
  }

  private isSeen(placed: number): boolean {
    const { random } = this.oracle;
    return random.span.count(random.rowOf(placed)) >= this.leastSeen;
  }

  private head(placed: number, word: number): number {
    const { random } = this.oracle;
    const row = random.rowOf(placed);
    return random.rows.words(row)[word] ^ -(row & 1);
  }
}
