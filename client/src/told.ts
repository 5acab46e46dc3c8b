import { window } from 'vscode';
import { unlinked } from '../../server/src/lsp/protocol.ts';

/** Runs a command, and tells the user why if it fails. */
export async function told(action: () => Promise<void>): Promise<void> {
  try {
    await action();
  } catch (error) {
    void window.showErrorMessage(unlinked(`Redoubt: ${(error as Error).message}.`));
  }
}
