import { availableParallelism } from 'node:os';
import path from 'node:path';
import type { CancellationToken, Connection, WorkDoneProgressReporter } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import * as z from 'zod/mini';
import { DEFAULT_VECTORS } from '../analysis/sampling.ts';
import { Refusal } from '../netlist/problem.ts';
import { checkWritable } from '../project/files.ts';
import { reviewFormatOf } from '../project/review/gather.ts';
import { reviewJob } from '../project/review/job.ts';
import type { ReviewOptions } from '../project/review/request.ts';
import { Thread } from '../project/threads/thread.ts';
import { NO_ALARM } from '../prove/verify/subject.ts';
import { signalOf } from './cancel.ts';
import { readyDesign } from './harden.ts';
import { REPORT, type ReportParams, type ReportResult } from './protocol.ts';
import { answered, parsed } from './requests.ts';
import type { Sessions } from './sessions.ts';

const REPORT_PARAMS = z.object({ uri: z.string(), output: z.string(), workDoneToken: z.optional(z.string()) });

export function serveReports(connection: Connection, sessions: Sessions): void {
  connection.onRequest(REPORT, (given: unknown, token: CancellationToken) =>
    answered(() => {
      const params = parsed(REPORT_PARAMS, given, '{ uri, output }');
      return writeReport(params, sessions, connection.window.attachWorkDoneProgress(params.workDoneToken), token);
    }),
  );
}

/** Of the text as it is now, saved or not. The proof is of the question that the user last asked of the top. */
async function writeReport(
  params: ReportParams,
  sessions: Sessions,
  progress: WorkDoneProgressReporter,
  token: CancellationToken,
): Promise<ReportResult> {
  const signal = signalOf(token);
  const { settings } = sessions;
  const output = URI.parse(params.output);
  const format = reviewFormatOf(output.path);
  if (!format) throw new Refusal(`the name of ${path.posix.basename(output.path)} must end in .html or .csv`);
  if (output.scheme === 'file') checkWritable(output.fsPath);
  const session = sessions.get(params.uri)?.session;
  if (!session) throw new Refusal('open a Verilog, BENCH, BLIF or PLA file first');
  const { design, netlist } = await readyDesign({ session, settings });
  const question = session.proofs.get(netlist.name)?.question;
  const { seed, state, vectors } = settings.analysis;
  const options: ReviewOptions = {
    ...{ seed, state, timeLimit: settings.verify.timeLimit },
    vectors: vectors === DEFAULT_VECTORS ? undefined : vectors,
    ...(question && { ...question, alarm: question.alarm ?? NO_ALARM, verify: true, infersAlarmForm: true }),
  };
  // Yosys takes some hundreds of megabytes, which go with the thread.
  const thread = new Thread();
  const input = { design, options, format, threads: availableParallelism() };
  progress.begin('Report', undefined, undefined, true);
  return thread.run(reviewJob, input, { signal, onStep: (step) => progress.report(step) }).finally(() => {
    thread.release();
    progress.done();
  });
}
