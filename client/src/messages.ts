import { window } from 'vscode';

/** A notification turns `[text](target)` into a link, and a message may quote the design. */
export function plain(message: string): string {
  return message.replaceAll('](', '] (');
}

/** A list and the status bar turn `$(name)` into an icon. */
export function iconless(label: string): string {
  return label.replace(/\$\((?=[\w~-]+\))/g, '\\$&');
}

/** Runs a command, and tells the user why if it fails. */
export async function told(action: () => Promise<void>): Promise<void> {
  try {
    await action();
  } catch (error) {
    void window.showErrorMessage(plain(`Redoubt: ${(error as Error).message}.`));
  }
}
