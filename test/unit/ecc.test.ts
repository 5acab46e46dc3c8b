import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cyclicCode, daecCode, packetCode } from '../../server/src/engines/codes/adjacent.ts';
import { fourCycles, miscorrectedDoubles, syndromeCost } from '../../server/src/engines/codes/figures.ts';
import { hsiaoCode } from '../../server/src/engines/codes/hsiao.ts';
import { isDecodable, neighbourSyndromes, pairSyndromes } from '../../server/src/engines/codes/linear-code.ts';
import { ecc } from '../../server/src/generate/ecc/ecc.ts';
import { settleOptions } from '../../server/src/harden/options.ts';
import { twinVerdict } from '../support/blocks.ts';
import { refuted } from '../support/twins.ts';

const numbers = (text, base) => text.split(' ').map((word) => parseInt(word, base));
/** Reversed, the check bits of these matrices come in our order. */
const withRowsReversed = (checkBits, text) => ({
  checkBits,
  columns: numbers(text, 16).map((column) =>
    parseInt([...column.toString(2).padStart(checkBits, '0')].reverse().join(''), 2),
  ),
  pairs: text.split(' ').length + checkBits - 1,
});

describe("Dutta's (8,24,6) packet code", () => {
  const payload = numbers('26 42 13 61 28 31 25 56 20 9 5 10 38 62 14 47 55 7 11 19 35 37 41 49', 10);
  const code = { checkBits: 6, pairs: 8, columns: [...numbers('17 43 30 60 18 36 63 40', 10), ...payload] };

  test('has its published figures and syndromes', () => {
    const syndromes = neighbourSyndromes(code);
    expect([isDecodable(code), syndromeCost(code)]).toEqual([true, { xors: 104, depth: 5 }]);
    expect([syndromes[0], syndromes[7], syndromes[8], new Set(syndromes.slice(8)).size]).toEqual([58, 50, 48, 10]);
    expect([58, 50, 48].map((syndrome) => pairSyndromes(code).includes(syndrome))).toEqual([true, true, false]);
    expect(isDecodable({ ...code, pairs: 12 })).toBe(false);
  });

  test('doubles with the joining column 7', () => {
    const doubled = [...payload.map((column) => 2 * column), 7, ...payload.map((column) => 2 * (column ^ 1) + 1)];
    const all = [...doubled, ...[1, 2, 4, 8, 16, 32, 64]];
    expect(new Set(all).size).toBe(all.length);
    expect(isDecodable({ checkBits: 7, pairs: 0, columns: doubled.slice(1) })).toBe(true);
  });
});

test.for([
  [6, '13 38 0B 29 07 26 2C 32 15 0E 1C 31 0D 34 25 1A', 48, { all: 251, bad: 114 }, { wrong: 131, of: 210 }],
  [
    7,
    '43 2A 1C 23 0D 4A 0E 34 13 45 31 19 62 29 70 49 46 1A 54 16 68 07 58 25 38 15 26 51 0B 61 32 2C',
    96,
    { all: 1369, bad: 368 },
    { wrong: 390, of: 703 },
  ],
])('a known code with %i check bits has its figures', ([checkBits, text, xors, cycles, doubles]) => {
  const code = withRowsReversed(checkBits, text);
  expect([isDecodable(code), syndromeCost(code), fourCycles(code), miscorrectedDoubles(code)]).toEqual([
    true,
    { xors, depth: 4 },
    cycles,
    doubles,
  ]);
});

test('a known (16,48,7) packet code has its figures', () => {
  const header = '4D 72 0F 5C 36 2D 70 0E 71 56 6C 14 62 19 24 50';
  const payload =
    '63 65 05 35 39 21 41 42 22 4C 54 34 38 58 68 64 0A 12 11 09 69 07 0B 0D 15 13 23 43 45 46 28 48 44 2A 2C 1C 1A 16 26 25 29 31 32 52 4A 49 51 61';
  const code = { checkBits: 7, pairs: 16, columns: numbers(`${header} ${payload}`, 16) };
  expect([isDecodable(code), syndromeCost(code)]).toEqual([true, { xors: 191, depth: 5 }]);
});

describe('the search', () => {
  test.for([
    [16, 6, 48, 48, 118],
    [32, 7, 96, 96, 379],
    [64, 8, 208, 224, 1316],
  ])('is as good as the published codes for %i bits', ([width, checkBits, hsiaoXors, xors, badCycles]) => {
    const [hsiao, code] = [hsiaoCode(width), daecCode(width, { seed: 1 })];
    expect([hsiao.checkBits, syndromeCost(hsiao).xors, code.checkBits, isDecodable(code)]).toEqual([
      checkBits,
      hsiaoXors,
      checkBits,
      true,
    ]);
    expect(syndromeCost(code).xors).toBeLessThanOrEqual(xors);
    expect(fourCycles(code).bad).toBeLessThanOrEqual(badCycles);
  });

  test.for([
    [8, 24, 6, 104],
    [16, 48, 7, 240],
    [8, 56, 7, Infinity],
    [8, 34, 6, Infinity],
  ])('needs few check bits for a packet of %i + %i', ([header, payload, checkBits, xors]) => {
    const code = packetCode(header + payload, header, { seed: 1 });
    expect([code.checkBits, isDecodable(code), syndromeCost(code).xors <= xors]).toEqual([checkBits, true, true]);
  });

  test('gives a decodable code for any shape and seed', () =>
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 28 }), fc.nat(), fc.nat(1), (width, seed, extraBits) => {
        const search = { seed, extraBits, effort: 0.05 };
        const codes = [daecCode(width, search), packetCode(width, 1 + (seed % width), search)];
        expect(codes.map((code) => [code.columns.length, isDecodable(code)])).toEqual([
          [width, true],
          [width, true],
        ]);
      }),
      { numRuns: 20 },
    ));

  test('can fall back on a cyclic code of the greatest length', () => {
    for (let bits = 4; bits <= 10; bits++) expect(isDecodable(cyclicCode(2 ** (bits - 1) - 1 - bits, bits))).toBe(true);
  });
});

const MEMORY = { width: 4, words: 5 };

test.for([
  [{ width: 8 }, /\^\{data\[\d\], /, '^{', 'the decoder is wrong for some data'],
  [{ width: 8 }, '|syndrome && !is_known', '^syndrome && !is_known', 'any two wrong bits raise only'],
  [{ code: 'daec', width: 5 }, " | {pair[3:0], 1'b0}", '', 'an error in bit 0 and 1'],
  [{ code: 'packet', width: 8 }, '|{single, pair}', '|syndrome', 'any other two neighbours'],
  [{ width: 4, detectOnly: true }, '|syndrome', '^syndrome', 'any two wrong bits raise uncorrectable'],
  [MEMORY, 'corrected && !is_stale', 'corrected', 'a repair writes what it should not'],
  [MEMORY, ' && !(needs_repair && write)', '', 'the scrubber passes over a word'],
  [MEMORY, ">= 3'd4", ">= 3'd3", 'the clearing skips a word'],
  [MEMORY, '.read_address(ram_read_address)', '.read_address(~ram_read_address)', 'a read is lost'],
  [MEMORY, /ready = .*;/, 'ready = ready_a;', 'an upset changes ready'],
])('%j with %s as %j is refuted', async ([values, from, to, reason]) => {
  expect(await twinVerdict(ecc, values, from, to)).toEqual(refuted(reason));
});

test.for([
  [{ width: 300 }, 'the nearest that works is --width 256'],
  [{ code: 'packet', width: 8, header: 9 }, 'the nearest that works is --header 8'],
  [{ words: 1 }, 'the nearest that works is --words 2'],
  [{ header: 4 }, '--header needs --code packet'],
  [{ words: 8, detectOnly: true }, 'a scrubber needs correction'],
])('%j is refused', ([values, message]) => {
  expect(() => settleOptions(ecc, values)).toThrow(message);
});
