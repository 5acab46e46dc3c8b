import { commands, ProgressLocation, window } from 'vscode';
import { EXPLAIN, type ExplainArguments, unlinked } from '../../server/src/lsp/protocol.ts';
import type { ReadOnlyTexts } from './read-only-texts.ts';
import type { Server } from './server.ts';

/** Shows when an upset of a register is harmless. */
export async function explainCommand(server: Server, texts: ReadOnlyTexts, target: ExplainArguments): Promise<void> {
  await commands.executeCommand('editor.action.hideHover');
  const title = unlinked(`Explaining upsets of ${target.register}`);
  const text = await window.withProgress(
    { location: ProgressLocation.Notification, title, cancellable: true },
    async (_, token) =>
      (await server.client()).sendRequest<string>(EXPLAIN, target, token).catch((error: Error) => {
        if (!token.isCancellationRequested) void window.showErrorMessage(unlinked(`Redoubt: ${error.message}.`));
      }),
  );
  if (typeof text === 'string') await texts.show(`${target.register}.upsets`, text);
}
