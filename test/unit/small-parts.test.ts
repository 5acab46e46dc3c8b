import { describe, expect, test } from 'vitest';
import { lexicodeSyndromes } from '../../server/src/engines/codes/lexicode.ts';
import { generate } from '../../server/src/generate/generate.ts';
import { checker } from '../../server/src/generate/parts/checker.ts';
import { stateCode } from '../../server/src/generate/parts/state-code.ts';
import { RULES } from '../../server/src/generate/parts/vote-rules.ts';
import { voter, voterBlock } from '../../server/src/generate/parts/voter.ts';
import { settleOptions } from '../../server/src/harden/options.ts';
import { twinVerdict } from '../support/blocks.ts';

const made = (generator, values) => generate(generator, { values, stem: 'block' });
const claimsOf = ({ verdict }) => verdict.claims.join('\n');
const refuted = (reason) => ({ status: 'refuted', reason: expect.stringMatching(reason) });

describe('a voter', () => {
  test.each(Object.keys(RULES))('by the rule %s is proved', async (rule) => {
    expect((await made(voter, { rule, width: 2, mismatch: true })).verdict.status).toBe('proved');
  });

  test('has the 18 transistors of the schemes for each bit', async () => {
    expect((await made(voter, { width: 3 })).figures.area.value).toBe(54);
  });

  test.each([
    [{}, '~(c & a)', '~(c & b)', 'voted is'],
    [{ mismatch: true }, ' || a != c', '', 'mismatch is'],
    [{ alarm: true }, '(c ^ a)', '(c ^ b)', 'alarm is'],
  ])('with %j is refuted when %s is broken', async (values, from, to, reason) => {
    expect(await twinVerdict(voter, { width: 2, ...values }, from, to)).toEqual(refuted(reason));
  });

  test.each([
    [{ ...RULES['and-or'], escapes: [] }, 'any one wrong input is outvoted'],
    [{ ...RULES['detect-over'], escapes: [] }, 'raises alarm'],
    [{ ...RULES.and, voted: { gates: 2, meaning: 2 } }, 'voted is original'],
  ])('is refuted if its rule promises too much: $1', async (rule, reason) => {
    const { verdict } = await made({ ...voter, build: (values) => voterBlock(rule, values, 'block') }, { width: 1 });
    expect(verdict).toEqual(refuted(reason));
  });
});

describe('a checker', () => {
  test.each([
    [{ code: 'parity', width: 40, odd: true }, true],
    [{ code: 'two-rail', width: 5 }, true],
    [{ code: 'one-hot', width: 4 }, true],
    [{ code: 'berger', width: 15 }, true],
    // The last cell never sees all four pairs of inputs.
    [{ code: 'one-hot', width: 5 }, false],
    [{ code: 'berger', width: 4 }, false],
    [{ code: 'two-rail', width: 3, alarm: 'bit' }, false],
  ])('with %j is proved; self-testing: %s', async (values, isSelfTesting) => {
    expect(claimsOf(await made(checker, values)).includes('self-testing')).toBe(isSelfTesting);
  });

  test.each([
    [{ code: 'parity' }, '^data', '~^data', 'encoder'],
    [{ code: 'parity', alarm: 'bit' }, 'code[1]', 'code[0]', 'alarm'],
    [{ code: 'two-rail' }, 'code[0] & code[1]', 'code[0] | code[1]', 'alarm'],
    [{ code: 'one-hot' }, "4'b1100", "4'b1000", 'alarm'],
    [{ code: 'berger' }, 'data[0] & data[1]', 'data[0] | data[1]', 'encoder'],
    [{ code: 'berger' }, 'code[0] & code[1]', 'code[0] | code[1]', 'alarm'],
  ])('with %j is refuted when %s is broken', async (values, from, to, reason) => {
    expect(await twinVerdict(checker, { width: 4, ...values }, from, to)).toEqual(refuted(reason));
  });

  test('is not called self-testing with a gate that changes nothing', async () => {
    const verdict = await twinVerdict(checker, { width: 4 }, 'code[0]', '(code[0] | code[0] & code[1])');
    expect(claimsOf({ verdict })).toMatch(/^(?![^]*self-testing)alarm is/);
  });
});

describe('a state code', () => {
  test("is Hamming's at distance 3, and as short as the best linear codes that are known", () => {
    expect(lexicodeSyndromes(5, 3)).toEqual([3, 5, 6, 7, 9]);
    const length = (bits, distance) => bits + Math.max(...lexicodeSyndromes(bits, distance)).toString(2).length;
    // A parity bit, Hamming's code with and without one, a repetition, a BCH code and Golay's two.
    const codes = [
      [5, 2],
      [4, 3],
      [4, 4],
      [1, 5],
      [7, 5],
      [12, 7],
      [12, 8],
    ];
    expect(codes.map(([bits, distance]) => length(bits, distance))).toEqual([6, 7, 8, 5, 15, 23, 24]);
  });

  test.each([2, 5])('of distance %i has the same constants in both files, so far apart', async (distance) => {
    const { files, details } = await made(stateCode, { names: 'IDLE, RUN,DONE', distance });
    const constants = files.map(({ text }) =>
      Array.from(text.matchAll(/localparam \S+ (\w+) += \d+'b(\d+)/g), (found) => found.slice(1)),
    );
    expect(constants).toEqual(Array(2).fill(Object.entries(details.codes)));
    const { IDLE, RUN, DONE } = details.codes;
    const apart = (a, b) => [...a].filter((bit, at) => bit !== b[at]).length;
    expect(Math.min(apart(IDLE, RUN), apart(RUN, DONE), apart(IDLE, DONE))).toBe(distance);
  });

  test.each([
    ["S1 = 5'b01101", "S1 = 5'b01100", 'S0 and S1 differ in fewer than 3'],
    [" || state[1:0] > 2'd2", '', 'alarm'],
    ["flip = 5'b00001", "flip = 5'b00010", 'wrong state'],
    ["? 5'd0", "? 5'd1", 'wrong state'],
    [' && !uncorrectable', '', 'corrected is wrong'],
    [
      /assign uncorrectable = (.*);([^]*)= uncorrectable/,
      "wire lost = $1; assign uncorrectable = 1'b0;$2= lost",
      'uncorrectable',
    ],
  ])('is refuted when %s is broken', async (from, to, reason) => {
    expect(await twinVerdict(stateCode, { states: 3 }, from, to)).toEqual(refuted(reason));
  });
});

test.each([
  [voter, { width: 5000 }, 'the nearest that works is --width 1024'],
  [voter, { rule: 'and', alarm: true }, '--alarm needs --rule majority'],
  [checker, { code: 'berger', width: 200 }, 'the nearest that works is --width 48'],
  [checker, { code: 'one-hot', odd: true }, '--odd needs --code parity'],
  [stateCode, { distance: 1 }, 'the nearest that works is --distance 2'],
  [stateCode, { states: 3, names: 'A,B' }, 'these work with --states 2'],
  [stateCode, { names: 'go,wait' }, "'wait_' would work"],
  [stateCode, { names: 'A,B;endmodule' }, "'B_endmodule' would work"],
  [stateCode, { names: 'A,A' }, "'A' twice"],
])('the options $1 are refused', (generator, values, message) => {
  expect(() => settleOptions(generator, values)).toThrow(message);
});
