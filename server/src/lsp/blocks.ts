import path from 'node:path';
import type { CancellationToken, WorkDoneProgressReporter } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { type BlockRequest, type Generated, placed } from '../generate/generate.ts';
import { GENERATORS } from '../generate/registry.ts';
import { settleOptions } from '../harden/options.ts';
import { stemOf } from '../netlist/names.ts';
import { Refusal } from '../netlist/problem.ts';
import { generateJob, generatorNamed } from '../project/block-job.ts';
import { checkWritable, isSameFile } from '../project/files.ts';
import { Thread } from '../project/threads/thread.ts';
import { blockText, figureLine } from '../report/block.ts';
import { languageOfPath } from '../verilog/languages.ts';
import { signalOf } from './cancel.ts';
import { readyDesign } from './harden.ts';
import { unlinked } from './literal.ts';
import type { BlockChoice, BlockKind, GenerateParams, GenerateResult, Settled, Values } from './protocol.ts';
import type { Sessions } from './sessions.ts';

/** The notification has the first figures, and the report all. */
const BRIEF_FIGURES = 5;

export function blockKinds(): BlockKind[] {
  return GENERATORS.map(({ name, title, summary, options, questions, withDesign }) => ({
    ...{ name, title, summary, withDesign },
    questions: questions.map(({ key }) => key),
    options: options.map(({ key, help, value }) => ({
      ...{ key, help, isFlag: value === 'flag' },
      choices: typeof value === 'string' ? undefined : value,
    })),
  }));
}

export function settleBlock({ kind, values = {} }: BlockChoice): Settled {
  const generator = generatorNamed(kind);
  try {
    return { values: settleOptions(generator, values) as Values };
  } catch (error) {
    // The form names an option without its dashes.
    if (error instanceof Refusal) return { refusal: error.message.replace(/(?<![\w'])--(?=[a-z])/g, '') };
    throw error;
  }
}

export async function generateBlock(
  params: GenerateParams,
  sessions: Sessions,
  progress: WorkDoneProgressReporter,
  token: CancellationToken,
): Promise<GenerateResult> {
  const { kind, values = {}, hasTestbench } = params;
  const signal = signalOf(token);
  const { title } = generatorNamed(kind);
  const output = URI.parse(params.output);
  if (languageOfPath(output.path) !== 'verilog')
    throw new Refusal(`the name of ${path.posix.basename(output.path)} must end in .v or .sv`);
  if (output.scheme === 'file') checkWritable(output.fsPath);
  const { design, inputs } = await designFor(params, sessions);
  const refuseInput = ({ scheme, fsPath }: URI): void => {
    if (scheme === 'file' && inputs.some((input) => isSameFile(input, fsPath)))
      throw new Refusal(`${path.basename(fsPath)} is a part of the design; choose another name`);
  };
  refuseInput(output);

  const request = {
    kind,
    values,
    hasTestbench,
    design,
    stem: stemOf(output.path),
    seed: sessions.settings.analysis.seed,
  };
  // Yosys takes some hundreds of megabytes, which go with the thread.
  const thread = new Thread();
  progress.begin(title, undefined, undefined, true);
  const block = await thread
    .run(generateJob, request, { signal, onStep: (step) => progress.report(unlinked(step)) })
    .finally(() => {
      thread.release();
      progress.done();
    });
  const result = blockResult(title, block, output);
  for (const { uri } of result.files) refuseInput(URI.parse(uri));
  return result;
}

/** Refuses a block that is not proved. */
export function blockResult(title: string, block: Generated, output: URI): GenerateResult {
  const { verdict, figures } = block;
  if (verdict.status !== 'proved') throw new Refusal(`the block is ${verdict.status}: ${verdict.reason}`);
  const brief = Object.values(figures).slice(0, BRIEF_FIGURES).map(figureLine);
  return {
    files: placed(block, output.path).map(([file, text]) => ({ uri: output.with({ path: file }).toString(), text })),
    summary: [`${title} proved`, ...brief].map((part) => `${part}.`).join(' '),
    report: blockText(block),
  };
}

async function designFor(
  { kind, design: uri }: GenerateParams,
  sessions: Sessions,
): Promise<Pick<BlockRequest, 'design'> & { readonly inputs: readonly string[] }> {
  if (uri === undefined) return { inputs: [] };
  if (generatorNamed(kind).withDesign === undefined) throw new Refusal(`${kind} takes no design`);
  const session = sessions.get(uri)?.session;
  if (!session) throw new Refusal('the design is no longer open');
  const { netlist, sources } = await readyDesign({ session, settings: sessions.settings });
  const inputs = sources.map((source) => source.path);
  const top = session.root.language === 'verilog' ? ['--top', netlist.name] : [];
  return { inputs, design: { netlist, words: [...inputs.map((input) => path.basename(input)), ...top] } };
}
