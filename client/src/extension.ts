import { commands, type ExtensionContext, type TextDocument, window, workspace } from 'vscode';
import {
  type ChoiceArguments,
  COMPARE_COMMAND,
  DIAGRAM_COMMAND,
  EXPLAIN_COMMAND,
  type ExplainArguments,
  EXPLORE_COMMAND,
  GENERATE_COMMAND,
  HARDEN_COMMAND,
  type MachineArguments,
  type ModuleArguments,
  PICK_COMMAND,
  type PickArguments,
  type RegisterArguments,
  REGISTERS_COMMAND,
  REPORT_COMMAND,
  type Results,
  VERIFY_COMMAND,
  WAVEFORM_COMMAND,
} from '../../server/src/lsp/protocol.ts';
import { CurvePicker } from './curve-picker.ts';
import { DiagramView } from './diagram.ts';
import { openExample } from './examples.ts';
import { explainCommand } from './explanations.ts';
import { generateCommand } from './generate.ts';
import { exploreCommand, hardenCommand } from './harden.ts';
import { HeatMap, toggleHeatMap } from './heat-map.ts';
import { compareAndHarden, withMachine } from './machines.ts';
import { pickInstance } from './pick.ts';
import { RankingView } from './ranking.ts';
import { ReadOnlyTexts } from './read-only-texts.ts';
import { hardenRegistersCommand } from './registers.ts';
import { reportCommand } from './report.ts';
import { LANGUAGES, Server } from './server.ts';
import { checkSetupCommand, SETUP_COMMAND } from './setup.ts';
import { StatusItem, TOGGLE_HEAT_MAP } from './status.ts';
import { told } from './told.ts';
import { openWaveform, verifyCommand } from './verify.ts';

const NOTICE_MS = 5000;

let running: Server | undefined;

export function activate(context: ExtensionContext): void {
  const server = (running = new Server(context));
  const [heatMap, status, ranking] = [new HeatMap(), new StatusItem(), new RankingView(server)];
  const [diagram, picker, texts] = [new DiagramView(), new CurvePicker(server), new ReadOnlyTexts()];
  const results = new Map<string, Results>();
  const resultsFor = (document?: TextDocument): Results | undefined => document && results.get(document.uri.toString());
  const refresh = (): void => {
    for (const editor of window.visibleTextEditors) heatMap.paint(editor, resultsFor(editor.document));
    status.show(resultsFor(window.activeTextEditor?.document));
  };
  const startFor = ({ languageId }: TextDocument): void => {
    if (!LANGUAGES.includes(languageId)) return;
    void server.client();
    void commands.executeCommand('setContext', 'redoubt.hasDesign', true);
  };
  const follow = (editor = window.activeTextEditor): void => {
    if (editor && LANGUAGES.includes(editor.document.languageId)) ranking.show(editor.document.uri.toString());
  };

  context.subscriptions.push(
    heatMap,
    status,
    ranking,
    diagram,
    picker,
    texts,
    server.onResults((latest) => {
      results.set(latest.uri, latest);
      ranking.resultsChanged(latest.uri);
      void diagram.resultsChanged(latest.uri);
      refresh();
    }),
    server.onStopped(() => {
      results.clear();
      diagram.close();
      picker.close();
      refresh();
    }),
    commands.registerCommand(SETUP_COMMAND, () => checkSetupCommand(server, texts)),
    commands.registerCommand('redoubt.showLog', () => server.log.show()),
    commands.registerCommand('redoubt.restartServer', () =>
      told(async () => {
        await server.restart();
        window.setStatusBarMessage("Redoubt's server has restarted.", NOTICE_MS);
      }),
    ),
    commands.registerCommand('redoubt.openExample', (name?: string) => openExample(context, name)),
    commands.registerCommand('redoubt.openWalkthrough', () =>
      commands.executeCommand('workbench.action.openWalkthrough', `${context.extension.id}#start`),
    ),
    window.onDidChangeActiveTextEditor(follow),
    workspace.onDidCloseTextDocument(({ uri }) => {
      ranking.closed(uri.toString());
      follow();
    }),
    commands.registerCommand(PICK_COMMAND, (given: PickArguments) => pickInstance(server, given)),
    window.onDidChangeVisibleTextEditors(refresh),
    window.onDidChangeActiveTextEditor(refresh),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('redoubt') && refresh()),
    workspace.onDidOpenTextDocument(startFor),
    workspace.onDidCloseTextDocument(({ uri }) => results.delete(uri.toString()) && refresh()),
    commands.registerCommand(TOGGLE_HEAT_MAP, toggleHeatMap),
    commands.registerCommand(HARDEN_COMMAND, (given?: Partial<ChoiceArguments>) =>
      hardenCommand(server, picker, { ...given }),
    ),
    commands.registerCommand(EXPLORE_COMMAND, (given?: Partial<ChoiceArguments>) =>
      exploreCommand(server, picker, { ...given }),
    ),
    commands.registerCommand(COMPARE_COMMAND, (given?: MachineArguments) =>
      withMachine(server, given, compareAndHarden),
    ),
    commands.registerCommand(REGISTERS_COMMAND, (given?: RegisterArguments) => hardenRegistersCommand(server, given)),
    commands.registerCommand(DIAGRAM_COMMAND, (given?: MachineArguments) =>
      withMachine(server, given, (client, target) => diagram.show(client, target)),
    ),
    commands.registerCommand(VERIFY_COMMAND, (given?: ModuleArguments) => verifyCommand(server, given)),
    commands.registerCommand(GENERATE_COMMAND, () => generateCommand(server)),
    commands.registerCommand(REPORT_COMMAND, () => reportCommand(server)),
    commands.registerCommand(WAVEFORM_COMMAND, openWaveform),
    commands.registerCommand(EXPLAIN_COMMAND, (given: ExplainArguments) => explainCommand(server, texts, given)),
    commands.registerCommand('redoubt.generateAtmr', (given?: Partial<ChoiceArguments>) =>
      hardenCommand(server, picker, { ...given, scheme: 'atmr' }),
    ),
  );
  workspace.textDocuments.forEach(startFor);
  follow();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
