import type { CommonErrors } from '../analysis/error-parity.ts';
import type { Rule } from '../analysis/rules/rule.ts';
import { isMadeUp } from '../netlist/names.ts';
import { graphOf, nodesWhere } from '../netlist/netlist.ts';
import { commonErrorsJob, type GraphInput, type PerOutput, perOutputJob, relationsJob } from '../project/hover-jobs.ts';
import { Cancelled, type Job, WorkerLost } from '../project/threads/job.ts';
import type { Thread } from '../project/threads/thread.ts';
import type { Snapshot } from './session.ts';

/** A larger design would take too long, and too much memory, for a line of a hover. */
const MOST_NODES = 60_000;

/** What was ready in time. */
export interface Probed {
  readonly perOutput?: PerOutput;
  readonly relations?: readonly Rule[];
  readonly commonErrors?: CommonErrors;
}

/** What only a hover asks for. Of each kind, the last question is worked on; one that it displaces gives nothing. */
export class Probes {
  private generation = 0;
  private known = new Map<string, unknown>();
  private named?: Int32Array;
  private readonly running = new Map<string, AbortController>();

  constructor(private readonly thread: Thread) {}

  async perOutput(snapshot: Snapshot, node: number): Promise<PerOutput | undefined> {
    if (snapshot.workload) return undefined;
    return this.ask(snapshot, perOutputJob, node, () => ({ ...inputOf(snapshot), node }));
  }

  async relations(snapshot: Snapshot, node: number): Promise<Rule[] | undefined> {
    const { netlist, isRtl } = snapshot;
    if (!isReady(snapshot)) return undefined;
    return this.ask(snapshot, relationsJob, node, () => {
      this.named ??= Int32Array.from(nodesWhere(netlist, (net) => !isRtl || !isMadeUp(netlist.names[net])));
      return { ...inputOf(snapshot), node, named: this.named };
    });
  }

  async commonErrors(snapshot: Snapshot, sites: readonly number[]): Promise<CommonErrors | undefined> {
    if (!isReady(snapshot)) return undefined;
    const { profile, technology } = snapshot.analysis.susceptibility.weighing;
    // Two instances share a site only if one holds the other.
    return this.ask(snapshot, commonErrorsJob, `${sites[0]} ${sites.length}`, () => ({
      ...inputOf(snapshot),
      sites,
      weighing: { profile, technology },
    }));
  }

  private async ask<Input, Result>(
    { generation }: Snapshot,
    job: Job<Input, Result>,
    subject: string | number,
    input: () => Input,
  ): Promise<Result | undefined> {
    if (this.generation !== generation)
      [this.generation, this.known, this.named] = [generation, new Map<string, unknown>(), undefined];
    const [{ known }, key] = [this, `${job.name} ${subject}`];
    if (known.has(key)) return known.get(key) as Result;
    const run = new AbortController();
    this.running.get(job.name)?.abort();
    this.running.set(job.name, run);
    const result = await this.thread
      .run(job, input(), { signal: run.signal, finishIfStarted: true })
      // The supervisor tells of a loss, and the hover does without this line.
      .catch((error: unknown) =>
        error instanceof Cancelled || error instanceof WorkerLost ? undefined : Promise.reject(error as Error),
      );
    if (result) known.set(key, result);
    return result;
  }
}

function isReady({ isRefined, netlist }: Snapshot): boolean {
  return isRefined && netlist.size <= MOST_NODES;
}

function inputOf({ netlist, sampling, generation }: Snapshot): GraphInput & { revision: number } {
  return { graph: graphOf(netlist), sampling, revision: generation };
}
