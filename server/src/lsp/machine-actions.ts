import { type CodeAction, CodeActionKind, type Diagnostic, type Range } from 'vscode-languageserver';
import { type Machine, qualifiedName } from '../analysis/machines/machine.ts';
import { MACHINE_SCHEMES } from '../harden/fsm/schemes.ts';
import { mentionAt, mentionsOf } from '../netlist/symbols.ts';
import { MACHINE_CODES } from '../report/findings/machines.ts';
import { briefCostAndGain } from '../report/machine-hardening.ts';
import { printable, sentence } from '../report/wording.ts';
import {
  COMPARE_COMMAND,
  DIAGRAM_COMMAND,
  type MachineArguments,
  type MachineFixArguments,
  SERVER_MACHINE_COMMAND,
} from './protocol.ts';
import type { Snapshot } from './session.ts';
import { fileOf, type View } from './view.ts';

/** The machine whose register is named at an offset of the analysed text, or whose don't-care stands there. */
export function machineAt({ machines = [], symbols }: Snapshot, file: number, offset: number): Machine | undefined {
  const mention = machines.length > 0 ? mentionAt(symbols, file, offset) : undefined;
  const spans = mention ? mentionsOf(symbols, mention.symbol).map(({ span }) => span) : [];
  return (
    machines.find(({ span }) => spans.some((other) => other.file === span.file && other.start === span.start)) ??
    machines.find(({ dontCare }) => dontCare?.file === file && dontCare.start <= offset && offset <= dontCare.end)
  );
}

/** A title has the figures of its scheme once they have been measured. */
export function machineActions(
  { session, document, path }: View,
  range: Range,
  diagnostics: readonly Diagnostic[],
  client: { readonly isOurs: boolean; readonly showsDisabled: boolean },
): CodeAction[] {
  const { snapshot, fixes } = session;
  if (!snapshot || session.isStale) return [];
  const at = ({ start }: Range): Machine | undefined =>
    machineAt(snapshot, fileOf(snapshot.sources, path), document.offsetAt(start));
  const findings = diagnostics.filter(({ code }) => MACHINE_CODES.some((ours) => ours === code));
  return [...new Set([range, ...findings.map((finding) => finding.range)].map(at))].flatMap((machine): CodeAction[] => {
    if (!machine) return [];
    const own = findings.filter((finding) => at(finding.range) === machine);
    const kind =
      own.length > 0 ? { kind: CodeActionKind.QuickFix, diagnostics: own } : { kind: CodeActionKind.RefactorRewrite };
    const name = `'${printable(machine.register)}'`;
    const target: MachineArguments = { uri: document.uri, register: qualifiedName(machine) };
    const action = (title: string, command: string, argument: MachineArguments | MachineFixArguments): CodeAction => ({
      title,
      command: { title, command, arguments: [argument] },
      ...kind,
    });
    const schemes = MACHINE_SCHEMES.flatMap((scheme): CodeAction[] => {
      const obstacle = scheme.obstacle(machine);
      const title = `Harden ${name} with ${scheme.title}`;
      if (obstacle)
        return obstacle.isNeedless || !client.showsDisabled
          ? []
          : [{ title, ...kind, disabled: { reason: sentence(obstacle.why) } }];
      const measures = fixes?.known(machine, scheme)?.measures;
      return [
        action(measures ? `${title}: ${briefCostAndGain(measures)}` : title, SERVER_MACHINE_COMMAND, {
          ...target,
          scheme: scheme.name,
        }),
      ];
    });
    if (!client.isOurs) return schemes;
    const compare = schemes.some(({ command }) => command)
      ? [action(`Compare protections for ${name}, with options...`, COMPARE_COMMAND, target)]
      : [];
    return [...schemes, ...compare, action(`Show the state diagram of ${name}`, DIAGRAM_COMMAND, target)];
  });
}
