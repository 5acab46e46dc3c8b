import { commands, type ExtensionContext, type TextDocument, window, workspace } from 'vscode';
import { HARDEN_COMMAND, type HardenArguments, type Results } from '../../server/src/lsp/protocol.ts';
import { hardenCommand } from './harden.ts';
import { HeatMap, toggleHeatMap } from './heat-map.ts';
import { LANGUAGES, Server } from './server.ts';
import { StatusItem, TOGGLE_HEAT_MAP } from './status.ts';

let running: Server | undefined;

export function activate(context: ExtensionContext): void {
  const server = (running = new Server(context));
  const [heatMap, status] = [new HeatMap(), new StatusItem()];
  const results = new Map<string, Results>();
  const resultsFor = (document?: TextDocument): Results | undefined => document && results.get(document.uri.toString());
  const refresh = (): void => {
    for (const editor of window.visibleTextEditors) heatMap.paint(editor, resultsFor(editor.document));
    status.show(resultsFor(window.activeTextEditor?.document));
  };
  const startFor = ({ languageId }: TextDocument): void => {
    if (LANGUAGES.includes(languageId)) void server.client();
  };

  context.subscriptions.push(
    heatMap,
    status,
    server.onResults((latest) => {
      results.set(latest.uri, latest);
      refresh();
    }),
    window.onDidChangeVisibleTextEditors(refresh),
    window.onDidChangeActiveTextEditor(refresh),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('redoubt') && refresh()),
    workspace.onDidOpenTextDocument(startFor),
    workspace.onDidCloseTextDocument(({ uri }) => results.delete(uri.toString()) && refresh()),
    commands.registerCommand(TOGGLE_HEAT_MAP, toggleHeatMap),
    commands.registerCommand(HARDEN_COMMAND, (given?: Partial<HardenArguments>) => hardenCommand(server, { ...given })),
    commands.registerCommand('redoubt.generateAtmr', (given?: Partial<HardenArguments>) =>
      hardenCommand(server, { ...given, scheme: 'atmr' }),
    ),
  );
  workspace.textDocuments.forEach(startFor);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
