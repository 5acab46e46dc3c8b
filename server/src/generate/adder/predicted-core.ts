// The core of pap and of the shifting baselines. A digit sum x = 2c + w is split so that z = w + c never carries, and
// the parities of w and z are predicted.
//
// The gates are chosen for the retry. A net that several rails share either inverts with the operands, or matters in
// one pass only. Any other net can move its one rail in one direction only, and that rail inverts.
import { moduleText, vector } from '../module-text.ts';
import { type Alarm, cell, type Core, type CoreOptions, corePorts, forEachDigit, fullAdderParts } from './core.ts';

const ALARMS: readonly Alarm[] = [
  { port: 'interim_alarm', isPerDigit: false, watches: 'an operand line or an interim sum' },
  { port: 'sum_alarm', isPerDigit: false, watches: 'a carry or a final sum' },
];

/** Without `hasPass` it has no logic for an inverted pass, and a zero of w or c is always 00. */
export function predictedCore(options: CoreOptions, hasPass: boolean): Core {
  const { stem, digits } = options;
  const checks = { parityBits: 1, alarms: ALARMS };
  const core = moduleText({
    name: `${stem}_core`,
    comment:
      'z = a + b, with no carry chain. The sum of two digits is x = 2h + s + d - 2, and is split into 2c + w.' +
      (hasPass ? ' Inverting pass and every rail of a and b inverts every rail of w, c and z.' : ''),
    ports: corePorts(digits, checks, hasPass),
    body: [
      `wire ${vector(digits)} a_n = ~a_m, d = ~b_m;`,
      `wire ${vector(digits)} s, h, h_copy, w_p, w_m, c_p, c_m;`,
      ...forEachDigit(digits, digitLines(stem, hasPass)),
      `assign z_p[${digits}] = c_p[${digits - 1}];`,
      `assign z_m[${digits}] = c_m[${digits - 1}];`,
      '',
      'wire c_parity;',
      'wire w_parity = ^{w_p, w_m};',
      `${stem}_predict predict (.a_p(a_p), .a_m(a_m), .b_p(b_p), .b_m(b_m), .c_parity(c_parity));`,
      'assign interim_alarm = ^{w_parity, a_parity, b_parity};',
      'assign sum_alarm = ^{z_p, z_m, w_parity, c_parity};',
    ],
    isKept: true,
  });
  return {
    ...checks,
    modules: [
      core,
      ...fullAdderParts(options, hasPass),
      ...choiceCells(stem),
      ...(hasPass ? invertingRails(stem) : plainRails(stem)),
      predictor(options),
    ],
    innerNet: 'digit[1].interim_p.w',
  };
}

/** A minus rail is the plus rail of the negated digit. */
function digitLines(stem: string, hasPass: boolean): string[] {
  const pass = hasPass ? ' .pass(pass),' : '';
  const bits = '.a(a_p[i]), .b(a_n[i]), .c(b_p[i])';
  const [plus, minus] = ['.h(h[i]), .s(s[i]), .d(d[i])', '.h(h_n), .s(s_n), .d(b_m[i])'];
  const final = (rail: string): string =>
    hasPass
      ? `\t${stem}_sum final_${rail} (.a(w_${rail}[i]), .b(c_${rail}[i-1]), .c(pass), .s(z_${rail}[i]));`
      : `\t${stem}_final final_${rail} (.w(w_${rail}[i]), .c(c_${rail}[i-1]), .z(z_${rail}[i]));`;
  return [
    'wire s_n = ~s[i], h_n = ~h[i], h_copy_n = ~h_copy[i];',
    'wire plus, minus;',
    `${stem}_sum sum (${bits}, .s(s[i]));`,
    '// With one majority, a fault could turn w from +1 to -1, which keeps its parity.',
    `${stem}_carry half (${bits}, .co(h[i]));`,
    `${stem}_carry half_copy (${bits}, .co(h_copy[i]));`,
    `${stem}_interim interim_p (.s(s[i]), .d(d[i]), .sign(plus),${pass} .w(w_p[i]));`,
    `${stem}_interim interim_m (.s(s[i]), .d(d[i]), .sign(minus),${pass} .w(w_m[i]));`,
    'if (i == 0) begin : lowest',
    '\tassign plus = h[i], minus = h_copy_n;',
    `\t${stem}_lowest_transfer transfer_p (${plus},${pass} .c(c_p[i]));`,
    `\t${stem}_lowest_transfer transfer_m (${minus},${pass} .c(c_m[i]));`,
    '\tassign z_p[i] = w_p[i], z_m[i] = w_m[i];',
    'end else begin : upper',
    '\twire up, down;',
    `\t${stem}_trend below (.h(h_copy[i-1]), .s(s[i-1]), .d(d[i-1]), .up(up), .down(down));`,
    `\t${stem}_sign sign_p (.h(h[i]), .up(up), .down(down), .sign(plus));`,
    `\t${stem}_sign sign_m (.h(h_copy_n), .up(down), .down(up), .sign(minus));`,
    `\t${stem}_transfer transfer_p (${plus}, .up(up),${hasPass ? ' .down(down),' : ''}${pass} .c(c_p[i]));`,
    `\t${stem}_transfer transfer_m (${minus}, .up(down),${hasPass ? ' .down(up),' : ''}${pass} .c(c_m[i]));`,
    final('p'),
    final('m'),
    'end',
  ];
}

function choiceCells(stem: string): string[] {
  return [
    cell(`${stem}_trend`, 'Whether x is above or below 0.', 'h, s, d', 'up, down', [
      'wire either = s | d, both = s & d;',
      'assign up = h & either;',
      'assign down = ~(h | both);',
    ]),
    cell(
      `${stem}_sign`,
      'For an odd x, whether w is +1. It is -x if the digit below has the sign of x, and else x.',
      'h, up, down',
      'sign',
      ['wire nh = ~h, not_up = ~up;', 'wire stays = h & not_up, turns = nh & down;', 'assign sign = stays | turns;'],
    ),
  ];
}

function invertingRails(stem: string): string[] {
  return [
    cell(`${stem}_interim`, 'A rail of w. Both rails of a zero equal pass.', 's, d, sign, pass', 'w', [
      'wire ns = ~s, nd = ~d;',
      'wire m1 = s & nd & sign;',
      'wire m2 = ns & d & sign;',
      'wire m3 = s & d & pass;',
      'wire m4 = ns & nd & pass;',
      `${stem}_or4 any (.a(m1), .b(m2), .c(m3), .d(m4), .y(w));`,
    ]),
    cell(`${stem}_transfer`, 'A rail of c. Both rails of a zero equal pass.', 'h, s, d, up, down, pass', 'c', [
      'wire either = s | d, both = s & d, not_down = ~down;',
      'wire two = h & both;',
      'wire pushed = h & either & up;',
      'wire held = either & not_down;',
      'wire not_negative = h | both | held;',
      'wire zero = pass & not_negative;',
      'assign c = two | pushed | zero;',
    ]),
    cell(`${stem}_lowest_transfer`, 'The same, with no digit below.', 'h, s, d, pass', 'c', [
      'wire two = h & s & d;',
      'wire not_negative = h | s | d;',
      'wire zero = pass & not_negative;',
      'assign c = two | zero;',
    ]),
  ];
}

function plainRails(stem: string): string[] {
  return [
    cell(`${stem}_interim`, 'A rail of w.', 's, d, sign', 'w', ['wire odd = s ^ d;', 'assign w = odd & sign;']),
    cell(`${stem}_transfer`, 'A rail of c.', 'h, s, d, up', 'c', [
      'wire either = s | d;',
      'wire two = h & s & d, pushed = h & either & up;',
      'assign c = two | pushed;',
    ]),
    cell(`${stem}_lowest_transfer`, 'The same, with no digit below.', 'h, s, d', 'c', ['assign c = h & s & d;']),
    cell(`${stem}_final`, 'A rail of z. As w and c never have one sign, no rail is set twice.', 'w, c', 'z', [
      'assign z = w ^ c;',
    ]),
  ];
}

function predictor({ stem, digits }: CoreOptions): string {
  const [all, upper, lower] = [vector(digits), `[${digits - 1}:1]`, vector(digits - 1)];
  return moduleText({
    name: `${stem}_predict`,
    comment: 'The parity of the carries, from the operands alone.',
    ports: [`input wire ${all} a_p, a_m, b_p, b_m`, 'output wire c_parity'],
    body: [
      `wire ${all} a_plus = a_p & ~a_m, a_minus = a_m & ~a_p;`,
      `wire ${all} b_plus = b_p & ~b_m, b_minus = b_m & ~b_p;`,
      `wire ${all} up = a_plus & ~b_minus | b_plus & ~a_minus;`,
      `wire ${all} down = a_minus & ~b_plus | b_minus & ~a_plus;`,
      `wire ${all} two = a_plus & b_plus | a_minus & b_minus;`,
      `wire ${upper} carries = two${upper} | up${upper} & up${lower} | down${upper} & down${lower};`,
      'assign c_parity = ^{carries, two[0]};',
    ],
    isKept: true,
  });
}
