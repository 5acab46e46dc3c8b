// What RTL says of its words, in the nets of the gates that were made from it.

/** Twice a node, plus 1 for its complement. The constants are a node before the first. */
export type Net = number;

export const LOW: Net = -2;
export const HIGH: Net = -1;

/** Lowest bit first. A bit that reaches no output has no net. */
export type Word = readonly (Net | undefined)[];

/** Its operands are as wide as its result, which wraps. */
export interface Operator {
  readonly symbol: '+' | '-' | '*';
  readonly left: Word;
  readonly right: Word;
  readonly result: Word;
  /** Its text and its place. Absent if the user did not write it, as with the offset of a select. */
  readonly title?: string;
}

/** An `if`, a `case`, a `?:` or an enable. The result is an arm's word while all of its `when` are 1. */
export interface Selection {
  readonly result: Word;
  readonly arms: readonly { readonly when: readonly Net[]; readonly word: Word }[];
}

export interface WordLevel {
  readonly operators: readonly Operator[];
  readonly selections: readonly Selection[];
}

export function isFixed(net: Net): boolean {
  return net < 0;
}
