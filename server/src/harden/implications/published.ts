import { onesOf } from '../../analysis/rules/escapes.ts';
import { FaultTests } from '../../analysis/rules/fault-tests.ts';
import type { RuleOracle } from '../../analysis/rules/oracle.ts';
import { isEarlier, type Rule, started } from '../../analysis/rules/rule.ts';
import { StuckAt, type StuckAtOptions } from '../../analysis/rules/stuck-at.ts';
import { listed } from '../../engines/lists.ts';
import type { Graph } from '../../netlist/netlist.ts';

export const PUBLISHED_VECTORS = 32_000;
/** Up to this many vectors are all run; beyond it, this many tests are drawn for each fault. */
const MOST_ENUMERATED = 2 ** 15;
const TESTS_DRAWN = 4096;
/** The greedy choice weighs this many errors of each fault. */
const ERRORS_WEIGHED = 256;

export type Scoring = 'random' | 'tests';

export interface Prime {
  readonly rule: Rule;
  /** The share of the vectors on which it catches a fault, added up over the faults that it is best for. */
  readonly detections: number;
}

/** Hassan's filter: the rules whose cause holds on at least a share of the vectors. */
export function oftenActive(oracle: RuleOracle, rules: readonly Rule[], least: number): Rule[] {
  const { random, unrolled } = oracle;
  return rules.filter(
    (rule) =>
      rule.length < 2 ||
      random.span.count(random.rowOf(unrolled.place(rule[rule.length - 2]))) >= least * random.span.bits,
  );
}

/** For each stuck-at fault, the rule that catches most of its errors. The best come first. */
export function primeRules(
  graph: Graph,
  rules: readonly Rule[],
  faults: readonly number[],
  { scoring, ...options }: Omit<StuckAtOptions, 'vectors' | 'mayEnumerate'> & { readonly scoring: Scoring },
): { primes: Prime[]; lacksTests: boolean } {
  const byTests = scoring === 'tests';
  let stuckAt = new StuckAt(graph, {
    ...options,
    vectors: byTests ? MOST_ENUMERATED : PUBLISHED_VECTORS,
    mayEnumerate: byTests,
  });
  const isDrawn = byTests && !stuckAt.isExhaustive;
  if (isDrawn) stuckAt = new StuckAt(graph, { ...options, vectors: TESTS_DRAWN, mayEnumerate: false });
  const tests = isDrawn ? new FaultTests(stuckAt, options.seed) : undefined;
  const rulesWith = new Map<number, number[]>();
  rules.forEach((rule, at) => rule.forEach((literal) => listed(rulesWith, literal).push(at)));
  const turned = new Int32Array(started(graph) + 1);
  const detections = new Map<Rule, number>();
  let lacksTests = false;
  for (const fault of faults) {
    const share = tests ? tests.draw(fault) : 1;
    lacksTests ||= share === undefined;
    if (share === 0 || stuckAt.inject(fault) === 0) continue;
    const suspects: number[] = [];
    for (const [literal, own] of rulesWith) {
      turned[literal] = stuckAt.turned(literal);
      if (turned[literal] > 0) for (const at of own) suspects.push(at);
    }
    let [winner, most]: [Rule | undefined, number] = [undefined, 0];
    for (const at of Int32Array.from(suspects).sort()) {
      let bound = 0;
      for (const literal of rules[at]) bound += turned[literal];
      const caught = bound > most ? stuckAt.caughtBy(rules[at]) : 0;
      if (caught > most) [winner, most] = [rules[at], caught];
    }
    if (winner) detections.set(winner, (detections.get(winner) ?? 0) + (most * (share ?? 1)) / stuckAt.vectors);
  }
  const primes = Array.from(detections, ([rule, total]) => ({ rule, detections: total }));
  return { primes: primes.sort((a, b) => b.detections - a.detections), lacksTests };
}

/** In gates, as Alves and others count: a cause that must be stored costs one more. */
export function publishedCost(graph: Graph, rule: Rule): number {
  return rule.some((literal) => isEarlier(graph, literal) && literal !== started(graph)) ? 2 : 1;
}

/** Again and again, the rule that adds most to the mean coverage for its published cost. */
export function greedyOrder(stuckAt: StuckAt, graph: Graph, rules: readonly Rule[], faults: readonly number[]): Rule[] {
  const { rows } = stuckAt.bank;
  const weights: number[] = [];
  const left = rules.map((rule) => ({ rule, errors: [] as number[], value: Infinity }));
  for (const fault of faults) {
    if (stuckAt.inject(fault) === 0) continue;
    const all = onesOf(rows.words(stuckAt.errors));
    const stride = Math.ceil(all.length / ERRORS_WEIGHED);
    const vectors = all.filter((_, at) => at % stride === 0);
    for (const { rule, errors } of left) {
      if (!rule.some((literal) => stuckAt.reaches(literal))) continue;
      const broken = stuckAt.broken(rule);
      if (stuckAt.span.meets(broken, stuckAt.errors))
        vectors.forEach((vector, at) => rows.bit(broken, vector) && errors.push(weights.length + at));
    }
    weights.push(...vectors.map(() => 1 / vectors.length));
  }
  const order: Rule[] = [];
  while (left.length > 0) {
    const [best] = left;
    best.value = best.errors.reduce((total, error) => total + weights[error], 0) / publishedCost(graph, best.rule);
    if (left.length > 1 && best.value < left[1].value) {
      left.sort((a, b) => Number(a.value < b.value) - Number(a.value > b.value));
      continue;
    }
    for (const error of best.errors) weights[error] = 0;
    order.push(best.rule);
    left.shift();
  }
  return order;
}
