import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Aig } from '../../server/src/engines/aig/aig.ts';
import { LinearAig } from '../../server/src/engines/aig/linear-aig.ts';
import { areLocallyEqual } from '../../server/src/engines/aig/window.ts';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { isCertificate } from '../../server/src/engines/model/certificate.ts';
import { checkByPdr } from '../../server/src/engines/model/pdr.ts';
import { listStates, longestStay } from '../../server/src/engines/model/states.ts';
import { System } from '../../server/src/engines/model/system.ts';
import { Unrolling } from '../../server/src/engines/model/unrolling.ts';
import { withSat } from '../../server/src/engines/sat/solver.ts';
import { coneKey } from '../../server/src/prove/upsets/cache.ts';
import { Hull, ONE } from '../../server/src/prove/upsets/hull.ts';

const withEngines = (use) => withSat((newSolver) => use({ newSolver, budget: new Budget() }));
const OPERATIONS = ['and', 'or', 'xor', 'mux'];
const gates = (most) =>
  fc.array(fc.tuple(fc.constantFrom(...OPERATIONS), fc.nat(), fc.nat(), fc.nat()), {
    minLength: 3,
    maxLength: most,
    size: 'max',
  });
const pick = (literals, number) => literals[(number >> 1) % literals.length] ^ (number & 1);

function build(aig, sources, recipe) {
  const literals = [...sources];
  for (const [operation, ...pins] of recipe) literals.push(aig[operation](...pins.map((pin) => pick(literals, pin))));
  return literals;
}

function evaluator(aig, ones) {
  const values = [0];
  const valueOf = (literal) => values[literal >> 1] ^ (literal & 1);
  for (let node = 1; node < aig.size; node++)
    values.push(aig.isAnd(node) ? valueOf(aig.left[node]) & valueOf(aig.right[node]) : Number(ones.has(node)));
  return valueOf;
}

const subsets = (nodes) =>
  Array.from({ length: 2 ** nodes.length }, (_, mask) => nodes.filter((__, at) => (mask >> at) & 1));
const after = (system, valueOf) => [...system.next].flatMap(([latch, next]) => (valueOf(next) ? [latch] : []));

/** The length of the shortest run to `bad`, by trying everything. */
function distance(system, inputs, bad) {
  const seen = new Map([['', { state: [], cycles: 1 }]]);
  for (const { state, cycles } of seen.values())
    for (const ones of subsets(inputs)) {
      const valueOf = evaluator(system.aig, new Set([...state, ...ones]));
      if (!valueOf(system.constraint)) continue;
      if (valueOf(bad)) return cycles;
      const next = after(system, valueOf);
      if (!seen.has(next.join())) seen.set(next.join(), { state: next, cycles: cycles + 1 });
    }
  return Infinity;
}

function endsIn(system, stimulus, bad) {
  let [state, valueOf] = [[]];
  for (const ones of stimulus) {
    valueOf = evaluator(system.aig, new Set([...state, ...ones]));
    if (!valueOf(system.constraint)) return false;
    state = after(system, valueOf);
  }
  return valueOf(bad) === 1;
}

function counter(bits, limit) {
  const system = new System();
  const { aig } = system;
  const registers = Array.from({ length: bits }, () => system.register());
  const is = (number) => registers.reduce((all, [bit], at) => aig.and(all, bit ^ 1 ^ ((number >> at) & 1)), 1);
  registers.reduce((carry, [bit, drive]) => {
    drive(aig.and(aig.xor(bit, carry), is(limit) ^ 1));
    return aig.and(bit, carry);
  }, 1);
  return { system, is };
}

describe('the model checkers', () => {
  it('agree with a search of all states, and their runs replay', () =>
    withEngines(async (engines) => {
      const kinds = new Set();
      const numbers = fc.array(fc.nat(), { minLength: 10, maxLength: 10 });
      await fc.assert(
        fc.asyncProperty(gates(24), numbers, async (recipe, wires) => {
          const system = new System();
          const { aig } = system;
          const inputs = [aig.input(), aig.input()];
          const registers = wires.slice(0, 6).map((wire) => system.register(wire & 1));
          const literals = build(aig, [...inputs, ...registers.map(([value]) => value)], recipe);
          registers.forEach(([, drive], at) => drive(pick(literals, wires[at] >> 1)));
          system.constraint = aig.or(pick(literals, wires[6]), inputs[0]);
          const bad = wires.slice(7).reduce((all, wire) => aig.and(all, pick(literals.slice(2, 8), wire)), 1);
          const cycles = distance(
            system,
            inputs.map((input) => input >> 1),
            bad,
          );

          const result = await checkByPdr(system, bad, 1e6, engines);
          kinds.add(result.status);
          expect(result.status).toBe(cycles < Infinity ? 'refuted' : 'proved');
          const listed = await listStates(system, bad, { work: 1e9, stopsAtFirst: true }, engines.budget);
          expect(listed.stimulus?.length ?? Infinity).toBe(cycles);
          expect(listed.isWhole).toBe(cycles === Infinity);
          if (listed.isWhole) return;
          const unrolling = new Unrolling(system, [bad], engines);
          let cycle = 0;
          while ((await unrolling.solve(cycle, [unrolling.at(cycle, bad)], 1e6)) !== 'satisfiable') cycle++;
          expect(cycle + 1).toBe(cycles);
          for (const stimulus of [result.stimulus, listed.stimulus, unrolling.stimulus(cycle)])
            expect(endsIn(system, stimulus, bad)).toBe(true);
          unrolling.dispose();
        }),
        { numRuns: 150 },
      );
      expect([...kinds].sort()).toEqual(['proved', 'refuted']);
    }));

  it('check an invariant again, and refuse one with a cube too few or too many', () =>
    withEngines(async (engines) => {
      const { system, is } = counter(4, 9);
      const { invariant } = await checkByPdr(system, is(13), 1e6, engines);
      const [first] = system.next.keys();
      expect(await isCertificate(system, is(13), invariant, engines)).toBe(true);
      expect(await isCertificate(system, is(13), [], engines)).toBe(false);
      expect(await isCertificate(system, is(9), invariant, engines)).toBe(false);
      for (const cube of [[2 * first], [2 * first + 1]])
        expect(await isCertificate(system, is(13), [...invariant, cube], engines)).toBe(false);
    }));

  it('are undecided when their steps run out', () =>
    withEngines(async (engines) => {
      const { system, is } = counter(12, 4000);
      expect((await checkByPdr(system, is(3999), 200, engines)).status).toBe('undecided');
      expect((await listStates(system, is(3999), { work: 1e4, stopsAtFirst: true }, engines.budget)).isWhole).toBe(
        false,
      );
    }));

  it('measure how long a literal stays 1', async () => {
    const { system, is } = counter(4, 9);
    const stay = async (literal) =>
      longestStay(await listStates(system, literal, { work: 1e9, stopsAtFirst: false }, new Budget()));
    expect([await stay(is(13)), await stay(is(2)), await stay(is(2) ^ 1), await stay(is(13) ^ 1)]).toEqual([
      0,
      1,
      9,
      Infinity,
    ]);
  });
});

describe('graphs for induction', () => {
  it('keep the function through their rules for sums, and take only equal literals for equal', () => {
    fc.assert(
      fc.property(gates(40), (recipe) => {
        const [plain, linear] = [new Aig(), new LinearAig()].map((aig) => {
          const inputs = Array.from({ length: 6 }, () => aig.input());
          const literals = build(aig, inputs, recipe);
          const rows = subsets(inputs.map((input) => input >> 1)).map((ones) => evaluator(aig, new Set(ones)));
          return { aig, literals, tables: literals.map((literal) => rows.map((valueOf) => valueOf(literal)).join('')) };
        });
        expect(linear.tables).toEqual(plain.tables);
        const { aig, literals, tables } = plain;
        const last = literals.length - 1;
        expect(
          tables.filter((table, at) => areLocallyEqual(aig, literals[at], literals[last]) && table !== tables[last]),
        ).toEqual([]);
      }),
    );
  });

  it('make the syndrome of a word behind an enable a constant', () => {
    const aig = new LinearAig();
    const [enable, ...bits] = Array.from({ length: 65 }, () => aig.input());
    const sum = (terms) => terms.reduce((a, b) => aig.xor(a, b));
    const [fresh, held] = [bits.slice(0, 32), bits.slice(32)];
    const check = aig.mux(enable, sum(fresh), sum(held.toReversed()));
    expect(sum([check, ...fresh.map((bit, at) => aig.mux(enable, bit, held[at]))])).toBe(0);
  });

  it('give one key to cones of one shape, and another once a pin moves or is inverted', () => {
    const aig = new Aig();
    const [a, b, c, d, e, f] = Array.from({ length: 6 }, () => aig.input());
    const keyOf = (x, y, z) => coneKey(aig, aig.and(aig.or(x, y), z));
    expect(keyOf(d, e, f)).toBe(keyOf(a, b, c));
    expect(new Set([keyOf(a, b, c), keyOf(a, b, a), keyOf(a, b, c ^ 1)]).size).toBe(3);
  });

  it('find constants, copies and check bits in states', () => {
    const [a, b] = [0b1010, 0b1100];
    const hull = new Hull([0, 0, 1, 0, 1, 0]);
    const samples = [a, b, ~a, a ^ b, -1, a & b].map((word) => Int32Array.of(word));
    expect(hull.admit(samples, Int32Array.of(0b1111))).toBe(true);
    expect(hull.sums).toEqual([undefined, undefined, [ONE, 0], [0, 1], [ONE], undefined]);
    expect(hull.admit(samples, Int32Array.of(0b1111))).toBe(false);
  });
});
