import type { Bit } from '../netlist/netlist.ts';

/** A run of the original design that shows a fault. Asynchronous resets are inactive throughout. */
export interface Trace {
  /** For each flip-flop. */
  readonly start: readonly Bit[];
  /** For each cycle, the value of each input. The fault shows in the last. */
  readonly cycles: readonly (readonly Bit[])[];
}

export type Verdict =
  | { readonly status: 'proved'; readonly claims: readonly string[]; readonly assumptions: readonly string[] }
  /** A fault in the structure, such as a gate that two copies share, needs no trace. */
  | { readonly status: 'refuted'; readonly reason: string; readonly trace?: Trace }
  | { readonly status: 'undecided'; readonly reason: string };
