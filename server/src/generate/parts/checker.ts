import { Bdd } from '../../engines/bdd/bdd.ts';
import { type Edge, ONE, ZERO } from '../../engines/bdd/nodes.ts';
import { randomWords } from '../../engines/random.ts';
import { buildChecker } from '../../harden/detect/checker.ts';
import type { SchemeOption } from '../../harden/scheme.ts';
import { type Bench, proved } from '../../prove/blocks/bench.ts';
import { differ, onDiagrams, portsOf, tallies } from '../../prove/blocks/parts/diagrams.ts';
import { type SelfTest, selfTest } from '../../prove/blocks/parts/self-testing.ts';
import type { Verdict } from '../../prove/verdict.ts';
import type { BlockFigure, Generator } from '../generator.ts';
import { moduleText, randomBits, testbenchText, vector } from '../module-text.ts';
import { refuseOutside, refuseUnused } from '../refusals.ts';
import { type CheckedCode, CODES } from './checked-codes.ts';
import { costOf, Logic } from './logic.ts';

const WIDEST = 256;
/** Beyond this, the diagrams of its adders outgrow the proof. */
const WIDEST_BERGER = 48;
/** The self-test tries all code words, or this many. */
const MOST_WORDS = 1024;

const CODE: SchemeOption = {
  key: 'code',
  value: Object.keys(CODES),
  help: 'parity finds one wrong bit; two-rail has each bit and its complement; one-hot has one bit set; berger finds any errors in one direction (default: parity)',
};
const WIDTH: SchemeOption = {
  key: 'width',
  value: 'count',
  help: `data bits, up to ${WIDEST}, or ${WIDEST_BERGER} for berger (default: 8)`,
};
const ALARM: SchemeOption = {
  key: 'alarm',
  value: ['pair', 'bit'],
  help: "a pair is 00 or 11 on an error, and shows the checker's own faults too; a bit is 1 on an error (default: pair)",
};
const ODD: SchemeOption = { key: 'odd', value: 'flag', help: 'odd parity, so that a word of zeros is an error' };

interface Checker extends CheckedCode {
  readonly stem: string;
  readonly width: number;
  readonly isPair: boolean;
  readonly seed: number;
}

export const checker: Generator = {
  name: 'checker',
  title: 'Code checker',
  summary: 'a checker of a parity, two-rail, one-hot or Berger code, with its encoder',
  options: [CODE, WIDTH, ALARM, ODD],
  questions: [CODE, WIDTH, ALARM],
  examples: [{ code: 'berger', width: 7 }],
  settle(given) {
    const values = { code: 'parity', width: 8, alarm: 'pair', ...given };
    refuseOutside(values, WIDTH, [2, values.code === 'berger' ? WIDEST_BERGER : WIDEST], `for --code ${values.code}`);
    if (values.code !== 'parity') refuseUnused(values, [ODD], '--code parity');
    return values;
  },
  build(values, { stem, seed }) {
    const width = Number(values.width);
    const code = CODES[String(values.code)](width, values.odd === true);
    const block: Checker = { ...code, stem, width, seed, isPair: values.alarm === 'pair' };
    let tested: Promise<SelfTest> | undefined;
    const test = async ({ read, budget }: Bench): Promise<SelfTest> =>
      (tested ??= selfTest((await read(`${stem}_check`)).netlist, codeWords(block), budget));
    return {
      about: [
        `A checker of the ${code.name} code, on ${width + code.checkBits} bits. A code word is ${code.definition}.`,
        block.isPair ? 'No error: alarm is 01 or 10. Error: alarm is 00 or 11.' : 'On an error, alarm is 1.',
      ],
      limits: [
        `${code.misses} can give another code word`,
        ...(block.isPair
          ? [
              "that the checker's own faults show, unless it is guaranteed to be self-testing and meets enough different code words",
              'that it is self-testing after synthesis, which may rearrange its gates',
            ]
          : ['a fault in the checker may hold alarm at 0 unseen']),
      ],
      modules: modulesOf(block),
      testbench: () => testbench(block),
      async measure(bench) {
        const { faults, hidden } = (await tested?.catch(() => undefined)) ?? {};
        const figures: Record<string, BlockFigure> = {
          checkBits: { label: 'Check bits', value: code.checkBits },
          ...costOf((await bench.read(`${stem}_check`)).netlist, 'checker'),
        };
        if (hidden === undefined) return { figures };
        const tried = hasFewWords(block) ? 'no code word' : `none of ${MOST_WORDS} sampled code words`;
        const hiddenFaults = { label: `Stuck-at faults, of ${faults}, that ${tried} exposes`, value: hidden };
        return { figures: { ...figures, hiddenFaults }, details: { faults } };
      },
      prove: (bench) => proveChecker(block, bench, test),
    };
  },
};

function modulesOf({ stem, width, checkBits, isPair, encoder, watch }: Checker): string[] {
  const word = vector(width + checkBits);
  const logic = new Logic();
  const { watches, wires = [] } = watch(logic, logic.bus('code', width + checkBits));
  const rails = buildChecker(logic.add, watches, isPair);
  const check = moduleText({
    name: `${stem}_check`,
    comment: 'Raises the alarm, in the same cycle, if code is no code word.',
    isKept: true,
    ports: [`input wire ${word} code`, `output wire ${isPair ? '[1:0] ' : ''}alarm`],
    body: [...wires, ...logic.lines(rails.map((net, rail) => [isPair ? `alarm[${rail}]` : 'alarm', net]))],
  });
  if (!encoder) return [check];
  const encode = moduleText({
    name: `${stem}_encode`,
    comment: 'Puts the check bits above the data.',
    isKept: true,
    ports: [`input wire ${vector(width)} data`, `output wire ${word} code`],
    body: [`wire ${vector(checkBits)} check;`, ...encoder.lines, 'assign code = {check, data};'],
  });
  return [encode, check];
}

function proveChecker(block: Checker, bench: Bench, test: (bench: Bench) => Promise<SelfTest>): Promise<Verdict> {
  const { stem, width, checkBits, encoder, isPair, definition } = block;
  const bits = [...Array(width + checkBits).keys()];
  // The two rails of a bit must be neighbours in a diagram.
  const order = checkBits === width ? bits.toSorted((a, b) => (a % width) - (b % width)) : bits;
  return onDiagrams(order, async (bdd, code) => {
    const data = code.slice(0, width);
    const encoded = encoder && [...data, ...encoder.checkOf(bdd, data)];
    const isError = encoded ? differ(bdd, code, encoded) : tallies(bdd, code, 1)[1] ^ 1;
    const alarm = portsOf(bdd, (await bench.read(`${stem}_check`)).netlist, 'code', code)('alarm');
    if ((isPair ? bdd.xor(alarm[0], alarm[1]) ^ 1 : alarm[0]) !== isError)
      return { status: 'refuted', reason: 'the alarm misses a word outside the code, or rises on a code word' };
    const claims = [`alarm is ${isPair ? '00 or 11' : '1'} exactly when code is no code word`];
    if (encoded) {
      const made = portsOf(bdd, (await bench.read(`${stem}_encode`)).netlist, 'data', data)('code');
      if (differ(bdd, made, encoded) !== ZERO) return { status: 'refuted', reason: 'the encoder gives a wrong word' };
      claims.push(`the encoder gives ${definition}`);
    }
    const tested = isPair ? await test(bench) : undefined;
    if (tested?.hidden === 0)
      claims.push(
        `the checker is self-testing: each of the ${tested.faults} single stuck-at faults on its nets and gate pins raises the alarm for some code word`,
      );
    return proved(claims);
  });
}

function hasFewWords({ encoder, width }: Checker): boolean {
  return !encoder || 2 ** width <= MOST_WORDS;
}

/** A sample has all densities of ones, since the high carries of a count need the rare ones. */
function codeWords(block: Checker): bigint[] {
  const { encoder, width, seed } = block;
  if (!encoder) return Array.from({ length: width }, (_, bit) => 1n << BigInt(bit));
  const [constants, random] = [new Bdd([]), randomWords(seed)];
  return Array.from({ length: Math.min(2 ** width, MOST_WORDS) }, (_, index) => {
    const isSet = (bit: number): boolean =>
      hasFewWords(block) ? ((index >> bit) & 1) === 1 : (random() >>> 0) % (MOST_WORDS - 1) < index;
    const data = Array.from({ length: width }, (__, bit): Edge => (isSet(bit) ? ONE : ZERO));
    return [...data, ...encoder.checkOf(constants, data)].reduceRight((word, bit) => 2n * word + BigInt(bit), 0n);
  });
}

function testbench({ stem, width, checkBits, isPair, encoder, test }: Checker): string {
  const bits = width + checkBits;
  return testbenchText(
    stem,
    [
      ...(encoder
        ? [
            `reg ${vector(width)} data;`,
            `wire ${vector(bits)} word;`,
            `${stem}_encode encoder (.data(data), .code(word));`,
          ]
        : [`reg ${vector(bits)} word;`]),
      `reg ${vector(bits)} code;`,
      `wire ${isPair ? '[1:0] ' : ''}alarm;`,
      `wire raised = ${isPair ? 'alarm[0] == alarm[1]' : 'alarm'};`,
      'integer round, at, ones;',
      `${stem}_check block (.code(code), .alarm(alarm));`,
    ],
    [
      `for (round = 0; round < ${Math.max(200, 2 * bits)}; round = round + 1) begin`,
      encoder ? `\tdata = ${randomBits(width)};` : `\tword = ${bits}'d1 << round % ${bits};`,
      '\t#1 code = word;',
      '\t#1 check(!raised, "a code word raises no alarm");',
      `\tcode = word ^ ${bits}'d1 << {$random} % ${bits};`,
      '\t#1 check(raised, "one wrong bit raises the alarm");',
      `\tcode = code ^ ${bits}'d1 << {$random} % ${bits};`,
      '\tones = 0;',
      `\tfor (at = 0; at < ${width}; at = at + 1) ones = ones + code[at];`,
      `\t#1 check(raised != (${test}), "after two flips, the alarm follows the code");`,
      'end',
    ],
  );
}
