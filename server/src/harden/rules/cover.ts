import type { Evidence } from '../../analysis/rules/evidence.ts';
import { keyOf, type Rule } from '../../analysis/rules/rule.ts';
import type { Prices } from './prices.ts';

/** The price of area, in escapes caught, falls by this factor in each stage. */
const PRICE_STEP = 0.85;
/** The share of its shared parts that a rule must pay for to be tried. It must pay for all that it has alone to stay. */
const HOPE = 0.5;
const MOST_PASSES = 3;

/** Where the rules of a cover come from. */
export interface RuleSource {
  /** More candidates, for the escapes that are open. They need not be true. */
  propose(stage: number): Iterable<Rule>;
  /** The rule or a stronger one if it is proved, and otherwise nothing. */
  confirm(rule: Rule): Rule | undefined;
}

/** Sets of rules in a row, from none to the largest. */
export interface Selection {
  readonly steps: number;
  rulesAfter(steps: number): Rule[];
}

interface Candidate {
  readonly rule: Rule;
  /** What it gained when last asked. */
  gain: number;
}

interface Chosen {
  readonly rule: Rule;
  readonly caught: readonly number[];
  readonly step: number;
  /** The step that dropped it again. */
  dropped: number;
}

/**
 * A greedy set cover at a falling price. Each stage takes the rules that catch enough for their cost, and then drops
 * those that others have made poor value.
 */
export class Cover implements Selection {
  steps = 0;
  private readonly history: Chosen[] = [];
  private readonly catchers: Uint16Array;
  private readonly known = new Set<string>();
  private candidates: Candidate[] = [];
  private stage = 0;
  private price = Infinity;

  constructor(
    private readonly evidence: Evidence,
    private readonly source: RuleSource,
    private readonly prices: Prices,
    private readonly dropsRules: boolean,
  ) {
    this.catchers = new Uint16Array(evidence.count);
  }

  /** Runs one stage, unless nothing is left to gain. */
  advance(): boolean {
    const { evidence, prices } = this;
    for (const rule of this.source.propose(this.stage++)) {
      const key = keyOf(rule);
      if (this.known.has(key)) continue;
      this.known.add(key);
      this.candidates.push({ rule, gain: evidence.gain(rule) });
    }
    this.candidates = this.candidates.filter(({ gain }) => gain > 0);
    if (this.candidates.length === 0) return false;
    if (this.price === Infinity)
      this.price = this.candidates.reduce((best, { rule, gain }) => Math.max(best, gain / prices.costOf(rule)), 0);
    else this.price *= PRICE_STEP;
    for (let pass = 0; pass < MOST_PASSES && this.takeGoodValue(); pass++);
    if (this.dropsRules) this.dropPoorValue();
    return true;
  }

  rulesAfter(steps: number): Rule[] {
    return this.history.flatMap(({ rule, step, dropped }) => (step < steps && dropped >= steps ? [rule] : []));
  }

  private takeGoodValue(): boolean {
    const { evidence, prices, price } = this;
    const worth = ({ rule, gain }: Candidate): number => gain / prices.costOf(rule, HOPE);
    const hopeful = this.candidates
      .filter(({ gain }) => gain > 0 && gain >= price * prices.least)
      .map((candidate) => ({ candidate, value: worth(candidate) }))
      .filter(({ value }) => value >= price)
      .sort((a, b) => b.value - a.value);
    const before = this.steps;
    for (const { candidate } of hopeful) {
      candidate.gain = evidence.gain(candidate.rule);
      if (worth(candidate) < price) continue;
      candidate.gain = 0;
      const rule = this.source.confirm(candidate.rule);
      if (!rule) continue;
      const chosen = { rule, caught: evidence.caughtBy(rule), step: this.steps++, dropped: Infinity };
      this.history.push(chosen);
      this.count(chosen, 1);
    }
    return this.steps > before;
  }

  private dropPoorValue(): void {
    const { prices, catchers } = this;
    for (const chosen of this.history.filter(({ dropped }) => dropped === Infinity)) {
      const { rule, caught } = chosen;
      let alone = 0;
      for (const escape of caught) if (catchers[escape] === 1) alone++;
      prices.count(rule, -1);
      const saved = prices.costOf(rule);
      prices.count(rule, 1);
      if (alone >= this.price * saved) continue;
      chosen.dropped = this.steps++;
      this.count(chosen, -1);
      this.candidates.push({ rule, gain: alone });
    }
  }

  private count({ rule, caught }: Chosen, change: 1 | -1): void {
    const { catchers } = this;
    this.prices.count(rule, change);
    for (const escape of caught) {
      const wasOpen = catchers[escape] === 0;
      catchers[escape] += change;
      if (wasOpen || catchers[escape] === 0) this.evidence.setOpen(escape, !wasOpen);
    }
  }
}
