import { type CancellationToken, type CodeAction, CodeActionKind, type Range } from 'vscode-languageserver';
import { groupName } from '../analysis/groups.ts';
import type { Measures } from '../harden/harden.ts';
import { REGISTER_SCHEMES } from '../harden/registers/schemes.ts';
import { schemeNamed } from '../harden/registry.ts';
import { Kind } from '../netlist/kind.ts';
import { kindOf } from '../netlist/netlist.ts';
import { bindingsOf, mentionAt } from '../netlist/symbols.ts';
import { costAndGain } from '../report/hardening.ts';
import { registerHardeningText, upsetsSentence } from '../report/register-hardening.ts';
import { count, printable } from '../report/wording.ts';
import type { Edits } from './edits.ts';
import { machineAt } from './machine-actions.ts';
import {
  REGISTERS_COMMAND,
  type RegisterArguments,
  type RegisterFixArguments,
  SERVER_REGISTERS_COMMAND,
} from './protocol.ts';
import type { Snapshot } from './session.ts';
import { fileOf, type View } from './view.ts';

/** The register or memory of RTL that is named at an offset of the analysed text: its own name, and its path from the top. */
export function registerAt(
  { netlist, symbols, isRtl }: Snapshot,
  file: number,
  offset: number,
): { name: string; path: string } | undefined {
  const mention = isRtl ? mentionAt(symbols, file, offset) : undefined;
  if (!mention) return undefined;
  const name = symbols.names[mention.symbol];
  for (const { nodes } of bindingsOf(symbols, mention.symbol)) {
    const stored = nodes.find((node) => node >= 0 && kindOf(netlist, node) === Kind.FlipFlop);
    const path = stored === undefined ? '' : groupName(netlist, stored);
    if (`.${path}`.endsWith(`.${name}`)) return { name, path };
  }
  return undefined;
}

/** A state machine has schemes of its own, so it gets these only behind one action. */
export function registerActions({ session, document, path }: View, { start }: Range, isOurs: boolean): CodeAction[] {
  const { snapshot } = session;
  if (!snapshot || session.isStale) return [];
  const [file, offset] = [fileOf(snapshot.sources, path), document.offsetAt(start)];
  const register = registerAt(snapshot, file, offset);
  if (!register) return [];
  const { uri } = document;
  const action = (title: string, command: string, argument: RegisterArguments | RegisterFixArguments): CodeAction => ({
    title,
    kind: CodeActionKind.QuickFix,
    command: { title, command, arguments: [argument] },
  });
  const subject = `register '${printable(register.name)}'`;
  const plain = machineAt(snapshot, file, offset)
    ? []
    : REGISTER_SCHEMES.filter(({ codeFor }) => !codeFor({}).isSwitched);
  return [
    ...plain.map(({ name, title }) =>
      action(`Harden ${subject} with ${title}`, SERVER_REGISTERS_COMMAND, {
        uri,
        scheme: name,
        values: { register: register.path },
      }),
    ),
    ...(isOurs
      ? [action('Harden registers by name, budget or power...', REGISTERS_COMMAND, { uri, register: register.path })]
      : []),
  ];
}

export async function hardenRegistersIn(
  edits: Edits,
  { uri, scheme: name, values = {} }: RegisterFixArguments,
  token: CancellationToken,
): Promise<void> {
  const scheme = schemeNamed(name, REGISTER_SCHEMES);
  const { session, fixes } = await edits.current(uri);
  await edits.apply(
    {
      label: `Harden registers with ${scheme.title}`,
      make: (options) => fixes.forRegisters(scheme, values, options),
      isCurrent: () => session.fixes === fixes,
      log: registerHardeningText,
      tell(result) {
        const { registers, measures } = result;
        const subject =
          registers.length > 1 ? `${count(registers.length, 'register')} have` : `'${registers[0].name}' has`;
        return [
          `${subject} ${scheme.title}, proved.`,
          costAndGain(measures as Measures),
          ...upsetsSentence(result),
        ].join(' ');
      },
    },
    token,
  );
}
