import {
  type CancellationToken,
  type Connection,
  ErrorCodes,
  MessageType,
  ResponseError,
  ShowMessageNotification,
  type TextDocumentEdit,
  type TextEdit,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import type { Hardening } from '../harden/harden.ts';
import type { KeptCopies } from '../harden/keep-copies.ts';
import type { ChangedFile } from '../harden/text/revision.ts';
import { Refusal } from '../netlist/problem.ts';
import { diskAccess } from '../project/files.ts';
import { Cancelled } from '../project/threads/job.ts';
import type { RunOptions } from '../project/threads/thread.ts';
import { describeLocation } from '../report/design.ts';
import { whyUndelivered } from '../report/hardening.ts';
import { lineEdits } from '../report/patch.ts';
import { sentence } from '../report/wording.ts';
import { signalOf } from './cancel.ts';
import type { MachineFixes } from './machine-fixes.ts';
import { unlinked } from './literal.ts';
import { rangeOf } from './positions.ts';
import { whyUnanalysed } from './results.ts';
import type { Session, Snapshot } from './session.ts';
import type { Sessions } from './sessions.ts';

export interface Found {
  readonly session: Session;
  readonly snapshot: Snapshot;
  readonly fixes: MachineFixes;
}

export interface Edit<Result> {
  readonly label: string;
  readonly make: (options: RunOptions) => Promise<Result>;
  /** Whether the text is still the one that it is for. */
  readonly isCurrent: () => boolean;
  /** What goes into the log, and into the notification. */
  readonly log: (result: Result) => string[];
  readonly tell: (result: Result) => string;
}

type Change = TextDocumentEdit & { readonly edits: TextEdit[] };

type Outcome = KeptCopies | (Hardening & { readonly files?: readonly ChangedFile[] });

function filesOf(result: Outcome): readonly ChangedFile[] {
  if (!('verdict' in result)) return result.files;
  if (result.text !== undefined)
    throw new Refusal("a netlist is written anew, and not edited; 'redoubt harden' does that");
  if (!result.files) throw new Refusal(`nothing was changed: ${whyUndelivered(result)}`);
  return result.files;
}

/** Edits of the user's own text. Each goes only to the text that it was made for. */
export class Edits {
  constructor(
    private readonly connection: Connection,
    private readonly sessions: Sessions,
    private readonly hasVersions: () => boolean,
  ) {}

  /** For the newest text. */
  async current(uri: string): Promise<Found> {
    await this.sessions.get(uri)?.session.machinesFound();
    const session = this.sessions.get(uri)?.session;
    if (!session) throw new Refusal('open a Verilog or SystemVerilog file first');
    const { snapshot, fixes } = session;
    if (!snapshot || !fixes || session.isStale) throw new Refusal(whyUnanalysed(session, this.sessions.settings));
    return { session, snapshot, fixes };
  }

  /** Builds and proves the edit, and has the client apply it as one, to the texts that it was made for. */
  async apply<Result extends Outcome>(
    { label, make, isCurrent, log, tell }: Edit<Result>,
    token: CancellationToken,
  ): Promise<void> {
    const { connection } = this;
    const progress = await connection.window.createWorkDoneProgress();
    progress.begin(unlinked(label), undefined, undefined, true);
    const changed = new Refusal('the text changed while the edit was being proved; take the quick fix again');
    const result = await make({
      signal: signalOf(token, progress.token),
      onStep: (step) => progress.report(unlinked(step)),
    })
      .catch((error: unknown) => {
        if (error instanceof Refusal && error.location)
          throw new Refusal(`${describeLocation(error.location)}: ${error.message}`);
        throw error instanceof Cancelled && !isCurrent() ? changed : error;
      })
      .finally(() => progress.done());
    if (token.isCancellationRequested || progress.token.isCancellationRequested) throw new Cancelled();
    const files = filesOf(result);
    if (files.every(({ before, after }) => before === after)) throw new Refusal(result.warnings.join('; '));
    if (!isCurrent()) throw changed;
    await this.send(
      label,
      files.map((file) => this.changeOf(file)),
    );
    connection.console.info([...log(result), ...result.warnings].join('\n'));
    await connection.sendNotification(ShowMessageNotification.type, {
      type: result.warnings.length > 0 ? MessageType.Warning : MessageType.Info,
      message: unlinked([tell(result), ...result.warnings.map(sentence)].join(' ')),
    });
  }

  /** Applies an edit that was offered earlier, if the document still has that version. */
  async applyOffered(label: string, { uri, version }: { uri: string; version: number }, edit: TextEdit): Promise<void> {
    if (this.sessions.get(uri)?.document.version !== version)
      throw new Refusal('the text changed after the quick fix was offered; take it again');
    await this.send(label, [{ textDocument: { uri, version }, edits: [edit] }]);
  }

  private changeOf({ path, before, after }: ChangedFile): Change {
    const { sessions } = this;
    const document = sessions.documentOf(path);
    // The disk is only polled, and the design may have been closed since, so its session may not know of a change.
    if ((document?.getText() ?? diskAccess(sessions.settings.limits).read(path)) !== before)
      throw new Refusal(
        `${path} is no longer the text that the edit was proved for; save it, and take the quick fix again`,
      );
    const sources = [{ path, text: before }];
    return {
      textDocument: { uri: document?.uri ?? sessions.uriOf(path), version: document?.version ?? null },
      edits: lineEdits(before, after).map(({ start, end, text }) => ({
        range: rangeOf(sources, { file: 0, start, end }),
        newText: text,
      })),
    };
  }

  private async send(label: string, changes: Change[]): Promise<void> {
    const edit: WorkspaceEdit = this.hasVersions()
      ? { documentChanges: changes }
      : { changes: Object.fromEntries(changes.map(({ textDocument, edits }) => [textDocument.uri, edits])) };
    const { applied, failureReason } = await this.connection.workspace
      .applyEdit({ label, edit })
      .catch((error: unknown) => {
        if (!(error instanceof ResponseError) || error.code !== ErrorCodes.MethodNotFound) throw error;
        throw new Refusal("this editor takes no edits from a server; 'redoubt harden' makes them on the command line");
      });
    if (!applied)
      throw new Refusal(`the editor did not take the edit: ${failureReason ?? 'the text may have changed meanwhile'}`);
  }
}
