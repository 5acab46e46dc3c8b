import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hsiaoCode } from '../../server/src/engines/codes/hsiao.ts';
import { XorGraph } from '../../server/src/engines/xor-graph/xor-graph.ts';
import { countAtOnce, countByFlips, countBySelects } from '../../server/src/prove/coverage/by-diagram.ts';
import { enumerate } from '../../server/src/prove/coverage/by-simulation.ts';
import { countCoverage } from '../../server/src/prove/coverage/coverage.ts';
import { experimentOf } from '../../server/src/prove/coverage/experiment.ts';
import { setupOf } from '../../server/src/prove/coverage/setup.ts';
import { freeStates } from '../../server/src/prove/coverage/states.ts';
import { coverageFigures, coverageJson, coverageLines } from '../../server/src/report/coverage.ts';
import { designOf } from '../../server/src/report/design.ts';
import { netlists } from '../support/arbitrary.ts';
import { classOf, countByHand, decoder, reachableStates } from '../support/counting.ts';
import { bench, multiplier } from '../support/designs.ts';
import { everyVector } from '../support/naive.ts';
import { readRtl } from '../support/rtl.ts';

const readCase = async (file, parameters = {}) =>
  designOf(await readRtl(fs.readFileSync(`${file}.v`, 'utf8'), { parameters }));
const found = (counts, unit = 1n) =>
  Object.fromEntries(
    Object.entries(counts).flatMap(([name, count]) => (count > 0n ? [[name, Number(count / unit)]] : [])),
  );
const escaping = ({ sites, setup }) =>
  sites.flatMap(({ node, counts }) => (counts.silent > 0n ? [setup.netlist.names[node]] : []));

/** Each class that has a case has a witness, and a simulator finds it to be of that class. */
function expectToReplay({ setup, witnesses, counts, latency, flips }) {
  const { netlist, data, alarm, corrected } = setup;
  const nets = { data: data.map(({ node }) => node), alarm: alarm?.bits[0].node, corrected: corrected?.bits[0].node };
  expect(Object.keys(witnesses)).toEqual(expect.arrayContaining(Object.keys(found(counts))));
  for (const [name, witness] of Object.entries(witnesses))
    expect([classOf(netlist, nets, witness, latency), witness.flips.length]).toEqual([name, flips]);
}

describe('the worked examples', () => {
  test.each([
    [1, { caught: 28, silent: 30, masked: 2 }, '48.28', { caught: 14, harmlessAlarm: 14, silent: 20, masked: 12 }],
    [2, { caught: 192, silent: 240, masked: 16 }, '44.44'],
    [
      4,
      { caught: 8256, silent: 8128, masked: 512 },
      '50.39',
      { caught: 7424, harmlessAlarm: 832, silent: 7424, masked: 1216 },
    ],
    [8, { caught: 6_239_232, silent: 5_950_464, masked: 262_144 }, '51.18'],
  ])('two flips in a residue adder of %i bits', async (width, counts, coverage, ofSum) => {
    const design = await readCase('examples/residue_adder', { W: String(width) });
    const result = await countCoverage(design, { flips: 2 });
    expect(found(result.counts)).toEqual(counts);
    expect(coverageLines(design, result, 0).join('\n')).toContain(`Coverage: ${coverage} %`);
    expectToReplay(result);
    if (ofSum)
      expect(found((await countCoverage(design, { flips: 2, data: ['sum'], method: 'bdd' })).counts)).toEqual(ofSum);
  });

  test.each([
    [0, { masked: 1 }, undefined],
    [1, { corrected: 8 }, '1/1'],
    [2, { caught: 22, harmlessAlarm: 6 }, '1/1'],
    [3, { miscorrected: 56 }, '0/1'],
    [4, { silent: 14, caught: 55, harmlessAlarm: 1 }, '4/5'],
  ])('%i flips in an extended Hamming code', async (flips, counts, coverage) => {
    const netlist = bench(decoder([7, 11, 13, 14], 4));
    for (const method of ['bdd', 'enumerate']) {
      const result = await countCoverage({ netlist }, { flips, method });
      expect([found(result.counts, 16n), coverageFigures(result).coverage?.fraction]).toEqual([counts, coverage]);
      expectToReplay(result);
    }
  });
});

test('four flips escape a (72,64) code just when they are a code word', async () => {
  const { columns, checkBits } = hsiaoCode(64);
  const all = [...columns, 1, 2, 4, 8, 16, 32, 64, 128];
  const pairs = new Array(256).fill(0);
  all.forEach((a, at) => all.slice(0, at).forEach((b) => pairs[a ^ b]++));
  const codeWords = pairs.reduce((total, count) => total + (count * (count - 1)) / 2, 0) / 3;
  const result = await countCoverage({ netlist: bench(decoder(columns, checkBits)) }, { flips: 4 });
  expect([result.method, result.counts.silent]).toEqual(['syndrome', BigInt(codeWords) << 64n]);
  expect(Object.values(result.counts).reduce((a, b) => a + b)).toBe(1_028_790n << 64n);
  expect(result.sites.reduce((total, { counts }) => total + counts.silent, 0n)).toBe(4n * result.counts.silent);
  expectToReplay(result);
});

describe('random circuits', () => {
  const shape = fc.record({
    netlist: netlists({ inputs: [1, 2], gates: 14, flipFlops: 3 }),
    picks: fc.array(fc.nat(1000), { minLength: 6, maxLength: 6 }),
    flips: fc.integer({ min: 1, max: 3 }),
    cycles: fc.integer({ min: 1, max: 2 }),
    latency: fc.nat(1),
    state: fc.constantFrom('free', 'reachable'),
  });

  test('have the counts that simulating every case gives', async () => {
    const check = async ({ netlist, picks, flips, cycles, latency, state }) => {
      const { names, size, flipFlops, inputs } = netlist;
      const [alarm, corrected] = [size - 1 - (picks[0] % 2), picks[1] % 3 === 0 ? picks[1] % size : undefined];
      const data = [...new Set(netlist.outputs)].filter((node) => node !== alarm && node !== corrected);
      const sites = [...new Set(picks.slice(2).map((pick) => pick % size))];
      fc.pre(data.length > 0 && sites.length >= flips);
      if (flipFlops.length === 0) [cycles, latency] = [1, 0];
      const states = state === 'free' ? everyVector(flipFlops.length) : reachableStates(netlist);
      const expected = countByHand(netlist, { data, alarm, corrected }, { states, sites, flips, cycles, latency });
      const named = (nodes) => nodes.map((node) => names[node]);
      const flags = { alarm: names[alarm], corrected: names[corrected], data: named(data), sites: named(sites) };
      for (const method of ['bdd', 'enumerate']) {
        const counting = countCoverage({ netlist }, { ...flags, flips, cycles, latency, state, method });
        if (Object.keys(expected).length === 0)
          return void (await expect(counting).rejects.toThrow(/no case is legal/));
        const result = await counting;
        const unread = BigInt(inputs.length * (cycles + latency) - result.inputBits);
        const rows = [['', result.counts], ...result.sites.map(({ node, counts }) => [`${node} `, counts])].flatMap(
          ([site, counts]) => Object.entries(counts).map(([name, count]) => [site + name, count << unread]),
        );
        expect(Object.fromEntries(rows.filter(([, count]) => count > 0n))).toEqual(expected);
        expectToReplay(result);
      }
    };
    await fc.assert(fc.asyncProperty(shape, check));
  });

  test('have the same counts however the cases are split', () => {
    let splits = 0;
    const circuits = netlists({ inputs: [2, 4], gates: 30, flipFlops: 3 });
    const check = (netlist, flips) => {
      const [logic, last] = [new XorGraph(), netlist.names.at(-1)];
      fc.pre(netlist.size > 8);
      const setup = setupOf({ netlist }, { alarm: last, data: netlist.names.slice(-4, -1) });
      const sites = [...netlist.names.keys()].slice(1, 9);
      const start = { states: freeStates(logic, setup) };
      const space = experimentOf(logic, setup, { sites, flips, cycles: 2, latency: 0, start });
      const figures = ({ counts, byMask }) => [counts, space.masks.map((mask) => found({ ...byMask.get(mask) }))];
      const others = [countAtOnce, countByFlips, countBySelects].flatMap((count) => count(space, 1e6) ?? []);
      splits += others.length - 2;
      for (const { tally } of others) expect(figures(tally)).toEqual(figures(enumerate(space, Infinity)));
    };
    fc.assert(fc.property(circuits, fc.integer({ min: 1, max: 3 }), check));
    expect(splits).toBeGreaterThan(0);
  });
});

describe('a pipeline', () => {
  // Two stages of two bits with parity, and an alarm that is a cycle behind the data.
  const netlist = bench(`INPUT(a);INPUT(b);OUTPUT(a2);OUTPUT(b2);OUTPUT(alarm);p = XOR(a, b)
    a1 = DFF(a);b1 = DFF(b);p1 = DFF(p);a2 = DFF(a1);b2 = DFF(b1);p2 = DFF(p1);odd = XOR(a2, b2, p2);alarm = DFF(odd)`);

  test.each([
    [
      { flips: 1, latency: 1 },
      { caught: 4, harmlessAlarm: 2 },
    ],
    [{ flips: 1 }, { silent: 4, harmlessAlarm: 2 }],
    // Two flips of one bit, in its two stages, undo each other.
    [
      { flips: 2, latency: 1 },
      { silent: 12, masked: 3 },
    ],
    [{ flips: 2, latency: 1, stage: 2 }, { silent: 3 }],
    [
      { flips: 1, latency: 1, sites: ['a*'] },
      { caught: 2, silent: 1 },
    ],
  ])('is followed with one datum: %j', async (request, counts) => {
    const result = await countCoverage({ netlist }, { exclude: ['alarm'], ...request });
    expect([result.inputBits, found(result.counts, 4n)]).toEqual([2, counts]);
    expectToReplay(result);
  });

  test('counts only what is assumed', async () => {
    const result = await countCoverage({ netlist }, { flips: 1, stage: 1, latency: 1, assume: ['p', 'a2=0'] });
    expect(found(result.counts)).toEqual({ caught: 2, harmlessAlarm: 1 });
  });

  test.each([
    [{ flips: 8 }, /too few sites, 7/],
    [{ sites: ['z*'] }, /names no site/],
    [{ alarm: 'z' }, /--alarm: there is no net 'z'/],
    [{ alarm: 'alarm=0' }, /no case is legal/],
    [{ twoRail: true }, /two bits/],
    [{ stage: 1, cycles: 2 }, /--stage needs/],
    [{ data: ['alarm'] }, /no output is left/],
  ])('%j is refused', async (request, message) => {
    await expect(async () => countCoverage({ netlist }, { flips: 1, ...request })).rejects.toThrow(message);
  });
});

test.each([
  ['addr_stage_dup', ['out_addr[4]'], 2 ** 8 * 2],
  ['bcd_digit_ecc', ['raw[2]'], 10],
  ['regfile_parity', [], 2 ** 16],
])('with no options, %s has the escapes %j', async (name, sites, states) => {
  const design = await readCase(`test/cases/redundancy/${name}`);
  const result = await countCoverage(design, { flips: 1 });
  const { total, inputBits, witnesses } = coverageJson(design, result);
  expect([escaping(result), Number(total) / 2 ** inputBits / result.sites.length]).toEqual([sites, states]);
  expect(witnesses.silent?.flips.map(({ site }) => site) ?? []).toEqual(sites);
  expectToReplay(result);
});

test('states that only a long run reaches are counted', async () => {
  // The copy parts from the register only when all 40 inputs are 1.
  const keys = Array.from({ length: 40 }, (_, at) => `k${at}`);
  const netlist = bench(`${keys.map((key) => `INPUT(${key})`).join(';')};INPUT(d);OUTPUT(y);rare = AND(${keys})
    e = XOR(d, rare);a = DFF(d);b = DFF(d);c = DFF(e);ab = AND(a, b);ac = AND(a, c);bc = AND(b, c);y = OR(ab, ac, bc)`);
  expect(escaping(await countCoverage({ netlist }, { flips: 1, cycles: 1 }))).toEqual(['a', 'b']);
});

describe('where nothing exact fits', () => {
  const checked = (guard) =>
    bench(`${multiplier(12)};OUTPUT(alarm);OUTPUT(y);u = BUF(g500);v = BUF(g500);y = BUF(u);off = XOR(u, v)
      ${guard};alarm = AND(off, on)`);
  const request = { flips: 1, sites: ['u', 'v'], data: ['y'], nodeLimit: 1000, samples: 500, method: 'sample' };

  test('the result is an estimate, and a solver proves that there is no escape', async () => {
    const result = await countCoverage({ netlist: checked('on = vdd') }, request);
    const [low, high] = [0.4, 0.6].map((share) => BigInt(500 * share));
    expect([result.method, result.impossible, coverageFigures(result).coverage.fraction]).toEqual([
      'sample',
      ['silent', 'miscorrected'],
      '1/1',
    ]);
    expect(result.counts.caught > low && result.counts.caught < high).toBe(true);
  });

  test('or finds the escape that no sample hit', async () => {
    const inputs = Array.from({ length: 12 }, (_, bit) => `a${bit}, b${bit}`);
    const result = await countCoverage({ netlist: checked(`on = NAND(${inputs})`) }, request);
    expect([result.counts.silent, result.impossible, 'silent' in result.witnesses]).toEqual([
      0n,
      ['miscorrected'],
      true,
    ]);
    expect(coverageFigures(result).coverage.interval[0]).toBeLessThan(1);
    expectToReplay(result);
  });

  test('an exact method that was asked for is undecided', async () => {
    const netlist = bench(multiplier(12));
    const result = await countCoverage({ netlist }, { flips: 1, sites: ['g70'], method: 'bdd', nodeLimit: 1000 });
    expect([result.method, found(result.counts)]).toEqual(['none', {}]);
  });
});
