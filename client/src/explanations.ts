import { commands, type Disposable, EventEmitter, ProgressLocation, Uri, ViewColumn, window, workspace } from 'vscode';
import { EXPLAIN, type ExplainArguments } from '../../server/src/lsp/protocol.ts';
import { plain } from './deliver.ts';
import type { Server } from './server.ts';

const SCHEME = 'redoubt-explanation';

/** Shows when an upset of a register is harmless, as a read-only text beside the source. */
export class Explanations implements Disposable {
  private readonly texts = new Map<string, string>();
  private readonly changed = new EventEmitter<Uri>();
  private readonly provider = workspace.registerTextDocumentContentProvider(SCHEME, {
    onDidChange: this.changed.event,
    provideTextDocumentContent: (uri) => this.texts.get(uri.toString()),
  });

  constructor(private readonly server: Server) {}

  async show(target: ExplainArguments): Promise<void> {
    await commands.executeCommand('editor.action.hideHover');
    const title = plain(`Explaining upsets of ${target.register}`);
    const text = await window.withProgress(
      { location: ProgressLocation.Notification, title, cancellable: true },
      async (_, token) =>
        (await this.server.client()).sendRequest<string>(EXPLAIN, target, token).catch((error: Error) => {
          if (!token.isCancellationRequested) void window.showErrorMessage(plain(`Redoubt: ${error.message}.`));
        }),
    );
    if (typeof text !== 'string') return;
    // Its language wraps long lines.
    const uri = Uri.from({ scheme: SCHEME, path: `${target.register.replaceAll('/', '_')}.upsets` });
    this.texts.set(uri.toString(), text);
    this.changed.fire(uri);
    await window.showTextDocument(uri, { viewColumn: ViewColumn.Beside, preview: true });
  }

  dispose(): void {
    this.provider.dispose();
    this.changed.dispose();
  }
}
