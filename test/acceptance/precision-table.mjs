// The mean relative error of the multiplier c6288, protected by the usual ranking and by the precision-aware one.
// A simulator of its own judges both, on operands that neither was chosen by. Arguments name the tables.
import fs from 'node:fs';
import { judged, printTable, redoubt } from '../../bench/measure.mjs';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';
import { hardened, makeTables, percent } from './tables.mjs';

const CIRCUIT = benchmark('iscas85/c6288.bench');
// The file lists the product from its lowest bit, but has the top two the other way round.
const PRECISION = ['--number', '6287,6288,6280..545=unsigned'];
const WORDS = 64;
const BUDGETS = [5, 10, 20, 50];
const DUPLICATION_BUDGET = 20;

/** The operation (0 AND, 1 OR, 2 XOR), whether it inverts, and the transistors for n pins. */
const GATES = {
  BUF: [0, 0, () => 4],
  BUFF: [0, 0, () => 4],
  NOT: [0, ~0, () => 2],
  AND: [0, 0, (n) => 2 * n + 2],
  NAND: [0, ~0, (n) => 2 * n],
  OR: [1, 0, (n) => 2 * n + 2],
  NOR: [1, ~0, (n) => 2 * n],
  XOR: [2, 0, (n) => 10 * (n - 1)],
  XNOR: [2, ~0, (n) => 10 * (n - 1)],
};

function parse(text) {
  const ports = (kind) => Array.from(text.matchAll(new RegExp(`^${kind}\\((.*)\\)`, 'gm')), ([, net]) => net);
  const lines = new Map(Array.from(text.matchAll(/^(\S+) = (\w+)\((.*)\)/gm), ([, net, ...rest]) => [net, rest]));
  const numbers = new Map(ports('INPUT').map((net, at) => [net, at]));
  const gates = [];
  const numberOf = (name) => {
    if (numbers.has(name)) return numbers.get(name);
    const [kind, list] = lines.get(name);
    const [[operation, inverts, area], pins] = [GATES[kind], list.split(/, */).map(numberOf)];
    gates.push({ name, net: numbers.size, operation, inverts, pins, area: area(pins.length) });
    return numbers.set(name, numbers.size).get(name);
  };
  const outputs = ports('OUTPUT').map(numberOf);
  return { gates, product: [...outputs.slice(0, 30), outputs[31], outputs[30]], alarm: outputs[32] };
}

function evaluate(gates, words, first) {
  for (let at = first; at < gates.length; at++) {
    const { net, operation, inverts, pins } = gates[at];
    let word = words[pins[0]];
    for (let pin = 1; pin < pins.length; pin++) {
      const other = words[pins[pin]];
      word = operation === 0 ? word & other : operation === 1 ? word | other : word ^ other;
    }
    words[net] = word ^ inverts;
  }
}

/** Each gate with the mean relative error of its flips, each at most 1. One that raises the alarm counts for 0. */
function errorsOf(text) {
  const { gates, product, alarm } = parse(text);
  const sums = gates.map(() => 0);
  let state = 20_140_215;
  const random = () => ((state ^= state << 13), (state ^= state >>> 17), (state ^= state << 5));
  for (let round = 0; round < WORDS; round++) {
    const good = Int32Array.from({ length: 32 + gates.length }, (_, net) => (net < 32 ? random() : 0));
    evaluate(gates, good, 0);
    const valueOf = (words, nets, lane) => nets.reduceRight((value, net) => 2 * value + ((words[net] >>> lane) & 1), 0);
    const [a, b] = [0, 16].map((first) => Array.from({ length: 16 }, (_, bit) => first + bit));
    const right = Array.from({ length: 32 }, (_, lane) => valueOf(good, a, lane) * valueOf(good, b, lane));
    if (right.some((value, lane) => value !== valueOf(good, product, lane))) throw new Error('it does not multiply');
    const faulty = good.slice();
    gates.forEach(({ net }, at) => {
      faulty.set(good);
      faulty[net] = ~good[net];
      evaluate(gates, faulty, at + 1);
      right.forEach((value, lane) => {
        const error = alarm !== undefined && (faulty[alarm] >>> lane) & 1 ? 0 : valueOf(faulty, product, lane) - value;
        if (error !== 0) sums[at] += Math.min(1, Math.abs(error) / value);
      });
    });
  }
  return gates.map((gate, at) => ({ ...gate, error: sums[at] / (32 * WORDS) }));
}

const total = (gates, of) => gates.reduce((sum, gate) => sum + of(gate), 0);
const original = errorsOf(fs.readFileSync(CIRCUIT, 'utf8'));
const AREA = total(original, ({ area }) => area);

/** Over the strikes on the original's area, so that added gates add to it. */
const meanError = (gates) => total(gates, ({ area, error }) => area * error) / AREA;

function compared(usual, precise) {
  const [before, after] = [usual, precise].map(meanError);
  return {
    'Usual ranking': (100 * before).toPrecision(3),
    'Precision-aware': judged(100 * after, after < before),
    'Lower by': percent(1 - after / before),
  };
}

const UNITS = `in %; unprotected it is ${(100 * meanError(original)).toPrecision(3)}`;

/** The published method: gates are made three times as large, by gain for the area, and are then immune. */
function upsizing() {
  const rankings = [[], PRECISION].map((options) =>
    JSON.parse(redoubt(['analyze', CIRCUIT, ...options, '--format', 'json']).stdout).nodes.sort(
      (a, b) => b.susceptibility / b.area - a.susceptibility / a.area,
    ),
  );
  const leftBy = (budget) => (ranking) => {
    let room = (budget / 100) * AREA;
    const immune = new Set(ranking.filter(({ area }) => (room -= 2 * area) >= 0).map(({ name }) => name));
    return original.filter(({ name }) => !immune.has(name));
  };
  printTable(
    `Mean relative error with upsized gates, ${UNITS}`,
    BUDGETS.map((budget) => ({ 'Added area': budget, ...compared(...rankings.map(leftBy(budget))) })),
  );
}

function duplication() {
  const results = [[], PRECISION].map((options) =>
    hardened('partial-duplicate', CIRCUIT, ['--budget', DUPLICATION_BUDGET, ...options]),
  );
  printTable(`Mean relative error with partial-duplicate, ${UNITS}`, [
    {
      'Added area': results.map(({ overhead }) => percent(overhead)).join(' and '),
      ...compared(...results.map(({ text }) => errorsOf(text))),
    },
  ]);
}

makeTables({ upsizing, duplication });
