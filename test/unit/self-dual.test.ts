import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyzeSelfDuality } from '../../server/src/analysis/self-dual/self-dual.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { bench } from '../support/designs.ts';

const MINTERMS =
  'na = NOT(a); nb = NOT(b); nc = NOT(c); m1 = AND(a, nb, nc); m2 = AND(na, b, nc); m3 = AND(na, nb, c); m4 = AND(a, b, c); s = OR(m1, m2, m3, m4)';
const cell = (sum) =>
  bench(
    `INPUT(a); INPUT(b); INPUT(c); OUTPUT(s); OUTPUT(co); OUTPUT(err); ${sum}; p1 = AND(a, b); p2 = AND(a, c); p3 = AND(b, c);` +
      'co = OR(p1, p2, p3); e1 = AND(a, b, c); e0 = NOR(a, b, c); ne = NOR(e1, e0); g = XOR(s, co); err = XOR(g, ne)',
  );

async function outcomes(netlist, options) {
  const { faults, endpoints } = await analyzeSelfDuality(netlist, options, ON_THIS_THREAD);
  const named = (wanted) =>
    faults.flatMap(({ node, value, outcome }) => (outcome === wanted ? `${netlist.names[node]}/${value}` : []));
  return { named, inverts: endpoints.map(({ failure }) => failure === 'never') };
}

test('a self-checking full adder repairs all its nets, but is blind to its inputs', async () => {
  const { named, inverts } = await outcomes(cell(MINTERMS), { alarm: 'err' });
  expect(inverts).toEqual([true, true]);
  expect(named('silent')).toEqual(['a/0', 'a/1', 'b/0', 'b/1', 'c/0', 'c/1']);
  expect([named('repaired').length, named('harmless').length, named('unrepaired')]).toEqual([24, 10, []]);
});

test('with two XORs it is still self-dual, and the inner net is not repaired', async () => {
  const { named, inverts } = await outcomes(cell('x = XOR(a, b); s = XOR(x, c)'), { alarm: 'err' });
  expect([inverts, named('unrepaired')]).toEqual([
    [true, true],
    ['x/0', 'x/1'],
  ]);
});

test('a held parity keeps its value, and vectors with a wrong one are left out', async () => {
  const netlist = bench(
    'INPUT(a); INPUT(b); INPUT(p); OUTPUT(x); OUTPUT(y); OUTPUT(err); x = NOT(a); y = NOT(b); err = XOR(x, y, p)',
  );
  const { named } = await outcomes(netlist, { alarm: 'err', hold: ['p'] });
  expect([named('repaired').length, named('harmless')]).toEqual([8, ['p/0', 'p/1', 'err/0', 'err/1']]);
  await expect(outcomes(netlist, { alarm: 'err' })).rejects.toThrow('check its level, and --hold');
  await expect(outcomes(netlist, { hold: ['x'] })).rejects.toThrow("has no input 'x'");
});

test('a flip-flop is an input and an output', async () => {
  const { inverts } = await outcomes(bench('INPUT(a); OUTPUT(y); y = NOT(q); q = DFF(d); d = AND(a, q)'), {});
  expect(inverts).toEqual([true, false]);
});

test('a vector that no random one meets is found by SAT', async () => {
  const inputs = Array.from({ length: 30 }, (_, at) => `i${at}`);
  const netlist = bench(
    `${inputs.map((name) => `INPUT(${name});`).join('')} OUTPUT(y); r = AND(${inputs}); y = XOR(r, i0)`,
  );
  const { endpoints } = await analyzeSelfDuality(netlist, {}, ON_THIS_THREAD);
  expect(new Set(endpoints[0].failure.map(([, value]) => value)).size).toBe(1);
  expect(endpoints[0].failure).toHaveLength(30);
});

const GATES = { AND: (a, b) => a & b, NOR: (a, b) => 1 ^ (a | b), XOR: (a, b) => a ^ b, NOT: (a) => 1 ^ a };

test('the outcomes on random circuits are those of trying every vector', () => {
  const gate = fc.tuple(fc.constantFrom(...Object.keys(GATES)), fc.nat(), fc.nat());
  return fc.assert(
    fc.asyncProperty(fc.array(gate, { minLength: 1, maxLength: 7 }), async (drawn) => {
      const gates = drawn.map(([kind, ...pins], at) => [
        kind,
        pins.slice(kind === 'NOT' ? 1 : 0).map((pin) => pin % (3 + at)),
      ]);
      const lines = gates.map(([kind, pins], at) => `n${3 + at} = ${kind}(${pins.map((pin) => `n${pin}`)})`);
      const netlist = bench(`INPUT(n0); INPUT(n1); INPUT(n2); OUTPUT(n${2 + gates.length}); ${lines.join(';')}`);
      const output = (vector, site, stuck) => {
        const nets = [];
        const add = (value) => nets.push(nets.length === site ? stuck : value);
        for (const bit of [0, 1, 2]) add((vector >> bit) & 1);
        for (const [kind, pins] of gates) add(GATES[kind](...pins.map((pin) => nets[pin])));
        return nets.at(-1);
      };
      const vectors = [...Array(8).keys()];
      const { faults, endpoints } = await analyzeSelfDuality(netlist, {}, ON_THIS_THREAD);
      expect(endpoints[0].failure === 'never').toBe(vectors.every((vector) => output(vector) !== output(~vector)));
      for (const { node, value, outcome } of faults) {
        const site = Number(netlist.names[node].slice(1));
        const wrong = vectors.filter((vector) => output(vector, site, value) !== output(vector));
        const stays = wrong.some((vector) => output(~vector, site, value) === output(vector));
        expect(outcome).toBe(stays ? 'unrepaired' : wrong.length > 0 ? 'repaired' : 'harmless');
      }
    }),
  );
});
