// The core of pcp and ibp: two rows of full adders that check themselves, and a parity check of the operands.
import { moduleText, vector } from '../module-text.ts';
import { type Alarm, cell, type Core, type CoreOptions, corePorts, forEachDigit, fullAdderParts } from './core.ts';

const ROWS: readonly Alarm[] = [
  { port: 'first_alarm', isPerDigit: true, watches: 'a full adder of the first row' },
  { port: 'second_alarm', isPerDigit: true, watches: 'a full adder of the second row' },
];

interface OperandCheck extends Pick<Core, 'parityBits' | 'alarms'> {
  readonly module: string;
  readonly inDigit: readonly string[];
  readonly afterDigits: readonly string[];
}

export function wordParityCore(options: CoreOptions): Core {
  const { stem, digits } = options;
  return twoRowCore(options, {
    parityBits: 1,
    alarms: [{ port: 'operand_alarm', isPerDigit: false, watches: 'an operand line' }],
    module: moduleText({
      name: `${stem}_operand_check`,
      comment: 'The sums of the first row already hold the parity of three rails in four.',
      ports: [`input wire ${vector(digits)} s, b_n`, 'input wire a_parity, b_parity', 'output wire alarm'],
      body: ['assign alarm = ^{s, b_n, a_parity, b_parity};'],
      isKept: true,
    }),
    inDigit: [],
    afterDigits: [
      `${stem}_operand_check check (.s(s), .b_n(b_n), .a_parity(a_parity), .b_parity(b_parity), .alarm(operand_alarm));`,
    ],
  });
}

export function digitParityCore(options: CoreOptions): Core {
  const { stem, digits } = options;
  return twoRowCore(options, {
    parityBits: digits,
    alarms: ['a', 'b'].map((x) => ({ port: `${x}_alarm`, isPerDigit: true, watches: `a line of operand ${x}` })),
    module: cell(
      `${stem}_digit_check`,
      'It reads the minus rail after its inverter, and so checks that too.',
      'p, n, parity',
      'alarm',
      ['wire same = p ^ n;', 'assign alarm = ~(same ^ parity);'],
    ),
    inDigit: ['a', 'b'].map(
      (x) =>
        `${stem}_digit_check check_${x} (.p(${x}_p[i]), .n(${x}_n[i]), .parity(${x}_parity[i]), .alarm(${x}_alarm[i]));`,
    ),
    afterDigits: [],
  });
}

function twoRowCore(options: CoreOptions, check: OperandCheck): Core {
  const { stem, digits } = options;
  const checks = { parityBits: check.parityBits, alarms: [...ROWS, ...check.alarms] };
  const core = moduleText({
    name: `${stem}_core`,
    comment: 'z = a + b, with no carry chain. Inverting pass and every rail of a and b inverts every rail of z.',
    ports: corePorts(digits, checks, true),
    body: [
      `wire ${vector(digits)} a_n = ~a_m, b_n = ~b_m;`,
      `wire ${vector(digits)} s, t;`,
      `wire ${vector(digits + 1)} h;`,
      'assign h[0] = pass;',
      ...forEachDigit(digits, [
        `${stem}_cell first (.a(a_p[i]), .b(a_n[i]), .c(b_p[i]), .s(s[i]), .co(h[i+1]), .alarm(first_alarm[i]));`,
        `${stem}_cell second (.a(s[i]), .b(b_n[i]), .c(h[i]), .s(z_p[i]), .co(t[i]), .alarm(second_alarm[i]));`,
        ...check.inDigit,
      ]),
      `assign z_p[${digits}] = h[${digits}];`,
      'assign z_m = {~t, pass};',
      ...check.afterDigits,
    ],
    isKept: true,
  });
  const adder = cell(
    `${stem}_cell`,
    'A full adder whose sum, carry and check share no gate.',
    'a, b, c',
    's, co, alarm',
    [
      `${stem}_sum sum (.a(a), .b(b), .c(c), .s(s));`,
      `${stem}_carry carry (.a(a), .b(b), .c(c), .co(co));`,
      `${stem}_cell_check check (.a(a), .b(b), .c(c), .s(s), .co(co), .alarm(alarm));`,
    ],
  );
  const checker = cell(
    `${stem}_cell_check`,
    'Sum and carry differ unless all three inputs are equal.',
    'a, b, c, s, co',
    'alarm',
    [
      'wire e1 = a & b & c;',
      'wire e0 = ~(a | b | c);',
      'wire ne = ~(e1 | e0);',
      'wire g = s ^ co;',
      'assign alarm = g ^ ne;',
    ],
  );
  return {
    ...checks,
    modules: [core, adder, ...fullAdderParts(options), checker, check.module],
    innerNet: 'digit[1].first.sum.s',
  };
}
