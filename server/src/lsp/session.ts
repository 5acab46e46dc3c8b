import { setTimeout as delay } from 'node:timers/promises';
import type { Analysis } from '../analysis/analyze.ts';
import { BOUND_ROUNDS } from '../analysis/bounds/bounds.ts';
import { likelyAlarmOf } from '../analysis/campaign/alarm.ts';
import type { Machine } from '../analysis/machines/machine.ts';
import type { MergedCopies } from '../analysis/merging/merged-copies.ts';
import { type Conditions, DEFAULT_VECTORS, type SamplingOptions } from '../analysis/sampling.ts';
import { followsErrors } from '../analysis/weighing.ts';
import { mayHaveCopies } from '../harden/keep-copies.ts';
import { graphOf } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Location } from '../netlist/source.ts';
import type { DesignRoot } from '../project/design-root.ts';
import {
  boundsJob,
  type FirstLook,
  type FirstLookInput,
  firstLookJob,
  machinesJob,
  mergedCopiesJob,
  oddFlipsJob,
  refineJob,
  type RevisionRequest,
  testabilityJob,
  upsetsJob,
  workloadJob,
} from '../project/editor-jobs.ts';
import { type Job, WorkerLost } from '../project/threads/job.ts';
import type { Thread } from '../project/threads/thread.ts';
import { type Design, designOf } from '../report/design.ts';
import { MachineFixes } from './machine-fixes.ts';
import { Probes } from './probes.ts';
import type { Proof } from './proofs.ts';
import type { Settings } from './settings.ts';
import { getsCampaign } from './upsets.ts';

/** Deeper work waits for a pause in the typing, so that it takes no core from the next first look. */
const PAUSE_BEFORE_REFINING_MS = 100;
const PAUSE_BEFORE_PROOF_MS = 300;
const PAUSE_BEFORE_FIXES_MS = 500;
/** Up to this size, each scheme is tried on each machine unasked, so that the quick fixes can show their figures. */
const FIXES_UNASKED = { nodes: 3000, machines: 4 };
const LOOKS_TO_WARM_UP = 8;
const LONGEST_REHEARSAL_MS = 1000;
/** Yosys cannot be interrupted, and a new one takes seconds to reach its speed. Only a run that hangs loses its thread. */
const READING_GRACE_MS = 15_000;

/** Each kind of work has a thread of its own, so that none waits for a slower kind. */
export interface Threads {
  readonly reading: Thread;
  readonly background: Thread;
  readonly hover: Thread;
  readonly campaign: Thread;
}

/** What was made of one state of the files. */
export interface Look {
  readonly generation: number;
  readonly reading?: FirstLook['reading'];
  /** Why work on it stopped short. */
  readonly failure?: { readonly message: string; readonly location?: Location };
}

/** A state that was sound, with the best figures so far. */
export interface Snapshot extends Design {
  readonly generation: number;
  readonly isRtl: boolean;
  readonly sampling: SamplingOptions;
  readonly analysis: Analysis;
  readonly conditions?: Conditions;
  /** Present until the workload has been read to its end. */
  readonly workload?: FirstLook['workload'];
  /** False while the figures are a first estimate. */
  readonly isRefined: boolean;
  /** Absent until they have been looked for. */
  readonly machines?: readonly Machine[];
  readonly mergedCopies?: readonly MergedCopies[];
}

let generations = 0;

/** What is known about one design. A newer state of its files cancels the work on an older one. */
export class Session {
  latest?: Look;
  /** Kept while the text is broken. */
  snapshot?: Snapshot;
  isWorking = false;
  /** What is being read, or was read last. */
  request?: RevisionRequest;
  /** For the newest state. */
  fixes?: MachineFixes;
  /** The files and folders that the latest look depends on. */
  dependencies: ReadonlySet<string> = new Set();
  /** The paths of the instances that the user chose to see, latest first. */
  picked: readonly string[] = [];
  readonly probes: Probes;
  /** By module. They outlast edits, so that a question need not be asked again. */
  readonly proofs = new Map<string, Proof>();
  private generation = 0;
  /** Settles when the newest state has been read, or has been replaced by another. */
  private firstLook: Promise<void> = Promise.resolve();
  private machineSearch: Promise<void> = Promise.resolve();
  private copySearch: Promise<void> = Promise.resolve();
  private rehearsal?: FirstLookInput;
  private looks = 0;
  private run = new AbortController();

  constructor(
    readonly root: DesignRoot,
    private readonly threads: Threads,
    private readonly onChange: (session: Session) => void,
  ) {
    this.probes = new Probes(threads.hover);
  }

  /** Whether the newest state has been read. */
  get isRead(): boolean {
    return this.latest?.generation === this.generation;
  }

  get isStale(): boolean {
    return this.snapshot !== undefined && this.snapshot.generation !== this.generation;
  }

  /** Aborts when the files change. */
  get signal(): AbortSignal {
    return this.run.signal;
  }

  setProof(module: string, proof: Proof): void {
    this.proofs.set(module, proof);
    this.onChange(this);
  }

  /** For a job that needs Yosys, which that thread has ready. */
  onReadingThread<Input, Output>(job: Job<Input, Output>, input: Input, signal: AbortSignal): Promise<Output> {
    return this.threads.reading.run(job, input, { signal, graceMs: READING_GRACE_MS });
  }

  update(unsaved: ReadonlyMap<string, string>, settings: Settings): void {
    this.close();
    const { signal } = (this.run = new AbortController());
    const generation = (this.generation = ++generations);
    const defaults = { profile: settings.analysis.profile };
    const request = (this.request = {
      root: this.root,
      unsaved,
      limits: settings.limits,
      defaults,
      seed: settings.analysis.seed,
      revision: generation,
    });
    const fixes = (this.fixes = new MachineFixes(this.threads.reading, request, settings.analysis.seed, {
      signal,
      graceMs: READING_GRACE_MS,
    }));
    this.isWorking = true;
    const firstLook = this.read(request, settings, signal);
    const machineSearch = firstLook.then(() => this.findMachines(request, signal));
    const copySearch = machineSearch.then(() => this.findMergedCopies(request, signal));
    this.copySearch = copySearch.catch(() => undefined);
    this.firstLook = firstLook.catch(() => undefined);
    this.machineSearch = machineSearch.catch(() => undefined);
    void Promise.all([copySearch, firstLook.then(() => this.deepen(signal))])
      .catch((error: unknown) => {
        if (signal.aborted) return;
        const message =
          error instanceof Refusal || error instanceof WorkerLost
            ? error.message
            : `internal error: ${(error as Error).message}`;
        // A reading that was lost has not said what it depends on, and an edit must try again.
        if (!this.isRead) this.dependencies = new Set([...this.dependencies, this.root.path, ...unsaved.keys()]);
        this.latest = { ...(this.isRead && this.latest), generation, failure: { message } };
      })
      .then(() => {
        if (signal.aborted) return;
        this.isWorking = false;
        this.onChange(this);
        // A fix that fails here fails again, with its message, when the user asks for it.
        this.measureFixes(fixes, signal).catch(() => undefined);
        // The figures are complete without these, so there is nothing to report if they fail.
        this.followUpsets(signal).catch(() => undefined);
        this.refineBounds(signal).catch(() => undefined);
      });
  }

  close(): void {
    this.run.abort();
  }

  /** Waits until the newest state has been read. */
  async current(): Promise<Look | undefined> {
    for (let awaited: Promise<void> | undefined; awaited !== this.firstLook;) await (awaited = this.firstLook);
    return this.latest;
  }

  /** Waits until the machines of the newest state are known. */
  async machinesFound(): Promise<void> {
    for (let awaited: Promise<void> | undefined; awaited !== this.machineSearch;) await (awaited = this.machineSearch);
  }

  /** Waits until the merged copies of the newest state are known. */
  async copiesFound(): Promise<void> {
    for (let awaited: Promise<void> | undefined; awaited !== this.copySearch;) await (awaited = this.copySearch);
  }

  private async read(request: RevisionRequest, { analysis: wanted }: Settings, signal: AbortSignal): Promise<void> {
    const { generation } = this;
    const sampling = { ...wanted, vectors: wanted.vectors === DEFAULT_VECTORS ? undefined : wanted.vectors };
    const input = { ...request, sampling, maxGates: wanted.maxGates };
    const start = performance.now();
    const look = await this.threads.reading.run(firstLookJob, input, { signal, graceMs: READING_GRACE_MS });
    const { reading, analysis, failure, isRtl, workload, conditions } = look;
    this.rehearsal = performance.now() - start < LONGEST_REHEARSAL_MS ? input : undefined;
    this.looks++;
    this.latest = { generation, reading, failure };
    this.dependencies = look.dependencies;
    const design = reading && designOf(reading);
    if (design) {
      const isRefined =
        !workload && !followsErrors(conditions?.profile) && (analysis?.susceptibility.sampling.exact ?? false);
      this.snapshot = analysis && { ...design, generation, isRtl, sampling, analysis, conditions, isRefined, workload };
    }
    this.onChange(this);
  }

  private async findMachines(request: RevisionRequest, signal: AbortSignal): Promise<void> {
    if (!this.snapshot?.isRtl || this.isStale) return;
    await delay(PAUSE_BEFORE_REFINING_MS, undefined, { signal });
    this.improve({ machines: await this.onReadingThread(machinesJob, request, signal) });
  }

  private async findMergedCopies(request: RevisionRequest, signal: AbortSignal): Promise<void> {
    if (!this.snapshot || this.isStale || this.root.language !== 'verilog') return;
    const { isRtl, netlist, symbols } = this.snapshot;
    if (!isRtl && !mayHaveCopies(netlist, symbols)) return;
    const mergedCopies = await this.onReadingThread(mergedCopiesJob, request, signal);
    if (mergedCopies.length > 0) this.improve({ mergedCopies });
  }

  private async measureFixes(fixes: MachineFixes, signal: AbortSignal): Promise<void> {
    const { netlist, machines = [] } = this.snapshot ?? {};
    if (!netlist || this.isStale || netlist.size > FIXES_UNASKED.nodes || machines.length > FIXES_UNASKED.machines)
      return;
    await delay(PAUSE_BEFORE_FIXES_MS, undefined, { signal });
    await fixes.measureAll(machines);
  }

  private async followUpsets(signal: AbortSignal): Promise<void> {
    if (!this.snapshot || this.isStale) return;
    const { netlist, sampling } = this.snapshot;
    if (!getsCampaign(netlist)) return;
    const port = likelyAlarmOf(netlist);
    const input = { graph: graphOf(netlist), sampling, alarm: port && { nodes: port.nodes, latency: 0 } };
    const upsets = await this.threads.campaign.run(upsetsJob, input, { signal });
    this.improve({ analysis: { ...this.snapshot.analysis, upsets } });
  }

  /** Round by round, and the rounds that take seconds only after a longer pause. */
  private async refineBounds(signal: AbortSignal): Promise<void> {
    if (!this.snapshot || this.isStale) return;
    const input = { graph: graphOf(this.snapshot.netlist), sampling: this.snapshot.sampling };
    for (let round = 0; round < BOUND_ROUNDS.length; round++) {
      const known = this.snapshot.analysis.bounds;
      if (known?.isExact.includes(0) === false) return;
      if (known) await delay(round * PAUSE_BEFORE_PROOF_MS, undefined, { signal });
      const bounds = await this.threads.background.run(boundsJob, { ...input, round, known }, { signal });
      this.improve({ analysis: { ...this.snapshot.analysis, bounds } });
    }
  }

  private improve(better: Partial<Snapshot>): void {
    this.snapshot &&= { ...this.snapshot, ...better };
    this.onChange(this);
  }

  /** The JavaScript engine needs a few runs to reach its speed. Better now than on the user's first edits. */
  private async rehearse(signal: AbortSignal): Promise<void> {
    for (; this.rehearsal && this.looks < LOOKS_TO_WARM_UP; this.looks++)
      await this.threads.reading.run(firstLookJob, this.rehearsal, { signal, graceMs: READING_GRACE_MS });
  }

  private async withWorkload(
    { netlist, sampling, workload: request }: Snapshot,
    signal: AbortSignal,
  ): Promise<SamplingOptions> {
    if (!request) return sampling;
    const input = { netlist, request, seed: sampling.seed };
    const { workload, failure } = await this.threads.background.run(workloadJob, input, {
      signal,
      graceMs: READING_GRACE_MS,
    });
    this.latest &&= { ...this.latest, failure };
    return { ...sampling, workload };
  }

  private async deepen(signal: AbortSignal): Promise<void> {
    const { snapshot } = this;
    if (!snapshot || this.isStale) return;
    await delay(PAUSE_BEFORE_REFINING_MS, undefined, { signal });
    const sampling = await this.withWorkload(snapshot, signal);
    const input = { graph: graphOf(snapshot.netlist), sampling };
    // A thread that is ended for being slow to stop would have to read the workload again.
    const graceMs = sampling.workload && READING_GRACE_MS;
    if (!snapshot.isRefined) {
      const { conditions } = snapshot;
      const susceptibility = await this.threads.background.run(
        refineJob,
        { ...input, conditions },
        { signal, graceMs },
      );
      this.improve({
        analysis: { ...snapshot.analysis, susceptibility },
        sampling,
        workload: undefined,
        isRefined: true,
      });
    }
    // This readies the hover thread for the design, so that the first hover is as quick as the rest.
    const refined = { ...snapshot, sampling, workload: undefined, isRefined: true };
    await this.probes.perOutput(refined, snapshot.netlist.outputs[0]);
    await delay(PAUSE_BEFORE_PROOF_MS, undefined, { signal });
    const [oddFlips] = await Promise.all([
      this.threads.background.run(oddFlipsJob, input, { signal, graceMs }),
      this.probes.relations(refined, snapshot.netlist.outputs[0]),
    ]);
    this.snapshot &&= { ...this.snapshot, analysis: { ...this.snapshot.analysis, oddFlips } };
    await this.rehearse(signal);
    // The gates of RTL are ours, and their redundancy is not the user's concern.
    if (snapshot.isRtl) return;
    const testability = await this.threads.background.run(testabilityJob, input, { signal });
    this.snapshot &&= { ...this.snapshot, analysis: { ...this.snapshot.analysis, testability } };
  }
}
