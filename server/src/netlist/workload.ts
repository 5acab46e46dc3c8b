/** What the inputs of one design do in use. Plain data, which holds for any graph with those inputs in that order. */
export type Workload = Trace | InputChances;

/** What a report says of a workload. */
export interface WorkloadSummary {
  readonly file: string;
  readonly format: 'vcd' | 'table' | 'probabilities';
  /** The VCD's scope that was taken for the design. */
  readonly scope?: string;
  /** The cycles or vectors that the file holds. */
  readonly cycles?: number;
  /** The input bits that it gives no value. */
  readonly undriven: readonly string[];
  readonly notes: readonly string[];
}

export interface InputChances {
  readonly type: 'chances';
  readonly summary: WorkloadSummary;
  /** For each input, how often it is 1. */
  readonly chances: readonly number[];
}

export enum Cycle {
  /** Figures are taken on these alone. */
  Run,
  Reset,
  /** An asynchronous reset with no clock edge. */
  Pulse,
  /** No cycle: every flip-flop goes back to its start value. */
  Restart,
}

/** The inputs, cycle by cycle. The state is not stored: each graph finds its own by running through them. */
export interface Trace {
  readonly type: 'trace';
  readonly summary: WorkloadSummary;
  /** A digest of the contents. */
  readonly id: string;
  readonly inputs: number;
  /** One `Cycle` for each row. */
  readonly kinds: Uint8Array;
  /** A row for each cycle, with a bit for each input. See `inputAt`. */
  readonly rows: Uint32Array;
  /** The design has flip-flops, so a cycle depends on all before it. */
  readonly isSequential: boolean;
  /** No row was drawn at random, in whole or in part. */
  readonly isExact: boolean;
}

export function rowWords(bits: number): number {
  return Math.ceil(bits / 32);
}

export function inputAt({ rows, inputs }: Pick<Trace, 'rows' | 'inputs'>, cycle: number, input: number): number {
  return (rows[cycle * rowWords(inputs) + (input >> 5)] >>> input) & 1;
}

/** The rows that figures are taken on, in order. */
export function runningCycles({ kinds }: Trace): Uint32Array {
  const cycles = new Uint32Array(kinds.length);
  let count = 0;
  kinds.forEach((kind: Cycle, cycle) => {
    if (kind === Cycle.Run) cycles[count++] = cycle;
  });
  return cycles.subarray(0, count);
}
