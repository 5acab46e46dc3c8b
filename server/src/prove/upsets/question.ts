import type { System } from '../../engines/model/system.ts';
import type { Bit } from '../../netlist/netlist.ts';
import type { Step } from './step.ts';

/** One fault. It inverts what flip-flops store, or a gate's output, for one cycle. */
export interface Site {
  /** Any of them may be inverted, but at least one. With none, there is no fault. */
  readonly nodes: readonly number[];
  /** All of them are. */
  readonly isWhole?: boolean;
  /** A flip-flop that is upset too, in some later cycle. */
  readonly later?: number;
}

/** The fault-free design and the faulty one, in a cycle of the harness. */
export interface Pair {
  readonly system: System;
  readonly good: Step;
  readonly faulty: Step;
  /** The fault has come, in this cycle or an earlier one. */
  readonly hasStruck: number;
  /** It comes in this cycle. */
  readonly isStriking: number;
  readonly isResetting: number;
  /** For each latch, whether the two store different values. */
  readonly differences: readonly number[];
}

/** What counts as a failure. */
export interface Watch {
  /** Nodes that must be as in the fault-free run. */
  readonly compared?: readonly number[];
  /** Nodes that must stay 0. To ask about faults, first prove that they do without one. */
  readonly low?: readonly number[];
  /** Once the fault has come, a 1 here excuses all later errors, and those of the `latency` cycles before. */
  readonly alarm?: { readonly node: number; readonly latency: number };
  /** No fault comes in the first cycle. */
  readonly sparesStart?: boolean;
  /** Another literal for a failure, with any latches that it adds. Induction and cones then settle nothing. */
  readonly monitor?: (pair: Pair) => number;
}

export interface Run {
  /** For each latch. */
  readonly start: readonly Bit[];
  /** For each cycle, the value of each input. The failure is certain in the last. */
  readonly cycles: readonly (readonly Bit[])[];
  readonly flips: readonly { readonly cycle: number; readonly nodes: readonly number[] }[];
}

export type Outcome =
  | { readonly status: 'safe'; readonly reason: 'cone' | 'induction' | 'reachability' }
  /** The run is worked out when it is asked for. */
  | { readonly status: 'vulnerable'; readonly run: () => Run }
  | { readonly status: 'undecided'; readonly reason: string };
