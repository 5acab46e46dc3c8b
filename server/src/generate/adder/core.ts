// What the cores of all variants share: their ports, and the sum and carry of a full adder.
import { indented } from '../../harden/text/layout.ts';
import { PARITIES, RAILS } from '../../prove/blocks/adder/core-view.ts';
import { moduleText, vector } from '../module-text.ts';

export interface CoreOptions {
  readonly stem: string;
  readonly digits: number;
  /** The sum is two XORs, which the proof refutes. */
  readonly hasXorSum: boolean;
}

export interface Core {
  /** That of `<stem>_core` first. */
  readonly modules: readonly string[];
  readonly parityBits: number;
  /** In the order of their codes on `unit`. The first that is raised wins. */
  readonly alarms: readonly Alarm[];
  /** A net of digit 1, by its name in the core, that each addition relies on. The testbench breaks it. */
  readonly innerNet: string;
}

export interface Alarm {
  readonly port: string;
  readonly isPerDigit: boolean;
  readonly watches: string;
}

export function operandPorts(digits: number, parityBits: number): string[] {
  return [
    ...RAILS.map((rail) => `input wire ${vector(digits)} ${rail}`),
    ...PARITIES.map((parity) => `input wire ${rangeOf(parityBits)}${parity}`),
  ];
}

/** With the blank after it; nothing for one bit. */
export function rangeOf(bits: number): string {
  return bits > 1 ? `${vector(bits)} ` : '';
}

export function alarmWire({ port, isPerDigit }: Alarm, digits: number): string {
  return `wire ${rangeOf(isPerDigit ? digits : 1)}${port}`;
}

export function corePorts(
  digits: number,
  { parityBits, alarms }: Pick<Core, 'parityBits' | 'alarms'>,
  hasPass: boolean,
): string[] {
  return [
    ...(hasPass ? ['input wire pass'] : []),
    ...operandPorts(digits, parityBits),
    ...['z_p', 'z_m'].map((rail) => `output wire ${vector(digits + 1)} ${rail}`),
    ...alarms.map((alarm) => `output ${alarmWire(alarm, digits)}`),
  ];
}

export function forEachDigit(digits: number, body: readonly string[]): string[] {
  const loop = [`for (i = 0; i < ${digits}; i = i + 1) begin : digit`, ...indented(body), 'end'];
  return ['genvar i;', 'generate', ...indented(loop), 'endgenerate'];
}

/** A kept module with one-bit ports. */
export function cell(name: string, comment: string, inputs: string, outputs: string, body: readonly string[]): string {
  return moduleText({
    name,
    comment,
    ports: [`input wire ${inputs}`, `output wire ${outputs}`],
    body,
    isKept: true,
  });
}

/** `<stem>_sum`, `<stem>_carry`, and `<stem>_or4` if anything needs it. */
export function fullAdderParts({ stem, hasXorSum }: CoreOptions, needsOr = false): string[] {
  const minterms = [
    'wire na = ~a, nb = ~b, nc = ~c;',
    'wire m1 = a & nb & nc;',
    'wire m2 = na & b & nc;',
    'wire m3 = na & nb & c;',
    'wire m4 = a & b & c;',
    `${stem}_or4 any (.a(m1), .b(m2), .c(m3), .d(m4), .y(s));`,
  ];
  const sum = hasXorSum
    ? cell(`${stem}_sum`, 'a ^ b ^ c.', 'a, b, c', 's', ['wire inner = a ^ b;', 'assign s = inner ^ c;'])
    : cell(
        `${stem}_sum`,
        'a ^ b ^ c, as minterms. A net a ^ b would keep its value under inversion, so a fault on it would spoil both passes.',
        'a, b, c',
        's',
        minterms,
      );
  const carry = cell(`${stem}_carry`, 'The majority of a, b and c.', 'a, b, c', 'co', [
    'wire p1 = a & b, p2 = a & c, p3 = b & c;',
    'assign co = p1 | p2 | p3;',
  ]);
  const or = cell(`${stem}_or4`, 'This boundary stops synthesis from turning minterms into XORs.', 'a, b, c, d', 'y', [
    'assign y = a | b | c | d;',
  ]);
  return [sum, carry, ...(hasXorSum && !needsOr ? [] : [or])];
}
