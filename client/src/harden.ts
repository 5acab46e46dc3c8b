import { randomUUID } from 'node:crypto';
import {
  CancellationError,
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
  type HardenArguments,
  type HardenParams,
  type HardenResult,
  type ServerExtras,
} from '../../server/src/lsp/protocol.ts';
import { askBudget, askScheme } from './ask.ts';
import { LANGUAGES, type Server } from './server.ts';

const DETAILS = 'Show Details';

/** Asks for what `given` leaves open, has the server build and prove the module, and opens it. */
export async function hardenCommand(server: Server, given: Partial<HardenArguments>): Promise<void> {
  const source = given.uri ? await workspace.openTextDocument(Uri.parse(given.uri)) : window.activeTextEditor?.document;
  if (!source || !LANGUAGES.includes(source.languageId)) {
    void window.showInformationMessage('Redoubt: open a Verilog, BENCH, BLIF or PLA file first.');
    return;
  }
  const client = await server.client();
  const { schemes } = (client.initializeResult?.capabilities.experimental as { redoubt: ServerExtras }).redoubt;
  const scheme = schemes.find(({ name }) => name === given.scheme) ?? (await askScheme(schemes));
  const values = scheme && (given.values ?? (await askBudget(scheme)));
  if (!values) return;
  try {
    const result = await build(client, scheme.title, { uri: source.uri.toString(), scheme: scheme.name, values });
    await window.showTextDocument(await createModule(result), {
      viewColumn: ViewColumn.Beside,
      preview: false,
    });
    void announce(server, result);
  } catch (error) {
    if (!(error instanceof CancellationError))
      void window.showErrorMessage(plain(`Redoubt made no module: ${(error as Error).message}.`));
  }
}

function build(client: LanguageClient, title: string, request: HardenArguments): Thenable<HardenResult> {
  return window.withProgress(
    { location: ProgressLocation.Notification, title, cancellable: true },
    async (progress, token) => {
      const params = { ...request, workDoneToken: randomUUID() } satisfies HardenParams;
      const listening = client.onProgress(WorkDoneProgress.type, params.workDoneToken, ({ message }) =>
        progress.report({ message }),
      );
      try {
        return await client.sendRequest<HardenResult>(HARDEN, params, token);
      } catch (error) {
        throw token.isCancellationRequested ? new CancellationError() : error;
      } finally {
        listening.dispose();
      }
    },
  );
}

/** A new file beside the source, under a name that is free. It stays unsaved where no file can be made. */
async function createModule({ text, beside, suffix, extension }: HardenResult): Promise<TextDocument> {
  if (beside !== undefined) {
    const source = Uri.parse(beside);
    const stem = source.path.replace(/\.[^./]*$/, '') + suffix;
    let uri = source.with({ path: stem + extension });
    for (let attempt = 2; await exists(uri); attempt++) uri = uri.with({ path: `${stem}_${attempt}${extension}` });
    const edit = new WorkspaceEdit();
    edit.createFile(uri, { contents: new TextEncoder().encode(text) });
    if (await workspace.applyEdit(edit).then(undefined, () => false)) return workspace.openTextDocument(uri);
  }
  return workspace.openTextDocument({ content: text, language: extension === '.v' ? 'verilog' : extension.slice(1) });
}

function exists(uri: Uri): Thenable<boolean> {
  return workspace.fs.stat(uri).then(
    () => true,
    () => false,
  );
}

async function announce({ log }: Server, { summary, warnings, report }: HardenResult): Promise<void> {
  log.info([...report, ...warnings].join('\n'));
  const show = warnings.length > 0 ? window.showWarningMessage : window.showInformationMessage;
  if ((await show(plain([summary, ...warnings].join(' ')), DETAILS)) === DETAILS) log.show();
}

/** A notification turns `[text](target)` into a link, and a message may quote the design. */
export function plain(message: string): string {
  return message.replaceAll('](', '] (');
}
