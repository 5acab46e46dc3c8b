/** Gives the next piece that no thread has taken, or nothing when all are gone. Throws once the work is cancelled. */
export type Claim = () => number | undefined;

/** Work in numbered pieces. Each thread runs it on the same input, and returns the result of the pieces it claimed. */
export interface Task<Input, Output> {
  readonly name: string;
  run(input: Input, claim: Claim): Output | Promise<Output>;
}

export interface Shares {
  readonly pieces: number;
  /** The most threads that are worth starting. */
  readonly threads: number;
}

/** Where long computations run. Which thread takes which piece varies, so callers must combine results in any order. */
export interface Work {
  share<Input, Output>(task: Task<Input, Output>, input: Input, shares: Shares): Promise<Output[]>;
  /** Says what happens next. Throws once the work is cancelled. */
  step(description: string): void;
  /** Has the user asked for the best result so far? A long search asks now and then. Throws once the work is cancelled. */
  shouldWrapUp(): Promise<boolean>;
}

export const ON_THIS_THREAD: Work = {
  async share(task, input, { pieces }) {
    let next = 0;
    return [await task.run(input, () => (next < pieces ? next++ : undefined))];
  },
  step: () => undefined,
  shouldWrapUp: () => Promise.resolve(false),
};

export function* claimed(claim: Claim): Generator<number> {
  for (let piece = claim(); piece !== undefined; piece = claim()) yield piece;
}
