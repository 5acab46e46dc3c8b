import { cheapestFirst, type Exploration, type Trial } from '../harden/explore/plan.ts';
import { worthFocusing } from '../harden/explore/recommend.ts';
import type { OptionValues } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import { describeLocation } from '../report/design.ts';
import { type TrialInput, trialJob, type TrialNews } from './explore-job.ts';
import { Cancelled } from './threads/job.ts';
import { Thread } from './threads/thread.ts';

/** Each thread may load Yosys, with some hundreds of megabytes, and with more the slowest scheme sets the time anyway. */
const MOST_THREADS = 4;

export interface ExploreOptions extends Omit<TrialInput, 'scheme' | 'values' | 'isFocused'> {
  /** After the curves, search for just the goal. */
  readonly focuses?: boolean;
  readonly threads: number;
  /** Ends it with the points so far. */
  readonly signal: AbortSignal;
  /** Hears of each new state of a trial, and of each new point. */
  readonly onChange: (exploration: Exploration, trial: Trial, news?: TrialNews) => void;
}

/** Runs each scheme of a plan on one of a few threads. What one scheme finds does not depend on any other. */
export async function explore(
  plan: Exploration,
  { threads, focuses, signal, onChange, ...input }: ExploreOptions,
): Promise<Exploration> {
  let exploration = plan;
  const change = ({ scheme }: Trial, part: Partial<Trial>, news?: TrialNews): void => {
    const trials = exploration.trials.map((trial) => (trial.scheme === scheme ? { ...trial, ...part } : trial));
    exploration = { ...exploration, trials };
    onChange(exploration, trials.find((trial) => trial.scheme === scheme) as Trial, news);
  };
  const run = async (trial: Trial, thread: Thread, focus?: OptionValues): Promise<void> => {
    const request = {
      ...input,
      scheme: trial.scheme.name,
      values: focus ?? trial.values,
      isFocused: focus !== undefined,
    };
    const onNews = (news: TrialNews): void => {
      const { series } = news;
      change(trial, focus ? { focused: { values: focus, point: series.points[0] } } : { series }, news);
    };
    change(trial, { state: 'running' });
    const outcome = await thread
      .run(trialJob, request, { signal, onNews })
      .then((series): Partial<Trial> => ({ state: 'done', ...(!focus && { series }) }), endedBy);
    // The curve stands, even if the scheme refuses the goal.
    change(trial, focus && outcome.state === 'refused' ? { state: 'done' } : outcome);
  };
  const lanes = Array.from({ length: Math.min(threads, MOST_THREADS) }, () => new Thread());
  // One thread starts with the cheapest, for the first points. The others start with the slowest, to end early.
  const share = (queue: { trial: Trial; values?: OptionValues }[]): Promise<unknown> =>
    Promise.all(
      lanes.map(async (thread, lane) => {
        for (let next; (next = lane === 0 ? queue.shift() : queue.pop());) await run(next.trial, thread, next.values);
      }),
    );
  await share(cheapestFirst(plan).map((trial) => ({ trial })));
  if (focuses && !signal.aborted) await share(worthFocusing(exploration));
  for (const thread of lanes) thread.release();
  return exploration;
}

function endedBy(error: Error): Partial<Trial> {
  if (error instanceof Cancelled) return { state: 'stopped' };
  if (!(error instanceof Refusal)) return { state: 'failed', reason: `internal error: ${error.message}` };
  const place = error.location ? ` (${describeLocation(error.location)})` : '';
  return { state: 'refused', reason: error.message + place };
}
