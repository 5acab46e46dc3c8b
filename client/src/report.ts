import { homedir } from 'node:os';
import { posix } from 'node:path';
import { commands, env, Uri, window, workspace, WorkspaceEdit } from 'vscode';
import { REPORT, type ReportParams, type ReportResult, unlinked } from '../../server/src/lsp/protocol.ts';
import { exists, freeUri, requestWithProgress } from './deliver.ts';
import { LANGUAGES, type Server } from './server.ts';

const [OPEN, REVEAL, REPLACE] = ['Open', 'Show in Explorer', 'Replace'];
const FORMS = [
  {
    label: 'Design review',
    description: 'HTML',
    detail: 'one page with the ranking, verdicts, diagrams and source, to read or print',
    ending: 'html',
  },
  { label: 'FMEDA sheet', description: 'CSV', detail: 'one row for each gate and flip-flop', ending: 'csv' },
];

/** Asks for a form and a file, and writes the report of the active file's design. */
export async function reportCommand(server: Server): Promise<void> {
  const document = window.activeTextEditor?.document;
  if (!document || !LANGUAGES.includes(document.languageId))
    return void window.showErrorMessage('Redoubt: open a Verilog, BENCH, BLIF or PLA file first.');
  const form = await window.showQuickPick(FORMS, { title: 'Write a report' });
  const output = form && (await askFile(document.uri, form));
  if (!output) return;
  const params: ReportParams = { uri: document.uri.toString(), output: output.toString() };
  const result = await requestWithProgress<ReportResult>(await server.client(), REPORT, params, {
    title: 'Report',
    onFailure: (reason) => void window.showErrorMessage(unlinked(`Redoubt wrote no report: ${reason}.`)),
  });
  if (result && (await write(output, result.text))) void announceReport(output, result);
}

async function askFile(source: Uri, { label, description, ending }: (typeof FORMS)[number]): Promise<Uri | undefined> {
  const folder =
    source.scheme === 'untitled'
      ? (workspace.workspaceFolders?.[0]?.uri ?? Uri.file(homedir()))
      : Uri.joinPath(source, '..');
  const chosen = await window.showSaveDialog({
    title: `${label}: the file to write`,
    defaultUri: await freeUri(Uri.joinPath(folder, `${posix.parse(source.path).name}_report`), `.${ending}`),
    saveLabel: 'Write',
    filters: { [description]: [ending] },
  });
  // Not every system's dialog adds the extension, or asks before a file is replaced.
  const file = chosen && posix.extname(chosen.path) === '' ? chosen.with({ path: `${chosen.path}.${ending}` }) : chosen;
  if (!file || !(await exists(file))) return file;
  const answer = await window.showWarningMessage(`Replace ${posix.basename(file.path)}?`, { modal: true }, REPLACE);
  return answer === REPLACE ? file : undefined;
}

async function write(file: Uri, text: string): Promise<boolean> {
  const edit = new WorkspaceEdit();
  edit.createFile(file, { contents: new TextEncoder().encode(text), overwrite: true });
  if (await workspace.applyEdit(edit).then(undefined, () => false)) return true;
  void window.showErrorMessage(unlinked(`Redoubt could not write ${posix.basename(file.path)}.`));
  return false;
}

/** The user's browser and spreadsheet cannot reach a file on a remote machine. */
async function announceReport(file: Uri, { gaps }: ReportResult): Promise<void> {
  const lacks = gaps.length > 0 ? ` Note: ${gaps.join('; ')}.` : '';
  const message = unlinked(`Wrote ${posix.basename(file.path)}.${lacks}`);
  const chosen = await window.showInformationMessage(message, env.remoteName === undefined ? OPEN : REVEAL);
  if (chosen === OPEN) await env.openExternal(file);
  if (chosen === REVEAL) await commands.executeCommand('revealInExplorer', file);
}
