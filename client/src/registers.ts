import { commands, window } from 'vscode';
import {
  type RegisterArguments,
  type RegisterFixArguments,
  SERVER_REGISTERS_COMMAND,
  type ServerExtras,
} from '../../server/src/lsp/protocol.ts';
import { askBudget, askFlags } from './ask.ts';
import { plain } from './deliver.ts';
import type { Server } from './server.ts';

/** Asks for a scheme and for the registers, and has the server edit the text. */
export async function hardenRegistersCommand(
  server: Server,
  { uri: given, register }: Partial<RegisterArguments> = {},
): Promise<void> {
  const uri = given ?? window.activeTextEditor?.document.uri.toString() ?? '';
  try {
    const client = await server.client();
    const { registerSchemes } = (client.initializeResult?.capabilities.experimental as { redoubt: ServerExtras })
      .redoubt;
    const items = registerSchemes.map((scheme) => ({ label: scheme.name, detail: scheme.summary, scheme }));
    const scheme = (await window.showQuickPick(items, { title: 'Harden registers with' }))?.scheme;
    if (!scheme) return;
    const choices: { label: string; values?: RegisterFixArguments['values'] }[] = [
      ...(register === undefined ? [] : [{ label: `Only ${register}`, values: { register } }]),
      { label: 'The most vulnerable, within a budget' },
      { label: 'All registers and memories', values: {} },
    ];
    const choice = scheme.takesBudgetOnly
      ? choices[choices.length - 2]
      : await window.showQuickPick(choices, { title: `${scheme.name}: which registers?` });
    const goal = choice && (choice.values ?? (await askBudget({ ...scheme, title: scheme.name })));
    const flags = goal && (await askFlags(`${scheme.name}: options`, scheme.flags));
    if (flags)
      await commands.executeCommand(SERVER_REGISTERS_COMMAND, {
        uri,
        scheme: scheme.name,
        values: { ...goal, ...flags },
      } satisfies RegisterFixArguments);
  } catch (error) {
    void window.showErrorMessage(plain(`Redoubt: ${(error as Error).message}.`));
  }
}
