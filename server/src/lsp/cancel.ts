import type { CancellationToken } from 'vscode-languageserver';

export function signalOf(...tokens: readonly CancellationToken[]): AbortSignal {
  const cancel = new AbortController();
  for (const token of tokens) token.onCancellationRequested(() => cancel.abort());
  return cancel.signal;
}
