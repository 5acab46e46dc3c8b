import { twoRailCell } from '../text/alarm-nets.ts';
import { concatenation, listed } from '../text/layout.ts';
import { literal } from './subject.ts';

/** Something that a checker watches. */
export interface Check {
  /** True on an error. */
  readonly failed: string;
  /** Two vectors that differ in every bit unless there is an error. */
  readonly rails: readonly [string, string];
  readonly width: number;
}

/** The bits that the machine makes and those that were predicted for them have odd parity together. */
export function parityCheck(seen: readonly string[], predicted: readonly string[]): Check {
  const parityOf = (parts: readonly string[]): string =>
    parts.length > 1 ? `^${concatenation(parts)}` : `^${parts[0]}`;
  const rails = [parityOf(seen), parityOf(predicted)] as const;
  // Verilator 5.006 can invert one XOR tree over both sides, once it finds their terms equal.
  return { failed: rails.join(' == '), rails, width: 1 };
}

export function equalityCheck(seen: readonly string[], copies: readonly string[], width: number): Check {
  const [first, second] = [concatenation(seen), concatenation(copies)];
  return { failed: `${first} != ${second}`, rails: [first, `~${second}`], width };
}

/**
 * For each bit of a state's number, `ones` is the OR of the state bits whose number has it set, and `zeros` of the
 * others. With no bit hot both are 0, and with several hot both are 1 somewhere.
 */
export function oneHotCheck(
  state: string,
  width: number,
  [ones, zeros]: readonly string[],
): { wires: string[]; check: Check } {
  const bits = Math.max(1, Math.ceil(Math.log2(width)));
  const wire = (name: string, isSet: boolean): string => {
    const groups = Array.from({ length: bits }, (_, at) => {
      const mask = Array.from({ length: width }, (__, place) =>
        Number((((width - 1 - place) >> (bits - 1 - at)) & 1) === Number(isSet)),
      );
      return `|(${state} & ${literal(mask.join(''))})`;
    });
    return listed(`wire [${bits - 1}:0] ${name} = {`, groups, '};');
  };
  return {
    wires: [wire(ones, true), wire(zeros, false)],
    check: { failed: `${ones} != ~${zeros}`, rails: [ones, zeros], width: bits },
  };
}

/** Declares `name`, one pair whose bits differ unless a check fails. */
export function twoRailLines(checks: readonly Check[], name: string, claim: (name: string) => string): string[] {
  const width = checks.reduce((total, check) => total + check.width, 0);
  const rails = [0, 1].map((side) => concatenation(checks.map((check) => check.rails[side])));
  if (width === 1) return [listed(`wire [1:0] ${name} = {`, rails, '};')];
  const [merge, a, b, at] = ['merge', 'a', 'b', 'at'].map(claim);
  return [
    `function [1:0] ${merge}(input [${width - 1}:0] ${a}, input [${width - 1}:0] ${b});`,
    `\tinteger ${at};`,
    '\tbegin',
    `\t\t${merge} = {${a}[0], ${b}[0]};`,
    `\t\tfor (${at} = 1; ${at} < ${width}; ${at} = ${at} + 1)`,
    `\t\t\t${merge} = ${twoRailCell([`${merge}[1]`, `${merge}[0]`], [`${a}[${at}]`, `${b}[${at}]`])};`,
    '\tend',
    'endfunction',
    listed(`wire [1:0] ${name} = ${merge}(`, rails, ');'),
  ];
}
