import type { CancellationToken } from 'vscode-languageserver';

export function signalOf(...tokens: readonly CancellationToken[]): AbortSignal {
  const cancel = new AbortController();
  for (const token of tokens) {
    // A listener would hear of an earlier cancellation only after the job had started.
    if (token.isCancellationRequested) cancel.abort();
    else token.onCancellationRequested(() => cancel.abort());
  }
  return cancel.signal;
}
