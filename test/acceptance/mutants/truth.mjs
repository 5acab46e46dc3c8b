// The right verdicts for a mutant: by explicit search where it is small enough, or else by ABC.
import * as abc from './abc.mjs';
import { cached, digest, sourceOf } from './cache.mjs';
import { equivalenceHarness, falseAlarmHarness } from './harness.mjs';
import * as search from './search.mjs';

const VERSION = digest(sourceOf('abc', 'circuit', 'harness', 'read-rtl', 'search', 'simulator', 'truth'));
const ORACLES = { search, abc };

const verdictOf = (holds) => (holds === undefined ? undefined : holds ? 'proved' : 'refuted');

const QUESTIONS = {
  equivalence: (oracle, mutant) => verdictOf(oracle.staysLow(equivalenceHarness(mutant))),
  noFalseAlarm: (oracle, mutant) => verdictOf(oracle.staysLow(falseAlarmHarness(mutant))),
  singleUpset: (oracle, mutant) => verdictOf(oracle.tolerates(mutant)),
  recoveryCycles(oracle, mutant) {
    const cycles = oracle.recoveryCycles(mutant);
    return cycles === Infinity ? 'never' : cycles;
  },
};

/** Each answer that could be found, and the oracle that it is `from`. With `both` the two must agree. */
export function truthOf(mutant, both) {
  const { name, text, originalText, sites, alarm, latency } = mutant;
  const truth = { from: {} };
  for (const [question, ask] of Object.entries(QUESTIONS)) {
    if (question === 'noFalseAlarm' && !alarm) continue;
    for (const [by, oracle] of Object.entries(ORACLES)) {
      const key = [VERSION, by, question, text, originalText, sites, alarm, latency];
      const { answer } = cached(key, () => ({ answer: ask(oracle, mutant) }));
      if (answer === undefined) continue;
      if ((truth[question] ??= answer) !== answer) throw new Error(`${name}: the oracles disagree on ${question}`);
      truth.from[question] = truth.from[question] ? 'both' : by;
      if (!both) break;
    }
  }
  if (truth.recoveryCycles) truth.recovery = verdictOf(truth.recoveryCycles !== 'never');
  return truth;
}
