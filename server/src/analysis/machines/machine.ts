import type { Word } from '../../engines/aig/words.ts';
import type { Bit } from '../../netlist/netlist.ts';
import type { Span } from '../../netlist/source.ts';

/** A state register of a module, taken over all instances of that module. Codes start with the highest bit. */
export interface Machine {
  readonly module: string;
  readonly register: string;
  /** The named generate blocks around it, outermost first. */
  readonly scope: readonly string[];
  /** Its name where it is declared. */
  readonly span: Span;
  readonly instances: readonly string[];
  /** One, unless the instances differ. The states are those of the first. */
  readonly widths: readonly number[];
  /** Reachable from reset. None for a register that the user named, if it has too many values to list. */
  readonly states: readonly State[];
  readonly transitions: readonly Transition[];
  /** Where unused codes lead: all of them, or in a wide register those that single upsets lead to. */
  readonly strays: ReadonlyMap<Word, readonly Word[]>;
  /** The strays from which no inputs lead back to a state. */
  readonly traps: readonly Word[];
  /** Null if no code is unused, or if synthesis decides where unused codes lead. */
  readonly locksUp: boolean | null;
  /** The `x` or full `case` that leaves unused codes to synthesis. */
  readonly dontCare?: Span;
  readonly start: Start;
  /** Other registers of the module that its next state may be copied from. */
  readonly companions: readonly string[];
  /** The schemes that harden it, and `recover` if an alarm leads back to a state. */
  readonly protection: readonly string[];
  /** If its guard has fallen behind an edit: the cycles after reset in which the guard can see an error with no fault. */
  readonly falseAlarmAfter?: number;
  readonly vendorProtection?: string;
  /** A use that stands in the way of new codes. */
  readonly rigid?: { readonly span: Span; readonly why: string };
  /** A net that brings the next state in from another module. */
  readonly outsider?: string;
  /** No reset was found, but Yosys has dissolved its module, and the names of the ports with it. */
  readonly mayHideReset?: boolean;
}

export interface State {
  readonly code: Word;
  readonly name?: string;
  /** Where the text deals with it. */
  readonly span: Span;
}

export interface Transition {
  readonly from: Word;
  readonly to: Word;
  readonly span?: Span;
  /** What the text tests on the way to the assignment, without the earlier branches of an `if`. */
  readonly condition?: string;
}

/** A one-bit net of the machine's module at one of its levels. */
export interface Level {
  readonly net: string;
  readonly level: Bit;
}

export interface Start {
  /** After reset, or else the initial value. Absent with neither. */
  readonly code?: Word;
  readonly initial?: Word;
  readonly resets: readonly Level[];
  /** A clock enable without which the reset does nothing. */
  readonly enable?: Level;
}

/** As `--register` takes it. */
export function qualifiedName({ module, scope, register }: Pick<Machine, 'module' | 'scope' | 'register'>): string {
  return [module, ...scope, register].join('.');
}

export function resettingLevels({ start: { resets, enable } }: Machine): Level[] {
  return [...resets.slice(0, 1), ...(enable ? [enable] : [])];
}

function flipped(code: Word, at: number): Word {
  return code.slice(0, at) + (code[at] === '0' ? '1' : '0') + code.slice(at + 1);
}

export function neighboursOf(code: Word): Word[] {
  return Array.from(code, (_, at) => flipped(code, at));
}

export function codeOf(value: bigint, width: number): Word {
  return BigInt.asUintN(width, value).toString(2).padStart(width, '0');
}

export function unusedCodes({ states, widths }: Machine): number {
  return 2 ** widths[0] - states.length;
}

export function labelOf({ name, code }: Pick<State, 'name' | 'code'>): string {
  return name ?? `${code.length}'b${code}`;
}

export function distanceOf({ states }: Machine): number {
  const apart = (a: Word, b: Word): number => Array.from(a).filter((digit, at) => digit !== b[at]).length;
  const nearest = ({ code }: State, index: number): number =>
    states.slice(0, index).reduce((least, other) => Math.min(least, apart(code, other.code)), code.length);
  return Math.min(...states.map(nearest));
}

export function encodingOf({ states, widths: [width] }: Machine): 'one-hot' | 'binary' | 'sparse' {
  if (width > 1 && states.every(({ code }) => /^0*10*$/.test(code))) return 'one-hot';
  return 2 ** (width - 1) < states.length ? 'binary' : 'sparse';
}

/** What one flip of one bit does. A stray code `returns` if some inputs lead from it to a state. */
export interface Upset {
  readonly from: State;
  /** 0 is the lowest. */
  readonly bit: number;
  readonly to: Word;
  readonly effect: 'other-state' | 'returns' | 'locks-up' | 'undefined';
}

export function upsetsOf({ states, traps, dontCare }: Machine): Upset[] {
  const [used, trapped] = [new Set(states.map(({ code }) => code)), new Set(traps)];
  const effectOf = (code: Word): Upset['effect'] => {
    if (used.has(code)) return 'other-state';
    return dontCare ? 'undefined' : trapped.has(code) ? 'locks-up' : 'returns';
  };
  return states.flatMap((from) =>
    neighboursOf(from.code).map((to, at) => ({ from, bit: to.length - 1 - at, to, effect: effectOf(to) })),
  );
}
