import {
  type CodeAction,
  CodeActionKind,
  CodeActionTriggerKind,
  type CodeActionParams,
  type Command,
  type Diagnostic,
} from 'vscode-languageserver';
import { DESIGN_SCHEMES } from '../harden/registry.ts';
import { type DiagnosticCode, SOURCE } from './diagnostics.ts';
import { ignoreEdit } from './ignore.ts';
import { machineActions } from './machine-actions.ts';
import { MACHINE_CODES } from './machine-findings.ts';
import { HARDEN_COMMAND, type HardenArguments, SERVER_BLACK_BOX_COMMAND, SERVER_HARDEN_COMMAND } from './protocol.ts';
import type { View } from './view.ts';

const ADVICE: readonly DiagnosticCode[] = [
  'untestable-logic',
  'dominant-gate',
  'mux-order',
  'assumption',
  'simplified',
  ...MACHINE_CODES,
];

/** Listing is cheap: nothing is built until the command of an action runs. */
export function codeActions(
  view: View,
  { range, context: { diagnostics, only, triggerKind } }: CodeActionParams,
  client: { readonly isOurs: boolean; readonly showsDisabled: boolean },
): CodeAction[] {
  const ours = diagnostics.filter(({ source }) => source === SOURCE);
  const actions = [
    ...machineActions(view, range, ours, client),
    ...hardenActions(view, ours, client.isOurs ? HARDEN_COMMAND : SERVER_HARDEN_COMMAND),
    ...blackBoxActions(view, ours),
    ...ignoreActions(view, ours),
  ];
  // A light bulb on every line would only be in the way.
  if (triggerKind === CodeActionTriggerKind.Automatic && ours.length === 0) return [];
  return actions.filter(({ kind }) => only?.some((wanted) => `${kind}.`.startsWith(`${wanted}.`)) ?? true);
}

function hardenActions(
  { document, session: { latest } }: View,
  diagnostics: readonly Diagnostic[],
  commandName: string,
): CodeAction[] {
  const netlist = latest?.reading?.netlist;
  const dominant = diagnostics.filter(({ code }) => code === 'dominant-gate');
  return DESIGN_SCHEMES.filter((scheme) => netlist && !scheme.obstacle(netlist)).map((scheme) => {
    const title = `Generate ${scheme.title} Module`;
    const request: HardenArguments = { uri: document.uri, scheme: scheme.name };
    const command: Command = { title, command: commandName, arguments: [request] };
    return dominant.length > 0
      ? { title, command, kind: CodeActionKind.QuickFix, diagnostics: dominant }
      : { title, command, kind: CodeActionKind.RefactorRewrite };
  });
}

function blackBoxActions({ document, language }: View, diagnostics: readonly Diagnostic[]): CodeAction[] {
  const canWrite = language === 'verilog' && document.uri.startsWith('file:');
  return diagnostics
    .filter(({ code }) => code === 'unknown-module' && canWrite)
    .map((diagnostic) => {
      const module = document.getText(diagnostic.range).replace(/^\\/, '');
      const title = `Make '${module}' a black box in redoubt.json`;
      const command = { title, command: SERVER_BLACK_BOX_COMMAND, arguments: [{ uri: document.uri, module }] };
      return { title, command, kind: CodeActionKind.QuickFix, diagnostics: [diagnostic] };
    });
}

function ignoreActions({ document, language }: View, diagnostics: readonly Diagnostic[]): CodeAction[] {
  return ADVICE.flatMap((code) => {
    const diagnostic = diagnostics.find((candidate) => candidate.code === code);
    const edit = diagnostic && ignoreEdit(document, language, code, diagnostic.range.start.line);
    if (!edit) return [];
    return [
      {
        title: `Ignore ${code} on this line`,
        kind: CodeActionKind.QuickFix,
        diagnostics: [diagnostic],
        edit: { changes: { [document.uri]: [edit] } },
      },
    ];
  });
}
