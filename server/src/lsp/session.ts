import { setTimeout as delay } from 'node:timers/promises';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import type { Analysis } from '../analysis/analyze.ts';
import { DEFAULT_VECTORS, type SamplingOptions } from '../analysis/sampling.ts';
import type { Reading } from '../netlist/finish.ts';
import { graphOf, type Netlist } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import type { SymbolTable } from '../netlist/symbols.ts';
import {
  type FirstLookInput,
  firstLookJob,
  type PerOutput,
  perOutputJob,
  refineJob,
  testabilityJob,
} from '../project/editor-jobs.ts';
import { Cancelled } from '../project/threads/job.ts';
import type { Thread } from '../project/threads/thread.ts';
import type { Language } from '../verilog/languages.ts';
import type { Settings } from './settings.ts';

/** Deeper work waits for a pause in the typing, so that it takes no core from the next first look. */
const PAUSE_BEFORE_REFINING_MS = 100;
const PAUSE_BEFORE_PROOF_MS = 300;
const LOOKS_TO_WARM_UP = 8;
const LONGEST_REHEARSAL_MS = 1000;

/** Each kind of work has a thread of its own, so that none waits for a slower kind. */
export interface Threads {
  readonly reading: Thread;
  readonly background: Thread;
  readonly hover: Thread;
}

/** One version of a text, and what a reader made of it. */
export interface ReadText {
  readonly document: TextDocument;
  readonly reading?: Reading;
  /** Why work on it stopped short. */
  readonly failure?: string;
}

/** A version that was sound, with the best figures so far. */
export interface Snapshot {
  readonly revision: number;
  readonly document: TextDocument;
  readonly netlist: Netlist;
  readonly symbols: SymbolTable;
  readonly sampling: SamplingOptions;
  readonly analysis: Analysis;
  /** False while the figures are a first estimate. */
  readonly isRefined: boolean;
}

let revisions = 0;

/** What is known about one open document. A newer text cancels the work on an older one. */
export class Session {
  /** The newest text that has been read. */
  latest?: ReadText;
  /** Kept while the text is broken. */
  snapshot?: Snapshot;
  isWorking = false;
  /** Settles when the newest text has been read, or has been replaced by another. */
  private firstLook: Promise<void> = Promise.resolve();
  private rehearsal?: FirstLookInput;
  private looks = 0;
  private run = new AbortController();
  private probe = new AbortController();
  private readonly perOutput = new WeakMap<Netlist, Map<number, PerOutput>>();

  constructor(
    public document: TextDocument,
    readonly language: Language,
    private readonly threads: Threads,
    private readonly onChange: (session: Session) => void,
  ) {}

  get isStale(): boolean {
    return this.snapshot !== undefined && this.snapshot.document !== this.document;
  }

  update(live: TextDocument, settings: Settings): void {
    this.close();
    const { signal } = (this.run = new AbortController());
    // The protocol library edits its documents in place.
    const document = (this.document = TextDocument.create(live.uri, live.languageId, live.version, live.getText()));
    this.isWorking = true;
    const firstLook = this.read(document, settings, signal);
    this.firstLook = firstLook.catch(() => undefined);
    void firstLook
      .then(() => this.deepen(signal))
      .catch((error: unknown) => {
        if (signal.aborted) return;
        const failure = error instanceof Refusal ? error.message : `internal error: ${(error as Error).message}`;
        this.latest = { ...(this.latest?.document === document ? this.latest : { document }), failure };
      })
      .then(() => {
        if (signal.aborted) return;
        this.isWorking = false;
        this.onChange(this);
      });
  }

  close(): void {
    this.run.abort();
  }

  /** Waits until the newest text has been read. */
  async current(): Promise<ReadText | undefined> {
    for (let awaited: Promise<void> | undefined; awaited !== this.firstLook;) await (awaited = this.firstLook);
    return this.latest;
  }

  /** Only the last net asked for is worked on. Gives nothing if another takes its place. */
  async perOutputOf({ netlist, revision, sampling }: Snapshot, node: number): Promise<PerOutput | undefined> {
    const known = this.perOutput.get(netlist) ?? new Map<number, PerOutput>();
    this.perOutput.set(netlist, known);
    if (known.has(node)) return known.get(node);
    this.probe.abort();
    const { signal } = (this.probe = new AbortController());
    const job = this.threads.hover.run(
      perOutputJob,
      { graph: graphOf(netlist), sampling, revision, node },
      { signal, finishIfStarted: true },
    );
    const result = await job.catch((error: unknown) =>
      error instanceof Cancelled ? undefined : Promise.reject(error as Error),
    );
    if (result) known.set(node, result);
    return result;
  }

  private async read(
    document: TextDocument,
    { analysis: wanted, limits }: Settings,
    signal: AbortSignal,
  ): Promise<void> {
    const sampling = { ...wanted, vectors: wanted.vectors === DEFAULT_VECTORS ? undefined : wanted.vectors };
    const source = { path: URI.parse(document.uri).path, text: document.getText() };
    const input = { source, language: this.language, limits, sampling, maxGates: wanted.maxGates };
    if (!this.latest) this.onChange(this);
    const start = performance.now();
    const { analysis, ...reading } = await this.threads.reading.run(firstLookJob, input, { signal });
    this.rehearsal = performance.now() - start < LONGEST_REHEARSAL_MS ? input : undefined;
    this.looks++;
    const { netlist, symbols } = reading;
    this.latest = { document, reading };
    if (netlist) {
      const isRefined = analysis?.susceptibility.sampling.exact ?? false;
      this.snapshot = analysis && { revision: ++revisions, document, netlist, symbols, sampling, analysis, isRefined };
    }
    this.onChange(this);
  }

  /** The JavaScript engine needs a few runs to reach its speed. Better now than on the user's first edits. */
  private async rehearse(signal: AbortSignal): Promise<void> {
    for (; this.rehearsal && this.looks < LOOKS_TO_WARM_UP; this.looks++)
      await this.threads.reading.run(firstLookJob, this.rehearsal, { signal });
  }

  private async deepen(signal: AbortSignal): Promise<void> {
    let { snapshot } = this;
    if (!snapshot || this.isStale) return;
    const input = { graph: graphOf(snapshot.netlist), sampling: snapshot.sampling };
    await delay(PAUSE_BEFORE_REFINING_MS, undefined, { signal });
    if (!snapshot.isRefined) {
      const susceptibility = await this.threads.background.run(refineJob, input, { signal });
      snapshot = this.snapshot = { ...snapshot, analysis: { ...snapshot.analysis, susceptibility }, isRefined: true };
      this.onChange(this);
    }
    // This readies the hover thread for the design, so that the first hover is as quick as the rest.
    await this.perOutputOf(snapshot, snapshot.netlist.outputs[0]);
    await delay(PAUSE_BEFORE_PROOF_MS, undefined, { signal });
    await this.rehearse(signal);
    const testability = await this.threads.background.run(testabilityJob, input, { signal });
    this.snapshot = { ...snapshot, analysis: { ...snapshot.analysis, testability } };
  }
}
