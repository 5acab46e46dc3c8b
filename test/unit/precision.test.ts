import { expect, test } from 'vitest';
import { analyze } from '../../server/src/analysis/analyze.ts';
import { errorOfOutputs, numbersIn } from '../../server/src/analysis/numbers.ts';
import { ON_THIS_THREAD } from '../../server/src/engines/work.ts';
import { skewsOf } from '../../server/src/harden/partial-mask/skew.ts';
import { sandbox } from '../support/cli.ts';
import { bench, multiplier, nodeNamed, read } from '../support/designs.ts';
import { endValues, everyVector, nodes, pinsOf } from '../support/naive.ts';

const bus = (width) =>
  read(`module m(input [${width - 1}:0] a, output [${width - 1}:0] y); assign y = a; endmodule`, 'verilog');

/** The error when some bits of a word are flipped. */
function errorOf(format, width, word, ...flipped) {
  const numbers = numbersIn(bus(width), [`y=${format}`]);
  const good = Array.from({ length: width }, (_, at) => Number((BigInt(word) >> BigInt(width - 1 - at)) & 1n));
  return errorOfOutputs(
    numbers,
    good,
    flipped.map((bit) => width - 1 - bit),
  );
}

test.each([
  ['float32', 32, 0x3f800000, [22], 0.5],
  ['float32', 32, 0x3fc00000, [22], 1 / 3],
  ['float32', 32, 0x3f800000, [18], 0.03125],
  ['float32', 32, 0x3f800000, [23], 0.5],
  ['float32', 32, 0x3f800000, [30], 1],
  ['float32', 32, 0, [31], 0],
  ['float16', 16, 4, [0], 0.25],
  ['float64', 64, 0x7fe0000000000000n, [0], 2 ** -52],
  ['unsigned', 64, 2n ** 63n, [0], 2 ** -63],
  ['unsigned', 4, 0, [0], 1],
  ['unsigned', 4, 8, [3, 2, 1, 0], 1 / 8],
  ['signed', 4, 0b1100, [0], 1 / 4],
  ['Q2.2', 4, 0b1100, [1], 1 / 2],
  ['UQ2.2', 4, 0b1100, [1], 1 / 6],
])('a %s of %i bits at %s, with bits %j flipped, errs by %f', (format, width, word, flipped, error) => {
  expect(errorOf(format, width, word, ...flipped)).toBe(error);
});

test('four buffers that drive 12 tie under the usual ranking, and not by precision', async () => {
  const netlist = bench(`INPUT(x);OUTPUT(y3);OUTPUT(y2);OUTPUT(y1);OUTPUT(y0);n = NOT(x);h = OR(x, n);l = AND(x, n)
    y3 = BUF(h);y2 = BUF(h);y1 = BUF(l);y0 = BUF(l)`);
  const numbers = numbersIn(netlist, ['y3..y0=unsigned']);
  const { flips, harms } = (await analyze(netlist, { profile: 'precision', numbers }, ON_THIS_THREAD)).susceptibility;
  const sites = ['y3', 'y2', 'y1', 'y0'].map((name) => nodeNamed(netlist, name));
  expect(sites.map((site) => flips[site])).toEqual([2, 2, 2, 2]);
  expect(sites.map((site) => harms.mean[site])).toEqual([8, 4, 2, 1].map((error) => expect.closeTo(error / 12, 8)));
});

const PRODUCT = read(multiplier(3));
const NUMBER = `${PRODUCT.names[PRODUCT.outputs.at(-1)]}..${PRODUCT.names[PRODUCT.outputs[0]]}=unsigned`;
const PRECISION = { profile: 'precision', numbers: numbersIn(PRODUCT, [NUMBER]) };

/** By node, over all operands. A seventh output is the alarm. */
function naiveErrors(graph) {
  const valueOf = (bits) => bits.slice(0, 6).reduceRight((value, bit) => 2 * value + bit, 0);
  return nodes(graph).map((flip) => {
    const errors = everyVector(6).map((vector) => {
      const [good, faulty] = [endValues(graph, vector), endValues(graph, vector, { flip })];
      const change = faulty[6] ? 0 : Math.abs(valueOf(faulty) - valueOf(good));
      return change && Math.min(1, change / valueOf(good));
    });
    return pinsOf(graph, flip).length > 0 ? errors.reduce((sum, error) => sum + error) / 64 : 0;
  });
}

test('the mean error of each gate of a multiplier is that of a naive count', async () => {
  const { harms } = (await analyze(PRODUCT, PRECISION, ON_THIS_THREAD)).susceptibility;
  const differences = naiveErrors(PRODUCT).map((error, node) => Math.abs(error - harms.mean[node]));
  expect(Math.max(...differences)).toBeLessThan(0.04);
});

test('of two outputs that are equally skewed, the less severe gets the cheaper voter first', () => {
  const netlist = bench('INPUT(a);INPUT(b);OUTPUT(y);OUTPUT(z);y = AND(a, b);z = AND(a, b)');
  const firstUnder = (...severities) => skewsOf(netlist, 1, undefined, Float64Array.from(severities))[0].endpoint;
  expect([firstUnder(1, 0.1), firstUnder(0.1, 1)]).toEqual([1, 0]);
});

test.each([
  ['y', /write NAME=FORMAT/],
  ['z=signed', /has no output 'z'/],
  ['y[9:0]=signed', /has no output/],
  ['y=real', /the formats are/],
  ['y=float16', /16 bits, and these outputs are 4/],
  ['y,y[0]=signed', /part of a number already/],
])('the number %s is refused', (text, message) => {
  expect(() => numbersIn(bus(4), [text])).toThrow(message);
});

test('a scheme checks the high bits for a number, and the profile needs one', async () => {
  const bits = [...'76543210'];
  const {
    redoubt,
    json,
    read: text,
  } = sandbox({
    'bits.bench': bits
      .map((at) => `INPUT(a${at})\nINPUT(b${at})\nOUTPUT(y${at})\ny${at} = XOR(a${at}, b${at})\n`)
      .join(''),
  });
  const args = ['harden', 'partial-duplicate', 'bits.bench', '--budget', '100', '-o', 'hard.bench'];
  const { verdict, profile, residual, logical } = await json(...args, '--number', 'y0..y7=unsigned');
  expect([verdict, profile]).toEqual(['proved', 'precision']);
  expect(residual).toBeLessThan(logical.residual / 2);
  const copies = (at) => text('hard.bench').split(new RegExp(`\\ba${at}\\b`)).length - 3;
  expect([copies(0) > 0, copies(7)]).toEqual([true, 0]);
  expect(await redoubt('analyze', 'bits.bench', '--profile', 'precision')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('needs outputs that are numbers'),
  });
});
