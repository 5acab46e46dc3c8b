// What the editor shows of the proofs that the user has asked for.
import { type CodeAction, CodeActionKind, type Command, type Diagnostic } from 'vscode-languageserver';
import { REFUTED } from '../report/findings/codes.ts';
import type { ProofReport, Refutation } from '../report/proof-summary.ts';
import { printable } from '../report/wording.ts';
import { iconless } from './literal.ts';
import {
  type ModuleArguments,
  SERVER_STOP_COMMAND,
  SERVER_VERIFY_COMMAND,
  SERVER_WAVEFORM_COMMAND,
  VERIFY_COMMAND,
  WAVEFORM_COMMAND,
  type WaveformArguments,
} from './protocol.ts';
import type { Session } from './session.ts';
import type { View } from './view.ts';

const ICONS = { proved: 'pass', refuted: 'error', undecided: 'question' };

/** Nothing if the text has changed since. */
export function currentReport({ proofs, request }: Session, module: string): ProofReport | undefined {
  const proof = proofs.get(module);
  return proof?.revision === request?.revision ? proof?.report : undefined;
}

export function refutationsOf(session: Session): (Refutation & { module: string; index: number })[] {
  return [...session.proofs.keys()].flatMap(
    (module) => currentReport(session, module)?.refutations.map((one, index) => ({ ...one, module, index })) ?? [],
  );
}

function waveformCommand(title: string, target: WaveformArguments, isOurs: boolean): Command {
  return { title, command: isOurs ? WAVEFORM_COMMAND : SERVER_WAVEFORM_COMMAND, arguments: [target] };
}

/** For the lenses above a module. */
export function proofCommands({ session, document: { uri } }: View, module: string, isOurs: boolean): Command[] {
  const target: ModuleArguments = { uri, module };
  const command = (title: string, name = SERVER_VERIFY_COMMAND): Command => ({
    title,
    command: name,
    arguments: [target],
  });
  const proof = session.proofs.get(module);
  if (!proof) return [command('Verify protection')];
  if (proof.revision !== session.request?.revision) return [command('Edited since its proof: verify again')];
  if (proof.stop) return [command('Verifying... (stop)', SERVER_STOP_COMMAND)];
  const again = isOurs ? VERIFY_COMMAND : SERVER_VERIFY_COMMAND;
  const { report, failure } = proof;
  const literal = (text: string): string => (isOurs ? iconless(printable(text)) : printable(text));
  if (!report) return [command(`Not verified: ${literal(failure ?? '')}`, again)];
  const verdict = command(`${isOurs ? `$(${ICONS[report.verdict]}) ` : ''}${literal(report.brief)}`, again);
  if (report.refutations.length === 0) return [verdict];
  return [verdict, waveformCommand('Open waveform', { uri, module, index: 0 }, isOurs)];
}

export function waveformActions(
  { session, document: { uri } }: View,
  diagnostics: readonly Diagnostic[],
  isOurs: boolean,
): CodeAction[] {
  return diagnostics
    .filter(({ code }) => code === REFUTED)
    .flatMap((diagnostic) => {
      const refutation = refutationsOf(session).find(({ message }) => message === diagnostic.message);
      if (!refutation) return [];
      const { module, index } = refutation;
      const title = 'Open the waveform of this failure';
      const command = waveformCommand(title, { uri, module, index }, isOurs);
      return [{ title, command, kind: CodeActionKind.QuickFix, diagnostics: [diagnostic] }];
    });
}
