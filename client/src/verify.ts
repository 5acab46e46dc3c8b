import { commands, type QuickPickItem, Uri, ViewColumn, window } from 'vscode';
import {
  iconless,
  type ModuleArguments,
  PROOF_CHOICES,
  type ProofChoices,
  type ProofQuestion,
  SERVER_VERIFY_COMMAND,
  SERVER_WAVEFORM_COMMAND,
  type VerifyArguments,
  type WaveformArguments,
} from '../../server/src/lsp/protocol.ts';
import type { Server } from './server.ts';
import { told } from './told.ts';

type Choice<Answer> = QuickPickItem & { readonly answer: Answer };

const LATENCIES: readonly Choice<number>[] = [
  { label: 'In the same cycle', description: 'as the wrong output', answer: 0 },
  { label: '1 cycle later', description: 'a registered alarm', answer: 1 },
  ...[2, 3, 4].map((answer) => ({ label: `${answer} cycles later`, answer })),
];
const FAULTS: readonly Choice<ProofQuestion['faults']>[] = [
  { label: 'Upsets', description: 'of any one flip-flop', answer: 'seu' },
  { label: 'Upsets and transients', description: 'of any one flip-flop or gate', answer: 'both' },
  { label: 'Transients', description: 'of any one gate', answer: 'set' },
];

/** Asks for the module, its alarm and the faults, with the last answers first, and has the server prove it. */
export async function verifyCommand(server: Server, given: Partial<ModuleArguments> = {}): Promise<void> {
  const editor = window.activeTextEditor;
  const uri = given.uri ?? editor?.document.uri.toString() ?? '';
  await told(async () => {
    const client = await server.client();
    const choicesFor = (module?: string): Promise<ProofChoices> =>
      client.sendRequest(PROOF_CHOICES, { uri, module, position: editor?.selection.active } satisfies ModuleArguments);
    let choices = await choicesFor(given.module);
    if (given.module === undefined) {
      const modules = choices.modules.map((name, at) => ({
        label: name,
        description: at === 0 ? 'the top' : 'by itself, with its default parameters',
        answer: name,
      }));
      const chosen = await ask('Verify which module?', modules, choices.module);
      if (!chosen) return;
      if (chosen.answer !== choices.module) choices = await choicesFor(chosen.answer);
    }
    const question = await askQuestion(choices);
    if (question)
      await commands.executeCommand(SERVER_VERIFY_COMMAND, {
        uri,
        module: choices.module,
        question,
      } satisfies VerifyArguments);
  });
}

async function askQuestion({ module, quiet, others, last }: ProofChoices): Promise<ProofQuestion | undefined> {
  const alarms: Choice<string | undefined>[] = [
    ...quiet.map((answer) => ({ label: answer, description: 'it looks like an alarm', answer })),
    { label: 'No alarm', description: 'every fault must be masked', answer: undefined },
    ...others.map((answer) => ({ label: answer, answer })),
  ];
  const alarm = await ask(`${module}: which output is the alarm?`, alarms, last ? last.alarm : quiet.at(0));
  if (!alarm) return undefined;
  const latency =
    alarm.answer === undefined ? LATENCIES[0] : await ask(`${module}: when must it rise?`, LATENCIES, last?.latency);
  const faults = latency && (await ask(`${module}: which faults?`, FAULTS, last?.faults));
  return faults && { alarm: alarm.answer, latency: latency.answer, faults: faults.answer };
}

async function ask<Answer>(
  title: string,
  choices: readonly Choice<Answer>[],
  first: Answer | undefined,
): Promise<Choice<Answer> | undefined> {
  if (choices.length === 1) return choices[0];
  const sorted = choices.toSorted((a, b) => Number(b.answer === first) - Number(a.answer === first));
  return window.showQuickPick(
    sorted.map((choice) => ({ ...choice, label: iconless(choice.label) })),
    { title },
  );
}

/** With `vscode.open`, a waveform viewer takes the file if one is installed. */
export function openWaveform(target: WaveformArguments): Promise<void> {
  return told(async () => {
    const uri = await commands.executeCommand<string>(SERVER_WAVEFORM_COMMAND, target);
    await commands.executeCommand('vscode.open', Uri.parse(uri), ViewColumn.Beside);
  });
}
