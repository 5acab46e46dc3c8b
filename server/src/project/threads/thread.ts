import { Worker } from 'node:worker_threads';
import { assetPath } from '../../engines/assets.ts';
import { Refusal } from '../../netlist/problem.ts';
import { CANCEL, Cancelled, type Job, type Reply, type Request, sharedWord, WorkerLost, WRAP_UP } from './job.ts';

/** How long a cancelled job may take to notice. Yosys and the SAT solver never do, and lose their thread. */
const GRACE_MS = 500;
const SECOND_MS = 1000;

export interface RunOptions<News = never> {
  readonly signal?: AbortSignal;
  /** The signal cancels the job only while it waits its turn. */
  readonly finishIfStarted?: boolean;
  /** How long the job may take to notice the signal. */
  readonly graceMs?: number;
  /** The user sees its progress and can cancel it, so it is never taken for stuck. */
  readonly isAttended?: boolean;
  /** Asks a search for its best result so far. */
  readonly wrapUp?: AbortSignal;
  readonly onStep?: (description: string) => void;
  readonly onNews?: (news: News) => void;
}

/** For a thread whose jobs nobody watches. */
export interface Supervisor {
  /** How long a job may go without a sign of life, and the name of the setting that says so. */
  readonly patience: () => { readonly seconds: number; readonly setting: string };
  readonly onLoss: (loss: WorkerLost) => void;
}

type Ending = Exclude<Reply, { type: 'step' | 'news' }>;

/**
 * A worker thread that runs one job after another. It starts on first use, and does not keep the process alive. If it
 * is lost, that job fails, and the next gets a new one.
 */
export class Thread {
  private worker?: Worker;
  /** Ends the running job, and the worker with it. */
  private fail?: (message: string) => void;
  private readonly waiting = new Set<() => Promise<void> | void>();
  private isBusy = false;

  constructor(private readonly supervisor?: Supervisor) {}

  run<Input, Output, News>(
    job: Job<Input, Output, News>,
    input: Input,
    options: RunOptions<News> = {},
  ): Promise<Output> {
    const { signal } = options;
    if (signal?.aborted) return Promise.reject(new Cancelled());
    return new Promise((resolve, reject) => {
      // It leaves the queue at once, or each edit during a long job would keep its copy of the text.
      const leave = (): void => {
        this.waiting.delete(turn);
        reject(new Cancelled());
      };
      const turn = (): Promise<void> => {
        signal?.removeEventListener('abort', leave);
        const request = { job: job.name, input, cancel: sharedWord(), pulse: sharedWord() };
        return (this.send(request, options) as Promise<Output>).then(resolve, reject);
      };
      signal?.addEventListener('abort', leave);
      void this.enqueue(turn);
    });
  }

  /** Ends the thread and frees its memory once the jobs so far are done. A later job starts it again. */
  release(): void {
    void this.enqueue(() => this.terminate());
  }

  private async enqueue(turn: () => Promise<void> | void): Promise<void> {
    this.waiting.add(turn);
    if (this.isBusy) return;
    this.isBusy = true;
    // The caller may still cancel it, or queue more, before it starts.
    await Promise.resolve();
    for (const next of this.waiting) {
      this.waiting.delete(next);
      await next();
    }
    this.isBusy = false;
  }

  private start(): Worker {
    const worker = new Worker(assetPath('worker.mjs'), { execArgv: [] });
    const lose = (message: string): void => {
      if (this.worker !== worker) return;
      this.terminate();
      this.fail?.(message);
    };
    worker.on('error', ({ code, message }: NodeJS.ErrnoException) =>
      lose(`a worker thread ${code === 'ERR_WORKER_OUT_OF_MEMORY' ? 'ran out of memory' : `crashed: ${message}`}`),
    );
    worker.on('messageerror', ({ message }) => lose(`a worker thread sent what cannot be read: ${message}`));
    worker.on('exit', (status) => lose(`a worker thread exited with status ${status}`));
    return worker;
  }

  private terminate(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }

  private async send(request: Request, options: RunOptions): Promise<unknown> {
    const { signal, wrapUp, onStep, onNews } = options.finishIfStarted ? { ...options, signal: undefined } : options;
    const worker = (this.worker ??= this.start());
    let grace: NodeJS.Timeout | undefined;
    let cancel = (): void => undefined;
    const hurry = (): void => void Atomics.compareExchange(request.cancel, 0, 0, WRAP_UP);
    const watch = options.isAttended ? undefined : this.watch(request.pulse);
    const reply = await new Promise<Ending>((resolve) => {
      this.fail = (message) => resolve({ type: 'failed', message });
      cancel = () => {
        Atomics.store(request.cancel, 0, CANCEL);
        grace = setTimeout(() => {
          this.terminate();
          resolve({ type: 'cancelled' });
        }, options.graceMs ?? GRACE_MS);
      };
      signal?.addEventListener('abort', cancel);
      if (wrapUp?.aborted) hurry();
      wrapUp?.addEventListener('abort', hurry);
      worker.on('message', (message: Reply) => {
        if (message.type === 'step') onStep?.(message.description);
        else if (message.type === 'news') onNews?.(message.news as never);
        else resolve(message);
      });
      worker.ref();
      worker.postMessage(request);
    }).finally(() => {
      clearTimeout(grace);
      clearInterval(watch);
      this.fail = undefined;
      signal?.removeEventListener('abort', cancel);
      wrapUp?.removeEventListener('abort', hurry);
      worker.removeAllListeners('message').unref();
    });

    // After a trap or a failed allocation, the WebAssembly in it cannot be trusted.
    if (reply.type === 'failed') this.terminate();
    if (reply.type === 'cancelled' || signal?.aborted) throw new Cancelled();
    if (reply.type === 'refused') throw new Refusal(reply.message, reply.location);
    if (reply.type === 'done') return reply.output;
    const loss = new WorkerLost(reply.message);
    if (!options.isAttended) this.supervisor?.onLoss(loss);
    throw loss;
  }

  /** It counts ticks and not time, so that a computer that wakes from sleep loses nothing. */
  private watch(pulse: Int32Array): NodeJS.Timeout | undefined {
    if (!this.supervisor) return undefined;
    const { seconds, setting } = this.supervisor.patience();
    let silence = 0;
    return setInterval(() => {
      silence = Atomics.exchange(pulse, 0, 0) ? 0 : silence + 1;
      if (silence >= seconds) this.fail?.(`a worker thread gave no sign of life for ${seconds} s (${setting})`);
    }, SECOND_MS);
  }
}
