import { Aig, FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { constantBits } from '../../../engines/bits.ts';
import type { Goal } from '../../storage/invariant.ts';
import type { Verdict } from '../../verdict.ts';
import { type Bench, firstFailure, proved } from '../bench.ts';
import { type Bus, freeBus, Instance } from '../instance.ts';
import { type FloatFormat, widthOf } from './ieee.ts';
import { MARKER, MARKER_BITS } from './prove-entry.ts';
import { not, partsOf, raised, resized, top, Words } from './words.ts';

export interface IntFp extends FloatFormat {
  readonly lanes: number;
}

interface Coded {
  readonly word: Bus;
  readonly fits: number;
  /** The fraction bits that lie below the binary point. */
  readonly spare: Bus;
}

interface Proof {
  readonly words: Words;
  readonly format: IntFp;
  readonly place: (part: string, inputs: Readonly<Record<string, Bus | number>>) => Promise<Instance>;
}

export function shiftBits(format: FloatFormat): number {
  return Math.ceil(Math.log2(widthOf(format)));
}

export async function proveIntFp(bench: Bench, stem: string, format: IntFp): Promise<Verdict> {
  const words = new Words(new Aig());
  const place: Proof['place'] = async (part, inputs) =>
    new Instance(words.aig, (await bench.read(`${stem}_${part}`)).netlist, inputs);
  for (const goalsOf of [converterGoals, laneGoals, shiftGoals, bitwiseGoals]) {
    for (const goal of await goalsOf({ words, format, place })) {
      const failed = await firstFailure(words.aig, [goal], bench);
      if (failed) return failed;
    }
  }
  const { mantissa, lanes } = format;
  const marker = `, so its top ${MARKER_BITS} bits are never ${MARKER.toString(2).padStart(MARKER_BITS, '0')}, the marker of register-encoding`;
  return proved([
    `fits is high exactly for the integers from -2^${mantissa + 1} to 2^${mantissa + 1} - 1; ${stem}_encode gives each the word described above, and ${stem}_decode gives it back`,
    `the exponent of such a word is from -1 to ${mantissa}${hasMarker(format) ? marker : ''}`,
    'flips of any fraction bits below the binary point change no result of decode, shift or bitwise',
    `${stem}_pack raises coded exactly when computed is high and all ${lanes} lanes fit, and ${stem}_unpack always gives the values back`,
    `${stem}_shift and ${stem}_bitwise give the word of the right integer, with zeros below the binary point; the shift's fits is high exactly when there is one`,
  ]);
}

/** The register encoding is for words of 32 bits. */
function hasMarker({ exponent, mantissa }: FloatFormat): boolean {
  return exponent === 8 && mantissa === 23;
}

/** The definition, as one case for each exponent. `value` may have any width. */
function coded(words: Words, { exponent, mantissa }: FloatFormat, value: Bus): Coded {
  const sign = top(value);
  let [rest, spare]: Bus[] = [raised(constantBits(-1, exponent), mantissa), constantBits(-1, mantissa)];
  for (let place = 0; place <= mantissa; place++) {
    const differs = words.xor(value[place], sign);
    const fraction = raised(value.slice(0, place), mantissa - place);
    rest = words.mux(differs, [...fraction, ...constantBits(place, exponent)], rest);
    spare = words.mux(differs, constantBits(-1, mantissa - place), spare);
  }
  const fits = words.and(...value.slice(mantissa + 1).map((bit) => not(words.xor(bit, sign))));
  return { word: [...rest, sign], fits, spare };
}

/** Any integer that fits, and its word with any flips below the binary point. */
function operand({ words, format }: Proof, mostExponent = format.mantissa): { value: Bus; word: Bus } {
  const narrow = freeBus(words.aig, mostExponent + 2);
  const value = resized(narrow, widthOf(format), top(narrow));
  const { word, spare } = coded(words, format, value);
  return { value, word: word.map((bit, at) => words.xor(bit, words.and(spare.at(at) ?? FALSE, words.aig.input()))) };
}

function unless(holds: number, failure: string): Goal {
  return { failure, violated: not(holds) };
}

async function converterGoals(proof: Proof): Promise<Goal[]> {
  const { words, format, place } = proof;
  const value = freeBus(words.aig, widthOf(format));
  const encoder = await place('encode', { value });
  const [word, fits, wanted] = [encoder.bus('word'), encoder.bit('fits'), coded(words, format, value)];
  const decoded = async (given: Bus): Promise<Bus> => (await place('decode', { word: given })).bus('value');
  const field = word.slice(format.mantissa, -1);
  const isInRange = words.or(
    words.equal(field, -1),
    not(words.less(constantBits(format.mantissa, field.length), field)),
  );
  const isMarked = hasMarker(format) ? words.equal(field.slice(-MARKER_BITS), MARKER) : FALSE;
  const struck = operand(proof);
  return [
    unless(words.equal([fits], [wanted.fits]), 'fits is wrong'),
    unless(words.or(not(fits), words.and(isInRange, not(isMarked))), 'an exponent is out of range'),
    unless(words.or(not(fits), words.equal(word, wanted.word)), 'an integer gets the wrong word'),
    unless(words.or(not(fits), words.equal(await decoded(word), value)), 'an integer does not come back'),
    unless(words.equal(await decoded(struck.word), struck.value), 'a flip below the binary point changes the value'),
  ];
}

async function laneGoals({ words, format, place }: Proof): Promise<Goal[]> {
  const [values, computed] = [freeBus(words.aig, format.lanes * widthOf(format)), words.aig.input()];
  const packer = await place('pack', { values, computed });
  const [entry, isCoded] = [packer.bus('entry'), packer.bit('coded')];
  const back = partsOf((await place('unpack', { entry, coded: isCoded })).bus('values'), format.lanes);
  const [given, stored] = [values, entry].map((bus) => partsOf(bus, format.lanes));
  const wanted = given.map((value) => coded(words, format, value));
  return [
    unless(words.equal([isCoded], [words.and(computed, ...wanted.map(({ fits }) => fits))]), 'coded is wrong'),
    ...given.flatMap((value, lane) => [
      unless(words.equal(stored[lane], words.mux(isCoded, wanted[lane].word, value)), `lane ${lane} is packed wrongly`),
      unless(words.equal(back[lane], value), `lane ${lane} does not come back`),
    ]),
  ];
}

async function shiftGoals(proof: Proof): Promise<Goal[]> {
  const { words, format, place } = proof;
  const { value, word } = operand(proof);
  const goals: Goal[] = [];
  for (let places = 0; places < 2 ** shiftBits(format); places++) {
    for (const left of [FALSE, TRUE]) {
      const shifter = await place('shift', { word, left, amount: constantBits(places, shiftBits(format)) });
      const moved = left === TRUE ? raised(value, places) : resized(value.slice(places), value.length, top(value));
      const wanted = coded(words, format, moved);
      const isRight = words.or(not(wanted.fits), words.equal(shifter.bus('result'), wanted.word));
      const holds = words.and(words.equal(shifter.bus('fits'), [wanted.fits]), isRight);
      goals.push(unless(holds, `a shift ${left === TRUE ? 'left' : 'right'} by ${places} is wrong`));
    }
  }
  return goals;
}

/** One case for each value of the larger exponent, since SAT is slow on three shifters in a row. */
async function bitwiseGoals(proof: Proof): Promise<Goal[]> {
  const { words, format, place } = proof;
  const operation = freeBus(words.aig, 2);
  const goals: Goal[] = [];
  for (let exponent = -1; exponent <= format.mantissa; exponent++) {
    const [larger, smaller] = [operandAt(proof, exponent), operand(proof, exponent)];
    for (const [a, b] of [
      [larger, smaller],
      [smaller, larger],
    ]) {
      const result = (await place('bitwise', { a: a.word, b: b.word, operation })).bus('result');
      const [and, or, xor] = (['and', 'or', 'xor'] as const).map((gate) =>
        a.value.map((bit, at) => words[gate](bit, b.value[at])),
      );
      const value = words.mux(
        operation[1],
        words.mux(operation[0], or.map(not), xor),
        words.mux(operation[0], or, and),
      );
      goals.push(unless(words.equal(result, coded(words, format, value).word), 'a bitwise operation is wrong'));
    }
  }
  return goals;
}

/** Any word with this exponent, whatever lies below its binary point, and its integer. */
function operandAt({ words, format }: Proof, exponent: number): { value: Bus; word: Bus } {
  const [fraction, sign] = [freeBus(words.aig, format.mantissa), words.aig.input()];
  return {
    value: resized([...fraction, not(sign)].slice(format.mantissa - exponent), widthOf(format), sign),
    word: [...fraction, ...constantBits(exponent, format.exponent), sign],
  };
}
