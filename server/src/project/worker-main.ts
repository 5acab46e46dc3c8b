import { parentPort } from 'node:worker_threads';
import type { Work } from '../engines/work.ts';
import { Refusal } from '../netlist/problem.ts';
import { EDITOR_JOBS } from './editor-jobs.ts';
import { trialJob } from './explore-job.ts';
import { reviewJob } from './review/job.ts';
import {
  CANCEL,
  Cancelled,
  claimFrom,
  type Job,
  type Reply,
  type Request,
  sharedWord,
  WRAP_UP,
} from './threads/job.ts';
import { shareJob } from './threads/pool.ts';

const JOBS: readonly Job<never, unknown, unknown>[] = [shareJob, trialJob, reviewJob, ...EDITOR_JOBS];

function reply(message: Reply): void {
  parentPort?.postMessage(message);
}

function cancellableWork({ cancel, pulse }: Request): Work {
  const check = (): void => {
    Atomics.store(pulse, 0, 1);
    if (Atomics.load(cancel, 0) === CANCEL) throw new Cancelled();
  };
  return {
    async share(task, input, { pieces }) {
      const claim = claimFrom(sharedWord(), pieces);
      return [await task.run(input, () => (check(), claim()))];
    },
    step(description) {
      check();
      reply({ type: 'step', description });
    },
    shouldWrapUp() {
      check();
      return Promise.resolve(Atomics.load(cancel, 0) === WRAP_UP);
    },
  };
}

async function serve(request: Request): Promise<void> {
  const { job: name, input } = request;
  try {
    const job = JOBS.find((known) => known.name === name);
    if (!job) throw new Error(`the job '${name}' is not registered with the worker`);
    reply({
      type: 'done',
      output: await job.run(input as never, cancellableWork(request), (news) => reply({ type: 'news', news })),
    });
  } catch (error) {
    if (error instanceof Cancelled) reply({ type: 'cancelled' });
    else if (error instanceof Refusal) reply({ type: 'refused', message: error.message, location: error.location });
    else
      reply({
        type: 'failed',
        message: `a worker thread failed: ${error instanceof Error ? error.message : String(error)}`,
      });
  }
}

parentPort?.on('message', (request: Request) => void serve(request));
