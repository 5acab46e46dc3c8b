// The worked examples of the signed-digit adders, on the text as it is read back.
import { describe, expect, test } from 'vitest';
import { Aig } from '../../server/src/engines/aig/aig.ts';
import { constantBits } from '../../server/src/engines/bits.ts';
import { Budget } from '../../server/src/engines/model/budget.ts';
import { adder } from '../../server/src/generate/adder/adder.ts';
import { onBench } from '../../server/src/generate/generate.ts';
import { settleOptions } from '../../server/src/harden/options.ts';
import { kindLabel } from '../../server/src/netlist/kind.ts';
import { NetLookup } from '../../server/src/netlist/lookup.ts';
import { faninsOf, gatesOf } from '../../server/src/netlist/netlist.ts';
import { Instance } from '../../server/src/prove/blocks/instance.ts';
import { built } from '../support/blocks.ts';

const RAILS = ['a_p', 'a_m', 'b_p', 'b_m'];
const range = (length) => [...Array(length).keys()];
const ones = (column) => column.toString(2).replaceAll('0', '').length;
const any = (columns) => columns.reduce((all, column) => all | column, 0n);
const odd = (columns) => columns.reduce((all, column) => all ^ column, 0n);

async function moduleOf(values, name) {
  const { modules } = await built(adder, values);
  const named = await onBench(modules.join('\n'), new Budget(), ({ read }) => read(name));
  const lookup = new NetLookup(named);
  return {
    ...named,
    nodes: (net) =>
      lookup
        .bits(net)
        .map(({ node }) => node)
        .reverse(),
  };
}

/** Simulates many vectors at once: a net is a column with a bit for each. */
function simulate({ netlist, nodes }, vectors, inputs, forced = new Map()) {
  const all = (1n << BigInt(vectors)) - 1n;
  const values = new Map(
    Object.entries(inputs).flatMap(([port, bus]) => nodes(port).map((node, at) => [node, bus[at]])),
  );
  for (const node of range(netlist.size)) {
    const pins = Array.from(faninsOf(netlist, node), (fanin) => values.get(fanin));
    const every = pins.reduce((both, pin) => both & pin, all);
    const gates = { NOT: ~any(pins), AND: every, OR: any(pins), NOR: ~any(pins), XOR: odd(pins), XNOR: ~odd(pins) };
    values.set(node, all & (forced.get(node) ?? values.get(node) ?? gates[kindLabel(netlist.kind[node])]));
  }
  return (...nets) =>
    nets.flatMap((net) => (typeof net === 'number' ? net : nodes(net))).map((node) => values.get(node));
}

const columnsOf = (numbers, width) =>
  range(width).map((bit) =>
    BigInt(
      `0b${numbers
        .map((number) => (number >> bit) & 1)
        .reverse()
        .join('')}`,
    ),
  );
const numberAt = (columns, vector) =>
  columns.reduce((total, column, bit) => total + (Number((column >> BigInt(vector)) & 1n) << bit), 0);

/** One pass of a core on rows of the four rails, with right parities. */
function passesOn(core, digits, rows) {
  const rails = RAILS.map((_, rail) =>
    columnsOf(
      rows.map((row) => row[rail]),
      digits,
    ),
  );
  const parities = { a_parity: [odd(rails.slice(0, 2).flat())], b_parity: [odd(rails.slice(2).flat())] };
  return (pass, forced) => {
    const operands = RAILS.map((rail, at) => [rail, rails[at].map((column) => column ^ -pass)]);
    return simulate(core, rows.length, { pass: [-pass], ...parities, ...Object.fromEntries(operands) }, forced);
  };
}

/** Digits from the highest, with zero as 00. */
const railsOf = (digits) => [1, -1].map((sign) => parseInt(digits.map((digit) => Number(digit === sign)).join(''), 2));
const EXAMPLE = [[...railsOf([1, 0, -1]), ...railsOf([0, 1, 1])]];

test.for([
  ['sop', 17, 272, {}],
  ['xor', 11, 176, { 'sum.inner': 8 }],
])(
  'a full adder with the %s sum has %i nets, and none of its %i cases is silent',
  async ([sum, nets, cases, wanted]) => {
    const cell = await moduleOf({ digits: 2, sum }, 'block_cell');
    const [a, b, c] = columnsOf(range(8), 3);
    const run = (pass, forced) => simulate(cell, 8, { a: [a ^ -pass], b: [b ^ -pass], c: [c ^ -pass] }, forced);
    const good = run(0n)('s', 'co');
    const unrepaired = {};
    const faults = gatesOf(cell.netlist).flatMap((node) => [0n, -1n].map((value) => [node, value]));
    for (const fault of faults) {
      const [first, second] = [0n, 1n].map((pass) => run(pass, new Map([fault])));
      const isWrong = any(first('s', 'co').map((column, at) => column ^ good[at]));
      const staysWrong = any(second('s', 'co').map((column, at) => ~column ^ good[at]));
      expect(isWrong & ~first('alarm')[0]).toBe(0n);
      const name = cell.netlist.names[fault[0]];
      if (isWrong & staysWrong) unrepaired[name] = (unrepaired[name] ?? 0) + ones(isWrong & staysWrong);
    }
    expect([faults.length / 2, 8 * faults.length, unrepaired]).toEqual([nets, cases, wanted]);
  },
);

describe('the two-row core with 3 digits', () => {
  const ALARMS = ['first_alarm', 'second_alarm', 'operand_alarm'];
  const ALL = (1n << 4096n) - 1n;
  const rows = range(4096).map((vector) => range(4).map((rail) => (vector >> (3 * rail)) & 7));
  let reading;
  const read = () => (reading ??= moduleOf({ variant: 'pcp', digits: 3 }, 'block_core'));

  test('adds, inverts and raises no alarm on all 4,096 pairs', async () => {
    const run = passesOn(await read(), 3, rows);
    const [first, second] = [run(0n), run(1n)];
    const sums = rows.map((_, vector) => numberAt(first('z_p'), vector) - numberAt(first('z_m'), vector));
    expect(sums).toEqual(rows.map(([ap, am, bp, bm]) => ap - am + bp - bm));
    expect(second('z_p', 'z_m')).toEqual(first('z_p', 'z_m').map((column) => column ^ ALL));
    expect(any([...first(...ALARMS), ...second(...ALARMS)])).toBe(0n);
  });

  test('repairs 98,304 errors on its 24 lines, and locates 49,152 on its operands with at most 4 marks', async () => {
    const core = await read();
    const run = passesOn(core, 3, rows);
    const good = run(0n);
    const operands = RAILS.flatMap(core.nodes);
    const lines = [...operands, ...['s', 't', 'h[3:1]', 'z_p[2:0]'].flatMap(core.nodes)];
    let [repaired, located, mostMarks] = [0, 0, 0];
    for (const [line, value] of lines.flatMap((node) => [0n, ALL].map((stuck) => [node, stuck]))) {
      const [first, second] = [0n, 1n].map((pass) => run(pass, new Map([[line, value]])));
      const [z, z1, z2] = [good, first, second].map((pass) => pass('z_p', 'z_m'));
      const isError = good(line)[0] ^ value;
      const fails = any([~any(first(...ALARMS)), ...second(...ALARMS), ...z2.map((column, at) => ~column ^ z[at])]);
      repaired += ones(isError & ~fails);
      if (!operands.includes(line)) continue;
      const marks = z1.map((column, at) => ALL ^ column ^ z2[at]);
      const marked = range(4).map((digit) => marks[digit] | marks[4 + digit]);
      const digit = operands.indexOf(line) % 3;
      located += ones(isError & marked[digit] & ~any(marked.slice(0, digit)));
      const atLeast = marks.reduce(
        (counts, mark) => counts.map((own, at) => own | (mark & (counts[at - 1] ?? ALL))),
        Array(8).fill(0n),
      );
      mostMarks = Math.max(mostMarks, atLeast.filter((column) => (column & isError) !== 0n).length);
    }
    expect([lines.length, repaired, located, mostMarks]).toEqual([24, 98_304, 49_152, 4]);
  });

  test('gives 6 for 3 + 3, or 8 with a_p[1] stuck at 1, and then the inverse of 6', async () => {
    const core = await read();
    const run = passesOn(core, 3, EXAMPLE);
    const stuck = new Map([[core.nodes('a_p')[1], 1n]]);
    const shown = (pass) => ['z_p', 'z_m', ...ALARMS].map((net) => numberAt(pass(net), 0));
    expect(shown(run(0n))).toEqual([0b1010, 0b0100, 0, 0, 0]);
    expect(shown(run(0n, stuck))).toEqual([0b1000, 0b0000, 0, 0, 1]);
    expect(shown(run(1n, stuck))).toEqual([0b0101, 0b1011, 0, 0, 0]);
  });
});

test('pap follows its table on all 6,561 pairs of 4 digits', async () => {
  const numbers = range(81).map((number) => range(4).map((place) => (Math.floor(number / 3 ** place) % 3) - 1));
  const pairs = [
    [
      [0, 1, 0, -1],
      [0, 0, 1, 1],
    ],
    ...numbers.flatMap((a) => numbers.map((b) => [a, b])),
  ];
  const core = await moduleOf({ variant: 'pap', digits: 4 }, 'block_core');
  const first = passesOn(
    core,
    4,
    pairs.map((pair) => pair.flatMap(railsOf)),
  )(0n);
  const rails = ['w', 'c', 'z'].map((net) => [first(`${net}_p`), first(`${net}_m`)]);
  const bits = rails.map((pair) =>
    pair.map((bus) => bus.map((column) => column.toString(2).padStart(pairs.length, '0'))),
  );
  const found = pairs.map((_, vector) =>
    bits.map(([p, m]) => p.map((plus, digit) => plus.at(-1 - vector) - m[digit].at(-1 - vector)).reverse()),
  );
  expect(found[0]).toEqual([
    [0, -1, 1, 0],
    [0, 1, 0, 0],
    [0, 1, -1, 1, 0],
  ]);
  const tabled = pairs.map(([a, b]) => {
    const sums = a.map((digit, at) => digit + b[at]);
    const c = sums.map((x, at) => (x % 2 === 0 ? x / 2 : x * (sums[at + 1] ?? 0) > 0 ? x : 0));
    const w = sums.map((x, at) => x - 2 * c[at]);
    return [w, c, [0, ...w].map((digit, at) => digit + (c[at] ?? 0))];
  });
  expect(found.map(String)).toEqual(tabled.map(String));
  expect(any(first('interim_alarm', 'sum_alarm'))).toBe(0n);
});

test('the controller turns the two sums of a fault into the result, the status and the location', async () => {
  const { netlist, nodes } = await moduleOf({ variant: 'pcp', digits: 3 }, 'block');
  const aig = new Aig();
  const outcome = (...passes) => {
    let state = constantBits(0, netlist.flipFlops.length);
    for (const [p, m, alarm] of passes) {
      const given = { sum_p: p, 'sum_m[3:1]': m >> 1, first_alarm: 0, second_alarm: 0, operand_alarm: alarm };
      const cuts = Object.entries(given).flatMap(([net, value]) =>
        nodes(net).map((node, bit) => [node, (value >> bit) & 1]),
      );
      state = new Instance(aig, netlist, { rst: 0, start: 1 }, { state, cuts }).next();
    }
    const after = new Instance(aig, netlist, {}, { state });
    return ['valid', 'z_p', 'z_m', 'status', 'location'].map((port) => parseInt(after.bus(port).reverse().join(''), 2));
  };
  // The thesis writes (m, p) for each digit: 11 10 01 00 and then 00 01 01 11 give 11 10 10 00, and digit 1.
  expect(outcome([0b1010, 0b1100, 1], [0b0111, 0b0001, 0])).toEqual([1, 0b1000, 0b1110, 1, 1]);
  expect(outcome([0b1000, 0b0000, 1], [0b0101, 0b1011, 0])).toEqual([1, 0b1010, 0b0100, 1, 1]);
  expect(outcome([0b1010, 0b0100, 1], [0b0101, 0b1011, 0])).toEqual([1, 0b1010, 0b0100, 2, 0]);
  expect(outcome([0b1010, 0b0100, 1], [0b0101, 0b1011, 1])).toEqual([1, 0b1010, 0b0100, 3, 0]);
  expect(outcome([0b1000, 0b0000, 1], [0b0101, 0b1011, 1])[3]).toBe(4);
});

test('the digits of 106, with all bits inverted, are those of -106', async () => {
  const { netlist } = await moduleOf({ digits: 7, converters: true }, 'block_to_binary');
  const pairs = '01 00 10 01 00 10 10 00'.split(' ').reverse();
  const value = (inverted) => {
    const [m, p] = [0, 1].map((rail) => pairs.map((pair) => Number(pair[rail]) ^ inverted));
    return BigInt.asIntN(9, BigInt(`0b${new Instance(new Aig(), netlist, { p, m }).bus('value').reverse().join('')}`));
  };
  expect([value(0), value(1)]).toEqual([106n, -106n]);
});

test.for([
  [{ digits: 1 }, '--digits must be from 2 to 256; the nearest that works is --digits 2'],
  [{ digits: 300 }, 'the nearest that works is --digits 256'],
  [{ variant: 'alavi', digits: 4 }, 'from 8 to 256 for alavi; the nearest that works is --digits 8'],
  [{ variant: 'cardarilli', coreOnly: true }, 'use --variant pap --core-only'],
])('%o is refused', ([values, message]) => {
  expect(() => settleOptions(adder, values)).toThrow(message);
});
