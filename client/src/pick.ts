import { commands, Selection, window } from 'vscode';
import { iconless, PICK, type PickArguments, type PickParams } from '../../server/src/lsp/protocol.ts';
import type { Server } from './server.ts';

/** Lets the user choose which instance the hover shows, and shows it. */
export async function pickInstance(server: Server, { uri, position, instances }: PickArguments): Promise<void> {
  const items = instances.map(({ path, share }) => ({ label: iconless(path) || 'the top', description: share, path }));
  // The old hover would stay, and as it closes it takes the focus back.
  await commands.executeCommand('editor.action.hideHover');
  const chosen = await window.showQuickPick(items, {
    title: 'Which instance should hovers show?',
    ignoreFocusOut: true,
  });
  if (!chosen) return;
  await (await server.client()).sendNotification(PICK, { uri, path: chosen.path } satisfies PickParams);
  const editor = window.activeTextEditor;
  if (editor?.document.uri.toString() !== uri) return;
  await window.showTextDocument(editor.document, editor.viewColumn);
  editor.selection = new Selection(position.line, position.character, position.line, position.character);
  await commands.executeCommand('editor.action.showHover');
}
