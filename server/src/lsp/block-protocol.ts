// The part of our protocol that generates blocks. Clients get it through protocol.ts.
import type { Flag, Values } from './protocol.ts';

export const GENERATE_COMMAND = 'redoubt.generateBlock';

export interface BlockKind {
  readonly name: string;
  readonly title: string;
  readonly summary: string;
  readonly options: readonly BlockOption[];
  /** The keys of the options to ask for, in order. One that has no value after `SETTLE_BLOCK` is skipped. */
  readonly questions: readonly string[];
  /** What it does with a design, if it can be given one. */
  readonly withDesign?: string;
}

export interface BlockOption extends Flag {
  readonly isFlag: boolean;
  /** If the value is one of a list. */
  readonly choices?: readonly string[];
}

/** A request from the client, with `BlockChoice`. It is cheap. */
export const SETTLE_BLOCK = 'redoubt/settleBlock';

export interface BlockChoice {
  readonly kind: string;
  readonly values?: Values;
}

/** The values with their defaults, or why they are impossible. */
export type Settled = { readonly values: Values; readonly refusal?: undefined } | { readonly refusal: string };

/** A request from the client. It changes no file, and fails unless the block is proved. */
export const GENERATE_BLOCK = 'redoubt/generateBlock';

export interface GenerateParams extends BlockChoice {
  /** The URI of the Verilog file. The modules are named after it. */
  readonly output: string;
  readonly hasTestbench?: boolean;
  /** The URI of an open document, for a kind that takes a design. */
  readonly design?: string;
  readonly workDoneToken?: string;
}

export interface GenerateResult {
  /** `output` first. */
  readonly files: readonly { readonly uri: string; readonly text: string }[];
  readonly summary: string;
  readonly report: readonly string[];
}
