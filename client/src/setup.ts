import { posix } from 'node:path';
import { ProgressLocation, window } from 'vscode';
import { ExecuteCommandRequest } from 'vscode-languageclient/node';
import { SERVER_SETUP_COMMAND } from '../../server/src/lsp/protocol.ts';
import type { ReadOnlyTexts } from './read-only-texts.ts';
import { LANGUAGES, type Server } from './server.ts';
import { told } from './told.ts';

export const SETUP_COMMAND = 'redoubt.checkSetup';

/** For the active design, or else one in view: the walkthrough may have the focus. */
export function checkSetupCommand(server: Server, texts: ReadOnlyTexts): Promise<void> {
  return told(async () => {
    const editors = [window.activeTextEditor, ...window.visibleTextEditors];
    const uri = editors.find((editor) => editor && LANGUAGES.includes(editor.document.languageId))?.document.uri;
    if (!uri) throw new Error('open a Verilog, BENCH, BLIF or PLA file first');
    const request = { command: SERVER_SETUP_COMMAND, arguments: [{ uri: uri.toString() }] };
    const text = await window.withProgress(
      { location: ProgressLocation.Window, title: 'Checking the set-up' },
      async () => (await server.client()).sendRequest<string>(ExecuteCommandRequest.method, request),
    );
    await texts.show(`Set-up (${posix.basename(uri.path)})`, text);
  });
}
