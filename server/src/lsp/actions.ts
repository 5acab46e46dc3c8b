import {
  type CodeAction,
  CodeActionKind,
  CodeActionTriggerKind,
  type CodeActionContext,
  type Command,
  type Diagnostic,
} from 'vscode-languageserver';
import { SCHEMES } from '../harden/registry.ts';
import { type DiagnosticCode, SOURCE } from './diagnostics.ts';
import { ignoreEdit } from './ignore.ts';
import type { HardenArguments } from './protocol.ts';
import type { Session } from './session.ts';

const ADVICE: readonly DiagnosticCode[] = ['untestable-logic', 'dominant-gate', 'mux-order', 'assumption'];

/** Listing is cheap: nothing is built until the command of an action runs. */
export function codeActions(
  session: Session,
  { diagnostics, only, triggerKind }: CodeActionContext,
  hardenCommand: string,
): CodeAction[] {
  const ours = diagnostics.filter(({ source }) => source === SOURCE);
  const actions = [...hardenActions(session, ours, hardenCommand), ...ignoreActions(session, ours)];
  // A light bulb on every line would only be in the way.
  if (triggerKind === CodeActionTriggerKind.Automatic && ours.length === 0) return [];
  return actions.filter(({ kind }) => only?.some((wanted) => `${kind}.`.startsWith(`${wanted}.`)) ?? true);
}

function hardenActions(
  { document, latest }: Session,
  diagnostics: readonly Diagnostic[],
  commandName: string,
): CodeAction[] {
  const netlist = latest?.reading?.netlist;
  const dominant = diagnostics.filter(({ code }) => code === 'dominant-gate');
  return SCHEMES.filter((scheme) => netlist && !scheme.obstacle(netlist)).map((scheme) => {
    const title = `Generate ${scheme.title} Module`;
    const request: HardenArguments = { uri: document.uri, scheme: scheme.name };
    const command: Command = { title, command: commandName, arguments: [request] };
    return dominant.length > 0
      ? { title, command, kind: CodeActionKind.QuickFix, diagnostics: dominant }
      : { title, command, kind: CodeActionKind.RefactorRewrite };
  });
}

function ignoreActions({ document, language }: Session, diagnostics: readonly Diagnostic[]): CodeAction[] {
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
