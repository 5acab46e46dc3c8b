import { commands, window } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import {
  iconless,
  RANKING,
  type Ranking,
  type RegisterArguments,
  type RegisterFixArguments,
  type RegisterSchemeInfo,
  SERVER_REGISTERS_COMMAND,
  type Values,
} from '../../server/src/lsp/protocol.ts';
import { askBudget, askFlags } from './ask.ts';
import { extrasOf, type Server } from './server.ts';
import { told } from './told.ts';

const TARGETS = [{ key: 'upsets', label: 'of the failures from upsets left', suggestions: [50, 10, 1] }];
const UNLESS_NAMED = 'clock-crossing synchronisers are left out';

/** Asks for a scheme and for the registers, and has the server edit the text. */
export async function hardenRegistersCommand(
  server: Server,
  { uri: given, register }: Partial<RegisterArguments> = {},
): Promise<void> {
  const uri = given ?? window.activeTextEditor?.document.uri.toString() ?? '';
  await told(async () => {
    const client = await server.client();
    const { registerSchemes } = extrasOf(client);
    const items = registerSchemes.map((scheme) => ({ label: scheme.name, detail: scheme.summary, scheme }));
    const scheme = (await window.showQuickPick(items, { title: 'Harden registers with' }))?.scheme;
    if (!scheme) return;
    const goal = await askGoal(scheme, register, () => askNames(client, uri));
    const flags = goal && (await askFlags(`${scheme.name}: options`, scheme.flags));
    if (flags)
      await commands.executeCommand(SERVER_REGISTERS_COMMAND, {
        uri,
        scheme: scheme.name,
        values: { ...goal, ...flags },
      } satisfies RegisterFixArguments);
  });
}

async function askGoal(
  { name: title, questions, takesBudgetOnly }: RegisterSchemeInfo,
  register: string | undefined,
  byName: () => Promise<Values | undefined>,
): Promise<Values | undefined> {
  const byBudget = (): Promise<Values | undefined> => askBudget({ title, questions });
  if (takesBudgetOnly) return byBudget();
  const byTarget = async (): Promise<Values | undefined> => {
    const answer = await askBudget({ title, questions: TARGETS, goal: 'target' });
    return answer && { upsets: `${answer.upsets}%` };
  };
  const choices: { label: string; description?: string; ask: () => Values | Promise<Values | undefined> }[] = [
    ...(register === undefined ? [] : [{ label: iconless(`Only '${register}'`), ask: () => ({ register }) }]),
    { label: 'By name...', ask: byName },
    { label: 'The most vulnerable, within an area budget...', description: UNLESS_NAMED, ask: byBudget },
    { label: 'As few as meet a target...', description: UNLESS_NAMED, ask: byTarget },
    { label: 'All registers and memories', description: UNLESS_NAMED, ask: () => ({}) },
  ];
  return (await window.showQuickPick(choices, { title: `${title}: which registers?` }))?.ask();
}

async function askNames(client: LanguageClient, uri: string): Promise<Values | undefined> {
  const ranking = await client.sendRequest<Ranking | null>(RANKING, { uri });
  if (!ranking?.registers.length) throw new Error('open a design with registers first');
  const [rows, figure] =
    ranking.vulnerable.length > 0 ? [ranking.vulnerable, 'vulnerable'] : [ranking.registers, 'of the failure rate'];
  const items = rows.map(({ name, share, size }) => ({
    name,
    label: iconless(name),
    description: `${share} ${figure}, ${size}`,
  }));
  const ticked = await window.showQuickPick(items, { title: 'Registers and memories to harden', canPickMany: true });
  return ticked?.length ? { register: ticked.map(({ name }) => name).join(',') } : undefined;
}
