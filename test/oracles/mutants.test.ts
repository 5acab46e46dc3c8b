// The judges of test/acceptance/mutants.mjs must themselves tell right from wrong.
import { expect, onTestFinished, test, vi } from 'vitest';
import { flipFlopsOf, readBench, writeBench } from '../acceptance/mutants/circuit.mjs';
import { judge, verified } from '../acceptance/mutants/judge.mjs';
import { TECHNIQUES } from '../acceptance/mutants/protect.mjs';
import { truthOf } from '../acceptance/mutants/truth.mjs';
import { sandbox } from '../support/cli.ts';

const TOGGLE = 'INPUT(t)\nOUTPUT(y)\ny = NOT(q)\nq = DFF(n)\nn = XOR(q, t)\n';

function scratch() {
  const box = sandbox();
  vi.stubEnv('REDOUBT_MUTANTS', box.at('.'));
  onTestFinished(() => void vi.unstubAllEnvs());
  return box;
}

function mutantOf(technique, edits, { faults = 'seu', ...more } = {}) {
  const original = readBench(TOGGLE);
  const { circuit: base, outputVoters = [], latency = 0 } = TECHNIQUES[technique](original);
  const circuit = readBench(writeBench(base) + edits);
  const sites =
    faults === 'seu' ? flipFlopsOf(circuit) : [...circuit.gates.keys()].filter((net) => !outputVoters.includes(net));
  const alarm = circuit.outputs.find((net) => net === 'alarm');
  const texts = { extension: 'bench', text: writeBench(circuit), originalText: TOGGLE };
  return { ...texts, circuit, original, sites, faults, alarm, latency, ...more };
}

test.each([
  ['local', '', {}, { equivalence: 'proved', singleUpset: 'proved', recoveryCycles: 1 }],
  ['local', 'vote_q_0 = BUFF(a_q)', {}, { equivalence: 'proved', singleUpset: 'refuted', recovery: 'refuted' }],
  ['local', 'a_n = OR(vote_q, t)', {}, { equivalence: 'refuted', singleUpset: 'proved' }],
  ['distributed', '', { faults: 'both' }, { singleUpset: 'proved', recoveryCycles: 2 }],
  ['distributed', 'b_q = DFF(a_n)', { faults: 'both' }, { singleUpset: 'refuted' }],
  ['block', '', {}, { singleUpset: 'proved', recovery: 'refuted' }],
  ['lockstep', 'b_q = DFF1(b_n)', {}, { noFalseAlarm: 'refuted' }],
  ['late-alarm', '', {}, { singleUpset: 'proved', noFalseAlarm: 'proved' }],
  ['late-alarm', '', { latency: 0 }, { singleUpset: 'refuted' }],
])('explicit search and ABC agree on %s with "%s" and %j', (technique, edits, options, expected) => {
  scratch();
  const truth = truthOf(mutantOf(technique, edits, options), true);
  expect(truth).toMatchObject(expected);
  expect(new Set(Object.values(truth.from))).toEqual(new Set(['both']));
});

test('a true report passes, and one with a forged verdict or trace does not', () => {
  const mutant = mutantOf('distributed', 'b_q = DFF(a_n)', { faults: 'both' });
  const run = verified(mutant, scratch().at('mutant'), 60);
  const judged = (changes) => judge(mutant, truthOf(mutant), { ...run, report: { ...run.report, ...changes } });
  expect(judged({})).toEqual({ wrong: [], undecided: [], unreplayed: [] });
  expect(judged({ singleUpset: 'proved' }).wrong).toContain('singleUpset is proved, and should be refuted');
  const forged = { ...run.report.failures[0], site: 'c_n' };
  expect(judged({ failures: [forged] }).unreplayed).toEqual(['the transient at c_n does not replay: y is right']);
});
