import type { CancellationToken } from 'vscode-languageserver';
import { explainJob } from '../project/proof-jobs.ts';
import { Thread } from '../project/threads/thread.ts';
import { printable } from '../report/wording.ts';
import { signalOf } from './cancel.ts';
import type { Edits } from './edits.ts';
import type { ExplainArguments } from './protocol.ts';
import type { Settings } from './settings.ts';

/** The text of `classify --explain` for a register of the newest text. */
export async function explainRegister(
  edits: Edits,
  { uri, register }: ExplainArguments,
  { verify, analysis }: Settings,
  token: CancellationToken,
): Promise<string> {
  const signal = signalOf(token);
  const { netlist, sources, symbols, simplifications } = (await edits.current(uri)).snapshot;
  const design = { netlist, sources, symbols, simplifications };
  // It need not wait for a proof, and its decision diagrams go with the thread.
  const thread = new Thread();
  const lines = await thread
    .run(explainJob, { design, register, seconds: verify.timeLimit, seed: analysis.seed }, { signal })
    .finally(() => thread.release());
  return `${lines.map(printable).join('\n')}\n`;
}
