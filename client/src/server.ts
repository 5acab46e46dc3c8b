import { type Event, EventEmitter, type ExtensionContext, type LogOutputChannel, window, workspace } from 'vscode';
import {
  LanguageClient,
  type LanguageClientOptions,
  type StaticFeature,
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
  private starting?: Promise<LanguageClient>;

  constructor(private readonly context: ExtensionContext) {
    context.subscriptions.push(this.log, this.results);
  }

  client(): Promise<LanguageClient> {
    return (this.starting ??= this.start());
  }

  async stop(): Promise<void> {
    await (await this.starting)?.stop();
  }

  private async start(): Promise<LanguageClient> {
    const options: LanguageClientOptions = {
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
    };
    const command = {
      module: this.context.asAbsolutePath('dist/redoubt.mjs'),
      args: ['lsp'],
      transport: TransportKind.stdio,
    };
    const client = new LanguageClient('redoubt', 'Redoubt', command, options);
    client.registerFeature(EXTRAS);
    this.context.subscriptions.push(
      client.onNotification(RESULTS, (results: Results) => this.results.fire(results)),
      workspace.onDidChangeConfiguration((change) => {
        if (!change.affectsConfiguration('redoubt')) return;
        void client.sendNotification('workspace/didChangeConfiguration', {
          settings: { redoubt: workspace.getConfiguration('redoubt') },
        });
      }),
    );
    await client.start();
    return client;
  }
}
