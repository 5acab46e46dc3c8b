import { homedir } from 'node:os';
import { posix } from 'node:path';
import { Uri, window, workspace, WorkspaceEdit } from 'vscode';
import {
  type BlockKind,
  GENERATE_BLOCK,
  type GenerateParams,
  type GenerateResult,
  SETTLE_BLOCK,
  type Settled,
  unlinked,
} from '../../server/src/lsp/protocol.ts';
import { BlockForm } from './block-form.ts';
import { announce, exists, freeUri, requestWithProgress } from './deliver.ts';
import { extrasOf, LANGUAGES, type Server } from './server.ts';

const CHANGE = 'Change Options...';
const REPLACE = 'Replace';

/** Asks for a kind, its options and a file, and opens the proved block. It needs no design and no folder. */
export async function generateCommand(server: Server): Promise<void> {
  const active = window.activeTextEditor?.document;
  const client = await server.client();
  const kind = await askKind(extrasOf(client).blocks);
  if (!kind) return;
  const form = new BlockForm(
    kind,
    (values) => client.sendRequest<Settled>(SETTLE_BLOCK, { kind: kind.name, values }),
    active && LANGUAGES.includes(active.languageId) ? active : undefined,
  );
  let output: Uri | undefined;
  for (let order = await form.fill(); order; order = await form.revise()) {
    output = await askFile(kind, active?.uri, output);
    if (!output) return;
    const params: GenerateParams = { ...order, output: output.toString() };
    let wantsChange: Thenable<string | undefined> | undefined;
    const result = await requestWithProgress<GenerateResult>(client, GENERATE_BLOCK, params, {
      title: kind.title,
      onFailure(reason) {
        wantsChange = window.showErrorMessage(unlinked(`Redoubt wrote nothing: ${reason}.`), CHANGE);
      },
    });
    if (result) return openBlock(server, result);
    if (!(await wantsChange)) return;
  }
}

async function openBlock(server: Server, result: GenerateResult): Promise<void> {
  const files = result.files.map(({ uri, text }) => ({ uri: Uri.parse(uri), text }));
  if (!(await write(files))) return;
  await window.showTextDocument(files[0].uri, { preview: false });
  const summary = `${result.summary} Wrote ${namesOf(files.map(({ uri }) => uri))}.`;
  void announce(server, { summary, report: result.report, warnings: [] });
}

async function askKind(kinds: readonly BlockKind[]): Promise<BlockKind | undefined> {
  const items = kinds.map((block) => ({ label: block.title, description: block.name, detail: block.summary, block }));
  const options = { title: 'Generate a protected block', placeHolder: 'Choose a kind' };
  return (await window.showQuickPick(items, { ...options, matchOnDescription: true, matchOnDetail: true }))?.block;
}

/** It suggests the `last` choice, or a name that is free, beside the active file. */
async function askFile({ name, title }: BlockKind, active?: Uri, last?: Uri): Promise<Uri | undefined> {
  const folder =
    active?.scheme === 'file'
      ? Uri.joinPath(active, '..')
      : (workspace.workspaceFolders?.[0]?.uri ?? Uri.file(homedir()));
  const chosen = await window.showSaveDialog({
    title: `${title}: the file, which names the modules`,
    defaultUri: last ?? (await freeUri(Uri.joinPath(folder, name.replaceAll('-', '_')), '.v')),
    saveLabel: 'Generate',
    filters: { Verilog: ['v', 'sv'] },
  });
  // Not every system's dialog adds the extension.
  return chosen && posix.extname(chosen.path) === '' ? chosen.with({ path: `${chosen.path}.v` }) : chosen;
}

/** The dialog knew only of the first file, and not every system's asks before it replaces one. */
async function write(files: readonly { uri: Uri; text: string }[]): Promise<boolean> {
  const taken: Uri[] = [];
  for (const { uri } of files) if (await exists(uri)) taken.push(uri);
  if (taken.length > 0) {
    const detail = 'The block is proved. If you cancel, no file is written.';
    if (!(await window.showWarningMessage(`Replace ${namesOf(taken)}?`, { modal: true, detail }, REPLACE)))
      return false;
  }
  const edit = new WorkspaceEdit();
  for (const { uri, text } of files)
    edit.createFile(uri, { contents: new TextEncoder().encode(text), overwrite: taken.includes(uri) });
  if (await workspace.applyEdit(edit).then(undefined, () => false)) return true;
  void window.showErrorMessage(unlinked(`Redoubt could not write all of ${namesOf(files.map(({ uri }) => uri))}.`));
  return false;
}

function namesOf(uris: readonly Uri[]): string {
  return uris.map(({ path }) => posix.basename(path)).join(', ');
}
