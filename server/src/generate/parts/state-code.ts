import { lexicodeSyndromes } from '../../engines/codes/lexicode.ts';
import { quoted } from '../../formats/words.ts';
import { type OptionValues, type SchemeOption, textOption } from '../../harden/scheme.ts';
import { listed } from '../../harden/text/layout.ts';
import { Refusal } from '../../netlist/problem.ts';
import { proveStateCode, reachOf, type StateCodeShape } from '../../prove/blocks/parts/state-code.ts';
import { plainName } from '../../verilog/identifiers.ts';
import { KEEP_PROCESS, KEEP_STATE, kept } from '../../verilog/keep.ts';
import type { Generator } from '../generator.ts';
import { binary, commentLines, moduleText, testbenchText, vector } from '../module-text.ts';
import { refuseOutside } from '../refusals.ts';
import { costOf } from './logic.ts';

const MOST_STATES = 256;
const MOST_DISTANCE = 6;

const STATES: SchemeOption = { key: 'states', value: 'count', help: `how many, up to ${MOST_STATES} (default: 4)` };
const DISTANCE: SchemeOption = {
  key: 'distance',
  value: 'count',
  help: `the fewest bits in which two states differ, up to ${MOST_DISTANCE}: 2 detects an upset, 3 corrects it, 4 also detects two (default: 3)`,
};
const NAMES: SchemeOption = {
  key: 'names',
  value: 'name',
  help: 'of the states, with commas, the reset state first (default: S0,S1,...)',
};

/** The low bits of a state are its number, and the check bits stand above them. */
interface StateCode extends StateCodeShape {
  /** For each bit of a state. */
  readonly syndromes: readonly number[];
}

export const stateCode: Generator = {
  name: 'state-code',
  title: 'State code',
  summary: 'state constants a given distance apart, with a checker and a corrector',
  options: [STATES, DISTANCE, NAMES],
  questions: [STATES, DISTANCE],
  examples: [{ states: 5, distance: 4 }],
  settle(given) {
    const names = givenNames(given);
    const values = { states: names?.length ?? 4, distance: 3, ...given, ...(names && { names: names.join() }) };
    if (names && names.length !== values.states)
      throw new Refusal(`--names must list all ${values.states} states; these work with --states ${names.length}`);
    refuseOutside(values, STATES, [2, MOST_STATES]);
    refuseOutside(values, DISTANCE, [2, MOST_DISTANCE]);
    return values;
  },
  build(values, { stem }) {
    const [states, distance] = [Number(values.states), Number(values.distance)];
    const names = givenNames(values) ?? Array.from({ length: states }, (_, number) => `S${number}`);
    const numberBits = (states - 1).toString(2).length;
    const own = lexicodeSyndromes(numberBits, distance);
    const checkBits = Math.max(...own).toString(2).length;
    const syndromes = [...own, ...Array.from({ length: checkBits }, (_, bit) => 1 << bit)];
    const code: StateCode = { stem, names, distance, numberBits, syndromes, width: syndromes.length };
    const reach = reachOf(distance);
    return {
      about: [
        `A code of ${code.width} bits and distance ${distance} for ${states} states. The .vh file beside this one has the constants of ${stem}_encode, to include or paste in your machine.`,
        reach > 0
          ? `Give the state register to ${stem}_correct, let all logic read its output, and write the register in every cycle. To detect only, use ${stem}_check.`
          : `Give the state register to ${stem}_check.`,
      ],
      limits: [
        `${distance} or more wrong bits can give another state; ${names[0]} is all zeros`,
        ...(reach > 0 ? [`the corrector may take ${distance - reach} or more wrong bits for fewer`] : []),
        'a fault in this logic itself, or in the logic that chooses the next state',
        'that synthesis keeps the code in your register: mark it as the .vh file shows',
      ],
      modules: [encoderText(code), checkerText(code), ...(reach > 0 ? [correctorText(code)] : [])],
      attachments: [{ ending: '.vh', text: includeText(code) }],
      testbench: () => testbench(code),
      async measure({ read }) {
        const [ending, name] = reach > 0 ? ['correct', 'corrector'] : ['check', 'checker'];
        const cost = costOf((await read(`${stem}_${ending}`)).netlist, name);
        const codes = Object.fromEntries(names.map((state, number) => [state, wordOf(code, number).split('b')[1]]));
        return { figures: { width: { label: 'Bits of a state', value: code.width }, ...cost }, details: { codes } };
      },
      prove: (bench) => proveStateCode(code, bench),
    };
  },
};

function givenNames(values: OptionValues): string[] | undefined {
  const names = textOption(values, NAMES)?.split(/\s*,\s*/);
  names?.forEach((name, at) => {
    const isPort = name === 'number' || name === 'state';
    const usable = isPort ? name.toUpperCase() : plainName(name);
    if (name === '') throw new Refusal('--names has an empty name');
    if (usable !== name) throw new Refusal(`--names cannot have ${quoted(name)}; ${quoted(usable)} would work`);
    if (names.indexOf(name) < at) throw new Refusal(`--names has ${quoted(name)} twice`);
  });
  return names;
}

function wordOf({ syndromes, numberBits, width }: StateCode, number: number): string {
  const check = syndromes.reduce((sum, syndrome, bit) => sum ^ (((number >> bit) & 1) * syndrome), 0);
  return binary((check << numberBits) | number, width);
}

function constantLines(code: StateCode): string[] {
  const longest = Math.max(...code.names.map(({ length }) => length));
  return code.names.map(
    (name, number) => `localparam ${vector(code.width)} ${name.padEnd(longest)} = ${wordOf(code, number)};`,
  );
}

function includeText(code: StateCode): string {
  return [
    ...commentLines(
      `The states of ${code.stem}_encode, at distance ${code.distance}. Include this inside a module. Synthesis would drop or recode the redundant bits, so mark the register and its block:`,
    ),
    `//   ${kept(KEEP_STATE, `reg ${vector(code.width)} raw`)}`,
    `//   ${kept(KEEP_PROCESS, 'always @(posedge clk) raw <= next')}`,
    ...constantLines(code),
    '',
  ].join('\n');
}

function encoderText(code: StateCode): string {
  const { stem, names, numberBits, width } = code;
  return moduleText({
    name: `${stem}_encode`,
    comment: 'The code of a state, from its number. The low bits of a code are that number again.',
    isKept: true,
    ports: [`input wire ${vector(numberBits)} number`, `output reg ${vector(width)} state`],
    body: [
      ...constantLines(code),
      '',
      'always @*',
      '\tcase (number)',
      ...names.slice(1).map((name, at) => `\t\t${numberBits}'d${at + 1}: state = ${name};`),
      `\t\tdefault: state = ${names[0]};`,
      '\tendcase',
    ],
  });
}

function syndromeLine({ syndromes, numberBits, width }: StateCode, word: string): string {
  const rows = Array.from({ length: width - numberBits }, (_, row) => {
    const mask = syndromes.reduce((sum, syndrome, bit) => sum | (((syndrome >> row) & 1) << bit), 0);
    return `^(${word} & ${binary(mask, width)})`;
  });
  return listed(`wire ${vector(rows.length)} syndrome = {`, rows.reverse(), '};');
}

/** A further reason to object, where the linear code has more words than there are states. */
function orSpare({ names, numberBits }: StateCode, word: string): string {
  return names.length < 2 ** numberBits ? ` || ${word}${vector(numberBits)} > ${numberBits}'d${names.length - 1}` : '';
}

function checkerText(code: StateCode): string {
  return moduleText({
    name: `${code.stem}_check`,
    comment: 'Raises alarm, in the same cycle, if state is none of the states.',
    isKept: true,
    ports: [`input wire ${vector(code.width)} state`, 'output wire alarm'],
    body: [syndromeLine(code, 'state'), `assign alarm = |syndrome${orSpare(code, 'state')};`],
  });
}

function correctorText(code: StateCode): string {
  const { stem, names, syndromes, numberBits, width, distance } = code;
  const checkBits = width - numberBits;
  const errors = [{ flip: 0, syndrome: 0, weight: 0 }];
  for (const [bit, own] of syndromes.entries())
    for (const { flip, syndrome, weight } of [...errors])
      if (weight < reachOf(distance))
        errors.push({ flip: flip | (1 << bit), syndrome: syndrome ^ own, weight: weight + 1 });
  return moduleText({
    name: `${stem}_correct`,
    comment: `Gives the state nearest to raw, in the same cycle, or ${names[0]} if none is near enough.`,
    isKept: true,
    ports: [
      `input wire ${vector(width)} raw`,
      `output wire ${vector(width)} state`,
      'output wire corrected',
      'output wire uncorrectable',
    ],
    body: [
      syndromeLine(code, 'raw'),
      `reg ${vector(width)} flip;`,
      'always @*',
      '\tcase (syndrome)',
      ...errors
        .slice(1)
        .map(({ flip, syndrome }) => `\t\t${binary(syndrome, checkBits)}: flip = ${binary(flip, width)};`),
      `\t\tdefault: flip = ${width}'d0;`,
      '\tendcase',
      `wire ${vector(width)} nearest = raw ^ flip;`,
      `assign uncorrectable = (|syndrome && ~|flip)${orSpare(code, 'nearest')};`,
      'assign corrected = |syndrome && !uncorrectable;',
      `assign state = uncorrectable ? ${width}'d0 : nearest;`,
    ],
  });
}

function testbench({ stem, names, numberBits, width, distance }: StateCode): string {
  const reach = reachOf(distance);
  const ifCorrects = (...lines: string[]): string[] => (reach > 0 ? lines : []);
  return testbenchText(
    stem,
    [
      `reg ${vector(width)} flip;`,
      `wire ${vector(width)} word${reach > 0 ? ', state' : ''};`,
      `wire alarm${reach > 0 ? ', corrected, uncorrectable' : ''};`,
      'integer number, wrong, at;',
      `${stem}_encode encoder (.number(number${vector(numberBits)}), .state(word));`,
      `${stem}_check detector (.state(word ^ flip), .alarm(alarm));`,
      ...ifCorrects(
        `${stem}_correct corrector (.raw(word ^ flip), .state(state), .corrected(corrected), .uncorrectable(uncorrectable));`,
      ),
    ],
    [
      `for (number = 0; number < ${names.length}; number = number + 1)`,
      `\trepeat (${Math.ceil(1000 / names.length)}) begin`,
      '\t\tflip = 0;',
      `\t\tfor (wrong = 0; wrong < ${distance}; wrong = wrong + 1) begin`,
      '\t\t\t#1 check(alarm == (wrong > 0), "alarm tells of wrong bits");',
      ...ifCorrects(
        `\t\t\tif (wrong <= ${reach})`,
        '\t\t\t\tcheck(state == word && corrected == (wrong > 0) && !uncorrectable, "the state is restored");',
        `\t\t\telse if (wrong < ${distance - reach}) check(uncorrectable && state == 0, "too many wrong bits are flagged");`,
      ),
      `\t\t\tat = {$random} % ${width};`,
      `\t\t\twhile (flip[at]) at = (at + 1) % ${width};`,
      '\t\t\tflip[at] = 1;',
      '\t\tend',
      '\tend',
    ],
  );
}
