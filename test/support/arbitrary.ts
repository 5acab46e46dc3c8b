import fc from 'fast-check';
import { NetlistBuilder } from '../../server/src/netlist/builder.ts';
import { Kind } from '../../server/src/netlist/kind.ts';
import { NamePool } from '../../server/src/netlist/names.ts';

const WIDE = [Kind.And, Kind.Nand, Kind.Or, Kind.Nor, Kind.Xor, Kind.Xnor];
const PIN_COUNTS = { [Kind.Const0]: 0, [Kind.Const1]: 0, [Kind.Buf]: 1, [Kind.Not]: 1, [Kind.Mux]: 3 };

/** Keywords, other formats' punctuation, and the names that we make up ourselves. */
const AWKWARD_NAMES = [
  'module',
  'INPUT1',
  'gnd',
  'clk',
  '7',
  'a[0]',
  'a.b',
  'a b',
  'x#y',
  'x=y',
  'f(x)',
  '\\x\\',
  '`m',
  '/*',
  '//',
  '(*',
  '"',
  'é',
  '.end',
  'g0_raw',
  'vote_q0',
  'b_g0',
  'f_n1',
  'u_voter',
  '__proto__',
];

const pick = fc.nat(1 << 20);
const bit = fc.constantFrom(0, 1);

/** Random netlists, with repeated pins, constants, dead gates, and outputs that are inputs or repeat each other. */
export function netlists({ inputs = [1, 5], gates = 25, flipFlops = 2, resets = false, awkwardNames = false } = {}) {
  const gate = fc.record({
    kind: fc.constantFrom(...WIDE, ...WIDE, ...WIDE, Kind.Buf, Kind.Not, Kind.Not, Kind.Mux, Kind.Const0, Kind.Const1),
    width: fc.constantFrom(2, 2, 2, 3, 4),
    pins: fc.tuple(pick, pick, pick, pick),
  });
  const storage = fc.record({
    next: pick,
    init: bit,
    reset: resets ? fc.option(bit, { nil: undefined, freq: 2 }) : fc.constant(undefined),
  });
  const shape = fc.record({
    inputs: fc.integer({ min: inputs[0], max: inputs[1] }),
    gates: fc.array(gate, { minLength: 1, maxLength: gates, size: 'max' }),
    flipFlops: fc.array(storage, { maxLength: flipFlops }),
    outputs: fc.array(pick, { minLength: 1, maxLength: 4 }),
    names: awkwardNames ? fc.shuffledSubarray(AWKWARD_NAMES) : fc.constant([]),
  });
  return shape.map(assemble);
}

function assemble(shape) {
  const builder = new NetlistBuilder();
  const pool = new NamePool();
  const names = [];
  const add = (kind, pins, plain) => {
    names.push(pool.claim(shape.names[names.length] ?? plain));
    return builder.add(kind, pins, names.at(-1));
  };
  // Half of the picks are among the last few nodes, which makes the logic deep.
  const picked = (number) =>
    names.length - 1 - ((number >> 1) % (number & 1 ? names.length : Math.min(names.length, 5)));

  const inputs = Array.from({ length: shape.inputs }, (_, index) => add(Kind.Input, [], `i${index}`));
  const stored = shape.flipFlops.map((_, index) => add(Kind.FlipFlop, [], `q${index}`));
  shape.gates.forEach(({ kind, width, pins }, index) =>
    add(kind, pins.slice(0, PIN_COUNTS[kind] ?? width).map(picked), `g${index}`),
  );
  const flipFlops = shape.flipFlops.map(({ next, init, reset }, index) => ({
    node: stored[index],
    next: picked(next),
    init,
    resets: reset === undefined ? [] : [{ input: inputs[0], level: reset, value: init }],
  }));
  const outputs = shape.outputs.map(picked);
  const ports = [
    ...inputs.map((node) => ({ name: names[node], direction: 'input', nodes: [node] })),
    ...outputs.map((node, index) => ({
      name: outputs.indexOf(node) === index ? names[node] : pool.claim('out'),
      direction: 'output',
      nodes: [node],
    })),
  ];
  return builder.netlist('random', ports, flipFlops);
}

export const inputWords = fc
  .array(fc.nat(2 ** 30 - 1), { minLength: 24, maxLength: 24 })
  .map((words) => words.map((word, time) => Math.imul(word + time, 0x9e3779b1) >>> 2));
