import { isEarlier, type Rule } from '../../analysis/rules/rule.ts';
import { scramble } from '../../engines/random.ts';
import { Kind } from '../../netlist/kind.ts';
import { cellArea } from '../../netlist/measures.ts';
import type { Graph } from '../../netlist/netlist.ts';

/** What rules cost, given those that are in use. */
export interface Prices {
  /** No rule costs less. */
  readonly least: number;
  /** With `hope` below 1, that share of what later rules may use too. */
  costOf(rule: Rule, hope?: number): number;
  count(rule: Rule, change: 1 | -1): void;
}

export const EQUAL_PRICES: Prices = { least: 1, costOf: () => 1, count: () => undefined };

const PIN = cellArea(Kind.Nand, 2) / 2;
const STORE = cellArea(Kind.FlipFlop, 0);
const [AS_LITERAL, AS_EARLIER, AS_NOW, AS_BODY] = [0, 1, 2, 3].map((kind) => scramble(kind + 1));

/** An estimate in transistors that knows what the factored checker shares: a common literal, a flip-flop, a product. */
export class AreaPrices implements Prices {
  readonly least = PIN;
  private readonly uses = new Map<number, number>();

  /** `checkArea` is that of one more term under the alarm. With `byEffect`, only rules with the same effect share one. */
  constructor(
    private readonly graph: Graph,
    private readonly checkArea: number,
    private readonly byEffect: boolean,
  ) {}

  costOf(rule: Rule, hope = 1): number {
    let shared = 0;
    this.parts(rule, (keys, area) => (shared += keys.some((key) => this.uses.has(key)) ? 0 : area));
    return (rule.length > 2 ? 3 * PIN : PIN) + hope * shared;
  }

  count(rule: Rule, change: 1 | -1): void {
    this.parts(rule, (keys) => {
      for (const key of keys) {
        const uses = (this.uses.get(key) ?? 0) + change;
        if (uses > 0) this.uses.set(key, uses);
        else this.uses.delete(key);
      }
    });
  }

  /** Each part is there already if a rule in use has one of its keys. */
  private parts(rule: Rule, visit: (keys: readonly number[], area: number) => void): void {
    const keyOf = (literals: readonly number[], kind: number): number =>
      literals.reduce((total, literal) => (total + scramble(literal + 1)) | 0, kind) >> 2;
    visit(
      (this.byEffect ? rule.slice(-1) : rule).map((literal) => keyOf([literal], AS_LITERAL)),
      this.checkArea,
    );
    const before = rule.filter((literal) => isEarlier(this.graph, literal));
    if (before.length > 0) {
      const now = rule.filter((literal) => !isEarlier(this.graph, literal));
      visit([keyOf(before, AS_EARLIER), keyOf(now, AS_NOW)], STORE);
    }
    if (rule.length > 3) {
      const causes = rule.slice(0, -1).map((literal) => literal % (2 * this.graph.size));
      const whole = causes.reduce((total, literal) => (total + scramble(literal + 1)) | 0, AS_BODY);
      const bodies = [whole >> 2, ...causes.map((literal) => (whole - scramble(literal + 1)) >> 2)];
      visit(bodies, PIN * (causes.length - 2));
    }
  }
}
