import { expect, test } from 'vitest';
import { analyze } from '../../server/src/analysis/analyze.ts';
import { measureFit } from '../../server/src/analysis/fit/fit.ts';
import { fewestFor, orderOfEndpoints, orderOfGates } from '../../server/src/analysis/fit/hardening-order.ts';
import { exactSets, pathTo } from '../../server/src/analysis/fit/paths.ts';
import { strikesOn } from '../../server/src/analysis/fit/strikes.ts';
import { UpsetTable } from '../../server/src/analysis/fit/upset-table.ts';
import { GENERIC } from '../../server/src/analysis/technology.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { readTechnology } from '../../server/src/project/technology-file.ts';
import { sandbox } from '../support/cli.ts';
import { bench, nodeNamed, read, SIX_NANDS } from '../support/designs.ts';
import { ends, evaluate, everyVector, nodes, pinsOf, sources } from '../support/naive.ts';

const total = (values) => [...values].reduce((sum, value) => sum + value, 0);
const fitOf = (netlist, technology, options = {}) => measureFit(netlist, { technology, ...options }, ON_THIS_THREAD);
const close = (values, digits) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, digits)]));

// An area of 1 is struck at 1 FIT. The period is 100 steps; 10 fC are captured in the last four, and 20 in the two before.
const UNIT = {
  ...GENERIC,
  flux: 1 / 36_000,
  k: 1,
  slopes: { n: 10, p: 5 },
  period: 1000,
  loadDelay: 0,
  flipFlopFit: 0,
};
const THRESHOLDS = [
  [60, 40, 20],
  [40, 0, 10],
];
const state = (inputs, area, diffusion = 'n') => ({ inputs, load: 1, area, diffusion, thresholds: THRESHOLDS });

test.each([
  ['a100', { a: 0.0174219 }],
  ['a100 a120', { a: 0.0247795 }],
  ['a100 b100', { ab: 0.0174219 }],
  ['a100 b120', { a: 0.0073576, b: 0.0073576, ab: 0.0100643 }],
  ['a100 b300', { a: 0.0174219, b: 0.0174219 }],
])('the exact sets of the paths %s', (text, expected) => {
  const cell = { name: 'NOT1', kind: Kind.Not, pins: [0], output: 1, load: 1 };
  const technology = { ...UNIT, cells: { NOT1: { states: [state('0', 1)] } } };
  const [strike] = strikesOn(cell, technology, { step: 10, steps: 100, mostCharge: 150 });
  const paths = text.split(' ').map((path) => pathTo('ab'.indexOf(path[0]), path.slice(1) / 10));
  const found = {};
  exactSets(paths, strike, 100, (endpoints, share) => {
    const key = endpoints.map((at) => 'ab'[at]).join('');
    found[key] = (found[key] ?? 0) + strike.rate * share;
  });
  expect(found).toEqual(close(expected, 7));
});

// Only g is struck. It reaches a in 100 ps and b in 120 ps, and an upset of either is seen in some cycles only.
const FORK = bench(`INPUT(x);INPUT(s);INPUT(t);INPUT(u);OUTPUT(y);OUTPUT(z);g = NOT(x);p = BUF(g);q = XOR(g, x)
  a = DFF(p);b = DFF(q);y = AND(a, s);z = AND(b, s, t, u)`);
const harmless = (width) => everyVector(width).map((pins) => ({ ...state(pins.join(''), 1), thresholds: [] }));
const FORK_CELLS = {
  NOT1: { states: [state('0', 1), state('1', 1)] },
  BUF1: { delays: [100], states: harmless(1) },
  XOR2: { delays: [120, 120], states: harmless(2) },
  AND2: { states: harmless(2) },
  AND4: { states: harmless(4) },
};

test('system masking weighs single upsets, and those of several fail unless they are followed', async () => {
  const technology = { ...UNIT, cells: FORK_CELLS };
  const fit = await fitOf(FORK, technology, { vectors: 64, runs: 1000 });
  const [a, b] = fit.chances.slice(2);
  expect([a, b]).toEqual([expect.closeTo(0.5, 1), expect.closeTo(0.125, 1)]);
  const rates = Object.fromEntries(fit.sets.map(({ endpoints, rate }) => [endpoints.join(), rate]));
  expect(rates).toEqual(close({ 2: 0.0073576, 3: 0.0073576, '2,3': 0.0100643 }, 7));
  expect(fit.total).toBeCloseTo(rates[2] * a + rates[3] * b + rates['2,3'], 12);
  expect(rates[2] * 0.5 + rates[3] * 0.1 + rates['2,3']).toBeCloseTo(0.014479, 6);
  expect(orderOfEndpoints(fit)).toEqual({
    elements: [2, 3],
    left: [fit.total, expect.closeTo(fit.total - rates[2] * a, 12), 0],
  });

  const followed = await fitOf(FORK, technology, { vectors: 64, runs: 1000, simulatesSets: true });
  expect(followed.sets[0].chance).toBeCloseTo(0.5, 1);
  expect(followed.total).toBeCloseTo(fit.total - rates['2,3'] * (1 - followed.sets[0].chance), 12);
});

/** Every path by itself, every step and every band of charge. */
function naiveRates(graph, delayOf, strikeOf) {
  const [sets, gates] = [{}, nodes(graph).map(() => 0)];
  const vectors = everyVector(sources(graph).length);
  for (const vector of vectors) {
    const values = evaluate(graph, vector);
    const pathsFrom = (node, delay) => [
      ...ends(graph).flatMap((end, endpoint) => (end === node ? [{ endpoint, delay }] : [])),
      ...nodes(graph).flatMap((gate) =>
        pinsOf(graph, gate).flatMap((fanin, pin) =>
          fanin === node && evaluate(graph, vector, { node: gate, pin, value: 1 - values[node] })[gate] !== values[gate]
            ? pathsFrom(gate, delay + delayOf(gate, pin))
            : [],
        ),
      ),
    ];
    for (const gate of nodes(graph).filter((node) => pinsOf(graph, node).length > 0)) {
      const { area, diffusion } = strikeOf(pinsOf(graph, gate).map((fanin) => values[fanin]));
      const [paths, slope] = [pathsFrom(gate, 0), UNIT.slopes[diffusion]];
      for (let time = 0; time < 1000; time += 10) {
        for (const [least, most, from] of [
          [10, 20, 960],
          [20, Infinity, 940],
        ]) {
          const upset = paths.filter(({ delay }) => (time + delay) % 1000 >= from).map(({ endpoint }) => endpoint);
          if (upset.length === 0) continue;
          const key = [...new Set(upset)].sort().join();
          const rate = (area * (Math.exp(-least / slope) - Math.exp(-most / slope))) / 100 / vectors.length;
          sets[key] = (sets[key] ?? 0) + rate;
          gates[gate] += rate;
        }
      }
    }
  }
  return { sets, gates };
}

test('sets and gates agree with a naive count, with reconvergence and paths longer than the period', async () => {
  const netlist = bench(`INPUT(a);INPUT(b);INPUT(c);OUTPUT(y);OUTPUT(z);OUTPUT(m);q = DFF(w);r = DFF(w)
    m = NAND(a, b);n = NOR(m, c);o = XOR(m, q);p = AND(n, o, r);s = OR(m, o);t = NOT(s);y = XOR(p, t);z = NAND(o, s);w = XOR(z, m)`);
  const delays = { NAND2: [10, 20], NOR2: [30, 10], XOR2: [20, 990], AND3: [10, 20, 40], OR2: [20, 20], NOT1: [10] };
  const strikeOf = (pins) => state(pins.join(''), 1 + parseInt(pins.join(''), 2), pins[0] ? 'p' : 'n');
  const cells = Object.entries(delays).map(([name, own]) => [
    name,
    { delays: own, states: everyVector(own.length).map(strikeOf) },
  ]);
  const options = { vectors: 'all', state: 'free', isUnmasked: true };
  const fit = await fitOf(netlist, { ...UNIT, cells: Object.fromEntries(cells) }, options);
  const label = {
    [Kind.Nand]: 'NAND2',
    [Kind.Nor]: 'NOR2',
    [Kind.Xor]: 'XOR2',
    [Kind.And]: 'AND3',
    [Kind.Or]: 'OR2',
    [Kind.Not]: 'NOT1',
  };
  const { sets, gates } = naiveRates(netlist, (gate, pin) => delays[label[netlist.kind[gate]]][pin], strikeOf);
  expect(Object.keys(sets).length).toBeGreaterThan(8);
  expect(Object.fromEntries(fit.sets.map(({ endpoints, rate }) => [endpoints.join(), rate]))).toEqual(close(sets, 12));
  expect({ ...fit.failing }).toEqual(close(gates, 12));
  expect([fit.total, fit.interval]).toEqual([expect.closeTo(total(gates), 12), undefined]);

  for (const order of [orderOfGates(fit), orderOfEndpoints(fit)]) {
    expect(order.left).toEqual(order.left.toSorted((x, y) => y - x));
    expect([order.left.at(-1), fewestFor(order, order.left[2])]).toEqual([0, order.elements.slice(0, 2)]);
  }
  const { elements, left } = orderOfEndpoints(fit);
  const leftWith = (hard) =>
    total(
      Object.entries(sets).map(([key, rate]) => (key.split(',').every((at) => hard.includes(Number(at))) ? 0 : rate)),
    );
  expect(left).toEqual(left.map((_, count) => expect.closeTo(leftWith(elements.slice(0, count)), 12)));
});

test('the generic NAND2 has the published rates, and their order by state', () => {
  const rateAt = (...pins) => {
    const cell = { name: 'NAND2', kind: Kind.Nand, pins, output: 1 - pins[0] * pins[1], load: 1 };
    const [strike] = strikesOn(cell, GENERIC, { step: 10, steps: 100, mostCharge: 150 });
    let rate = 0;
    exactSets([0], strike, 100, (_, share) => (rate += strike.rate * share));
    return rate;
  };
  expect([rateAt(1, 0), rateAt(1, 1)].map((rate) => rate.toExponential(1))).toEqual(['4.8e-5', '1.4e-5']);
  expect(rateAt(1, 0) / rateAt(0, 1)).toBeCloseTo(2, 12);
  expect(rateAt(1, 1)).toBeLessThan(Math.min(rateAt(0, 0), rateAt(0, 1)));
});

test('a full table keeps the whole rate, each single endpoint, and about the rate of each member', () => {
  const table = new UpsetTable(3000);
  const all = Array.from({ length: 20_000 }, (_, at) => [at % 7, 7 + (at % 101), 200 + at].slice(0, at % 10 ? 3 : 1));
  for (const endpoints of all) table.add(endpoints.length, 1, 1, () => endpoints);
  const rateOf = (wanted) => total(table.sets.filter(({ endpoints }) => wanted(endpoints)).map(({ rate }) => rate));
  expect([table.isSampled, table.sets.length < 1500]).toEqual([true, true]);
  expect(rateOf(() => true)).toBeCloseTo(all.length, 6);
  expect(rateOf((endpoints) => endpoints.join() === '3')).toBe(all.filter((set) => set.join() === '3').length);
  expect(rateOf(([first]) => first < 3) / all.length).toBeCloseTo(3 / 7, 1);
});

test('a transient that the alarm captures too is no failure', async () => {
  const netlist = bench('INPUT(x);OUTPUT(y);OUTPUT(alarm);g = NOT(x);y = BUF(g);alarm = XOR(g, x)');
  const alarm = { nodes: [nodeNamed(netlist, 'alarm')], latency: 0 };
  expect((await fitOf(netlist, { ...UNIT, cells: FORK_CELLS }, { alarm })).total).toBeCloseTo(0.0073576, 7);
});

test('the physical profile lets narrow pulses fade, and the system profile weighs by vulnerability', async () => {
  const ratesOf = async (netlist, options, names) => {
    const { rate } = (await analyze(netlist, options, ON_THIS_THREAD)).susceptibility;
    return names.map((name) => rate[nodeNamed(netlist, name)] / rate[nodeNamed(netlist, names[0])]);
  };
  // A pulse of 36 ps is 32, 24 and 8 ps wide after one, two and three gates, and the window takes 10 ps of it.
  const technology = { ...GENERIC, pulseWidths: [36, 36], window: 10, period: 1000 };
  const chain = bench('INPUT(x);OUTPUT(d);a = NOT(x);b = NOT(a);c = NOT(b);d = NOT(c)');
  expect(await ratesOf(chain, { profile: 'physical', technology }, [...'dcba'])).toEqual(
    [1, 22 / 26, 14 / 26, 0].map((share) => expect.closeTo(share, 12)),
  );
  const stores = bench(`INPUT(x);INPUT(s);OUTPUT(p);OUTPUT(y);a = NOT(x);b = NOT(x);c = NOT(x);n = NOT(s)
    p = DFF(a);q = DFF(b);r = DFF(c);h = AND(q, s);k = AND(r, s, n);y = OR(h, k)`);
  expect(await ratesOf(stores, { profile: 'system' }, [...'abc'])).toEqual([1, expect.closeTo(0.5, 1), 0]);
});

test.each([
  ['{ "flux": 1 }', /^1:1 expected "version": 1/],
  ['{ "version": 2 }', /^1:14 .*needs a newer Redoubt/],
  ['{ "version": 1,\n "flux": -1 }', /^2:10 expected a number above 0/],
  ['{ "version": 1, "flux": "1e-3" }', /^1:25 expected a number/],
  ['{ "version": 1, "fux": 1 }', /^1:24 there is no setting 'fux'; the settings are/],
  ['{ "version": 1, "pulseWidths": [9, 1] }', /^1:32 expected the narrowest first/],
  ['{ "version": 1, "flipFlopFit": 1, "upsetsPerBitDay": 1 }', /^1:54 give only one/],
  ['{ "version": 1, "cells": { "NAND2": { "delays": [1] } } }', /^1:49 expected a delay for each pin, 2 in all/],
  [
    JSON.stringify({ version: 1, cells: { NOR2: { states: [state('1', 1)] } } }),
    /^1:\d+ expected a 0 or 1 for each pin, 2/,
  ],
])('the technology %s is refused', (text, expected) => {
  let failure;
  try {
    readTechnology({ path: 'own.json', text });
  } catch ({ message, location }) {
    failure = `${location.line}:${location.column} ${message}`;
  }
  expect(failure).toMatch(expected);
});

test('rates are relative without the data of the user, and a missed target fails', async () => {
  const { json, redoubt } = sandbox({
    'c17.bench': SIX_NANDS,
    'two.bench': 'INPUT(x)\nOUTPUT(b)\na = DFF(x)\nb = DFF(a)\nhidden = DFF(h)\nh = XOR(hidden, x)\n',
    'own.json': '\uFEFF{ // measured\r\n"version": 1, "calibrated": true, "flux": 0.0113,\r\n}\r\n',
  });
  const generic = await json('fit', 'c17.bench');
  expect([generic.relative, generic.fit]).toEqual([true, (await fitOf(read(SIX_NANDS), GENERIC)).total]);
  expect(await json('fit', 'c17.bench', '--technology', 'own.json')).toMatchObject({
    relative: false,
    fit: expect.closeTo(2 * generic.fit, 12),
  });
  const daily = ['fit', 'two.bench', '--upsets-per-bit-day', '2.4e-7', '--target-fit', '11'];
  expect(await json(...daily)).toMatchObject({
    relative: false,
    fit: expect.closeTo(20, 9),
    latent: expect.closeTo(10, 9),
    target: { elements: ['a'] },
  });
  expect(await redoubt(...daily, '--by', 'gates')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('misses'),
  });
  expect(await redoubt('fit', 'c17.bench', '--upsets-per-bit-day', '1e-7')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('has no flip-flops'),
  });
  await expect(fitOf(read(SIX_NANDS), GENERIC, { step: 1000 })).rejects.toThrow('give another --step');
});
