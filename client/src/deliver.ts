import { randomUUID } from 'node:crypto';
import {
  CancellationError,
  CancellationTokenSource,
  ProgressLocation,
  type TextDocument,
  Uri,
  ViewColumn,
  window,
  workspace,
  WorkspaceEdit,
} from 'vscode';
import { type LanguageClient, WorkDoneProgress } from 'vscode-languageclient/node';
import {
  HARDEN,
  type HardenParams,
  type HardenResult,
  type SchemeInfo,
  unlinked,
  WRAP_UP,
} from '../../server/src/lsp/protocol.ts';
import type { Server } from './server.ts';

const DETAILS = 'Show Details';

/** Has the server build and prove a module. Gives nothing if it cannot, and says why, or if the user backs out. */
export function buildModule(
  client: LanguageClient,
  { title, hasCurve }: SchemeInfo,
  request: HardenParams,
): Promise<HardenResult | undefined> {
  const canWrapUp = hasCurve && !request.point;
  const onFailure = (reason: string): void =>
    void window.showErrorMessage(unlinked(`Redoubt made no module: ${reason}.`));
  return requestWithProgress(client, HARDEN, request, { title, canWrapUp, onFailure });
}

interface LongRequest {
  readonly title: string;
  readonly onFailure: (reason: string) => void;
  /** The server heeds `WRAP_UP`. */
  readonly canWrapUp?: boolean;
}

/** Gives nothing if the request fails, or if the user cancels it. */
export async function requestWithProgress<Result>(
  client: LanguageClient,
  method: string,
  request: object,
  { title: heading, onFailure, canWrapUp }: LongRequest,
): Promise<Result | undefined> {
  const workDoneToken = randomUUID();
  const cancel = new CancellationTokenSource();
  const answer = client.sendRequest<Result>(method, { ...request, workDoneToken }, cancel.token);
  const showProgress = (title: string, onCancel: () => void): Thenable<unknown> =>
    window.withProgress({ location: ProgressLocation.Notification, title, cancellable: true }, (progress, token) => {
      report = (message) => progress.report({ message });
      token.onCancellationRequested(onCancel);
      return answer.catch(() => undefined);
    });
  let report: (message?: string) => void;
  const listening = client.onProgress(WorkDoneProgress.type, workDoneToken, ({ message }) => report(message));
  // The first Cancel ends a search with its best result so far, and a second drops that too.
  const wrapUp = (): void => {
    void client.sendNotification(WRAP_UP, { workDoneToken });
    void showProgress(`${heading}, with the best result so far`, () => cancel.cancel());
  };
  void showProgress(heading, canWrapUp ? wrapUp : () => cancel.cancel());
  try {
    return await answer;
  } catch (error) {
    if (!cancel.token.isCancellationRequested && !(error instanceof CancellationError))
      onFailure((error as Error).message);
    return undefined;
  } finally {
    listening.dispose();
    cancel.dispose();
  }
}

/** Creates the module's file, opens it, and says what it costs and gains. */
export async function openModule(server: Server, result: HardenResult, viewColumn = ViewColumn.Beside): Promise<void> {
  await window.showTextDocument(await createModule(result), { viewColumn, preview: false });
  void announce(server, result);
}

/** A new file beside the source, under a name that is free. It stays unsaved where no file can be made. */
async function createModule({ text, beside, suffix, extension }: HardenResult): Promise<TextDocument> {
  if (beside !== undefined) {
    const source = Uri.parse(beside);
    const uri = await freeUri(source.with({ path: source.path.replace(/\.[^./]*$/, '') + suffix }), extension);
    const edit = new WorkspaceEdit();
    edit.createFile(uri, { contents: new TextEncoder().encode(text) });
    if (await workspace.applyEdit(edit).then(undefined, () => false)) return workspace.openTextDocument(uri);
  }
  return workspace.openTextDocument({ content: text, language: extension === '.v' ? 'verilog' : extension.slice(1) });
}

/** `stem` with the extension, and with a number between them if that is taken. */
export async function freeUri(stem: Uri, extension: string): Promise<Uri> {
  let uri = stem.with({ path: stem.path + extension });
  for (let attempt = 2; await exists(uri); attempt++) uri = uri.with({ path: `${stem.path}_${attempt}${extension}` });
  return uri;
}

export function exists(uri: Uri): Thenable<boolean> {
  return workspace.fs.stat(uri).then(
    () => true,
    () => false,
  );
}

export async function announce(
  { log }: Server,
  { summary, warnings, report }: Pick<HardenResult, 'summary' | 'warnings' | 'report'>,
): Promise<void> {
  log.info([...report, ...warnings].join('\n'));
  const show = warnings.length > 0 ? window.showWarningMessage : window.showInformationMessage;
  if ((await show(unlinked([summary, ...warnings].join(' ')), DETAILS)) === DETAILS) log.show();
}
