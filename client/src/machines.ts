import { CancellationTokenSource, commands, type QuickPickItem, window } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import {
  iconless,
  MACHINE_COST,
  type MachineArguments,
  type MachineCost,
  type MachineFixArguments,
  type MachineInfo,
  MACHINES,
  type MachineSchemeInfo,
  type MachinesParams,
  SERVER_MACHINE_COMMAND,
} from '../../server/src/lsp/protocol.ts';
import { askFlags } from './ask.ts';
import type { Server } from './server.ts';
import { told } from './told.ts';

const SAFE_STATE = 'safeState';

/** Runs a command on the machine that `given` names, else on the one at the cursor, the only one, or one that the user picks. */
export async function withMachine(
  server: Server,
  given: Partial<MachineArguments> | undefined,
  use: (client: LanguageClient, target: MachineArguments, machine: MachineInfo) => Promise<void>,
): Promise<void> {
  const editor = window.activeTextEditor;
  const uri = given?.uri ?? editor?.document.uri.toString() ?? '';
  await told(async () => {
    const client = await server.client();
    const machines = await client.sendRequest<MachineInfo[]>(MACHINES, {
      uri,
      position: editor?.selection.active,
    } satisfies MachinesParams);
    if (machines.length === 0)
      return void window.showInformationMessage(
        "Redoubt found no state machine in this design. 'redoubt harden --register' takes any register.",
      );
    const items = machines.map((machine) => ({
      label: iconless(machine.register),
      description: machine.summary,
      machine,
    }));
    const machine =
      machines.find(({ register, isAtPosition }) => (given?.register ? register === given.register : isAtPosition)) ??
      (items.length === 1 ? items[0] : await window.showQuickPick(items, { title: 'Which state machine?' }))?.machine;
    if (machine) await use(client, { uri, register: machine.register }, machine);
  });
}

/** Shows what each scheme costs and gains, asks for the options of the chosen one, and has the server apply it. */
export async function compareAndHarden(
  client: LanguageClient,
  target: MachineArguments,
  machine: MachineInfo,
): Promise<void> {
  const scheme = await askScheme(client, target, machine);
  if (scheme?.obstacle) throw new Error(`${target.register} cannot have ${scheme.title}: ${scheme.obstacle}`);
  const values = scheme && (await askOptions(scheme, machine));
  if (values)
    await commands.executeCommand(SERVER_MACHINE_COMMAND, {
      ...target,
      scheme: scheme.name,
      values,
    } satisfies MachineFixArguments);
}

function askScheme(
  client: LanguageClient,
  target: MachineArguments,
  { schemes }: MachineInfo,
): Promise<MachineSchemeInfo | undefined> {
  const picker = window.createQuickPick<QuickPickItem & { scheme: MachineSchemeInfo }>();
  const figures = new Map<MachineSchemeInfo, string>();
  const show = (): void => {
    const active = picker.activeItems.at(0)?.scheme;
    picker.items = schemes.map((scheme) => ({
      label: scheme.name,
      description: scheme.obstacle
        ? '$(circle-slash) does not apply'
        : (figures.get(scheme) ?? '$(loading~spin) measuring'),
      detail: iconless(scheme.obstacle ?? scheme.summary),
      scheme,
    }));
    if (active) picker.activeItems = picker.items.filter(({ scheme }) => scheme === active);
  };
  const cancel = new CancellationTokenSource();
  const measure = async (): Promise<void> => {
    for (const scheme of schemes.filter(({ obstacle }) => !obstacle)) {
      const request: MachineFixArguments = { ...target, scheme: scheme.name };
      const text = await client.sendRequest<MachineCost>(MACHINE_COST, request, cancel.token).then(
        ({ brief }) => brief,
        (error: Error) => `$(error) ${iconless(error.message)}`,
      );
      if (cancel.token.isCancellationRequested) return;
      figures.set(scheme, text);
      show();
    }
  };
  picker.title = `Harden ${target.register}`;
  picker.placeholder = 'Area and silent failures are those of this machine alone; failures are sampled';
  show();
  void measure();
  return new Promise<MachineSchemeInfo | undefined>((resolve) => {
    picker.onDidAccept(() => resolve(picker.selectedItems.at(0)?.scheme));
    picker.onDidHide(() => resolve(undefined));
    picker.show();
  }).finally(() => {
    cancel.cancel();
    picker.dispose();
  });
}

async function askOptions(
  { name, options }: MachineSchemeInfo,
  { states }: MachineInfo,
): Promise<MachineFixArguments['values']> {
  const flags = options.filter(({ isFlag }) => isFlag);
  const values = await askFlags(`${name}: options`, flags);
  if (!values || !options.some(({ key }) => key === SAFE_STATE) || (flags.length > 0 && !values.recover)) return values;
  const items = states.map((name, at) => ({
    name,
    label: iconless(name),
    description: at === 0 ? 'the reset state' : undefined,
  }));
  const state = await window.showQuickPick(items, { title: `${name}: recover to which state?` });
  return state && (state === items[0] ? values : { ...values, [SAFE_STATE]: state.name });
}
