import { Worker } from 'node:worker_threads';
import { assetPath } from '../../engines/assets.ts';
import { Refusal } from '../../netlist/problem.ts';
import { CANCEL, Cancelled, type Job, type Reply, type Request, sharedWord, WRAP_UP } from './job.ts';

/** How long a cancelled job may take to notice. Yosys and the SAT solver never do, and lose their thread. */
const GRACE_MS = 500;

export interface RunOptions<News = never> {
  readonly signal?: AbortSignal;
  /** The signal cancels the job only while it waits its turn. */
  readonly finishIfStarted?: boolean;
  /** How long the job may take to notice the signal. */
  readonly graceMs?: number;
  /** Asks a search for its best result so far. */
  readonly wrapUp?: AbortSignal;
  readonly onStep?: (description: string) => void;
  readonly onNews?: (news: News) => void;
}

/** A worker thread that runs one job after another. It starts on first use, and does not keep the process alive. */
export class Thread {
  private worker?: Worker;
  private queue: Promise<unknown> = Promise.resolve();

  run<Input, Output, News>(
    job: Job<Input, Output, News>,
    input: Input,
    options: RunOptions<News> = {},
  ): Promise<Output> {
    const result = this.queue.then(() => this.send({ job: job.name, input, cancel: sharedWord() }, options));
    this.queue = result.catch(() => undefined);
    return result as Promise<Output>;
  }

  /** Ends the thread and frees its memory once the jobs so far are done. A later job starts it again. */
  release(): void {
    this.queue = this.queue.then(() => this.terminate());
  }

  private terminate(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }

  private async send(request: Request, options: RunOptions): Promise<unknown> {
    if (options.signal?.aborted) throw new Cancelled();
    const { signal, wrapUp, onStep, onNews } = options.finishIfStarted ? { ...options, signal: undefined } : options;
    const worker = (this.worker ??= new Worker(assetPath('worker.mjs'), { execArgv: [] }));
    let grace: NodeJS.Timeout | undefined;
    let cancel = (): void => undefined;
    const reply = await new Promise<Exclude<Reply, { type: 'step' | 'news' }>>((resolve) => {
      const abandon = (last: Reply & { type: 'failed' | 'cancelled' }): void => {
        this.terminate();
        resolve(last);
      };
      cancel = () => {
        Atomics.store(request.cancel, 0, CANCEL);
        grace = setTimeout(abandon, options.graceMs ?? GRACE_MS, { type: 'cancelled' });
      };
      signal?.addEventListener('abort', cancel);
      worker.removeAllListeners('error').on('error', ({ message }: Error) => abandon({ type: 'failed', message }));
      const hurry = (): void => void Atomics.compareExchange(request.cancel, 0, 0, WRAP_UP);
      if (wrapUp?.aborted) hurry();
      wrapUp?.addEventListener('abort', hurry);
      worker.on('message', (message: Reply) => {
        if (message.type === 'step') onStep?.(message.description);
        else if (message.type === 'news') onNews?.(message.news as never);
        else resolve(message);
      });
      worker.ref();
      worker.postMessage(request);
    });
    clearTimeout(grace);
    signal?.removeEventListener('abort', cancel);
    worker.removeAllListeners('message').unref();

    if (reply.type === 'cancelled' || signal?.aborted) throw new Cancelled();
    if (reply.type === 'refused') throw new Refusal(reply.message, reply.location);
    if (reply.type === 'failed') throw new Error(reply.message);
    return reply.output;
  }
}
