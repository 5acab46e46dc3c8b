import {
  type CodeAction,
  CodeActionKind,
  CodeActionTriggerKind,
  type CodeActionParams,
  type Diagnostic,
} from 'vscode-languageserver';
import { type DiagnosticCode, REFUTED } from '../report/findings/codes.ts';
import { MACHINE_CODES } from '../report/findings/machines.ts';
import { MERGED_COPIES } from '../report/findings/merged-copies.ts';
import { SOURCE } from './diagnostics.ts';
import { ignoreEdit } from './ignore.ts';
import { machineActions } from './machine-actions.ts';
import { keepActions } from './merged-copies.ts';
import { waveformActions } from './proof-views.ts';
import { type EditArguments, SERVER_BLACK_BOX_COMMAND, SERVER_IGNORE_COMMAND } from './protocol.ts';
import { registerActions } from './registers.ts';
import { schemeActions, selectionOf } from './scheme-actions.ts';
import type { View } from './view.ts';

const ADVICE: readonly DiagnosticCode[] = [
  'untestable-logic',
  'dominant-gate',
  'random-resistant',
  'mux-order',
  'assumption',
  'simplified',
  MERGED_COPIES,
  REFUTED,
  ...MACHINE_CODES,
];

/** Listing is cheap: nothing is built until the command of an action runs. */
export function codeActions(
  view: View,
  { range, context: { diagnostics, only, triggerKind } }: CodeActionParams,
  client: { readonly isOurs: boolean; readonly showsDisabled: boolean },
  stands: (diagnostic: Diagnostic) => boolean,
): CodeAction[] {
  const ours = diagnostics.filter(({ source }) => source === SOURCE);
  const isMarked = range.start.line !== range.end.line || range.start.character !== range.end.character;
  // A light bulb on every line would only be in the way.
  const isUnasked = triggerKind === CodeActionTriggerKind.Automatic && ours.length === 0;
  if (isUnasked && !isMarked) return [];
  const selected = selectionOf(view, range);
  if (isUnasked && !selected) return [];
  const listsAll = only?.every((kind) => kind.startsWith(CodeActionKind.Refactor)) ?? false;
  const actions = [
    ...waveformActions(view, ours, client.isOurs),
    ...keepActions(view, ours, client.showsDisabled),
    ...machineActions(view, range, ours, client),
    ...registerActions(view, range, client),
    ...schemeActions(view, { isOurs: client.isOurs, diagnostics: listsAll ? [] : ours, selected, isMarked, listsAll }),
    // These two go by the range alone, which in a diagnostic of an older text may hold anything now.
    ...blackBoxActions(view, ours.filter(stands)),
    ...ignoreActions(view, ours.filter(stands)),
  ];
  return actions.filter(({ kind }) => only?.some((wanted) => `${kind}.`.startsWith(`${wanted}.`)) ?? true);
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
    const title = `Ignore ${code} on this line`;
    // An editor applies the `edit` of an action to whatever the text is by then, so the server sends it instead.
    const argument: EditArguments = { uri: document.uri, version: document.version, edit };
    const command = { title, command: SERVER_IGNORE_COMMAND, arguments: [argument] };
    return [{ title, command, kind: CodeActionKind.QuickFix, diagnostics: [diagnostic] }];
  });
}
