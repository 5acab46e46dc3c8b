import {
  CancellationTokenSource,
  type Disposable,
  type Event,
  EventEmitter,
  type ExtensionContext,
  type LogOutputChannel,
  Uri,
  window,
  workspace,
} from 'vscode';
import {
  type ApplyWorkspaceEditParams,
  LanguageClient,
  type LanguageClientOptions,
  State,
  type StaticFeature,
  TextDocumentEdit,
  TransportKind,
} from 'vscode-languageclient/node';
import {
  type ClientExtras,
  COMPARE_COMMAND,
  DIAGRAM_COMMAND,
  EXPLAIN_COMMAND,
  HARDEN_COMMAND,
  PICK_COMMAND,
  REGISTERS_COMMAND,
  RESULTS,
  type Results,
  type ServerExtras,
} from '../../server/src/lsp/protocol.ts';

export const LANGUAGES = ['bench', 'blif', 'pla', 'verilog', 'systemverilog', 'verilogheader', 'systemverilogheader'];

const SHOW_LOG = 'Show Log';

const EXTRAS: StaticFeature = {
  fillClientCapabilities(capabilities) {
    const redoubt: ClientExtras = { version: 1 };
    capabilities.experimental = { ...(capabilities.experimental as object), redoubt };
  },
  initialize: () => undefined,
  getState: () => ({ kind: 'static' }),
  clear: () => undefined,
};

export function extrasOf(client: LanguageClient): ServerExtras {
  return (client.initializeResult?.capabilities.experimental as { redoubt: ServerExtras }).redoubt;
}

/** The language server, started when it is first needed. */
export class Server {
  readonly log: LogOutputChannel = window.createOutputChannel('Redoubt', { log: true });
  private readonly results = new EventEmitter<Results>();
  readonly onResults: Event<Results> = this.results.event;
  private readonly stopped = new EventEmitter<void>();
  /** What that server said no longer stands. */
  readonly onStopped: Event<void> = this.stopped.event;
  private starting?: Promise<LanguageClient>;
  private listeners: Disposable[] = [];

  constructor(private readonly context: ExtensionContext) {
    context.subscriptions.push(this.log, this.results, this.stopped);
  }

  client(): Promise<LanguageClient> {
    return (this.starting ??= this.start());
  }

  async restart(): Promise<void> {
    this.log.info('Restarting the server.');
    this.stopped.fire();
    await (this.starting = this.stop().then(() => this.start()));
  }

  /** A server that does not answer is killed, and one that never started needs nothing. */
  async stop(): Promise<void> {
    try {
      const client = await this.starting?.finally(() => {
        for (const listener of this.listeners.splice(0)) listener.dispose();
      });
      await client?.dispose();
    } catch (error) {
      this.log.warn((error as Error).message);
    }
  }

  private async start(): Promise<LanguageClient> {
    const command = {
      module: this.context.asAbsolutePath('dist/redoubt.mjs'),
      args: ['lsp'],
      transport: TransportKind.stdio,
    };
    const client = new LanguageClient('redoubt', 'Redoubt', command, this.options());
    client.registerFeature(EXTRAS);
    this.listeners = [
      client.onNotification(RESULTS, (results: Results) => this.results.fire(results)),
      client.onDidChangeState(({ oldState }) => oldState === State.Running && void this.tellOfCrash()),
      workspace.onDidChangeConfiguration((change) => {
        if (!change.affectsConfiguration('redoubt') || !client.isRunning()) return;
        void client.sendNotification('workspace/didChangeConfiguration', {
          settings: { redoubt: workspace.getConfiguration('redoubt') },
        });
      }),
    ];
    await client.start();
    const { name, version } = client.initializeResult?.serverInfo ?? {};
    this.log.info(`${name} ${version} is running.`);
    return client;
  }

  /** The library starts it again, and says so if it gives up. */
  private async tellOfCrash(): Promise<void> {
    this.stopped.fire();
    const message = "Redoubt's server stopped unexpectedly, and the work that it was doing is lost.";
    if (await window.showWarningMessage(message, SHOW_LOG)) this.log.show();
  }

  private options(): LanguageClientOptions {
    return {
      // Other schemes, such as the left side of a diff, would repeat every diagnostic.
      documentSelector: LANGUAGES.flatMap((language) => ['file', 'untitled'].map((scheme) => ({ language, scheme }))),
      outputChannel: this.log,
      initializationOptions: () => workspace.getConfiguration('redoubt'),
      markdown: {
        isTrusted: {
          enabledCommands: [
            HARDEN_COMMAND,
            PICK_COMMAND,
            COMPARE_COMMAND,
            DIAGRAM_COMMAND,
            REGISTERS_COMMAND,
            EXPLAIN_COMMAND,
          ],
        },
      },
      middleware: {
        workspace: {
          handleApplyEdit: (params, next) =>
            touchesUnseenText(params)
              ? { applied: false, failureReason: 'a file of the design has unsaved changes; save it first' }
              : next(params, new CancellationTokenSource().token),
        },
      },
    };
  }
}

/** An edit without a version is for the text on the disk. The server does not see a document in another language. */
function touchesUnseenText({ edit: { documentChanges = [] } }: ApplyWorkspaceEditParams): boolean {
  const unsaved = workspace.textDocuments.flatMap(({ isDirty, uri }) => (isDirty ? [uri.toString()] : []));
  return documentChanges.some(
    (change) =>
      TextDocumentEdit.is(change) &&
      change.textDocument.version === null &&
      unsaved.includes(Uri.parse(change.textDocument.uri).toString()),
  );
}
