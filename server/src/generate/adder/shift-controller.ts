// The controllers of the baselines, which add again with shifted operands and splice the sums.
//
// A fault at digit f spoils digits f to f + 2 of the first sum. Once shifted back, the sum of operands moved left by k
// is spoilt from f - k, and lacks the top k + 1 digits. That of operands moved right is spoilt from f + k, and lacks
// the lowest k + 2.
import { indented } from '../../harden/text/layout.ts';
import { RAILS } from '../../prove/blocks/adder/core-view.ts';
import { locationBits, STATUS_BITS } from '../../prove/blocks/adder/rule.ts';
import { moduleText, vector } from '../module-text.ts';
import { controllerPorts, coreLines, statusNames } from './controller.ts';
import type { Core, CoreOptions } from './core.ts';

/** With fewer, shifts to the left and to the right leave digits that neither can mend. */
export const FEWEST_SHIFTED_DIGITS = 8;
/** The first addition, then left, right, and right by three. */
export const MOST_ADDITIONS = 4;

type Shift = readonly [step: string, left: number];

const BY_ONE: readonly Shift[] = [
  ['LEFT', 1],
  ['RIGHT', -1],
];
const BY_THREE: readonly Shift[] = [
  ['LEFT3', 3],
  ['RIGHT3', -3],
];

export function shiftController(options: CoreOptions, core: Core, shiftsByThree: boolean): string {
  const { stem, digits } = options;
  const shifts = [...BY_ONE, ...(shiftsByThree ? BY_THREE : [])];
  const stepBits = shiftsByThree ? 3 : 2;
  const [word, width] = [vector(digits + 1), digits + 1];
  const byStep = (wire: string, shifted: (left: number) => string, unshifted: string): string[] => [
    `wire ${wire} =`,
    ...shifts.map(([step, left]) => `\tstep == ${step} ? ${shifted(left)} :`),
    `\t${unshifted};`,
  ];
  const moved = (net: string, left: number): string => `${net} ${left > 0 ? '<<' : '>>'} ${Math.abs(left)}`;
  const lost = (operand: string, left: number): string => {
    const range = left > 0 ? `[${digits - 1}:${digits - left}]` : vector(-left);
    return `^{${operand}_p${range}, ${operand}_m${range}}`;
  };
  const span = (from: number, to: number): string =>
    `${width}'h${((2n << BigInt(to)) - (1n << BigInt(from))).toString(16)}`;
  return moduleText({
    name: stem,
    comment: 'The adder with its retries. This is the module to instantiate.',
    ports: controllerPorts(digits, core),
    body: [
      statusNames(!shiftsByThree),
      `localparam ${['FIRST', ...shifts.map(([step]) => step)].map((step, at) => `${step} = ${stepBits}'d${at}`).join(', ')};`,
      '// The digits that a sum of operands shifted by one still has.',
      `localparam ${word} AFTER_LEFT = ${span(0, digits - 2)}, AFTER_RIGHT = ${span(3, digits)};`,
      `reg ${vector(stepBits)} step, next;`,
      ...RAILS.flatMap((rail) => byStep(`${vector(digits)} fed_${rail}`, (left) => moved(rail, left), rail)),
      ...['a', 'b'].flatMap((x) => byStep(`${x}_lost`, (left) => lost(x, left), "1'b0")),
      'wire fed_a_parity = a_parity ^ a_lost, fed_b_parity = b_parity ^ b_lost;',
      ...coreLines(options, core, (port) => `fed_${port}`),
      ...['p', 'm'].flatMap((rail) =>
        byStep(`${word} back_${rail}`, (left) => moved(`sum_${rail}`, -left), `sum_${rail}`),
      ),
      '',
      '// Where the two sums differ. After a left shift the places are those of the shifted sum.',
      `wire ${word} unequal = (z_p ^ back_p) | (z_m ^ back_m);`,
      `wire ${word} marks = step == LEFT ? {unequal${vector(digits)} & AFTER_LEFT${vector(digits)}, sum_p[0] | sum_m[0]} : unequal & AFTER_RIGHT;`,
      `wire ${vector(locationBits(digits))} lowest;`,
      `${stem}_lowest locate (.flags(marks), .index(lowest));`,
      `wire ${word} at = ${width}'b1 << ${shiftsByThree ? '(step == LEFT || step == RIGHT ? lowest : location)' : 'lowest'};`,
      ...(shiftsByThree ? [] : ['wire is_one_digit = ~|(marks & ~at & ~(at << 1));']),
      '',
      '// The digits to take from this sum, and what to do next.',
      `reg ${word} take;`,
      `reg ${vector(STATUS_BITS)} outcome;`,
      'always @* begin',
      `\ttake = ${width}'b0;`,
      '\tnext = FIRST;',
      '\toutcome = CORRECTED;',
      '\tcase (step)',
      ...indented(indented(stepLines(digits, shiftsByThree))),
      '\tendcase',
      'end',
      'assign ready = next == FIRST;',
      '',
      'always @(posedge clk) begin',
      '\tstep <= rst || !start ? FIRST : next;',
      '\tvalid <= !rst && start && ready;',
      '\tz_p <= take & back_p | ~take & z_p;',
      '\tz_m <= take & back_m | ~take & z_m;',
      '\tstatus <= outcome;',
      '\tif (step == LEFT || step == RIGHT) location <= lowest;',
      'end',
    ],
  });
}

function stepLines(digits: number, shiftsByThree: boolean): string[] {
  const unlessOneDigit = (take: string): string[] => [
    `\telse if (is_one_digit) take = ${take};`,
    '\telse outcome = UNCORRECTABLE;',
  ];
  const thenByThree = (take: string, next: string): string[] => [
    '\telse begin',
    `\t\ttake = ${take};`,
    `\t\tnext = ${next};`,
    '\tend',
  ];
  return [
    'LEFT:',
    `\tif (~|marks${vector(digits - 2)}) next = RIGHT;`,
    '\telse if (!alarm) take = AFTER_LEFT;',
    ...(shiftsByThree
      ? ['\telse if (~|marks[3:0]) next = RIGHT;', ...thenByThree('at << 2', 'LEFT3')]
      : unlessOneDigit('at')),
    'RIGHT:',
    '\tif (~|marks) outcome = alarm ? CHECKER_FAULT : TRANSIENT;',
    '\telse if (!alarm) take = AFTER_RIGHT;',
    ...(shiftsByThree
      ? [
          ...thenByThree('at', 'RIGHT3'),
          'LEFT3: take = at | at << 1;',
          'RIGHT3: take = (at << 1 | at << 2) & AFTER_RIGHT << 2;',
        ]
      : unlessOneDigit('at')),
    'default: begin',
    `\ttake = {${digits + 1}{1'b1}};`,
    '\toutcome = OK;',
    '\tif (alarm) next = LEFT;',
    'end',
  ];
}
