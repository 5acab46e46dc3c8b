import { Aig, FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { NetLookup } from '../../../netlist/lookup.ts';
import { negated, sumOf } from '../../residue/claim.ts';
import { vanishes } from '../../residue/rewrite.ts';
import type { Goal } from '../../storage/invariant.ts';
import type { Verdict } from '../../verdict.ts';
import { type Bench, type Failure, firstFailure, proved } from '../bench.ts';
import { type Bus, freeBus, Instance } from '../instance.ts';
import { type Checker, intervalFaults, leadingBits, type Operands, publishedAlarm, tapsOf } from './checker-spec.ts';
import { exactProduct, exactSum, rounded, unpacked, widthOf } from './ieee.ts';
import { not, raised, resized, top, Words } from './words.ts';

/** Up to this many mantissa bits, the solver gets the whole multiplication. */
export const WIDEST_WHOLE_PRODUCT = 4;

/** The checker's narrow product and the unit's full one, as far as the proof needs to know them. */
interface Products {
  readonly narrow: Bus;
  readonly full: Bus;
  /** What is known of those that are free. */
  readonly facts: number;
  readonly cuts: readonly (readonly [node: number, literal: number])[];
}

interface Proof {
  readonly words: Words;
  readonly bench: Bench;
  readonly stem: string;
  readonly checker: Checker;
  readonly inputs: { readonly a: Bus; readonly b: Bus };
  readonly operands: Operands;
}

/** Every claim is proved at the checker's own width. */
export async function proveChecker(bench: Bench, stem: string, checker: Checker): Promise<Verdict> {
  const words = new Words(new Aig());
  const inputs = { a: freeBus(words.aig, widthOf(checker)), b: freeBus(words.aig, widthOf(checker)) };
  const operands = { a: unpacked(words, checker, inputs.a), b: unpacked(words, checker, inputs.b) };
  const proof = { words, bench, stem, checker, inputs, operands };
  const products = checker.operation === 'multiply' ? await productsFor(proof) : undefined;
  if (products && 'status' in products) return products;
  const goals = await (checker.form === 'interval' ? intervalGoals : publishedGoals)(proof, products);
  for (const { failure, violated } of [...(await replayGoals(proof)), ...goals]) {
    const goal = { failure, violated: words.and(violated, products?.facts ?? TRUE) };
    const failed = await firstFailure(words.aig, [goal], bench);
    if (failed) return failed;
  }
  const restsOnBounds = products && checker.form === 'interval' && checker.mantissa > WIDEST_WHOLE_PRODUCT;
  return proved(
    [
      ...(checker.form === 'interval' ? intervalClaims(checker) : [publishedClaim(checker)]),
      `${stem}_replay, from any state, replays or accepts each valid result, never replays twice in a row between resets, and replays on the first alarm after a reset or an accepted result`,
    ],
    restsOnBounds
      ? [
          'the arithmetic fact that a product does not fall when a factor grows; the solver knows the full product of the significands only by the bounds that follow from it',
        ]
      : [],
  );
}

async function intervalGoals(proof: Proof, products?: Products): Promise<Goal[]> {
  const { words, bench, stem, checker, inputs, operands } = proof;
  const { aig } = words;
  const { netlist } = await bench.read(`${stem}_check`);
  const alarmOn = (result: Bus): number =>
    new Instance(aig, netlist, { ...inputs, result }, { cuts: products?.cuts }).bit('alarm');
  const { a, b } = operands;
  const exact = products ? exactProduct(words, checker, a, b, products.full) : exactSum(words, a, b);
  const any = freeBus(aig, widthOf(checker));
  const result = unpacked(words, checker, any);
  // Where the correct result is NaN, `any` supplies it, so that every NaN is tried.
  const correct = rounded(words, checker, exact, aig.input(), any);
  const isSilent = not(alarmOn(any));
  return [
    ...intervalFaults(words, checker, operands, exact, result).map(({ failure, violated }) => ({
      failure: `there is no alarm though ${failure}`,
      violated: words.and(isSilent, violated),
    })),
    { failure: 'a correct result raises the alarm', violated: words.and(result.isNaN, alarmOn(correct)) },
  ];
}

async function publishedGoals(proof: Proof, products?: Products): Promise<Goal[]> {
  const { words, bench, stem, checker, inputs, operands } = proof;
  const { aig } = words;
  const result = freeBus(aig, widthOf(checker));
  const taps = { swap: aig.input(), align: freeBus(aig, checker.exponent), invert: aig.input() };
  const tapped = Object.fromEntries(tapsOf(checker).map(([name]) => [name, taps[name]]));
  const { netlist } = await bench.read(`${stem}_check`);
  const alarm = new Instance(aig, netlist, { ...inputs, result, ...tapped }, { cuts: products?.cuts }).bit('alarm');
  const wanted = publishedAlarm(words, checker, operands, unpacked(words, checker, result), products?.narrow ?? taps);
  return [
    { failure: 'there is no alarm though the result differs', violated: words.and(wanted, not(alarm)) },
    { failure: 'a result that agrees raises the alarm', violated: words.and(not(wanted), alarm) },
  ];
}

/** SAT cannot compare wide multipliers. So the checker's is proved by algebra, and then free values stand for both. */
async function productsFor(proof: Proof): Promise<Products | Failure> {
  const { words, checker, operands } = proof;
  const { a, b } = operands;
  const [topA, topB] = [leadingBits(checker, a), leadingBits(checker, b)];
  if (checker.mantissa <= WIDEST_WHOLE_PRODUCT)
    return {
      narrow: words.multiply(topA, topB),
      full: words.multiply(a.significand, b.significand),
      facts: TRUE,
      cuts: [],
    };
  const [narrow, full] = [topA, a.significand].map(({ length }) => freeBus(words.aig, 2 * length));
  const cuts = checker.bits > 0 ? await productNodes(proof, topA, topB) : [];
  if ('status' in cuts) return cuts;
  const facts = productFacts(words, checker, operands, narrow, full);
  return { narrow, full, facts, cuts: cuts.map(({ node, place }) => [node, narrow[place]]) };
}

/** What holds for the product of the leading bits and the product of the whole significands. */
export function productFacts(words: Words, checker: Checker, { a, b }: Operands, narrow: Bus, full: Bus): number {
  const { mantissa, kept } = checker;
  const areBothLarge = words.and(top(leadingBits(checker, a)), top(leadingBits(checker, b)));
  const isAtLeastOne = words.or(not(areBothLarge), ...narrow.slice(-2));
  if (checker.form === 'published') return isAtLeastOne;
  // (A + 1)(B + 1) = AB + A + B + 1, and each of A and B is below 2^(kept + 1).
  const excess = words.subtract([...full.slice(2 * (mantissa - kept)), FALSE], narrow);
  const largest = raised(resized([], mantissa, TRUE), mantissa + 2).with(0, TRUE);
  return words.and(
    isAtLeastOne,
    not(words.or(...excess.slice(kept < mantissa ? kept + 2 : 0))),
    not(words.less(largest, full)),
    words.or(areBothLarge, not(top(full))),
    words.or(not(words.or(a.isZero, b.isZero)), words.equal(full, 0)),
  );
}

/** The nodes of the checker that are proved to be bits of the product of `topA` and `topB`. */
async function productNodes(proof: Proof, topA: Bus, topB: Bus): Promise<{ node: number; place: number }[] | Failure> {
  const { words, bench, stem, inputs } = proof;
  const { netlist: multiplier } = await bench.read(`${stem}_product`);
  const aig = new Aig();
  const [a, b] = [freeBus(aig, topA.length), freeBus(aig, topB.length)];
  const product = new Instance(aig, multiplier, { a, b }).bus('product');
  const isRight = vanishes(aig, [[sumOf(product)], ...negated([[sumOf(a), sumOf(b)]])], 1n << BigInt(product.length));
  if (isRight === undefined) return { status: 'undecided', reason: 'algebra did not settle the narrow product' };
  if (!isRight) return { status: 'refuted', reason: 'the narrow product is wrong' };

  const named = await bench.read(`${stem}_check`);
  const whole = new Instance(words.aig, named.netlist, inputs);
  const wanted = new Instance(words.aig, multiplier, { a: topA, b: topB }).bus('product');
  const nodes = new NetLookup(named)
    .bits('product')
    .map(({ name, node }) => ({ node, place: Number(name.slice('product['.length, -1)) }));
  const goals = nodes.map(({ node, place }) => ({
    failure: 'the narrow multiplier gets the wrong operands',
    violated: words.xor(whole.cycle.at(node), wanted[place]),
  }));
  return (await firstFailure(words.aig, goals, bench)) ?? nodes;
}

async function replayGoals({ words, bench, stem }: Proof): Promise<Goal[]> {
  const { aig } = words;
  const { netlist } = await bench.read(`${stem}_replay`);
  const [rst, valid, alarm, retried] = freeBus(aig, 4);
  const control = new Instance(aig, netlist, { rst, valid, alarm }, { state: [retried] });
  const replay = words.and(valid, alarm, not(retried));
  const wanted = [replay, words.and(valid, not(replay)), words.and(valid, alarm, retried)];
  const outputs = ['replay', 'accept', 'repeated'].map((port) => control.bit(port));
  const next = words.and(not(rst), aig.mux(valid, replay, retried));
  return [
    { failure: 'the replay control decides wrongly', violated: not(words.equal(outputs, wanted)) },
    { failure: 'the replay control loses count', violated: not(words.equal(control.next(), [next])) },
  ];
}

function intervalClaims({ operation, bits }: Checker): string[] {
  const isProduct = operation === 'multiply';
  const size = isProduct
    ? '|a * b|, with a subnormal operand counted as the smallest normal number'
    : 'the largest of |a|, |b| and |a + b|';
  const bound = `with no alarm and finite operands, the error is at most 2^-${bits} of ${size}, or of the smallest normal number if that is more; an infinite result, and any exact value above it, counts as the power of 2 after the largest finite number`;
  return [
    'no false alarm: a correct IEEE 754 result never raises alarm, in any rounding mode, with zeros, subnormals, overflow, infinities and any NaN',
    `with no alarm, the result is NaN exactly when it should be, infinite when an infinite operand makes it so, and zero when ${isProduct ? 'a zero multiplies a finite number' : 'both operands are'}`,
    `with no alarm, the sign is right, and for normal operands the exponent is within 1 of the right one (that of a subnormal counts as 1)${isProduct ? '' : '; neither is claimed where finite operands may cancel, having opposite signs and exponents at most 1 apart'}`,
    ...(bits > 0 ? [bound] : []),
  ];
}

function publishedClaim({ operation, bits, kept, margin }: Checker): string {
  const [scale, value] =
    operation === 'multiply' ? ["the operands' sum less the bias", 'product'] : ["the larger operand's", 'sum'];
  const leading = `, or the top ${bits} mantissa bits differ from those of the normalised ${value} of the operands cut to ${kept} mantissa bits`;
  return `alarm is high exactly when both operands are normal numbers and the result's sign is not the expected one, or its exponent is more than ${margin} from ${scale}${bits > 0 ? leading : ''}`;
}
