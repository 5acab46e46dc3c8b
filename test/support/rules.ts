import { provedImplications } from '../../server/src/analysis/rules/mine.ts';
import { RuleOracle } from '../../server/src/analysis/rules/oracle.ts';
import { earlier } from '../../server/src/analysis/rules/rule.ts';
import { withSat } from '../../server/src/engines/sat/solver.ts';
import { namedRule } from '../../server/src/harden/rules/listing.ts';
import { reachOf } from '../../server/src/harden/rules/reach.ts';
import { ruleText } from '../../server/src/report/rules.ts';
import { nodeNamed } from './designs.ts';

/** `a`, `!a`, or with `@` after it, the same in the cycle before. */
export function literal(design, word) {
  const now = 2 * nodeNamed(design, word.replace(/^!|@$/g, '')) + Number(word.startsWith('!'));
  return word.endsWith('@') ? earlier(design, now) : now;
}

/** The causes, and last their effect. */
export function rule(design, words) {
  const literals = words.split(' ').map((word) => literal(design, word));
  return literals.with(-1, literals.at(-1) ^ 1);
}

export const spelt = (design, rules) => rules.map((one) => ruleText(namedRule(design, one)));

export const withOracle = (design, use) =>
  withSat((newSolver) => {
    const reach = reachOf(design, 2, {});
    const oracle = new RuleOracle(design, { frames: reach.frames, vectors: 1024, seed: 1 }, newSolver);
    try {
      return use(oracle, reach);
    } finally {
      oracle.dispose();
    }
  });

export const implicationsOf = (design) => withOracle(design, provedImplications);
