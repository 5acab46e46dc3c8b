import path from 'node:path';
import type { CancellationToken } from 'vscode-languageserver';
import { Refusal } from '../netlist/problem.ts';
import { setupJob } from '../project/editor-jobs.ts';
import { printable } from '../report/wording.ts';
import { signalOf } from './cancel.ts';
import type { Sessions } from './sessions.ts';

/** The text of `redoubt setup` for the design that a document shows, and the command that prints it. */
export async function checkSetup(sessions: Sessions, uri: string, token: CancellationToken): Promise<string> {
  // The document may move to a session of its own when its project has been read.
  await sessions.get(uri)?.session.current();
  const session = sessions.get(uri)?.session;
  if (!session?.request) throw new Refusal('open a Verilog, BENCH, BLIF or PLA file first');
  const lines = await session.onReadingThread(setupJob, session.request, signalOf(token));
  const { dir, base } = path.parse(session.root.path);
  const origin =
    session.root.type === 'text' ? [] : ['', `In ${dir}, 'redoubt setup ${base}' prints this for the saved files.`];
  return `${[...lines, ...origin].map(printable).join('\n')}\n`;
}
