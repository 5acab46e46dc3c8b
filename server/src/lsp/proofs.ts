import { setTimeout as delay } from 'node:timers/promises';
import {
  type CancellationToken,
  type Connection,
  MessageType,
  type Position,
  ShowMessageNotification,
  type WorkDoneProgressReporter,
} from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import type { AlarmChoices } from '../analysis/quiet-outputs.ts';
import { quoted } from '../formats/words.ts';
import { Refusal } from '../netlist/problem.ts';
import { createFile } from '../project/files.ts';
import { alarmsJob, moduleJob, proofJob } from '../project/proof-jobs.ts';
import { Cancelled } from '../project/threads/job.ts';
import { Thread } from '../project/threads/thread.ts';
import type { Design } from '../report/design.ts';
import type { ProofReport } from '../report/proof-summary.ts';
import { readyDesign } from './harden.ts';
import { unlinked } from './literal.ts';
import { currentReport } from './proof-views.ts';
import type { ModuleArguments, ProofChoices, ProofQuestion, VerifyArguments, WaveformArguments } from './protocol.ts';
import type { Session } from './session.ts';
import type { Sessions } from './sessions.ts';
import { fileOf, type View } from './view.ts';

/** A proof that took no longer than this follows the edits unasked. */
const QUICK_SECONDS = 5;
const PAUSE_BEFORE_REPEAT_MS = 400;
/** A thread that is ended for being slow to stop takes the cache of cones with it. */
const GRACE_MS = 5000;
const MOST_BUTTONS = 3;
const NO_ALARM = 'No alarm';

/** The last proof that was asked of a module. */
export interface Proof {
  readonly question: ProofQuestion;
  /** The state of the files that it is about. */
  readonly revision: number;
  readonly followsEdits: boolean;
  /** Present while it runs. It ends the proof with what is settled by then. */
  readonly stop?: AbortController;
  readonly report?: ProofReport;
  /** Why there is no report. */
  readonly failure?: string;
}

interface Subject {
  readonly session: Session;
  readonly module: string;
  readonly revision: number;
  /** Aborts when the files change. */
  readonly signal: AbortSignal;
}

/** Runs `verify` on modules of open designs. Its thread lives on, and with it what has been proved of each cone. */
export class Proofs {
  private readonly thread = new Thread();

  constructor(
    private readonly connection: Connection,
    private readonly sessions: Sessions,
  ) {}

  async choices(target: ModuleArguments): Promise<ProofChoices> {
    const subject = await this.subjectOf(target);
    const { session, module } = subject;
    const { netlist, symbols } = await readyDesign({ session, settings: this.sessions.settings });
    const design = await this.designOf(subject);
    const { candidates, isSure } = await this.alarmsOf(subject, design);
    const modules = symbols.instances.flatMap((instance) => instance.module?.name ?? []);
    const others = design.netlist.ports.flatMap(({ name, direction, nodes }) =>
      direction === 'output' && nodes.length <= 2 && !candidates.includes(name) ? [name] : [],
    );
    return {
      module,
      modules: [...new Set([netlist.name, ...modules])],
      quiet: candidates,
      others,
      last: session.proofs.get(module)?.question ?? (isSure ? { alarm: candidates.at(0) } : undefined),
    };
  }

  /** Gives the verdict, or nothing if the user backs out. */
  async verify({ question: given, ...target }: VerifyArguments, token: CancellationToken): Promise<string | undefined> {
    const subject = await this.subjectOf(target);
    const { session, module } = subject;
    const progress = await this.connection.window.createWorkDoneProgress();
    progress.begin(unlinked(`Verifying ${module}`), undefined, undefined, true);
    try {
      const design = await this.designOf(subject);
      const question = given ?? session.proofs.get(module)?.question ?? (await this.ask(subject, design));
      if (!question) return undefined;
      const stop = new AbortController();
      for (const cancel of [token, progress.token]) cancel.onCancellationRequested(() => stop.abort());
      const report = await this.run(subject, question, stop, design, progress);
      await this.tell(module, report);
      return report.verdict;
    } catch (error) {
      if (!(error instanceof Cancelled)) throw error;
      return undefined;
    } finally {
      progress.done();
    }
  }

  stop({ uri, module = '' }: ModuleArguments): void {
    this.sessions.get(uri)?.session.proofs.get(module)?.stop?.abort();
  }

  /** Proves again, for a new state of the files, what was quick before. */
  follow(session: Session): void {
    const { request, signal, snapshot, isStale } = session;
    if (!request || !snapshot || isStale) return;
    const { revision } = request;
    for (const [module, proof] of session.proofs) {
      if (proof.revision === revision || !proof.followsEdits) continue;
      const stop = new AbortController();
      const due: Proof = { question: proof.question, revision, followsEdits: true, stop };
      session.proofs.set(module, due);
      const subject = { session, module, revision, signal };
      // The user may ask first. If it fails, the lens says why.
      delay(PAUSE_BEFORE_REPEAT_MS, undefined, { signal })
        .then(() => (session.proofs.get(module) === due ? this.run(subject, due.question, stop) : undefined))
        .catch(() => undefined);
    }
  }

  /** Writes the run of a refutation beside the document, and gives its URI. */
  waveform({ uri, module, index }: WaveformArguments): string {
    const view = this.sessions.get(uri);
    const refutation = view && currentReport(view.session, module)?.refutations.at(index);
    if (!refutation) throw new Refusal('the text has changed since this run was found; verify the module again');
    if (!uri.startsWith('file:')) throw new Refusal('save the file first: the waveform is written beside it');
    const stem = `${view.path.replace(/\.[^./\\]*$/, '')}_${refutation.name.replace(/\W+/g, '_').replace(/_$/, '')}`;
    return URI.file(createFile(stem, '.vcd', refutation.vcd, { reusesEqual: true })).toString();
  }

  private async subjectOf({ uri, module, position }: ModuleArguments): Promise<Subject> {
    await this.sessions.get(uri)?.session.current();
    const view = this.sessions.get(uri);
    if (!view) throw new Refusal('open a Verilog, BENCH or BLIF file first');
    const { session } = view;
    const { netlist } = await readyDesign({ session, settings: this.sessions.settings });
    const pointed = position && moduleAt(view, position);
    return {
      session,
      module: module ?? pointed ?? netlist.name,
      revision: session.request?.revision ?? 0,
      signal: session.signal,
    };
  }

  /** A module under the top is read again by itself. */
  private async designOf({ session, module, signal }: Subject): Promise<Design> {
    const { design, ...whole } = await readyDesign({ session, settings: this.sessions.settings }, module);
    return module === whole.netlist.name ? whole : session.onReadingThread(moduleJob, design, signal);
  }

  private alarmsOf({ signal }: Subject, { netlist }: Design): Promise<AlarmChoices> {
    return this.thread.run(alarmsJob, netlist, { signal, graceMs: GRACE_MS });
  }

  private async ask(subject: Subject, design: Design): Promise<ProofQuestion | undefined> {
    const { candidates, isSure } = await this.alarmsOf(subject, design);
    if (isSure) return { alarm: candidates.at(0) };
    const buttons = [...candidates.slice(0, MOST_BUTTONS), NO_ALARM].map((title) => ({ title }));
    const question = unlinked(`Which output of ${quoted(subject.module)} is its alarm?`);
    const chosen = await this.connection.window.showInformationMessage(question, ...buttons);
    return chosen && { alarm: chosen.title === NO_ALARM ? undefined : chosen.title };
  }

  private async run(
    subject: Subject,
    question: ProofQuestion,
    stop: AbortController,
    known?: Design,
    progress?: WorkDoneProgressReporter,
  ): Promise<ProofReport> {
    const { session, module, revision, signal } = subject;
    if (signal.aborted) throw new Cancelled();
    const earlier = session.proofs.get(module);
    if (earlier?.stop !== stop) earlier?.stop?.abort();
    const running: Proof = { question, revision, followsEdits: earlier?.followsEdits ?? false, stop };
    session.setProof(module, running);
    const finish = (outcome: Partial<Proof>): void => {
      if (session.proofs.get(module) === running) session.setProof(module, { ...running, stop: undefined, ...outcome });
    };
    try {
      const { verify, analysis } = this.sessions.settings;
      const design = known ?? (await this.designOf(subject));
      const report = await this.thread.run(
        proofJob,
        { ...question, design, seconds: verify.timeLimit, seed: analysis.seed },
        { signal, wrapUp: stop.signal, graceMs: GRACE_MS, onStep: (step) => progress?.report(unlinked(step)) },
      );
      finish({ report, followsEdits: !stop.signal.aborted && report.seconds <= QUICK_SECONDS });
      return report;
    } catch (error) {
      finish({ failure: (error as Error).message, followsEdits: running.followsEdits && error instanceof Cancelled });
      throw error;
    }
  }

  private async tell(module: string, { verdict, brief, lines }: ProofReport): Promise<void> {
    this.connection.console.info(lines.join('\n'));
    await this.connection.sendNotification(ShowMessageNotification.type, {
      type: verdict === 'proved' ? MessageType.Info : MessageType.Warning,
      message: unlinked(`${quoted(module)} is ${brief[0].toLowerCase()}${brief.slice(1)}.`),
    });
  }
}

/** The module of the design whose name stands last before a place in the document. */
function moduleAt({ session: { snapshot }, path, document }: View, position: Position): string | undefined {
  const [file, offset] = [
    snapshot ? fileOf(snapshot.sources, path) : -1,
    document.offsetAt({ ...position, character: Infinity }),
  ];
  const modules =
    snapshot?.symbols.instances.flatMap(({ module }) => (module?.span.file === file ? [module] : [])) ?? [];
  modules.sort((a, b) => a.span.start - b.span.start);
  return (modules.findLast(({ span }) => span.start <= offset) ?? modules.at(0))?.name;
}
