import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { atmr } from '../../server/src/harden/atmr/atmr.ts';
import { exactCopy } from '../../server/src/harden/replica.ts';
import { FULL_COPIES } from '../../server/src/harden/tmr.ts';
import { termArea, VOTERS } from '../../server/src/harden/voters.ts';
import { votingStyle } from '../../server/src/harden/voting-style.ts';
import { withVoters } from '../../server/src/harden/voting.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { proveClaims } from '../../server/src/prove/prove.ts';
import { inputWords, netlists } from '../support/arbitrary.ts';
import { bench, nodeNamed, read, SIX_NANDS } from '../support/designs.ts';
import { hardened, namedLike, silentVectors, unlessRefused } from '../support/hardening.ts';
import { endValues, outputTrace } from '../support/naive.ts';
import { COUNTER, refuted, rewired, withKind } from '../support/twins.ts';

function copied(original, values, more = {}) {
  const replicas = [exactCopy(original), exactCopy(original)];
  const { netlist, claims } = withVoters(original, {
    replicas,
    parts: FULL_COPIES,
    style: votingStyle(values),
    ...more,
  });
  return { original, design: netlist, claims };
}

test('every style is proved on any design, stays within its budget, and behaves as the original does', () =>
  fc.assert(
    fc.asyncProperty(
      netlists({ awkwardNames: true, resets: true, gates: 12 }),
      fc.record({
        voter: fc.constantFrom('majority', 'and-or', 'majority-detect', 'detect-under', 'detect-over'),
        voteAt: fc.constantFrom('before', 'after'),
        tripleVoters: fc.boolean(),
        budget: fc.constantFrom(60, 150, 900),
      }),
      fc.constantFrom('bench', 'verilog'),
      inputWords,
      async (netlist, values, language, words) => {
        const result = await hardened(netlist, atmr, { ...values, effort: 0.01 }, language).catch(unlessRefused);
        fc.pre(result !== undefined);
        expect([result.verdict.status, result.measures.isWithinBudget]).toEqual(['proved', true]);
        const alarm = values.voter.includes('detect') && !result.warnings.join().includes('unchanged') ? '0' : '';
        expect(outputTrace(read(result.text, language), words)).toEqual(
          outputTrace(netlist, words).map((line) => line + alarm),
        );
      },
    ),
    { numRuns: fc.readConfigureGlobal().numRuns / 2 },
  ));

describe.each(VOTERS.filter(({ replicas }) => replicas.length === 2))(
  'the $rule voter with $inverted inverted',
  (voter) => {
    const original = bench('INPUT(a); INPUT(b); OUTPUT(y); y = AND(a, b)');
    const replicas = [1, 2].map((member) =>
      exactCopy(bench(`INPUT(a); INPUT(b); OUTPUT(y); y = ${voter.inverted.includes(member) ? 'NAND' : 'AND'}(a, b)`)),
    );
    const sound = copied(original, {}, { replicas, voters: [voter] });

    test('is proved, and refuted if a replica comes the other way', async () => {
      expect(await proveClaims(sound)).toMatchObject({ status: 'proved' });
      expect(
        await proveClaims(withKind(sound, 'b_y', voter.inverted.includes(1) ? Kind.And : Kind.Nand)),
      ).toMatchObject(refuted("'b_y'"));
      expect(termArea(voter.term)).toBeLessThanOrEqual(voter.rule === 'majority' ? 18 : 12);
    });
  },
);

describe('on the six NANDs', () => {
  const original = read(SIX_NANDS);
  const designFor = async (voter) => read((await hardened(original, atmr, { voter, logicBudget: 120 })).text);
  const silentIn = (design, pattern) => namedLike(design, pattern).flatMap((site) => silentVectors(design, site));

  test('with a detector, each error of a replica is masked or flagged', async () => {
    expect(silentIn(await designFor('majority'), /^[fh]_/)).not.toEqual([]);
    const design = await designFor('majority-detect');
    expect([namedLike(design, /^[fh]_/).length > 0, silentIn(design, /^[fh]_/)]).toEqual([true, []]);
  });

  test('and-or passes a rise of F where the majority masks it', () => {
    const [majority, andOr] = ['majority', 'and-or'].map((voter) => copied(original, { voter }).design);
    expect([silentIn(majority, /^b_PO0$/).length, silentIn(andOr, /^b_PO0$/).length]).toEqual([0, 14]);
  });

  test.each([
    ['detect-under', 0],
    ['detect-over', 1],
  ])('%s misses only the errors of an output that should be %i', (voter, value) => {
    const { design } = copied(original, { voter });
    const missed = silentIn(design, /^PO0$/).map((vector) => endValues(original, vector)[0]);
    expect(missed).toEqual(Array(value ? 18 : 14).fill(value));
  });
});

test('an inner net called alarm gives way, and a port of that name does not', () => {
  const alarmOf = (text) => copied(bench(text), { voter: 'detect-over' }).design.ports.at(-1).name;
  expect(alarmOf('INPUT(a); OUTPUT(y); alarm = NOT(a); y = NOT(alarm)')).toBe('alarm');
  expect(alarmOf('INPUT(a); OUTPUT(alarm); alarm = NOT(a)')).toBe('atmr_alarm');
});

test.each([
  [{}, 6, /^vote_|^y$/],
  [{ tripleVoters: true }, 6, /^vote_y|^y$/],
  [{ voteAt: 'before' }, 2, /^vote_|^[aby]$/],
  [{ voteAt: 'before', tripleVoters: true }, 6, /^vote_y|^y$/],
])('with %j a counter has %i flip-flops, and only upsets of %s do harm', (values, flipFlops, weak) => {
  const { design } = copied(COUNTER, values);
  const [words] = fc.sample(inputWords, 1);
  const harmful = namedLike(design, /^(?!go$)/).filter((flip) =>
    words.some((_, time) => `${outputTrace(design, words, { flip, time })}` !== `${outputTrace(COUNTER, words)}`),
  );
  expect([design.flipFlops.length, harmful]).toEqual([flipFlops, namedLike(design, weak)]);
});

describe('a broken twin', () => {
  const detecting = copied(COUNTER, { voter: 'majority-detect' });
  const triple = copied(COUNTER, { tripleVoters: true });
  const before = copied(COUNTER, { tripleVoters: true, voteAt: 'before' });
  const { design } = detecting;

  test.each([
    [
      'an alarm that is never raised',
      { ...detecting, design: { ...design, outputs: [design.outputs[0], nodeNamed(design, 'check_a_1')] } },
      'alarm',
    ],
    [
      'a check that is left out of the alarm',
      rewired(detecting, 'alarm', 'check_a', 'check_b'),
      'does not follow its checks',
    ],
    [
      'a check that hears one replica twice',
      rewired(detecting, 'check_y_0', 'c_y', 'b_y'),
      'does not follow its checks',
    ],
    ['an alarm of the wrong polarity', withKind(detecting, 'alarm', Kind.And), 'rises with no fault'],
    ["a copy that reads another's voter", rewired(triple, 'b_na', 'vote_b_a', 'vote_a'), 'another copy reads'],
    ['a wrong gate before a voted flip-flop', withKind(before, 'c_c', Kind.Or), "the replica 'c_nb'"],
    [
      'an and-or voter that is said to be a majority',
      { ...copied(COUNTER, { voter: 'and-or' }), claims: copied(COUNTER, {}).claims },
      'does not compute a vote',
    ],
  ])('with %s is refuted', async (_, twin, reason) => {
    expect(await proveClaims(twin)).toMatchObject(refuted(reason));
  });
});

test('a detector with nothing to check adds no alarm', async () => {
  const { text } = await hardened(read(SIX_NANDS), atmr, { voter: 'detect-over', budget: 0 });
  expect(read(text).outputs).toHaveLength(2);
});
