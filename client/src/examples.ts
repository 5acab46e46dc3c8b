import { commands, type ExtensionContext, FileType, Uri, ViewColumn, window, workspace } from 'vscode';
import { exists } from './deliver.ts';
import { told } from './told.ts';

const EXAMPLES = [
  { label: 'telemetry/telemetry.v', detail: 'Three files of RTL. Hover on a register, and harden it.' },
  { label: 'latch_valve.v', detail: 'A state machine that one upset can lock up, and its quick fix.' },
  { label: 'thruster_interlock.bench', detail: 'A small netlist, for approximate TMR.' },
  { label: 'gain_setting.v', detail: 'Hand-written TMR with a mistake that a proof finds.' },
  { label: 'watchdog.v', detail: 'A watchdog timer.' },
  { label: 'link/link.sv', detail: 'A link controller with assertions.' },
];

/** Opens the user's own copy of a bundled example. An update replaces the extension's folder, which may be read-only too. */
export function openExample({ extensionUri, globalStorageUri }: ExtensionContext, given?: string): Promise<void> {
  return told(async () => {
    const example =
      EXAMPLES.find(({ label }) => label === given) ??
      (await window.showQuickPick(EXAMPLES, { title: 'Open a copy of an example', matchOnDetail: true }));
    if (!example) return;
    // On the desktop its scheme is not `file`, which the server needs.
    const copies = Uri.joinPath(Uri.file(globalStorageUri.fsPath), 'Redoubt examples');
    await copyMissing(Uri.joinPath(extensionUri, 'examples'), copies);
    // A name comes from the walkthrough, which should stay in view.
    const viewColumn = given === undefined ? ViewColumn.Active : ViewColumn.Two;
    await window.showTextDocument(Uri.joinPath(copies, example.label), { viewColumn, preview: false });
    // This ticks its step.
    await commands.executeCommand('setContext', 'redoubt.example', example.label);
  });
}

/** It keeps the user's edits, and copies no permissions. */
async function copyMissing(from: Uri, to: Uri): Promise<void> {
  const { fs } = workspace;
  for (const [name, type] of await fs.readDirectory(from)) {
    const [source, copy] = [Uri.joinPath(from, name), Uri.joinPath(to, name)];
    if (type & FileType.Directory) await copyMissing(source, copy);
    else if (!(await exists(copy))) await fs.writeFile(copy, await fs.readFile(source));
  }
}
