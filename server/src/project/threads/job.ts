import type { Claim, Work } from '../../engines/work.ts';
import type { Location } from '../../netlist/source.ts';

/** A whole computation that runs on a worker thread. Its input, its output and the news on the way are plain data. */
export interface Job<Input, Output, News = never> {
  readonly name: string;
  run(input: Input, work: Work, tell: (news: News) => void): Output | Promise<Output>;
}

export class Cancelled extends Error {
  constructor() {
    super('cancelled');
  }
}

/** The job failed through no fault of its input, and its thread was ended. */
export class WorkerLost extends Error {}

export const CANCEL = 1;
export const WRAP_UP = 2;

export interface Request {
  readonly job: string;
  readonly input: unknown;
  /** A shared word, which the caller may set to `CANCEL` or `WRAP_UP`. */
  readonly cancel: Int32Array;
  /** A shared word, which the job sets as a sign of life. */
  readonly pulse: Int32Array;
}

export type Reply =
  | { readonly type: 'step'; readonly description: string }
  | { readonly type: 'news'; readonly news: unknown }
  | { readonly type: 'done'; readonly output: unknown }
  | { readonly type: 'cancelled' }
  | { readonly type: 'refused'; readonly message: string; readonly location?: Location }
  | { readonly type: 'failed'; readonly message: string };

export function sharedWord(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
}

/** Takes pieces off a counter that several threads share. */
export function claimFrom(counter: Int32Array, pieces: number): Claim {
  return () => {
    const piece = Atomics.add(counter, 0, 1);
    return piece < pieces ? piece : undefined;
  };
}
