const PAUSE_MILLISECONDS = 40;

/** Thrown by `Budget.check`. Its message is the limit that was hit. */
export class Spent extends Error {}

/** When a proof must stop. Effort is counted in steps, so all that the clock can change is what stays undecided. */
export class Budget {
  private readonly deadline: number;
  private lastPause = 0;
  private limit: string | undefined;

  constructor(
    private readonly seconds = Infinity,
    private readonly isCancelled: () => boolean | Promise<boolean> = () => false,
  ) {
    this.deadline = performance.now() + 1000 * seconds;
  }

  /** The limit that was hit, if any. */
  get spent(): string | undefined {
    return this.limit;
  }

  /** Throws `Spent` once it is time to stop. Now and then it lets signals and messages in. */
  async check(): Promise<void> {
    const now = performance.now();
    if (now >= this.deadline) this.limit ??= `the time limit of ${this.seconds} s was reached`;
    if (this.limit === undefined && now - this.lastPause > PAUSE_MILLISECONDS) {
      await new Promise((resume) => setImmediate(resume));
      if (await this.isCancelled()) this.limit = 'it was cancelled';
      this.lastPause = performance.now();
    }
    if (this.limit !== undefined) throw new Spent(this.limit);
  }
}

/** The result of `action`, or nothing if its budget ran out first. */
export async function unlessSpent<Result>(action: () => Promise<Result>): Promise<Result | undefined> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof Spent) return undefined;
    throw error;
  }
}
