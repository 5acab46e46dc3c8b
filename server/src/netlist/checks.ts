import type { Span } from './source.ts';

/** One instance of an assertion or an assumption, as nets of the netlist. */
export interface Check {
  readonly name: string;
  readonly isAssumption: boolean;
  readonly span: Span;
  /** It is 1 in the cycle in which the property is broken. */
  readonly fails: number;
  /** It is 1 when the property demands anything. */
  readonly fires: number;
  /** The property is also broken if one of these stays 1 for ever. */
  readonly waits: readonly number[];
}

export interface UnreadCheck {
  readonly name: string;
  readonly why: string;
  readonly span: Span;
}

/** What a design says of itself. The nets are no outputs, and the logic behind them is no part of the hardware. */
export interface Checks {
  readonly list: readonly Check[];
  readonly unread: readonly UnreadCheck[];
  /** The flip-flops that only serve the checks. They are no sites. */
  readonly monitors: ReadonlySet<number>;
  /** The inputs that stand for `x`. */
  readonly unknowns: readonly number[];
}

export const UNKNOWN_PORT = '$unknown';

export const NO_CHECKS: Checks = { list: [], unread: [], monitors: new Set(), unknowns: [] };
