import type { Evidence } from '../../analysis/rules/evidence.ts';
import { Miner } from '../../analysis/rules/mine.ts';
import type { RuleOracle } from '../../analysis/rules/oracle.ts';
import { literalsOf, type Rule, started } from '../../analysis/rules/rule.ts';
import type { RuleSource } from '../rules/cover.ts';
import type { Reach } from '../rules/reach.ts';
import { forcedRules } from './forcing.ts';

/** The rules from the structure are sought again after this many stages, for the escapes that are open by then. */
const STAGES_PER_SEARCH = 5;
const LEAST_SEEN = 4;
const MINED_PER_LITERAL = 24;
/** Bounds on the work for a large design. */
const MOST_PAIRS = 3e8;
const MOST_SCORED = 2e6;
const MOST_QUERIES = 40_000;

/** Implications between any two nets, mined by simulation, and wider ones from the structure of the logic. */
export function candidatesOf(evidence: Evidence, oracle: RuleOracle, reach: Reach): RuleSource {
  let scored: Rule[] = [];
  return {
    propose(stage) {
      if (stage % STAGES_PER_SEARCH > 0) return [];
      scored = forcedRules(evidence, reach);
      return stage === 0 ? [...scored, ...minedRules(evidence, oracle, reach, scored)] : scored;
    },
    confirm: (rule) => (oracle.queries < MOST_QUERIES && oracle.holds(rule) ? rule : undefined),
  };
}

/** The best few for each effect. Where there are too many pairs, the effects that `known` gains most with go first. */
function minedRules(evidence: Evidence, oracle: RuleOracle, reach: Reach, known: readonly Rule[]): Rule[] {
  const { graph } = oracle;
  const miner = new Miner(oracle, reach, LEAST_SEEN);
  const promise = new Int32Array(2 * graph.size);
  for (const rule of known)
    promise[rule[rule.length - 1]] = Math.max(promise[rule[rule.length - 1]], evidence.gain(rule));
  const literals = literalsOf(reach.nets).sort((a, b) => promise[b] - promise[a]);
  const timed = new Set(reach.acrossCycles);
  const found: Rule[] = [];
  let scored = 0;
  for (const last of literals.slice(0, MOST_PAIRS / (reach.frames * literals.length))) {
    if (scored > MOST_SCORED) break;
    const gainWith = evidence.gainsWith(last);
    const constants = [[last], ...(timed.has(last >> 1) ? [[started(graph), last]] : [])];
    const lists = [constants, miner.withinCycle(last), miner.acrossEdge(last), miner.afterEdge(last)];
    for (const rules of lists) {
      scored += rules.length;
      const best = rules
        .map((rule) => ({ rule, gain: gainWith(rule.slice(0, -1)) }))
        .filter(({ rule, gain }) => gain > 0 && (rules !== constants || oracle.mayHold(rule)))
        .sort((a, b) => b.gain - a.gain);
      found.push(...best.slice(0, MINED_PER_LITERAL).map(({ rule }) => rule));
    }
  }
  return found;
}
