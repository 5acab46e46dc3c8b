import { indented } from '../../harden/text/layout.ts';
import { randomBits, testbenchText, vector } from '../module-text.ts';
import { addressBits } from './memory.ts';
import type { Plan } from './plan.ts';

const MOST_WORDS_TRIED = 64;

/** Tries each one and each two wrong bits, and then upsets words of the memory. */
export function eccTestbench(plan: Plan): string {
  const { stem, width, length, words } = plan;
  const declarations = [
    `reg ${vector(width)} given;`,
    `reg ${vector(length)} error;`,
    `wire ${vector(length)} code;`,
    `wire ${vector(width)} data;`,
    'wire corrected, uncorrectable;',
    'integer a, b;',
    `${stem}_encode encoder (.data(given), .code(code));`,
    `${stem}_decode decoder (`,
    '\t.code(code ^ error), .data(data), .corrected(corrected), .uncorrectable(uncorrectable));',
  ];
  const steps = [
    `for (a = 0; a < ${length}; a = a + 1) begin`,
    `\tgiven = ${randomBits(width)};`,
    '\terror = 0;',
    '\t#1 check(data == given && !corrected && !uncorrectable, "a code word gives its data back");',
    `\tfor (b = a; b < ${length}; b = b + 1) begin`,
    `\t\terror = ${length}'b1 << a | ${length}'b1 << b;`,
    '\t\t#1;',
    ...indented(indented(errorChecks(plan))),
    '\tend',
    'end',
  ];
  return words
    ? testbenchText(
        stem,
        [...declarations, '', ...memoryDeclarations(plan, words)],
        [...steps, ...memorySteps(plan, words)],
      )
    : testbenchText(stem, declarations, steps);
}

function errorChecks({ name, code: { pairs }, detectsOnly }: Plan): string[] {
  const flagged = 'uncorrectable && !corrected';
  if (detectsOnly) return [`check(${flagged}, "an error is flagged");`];
  return [
    `if (b == a${pairs > 0 ? ` || b == a + 1 && a < ${pairs}` : ''})`,
    '\tcheck(data == given && corrected && !uncorrectable, "an error is corrected");',
    ...(name === 'packet'
      ? [
          'else if (b == a + 1)',
          `\tcheck(${flagged} && data${vector(pairs)} == given${vector(pairs)}, "two neighbours are flagged");`,
        ]
      : []),
    `else check(${name === 'secded' ? flagged : 'uncorrectable || corrected'}, "two wrong bits are noticed");`,
  ];
}

function memoryDeclarations({ stem, width }: Plan, words: number): string[] {
  return [
    'reg clk = 0, rst = 1, write = 0, read = 0, scrub = 0;',
    `reg ${vector(addressBits(words))} address;`,
    `reg ${vector(width)} written [0:${words - 1}];`,
    `wire ${vector(width)} read_data;`,
    'wire ready, read_valid, word_corrected, word_uncorrectable;',
    `${stem}_memory memory (`,
    '\t.clk(clk), .rst(rst), .ready(ready), .write(write), .write_address(address), .write_data(given),',
    '\t.read(read), .read_address(address), .read_data(read_data), .read_valid(read_valid), .scrub(scrub),',
    '\t.corrected(word_corrected), .uncorrectable(word_uncorrectable), .error_address());',
    'task cycles(input integer count);',
    '\trepeat (count) begin',
    '\t\t#1 clk = 1;',
    '\t\t#1 clk = 0;',
    '\tend',
    'endtask',
  ];
}

function memorySteps({ width, length }: Plan, words: number): string[] {
  const eachWord = (...body: string[]): string[] => [
    `for (a = ${words - 1}; a >= 0; a = a - ${Math.ceil(words / MOST_WORDS_TRIED)}) begin`,
    ...indented(['address = a;', ...body]),
    'end',
  ];
  const upset = `memory.u_ram.words[a] = memory.u_ram.words[a] ^ ${length}'b1 << {$random} % ${length};`;
  const reading = (value: string, flag: string, what: string): string[] => [
    'read = 1; cycles(1); read = 0;',
    `check(read_valid && read_data == ${value} && ${flag}word_corrected && !word_uncorrectable, "${what}");`,
  ];
  return [
    `cycles(1); rst = 0; cycles(${words});`,
    'check(ready, "the memory gets ready");',
    ...eachWord(
      ...reading('0', '!', 'a word starts at 0'),
      `given = ${randomBits(width)};`,
      'written[a] = given;',
      'write = 1; cycles(1); write = 0;',
      upset,
      ...reading('written[a]', '', 'a read corrects an upset'),
      'cycles(1);',
      ...reading('written[a]', '!', 'a read repairs the word'),
      upset,
    ),
    `scrub = 1; cycles(${2 * words}); scrub = 0;`,
    ...eachWord(...reading('written[a]', '!', 'the scrubber repairs the word')),
  ];
}
