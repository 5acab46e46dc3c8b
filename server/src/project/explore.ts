import { cheapestFirst, type Exploration, type Trial } from '../harden/explore/plan.ts';
import { Refusal } from '../netlist/problem.ts';
import { describeLocation } from '../report/design.ts';
import { type TrialInput, trialJob, type TrialNews } from './explore-job.ts';
import { Cancelled } from './threads/job.ts';
import { Thread } from './threads/thread.ts';

/** Each thread may load Yosys, with some hundreds of megabytes, and with more the slowest scheme sets the time anyway. */
const MOST_THREADS = 4;

export interface ExploreOptions extends Omit<TrialInput, 'scheme' | 'values'> {
  readonly threads: number;
  /** Ends it with the points so far. */
  readonly signal: AbortSignal;
  /** Hears of each new state of a trial, and of each new point. */
  readonly onChange: (exploration: Exploration, trial: Trial, news?: TrialNews) => void;
}

/** Runs each scheme of a plan on one of a few threads. What one scheme finds does not depend on any other. */
export async function explore(
  plan: Exploration,
  { threads, signal, onChange, ...input }: ExploreOptions,
): Promise<Exploration> {
  let exploration = plan;
  async function run(trial: Trial, thread: Thread): Promise<void> {
    const change = (part: Partial<Trial>, news?: TrialNews): void => {
      trial = { ...trial, ...part };
      const trials = exploration.trials.map((other) => (other.scheme === trial.scheme ? trial : other));
      onChange((exploration = { ...exploration, trials }), trial, news);
    };
    change({ state: 'running' });
    const onNews = (news: TrialNews): void => change({ series: news.series }, news);
    const outcome = await thread
      .run(trialJob, { ...input, scheme: trial.scheme.name, values: trial.values }, { signal, onNews })
      .then((series): Partial<Trial> => ({ state: 'done', series }), endedBy);
    change(outcome);
  }
  // One thread starts with the cheapest, for the first points. The others start with the slowest, to end early.
  const queue = cheapestFirst(plan);
  await Promise.all(
    Array.from({ length: Math.min(threads, MOST_THREADS, queue.length) }, async (_, lane) => {
      const thread = new Thread();
      while (queue.length > 0) await run((lane === 0 ? queue.shift() : queue.pop()) as Trial, thread);
      thread.release();
    }),
  );
  return exploration;
}

function endedBy(error: Error): Partial<Trial> {
  if (error instanceof Cancelled) return { state: 'stopped' };
  if (!(error instanceof Refusal)) return { state: 'failed', reason: `internal error: ${error.message}` };
  const place = error.location ? ` (${describeLocation(error.location)})` : '';
  return { state: 'refused', reason: error.message + place };
}
