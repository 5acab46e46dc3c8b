import { setImmediate } from 'node:timers/promises';
import { campaignTask } from '../../analysis/campaign/campaign.ts';
import { harmTask } from '../../analysis/campaign/harm.ts';
import { witnessTask } from '../../analysis/campaign/witness.ts';
import { transientTask } from '../../analysis/fit/transients.ts';
import { retryFaultsTask } from '../../analysis/self-dual/retry-faults.ts';
import { findTestTask } from '../../analysis/testability/find-test.ts';
import { optimiseTask } from '../../engines/optimise.ts';
import { flipTask } from '../../engines/simulator/flips.ts';
import { spreadTask } from '../../engines/simulator/spread.ts';
import { weightedTask } from '../../engines/simulator/weighted.ts';
import type { Shares, Task, Work } from '../../engines/work.ts';
import { claimFrom, type Job, sharedWord } from './job.ts';
import { Thread } from './thread.ts';

const TASKS: readonly Task<never, unknown>[] = [
  flipTask,
  spreadTask,
  weightedTask,
  findTestTask,
  retryFaultsTask,
  optimiseTask,
  campaignTask,
  harmTask,
  witnessTask,
  transientTask,
];

interface Share {
  readonly task: string;
  readonly input: unknown;
  readonly counter: Int32Array;
  readonly pieces: number;
}

/** One helper thread's part in a task. */
export const shareJob: Job<Share, unknown> = {
  name: 'share',
  run: ({ task, input, counter, pieces }) => taskNamed(task).run(input as never, claimFrom(counter, pieces)),
};

function taskNamed(name: string): Task<never, unknown> {
  const task = TASKS.find((known) => known.name === name);
  if (!task) throw new Error(`the task '${name}' is not registered with the thread pool`);
  return task;
}

/** Shares tasks between this thread and up to `threads` - 1 helpers. */
export function pooledWork(threads: number, step: Work['step'], wrapUp?: AbortSignal): Work {
  const helpers: Thread[] = [];
  async function share<Input, Output>(task: Task<Input, Output>, input: Input, shares: Shares): Promise<Output[]> {
    const { pieces } = shares;
    const counter = sharedWord();
    const helping = Array.from({ length: Math.min(threads, shares.threads, pieces) - 1 }, (_, index) =>
      (helpers[index] ??= new Thread()).run(shareJob, { task: taskNamed(task.name).name, input, counter, pieces }),
    ) as Promise<Output>[];
    // The helpers must have their input before this thread goes deaf.
    const own = setImmediate().then(() => task.run(input, claimFrom(counter, pieces)));
    return Promise.all([own, ...helping]);
  }
  // A signal from the terminal arrives only between turns of the event loop.
  return { share, step, shouldWrapUp: () => setImmediate().then(() => wrapUp?.aborted ?? false) };
}
