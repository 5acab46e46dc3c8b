import { type CancellationToken, type CodeAction, CodeActionKind, type Range } from 'vscode-languageserver';
import { groupName } from '../analysis/groups.ts';
import type { Measures } from '../harden/harden.ts';
import { REGISTER_SCHEMES } from '../harden/registers/schemes.ts';
import { synchronisersOf } from '../harden/registers/synchronisers.ts';
import { schemeNamed } from '../harden/registry.ts';
import { Kind } from '../netlist/kind.ts';
import { kindOf, type Netlist } from '../netlist/netlist.ts';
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

const MOST_NAMED = 4;
export const SYNCHRONISER_NOTE = 'It looks like a synchroniser, so hardening leaves it out unless you name it.';

export interface Register {
  readonly name: string;
  /** From the top. */
  readonly path: string;
  readonly isSynchroniser: boolean;
}

const stagesOf = new WeakMap<Netlist, Set<number>>();

/** The register or memory of RTL that is named at an offset of the analysed text. */
export function registerAt({ netlist, symbols, isRtl }: Snapshot, file: number, offset: number): Register | undefined {
  const mention = isRtl ? mentionAt(symbols, file, offset) : undefined;
  if (!mention) return undefined;
  const name = symbols.names[mention.symbol];
  for (const { nodes } of bindingsOf(symbols, mention.symbol)) {
    const stored = nodes.filter((node) => node >= 0 && kindOf(netlist, node) === Kind.FlipFlop);
    const path = stored.length > 0 ? groupName(netlist, stored[0]) : '';
    if (!`.${path}`.endsWith(`.${name}`)) continue;
    const stages = stagesOf.get(netlist) ?? synchronisersOf(netlist);
    stagesOf.set(netlist, stages);
    return { name, path, isSynchroniser: stored.every((node) => stages.has(node)) };
  }
  return undefined;
}

/** A state machine has schemes of its own, and copies of a synchroniser may differ, so both get these only behind one action. */
export function registerActions(
  { session, document, path }: View,
  { start }: Range,
  client: { readonly isOurs: boolean; readonly showsDisabled: boolean },
): CodeAction[] {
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
  const schemes = REGISTER_SCHEMES.flatMap(({ name: scheme, title: protection, codeFor }): CodeAction[] => {
    if (codeFor({}).isSwitched || machineAt(snapshot, file, offset)) return [];
    const title = `Harden register '${printable(register.name)}' with ${protection}`;
    if (!register.isSynchroniser)
      return [action(title, SERVER_REGISTERS_COMMAND, { uri, scheme, values: { register: register.path } })];
    return client.showsDisabled
      ? [{ title, kind: CodeActionKind.QuickFix, disabled: { reason: SYNCHRONISER_NOTE } }]
      : [];
  });
  if (!client.isOurs) return schemes;
  return [
    ...schemes,
    action('Harden registers by name, budget or target...', REGISTERS_COMMAND, { uri, register: register.path }),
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
        const names =
          registers.length > MOST_NAMED
            ? count(registers.length, 'register')
            : registers.map(({ name }) => `'${printable(name)}'`).join(', ');
        return [
          `${names} ${registers.length > 1 ? 'have' : 'has'} ${scheme.title}, proved.`,
          costAndGain(measures as Measures),
          ...upsetsSentence(result),
        ].join(' ');
      },
    },
    token,
  );
}
