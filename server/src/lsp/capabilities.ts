import { type ClientCapabilities, MarkupKind } from 'vscode-languageserver';

/** What the client said that it can do. It may have said nothing. */
export interface Client {
  readonly isOurs: boolean;
  readonly hasMarkdown: boolean;
  readonly hasActionLiterals: boolean;
  readonly showsDisabled: boolean;
  readonly hasVersionedEdits: boolean;
  readonly canShowDocuments: boolean;
  readonly refreshesLenses: boolean;
  readonly answersSettings: boolean;
}

export function clientWith(capabilities: ClientCapabilities | undefined): Client {
  const { textDocument, window, workspace } = capabilities ?? {};
  const { documentChanges, resourceOperations } = workspace?.workspaceEdit ?? {};
  return {
    isOurs: (capabilities?.experimental as { redoubt?: unknown } | undefined)?.redoubt !== undefined,
    // The formats come in the order of preference.
    hasMarkdown: textDocument?.hover?.contentFormat?.[0] === MarkupKind.Markdown,
    hasActionLiterals: Boolean(textDocument?.codeAction?.codeActionLiteralSupport),
    showsDisabled: textDocument?.codeAction?.disabledSupport ?? false,
    // Either means that it takes `documentChanges`. Neovim declares only the second, and checks the versions.
    hasVersionedEdits: documentChanges === true || Boolean(resourceOperations?.length),
    canShowDocuments: window?.showDocument?.support ?? false,
    refreshesLenses: workspace?.codeLens?.refreshSupport ?? false,
    answersSettings: workspace?.configuration ?? false,
  };
}
