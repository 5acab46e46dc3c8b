import {
  type CancellationToken,
  type Connection,
  MessageType,
  ShowMessageNotification,
  type WorkDoneProgressReporter,
} from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import type { Picked } from '../harden/harden.ts';
import { DESIGN_SCHEMES, schemeNamed } from '../harden/registry.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Source } from '../netlist/source.ts';
import type { SymbolTable } from '../netlist/symbols.ts';
import type { RootRequest } from '../project/design-root.ts';
import { hardenJob } from '../project/editor-jobs.ts';
import { createFile } from '../project/files.ts';
import { Thread } from '../project/threads/thread.ts';
import { describeDesign, designOf } from '../report/design.ts';
import { costAndGain, hardeningText, whyUndelivered } from '../report/hardening.ts';
import { sentence } from '../report/wording.ts';
import { EXTENSIONS } from '../verilog/languages.ts';
import { signalOf } from './cancel.ts';
import type { HardenArguments, HardenResult } from './protocol.ts';
import { whyUnanalysed } from './results.ts';
import type { Session } from './session.ts';
import type { Settings } from './settings.ts';

export interface HardenContext {
  readonly session: Session;
  readonly settings: Settings;
  readonly progress: WorkDoneProgressReporter;
  readonly tokens: readonly CancellationToken[];
  readonly wrapUp?: AbortSignal;
  readonly picked?: Picked;
}

interface ReadyDesign {
  readonly design: RootRequest;
  readonly netlist: Netlist;
  readonly sources: readonly Source[];
  readonly symbols: SymbolTable;
  readonly simplifications: readonly string[];
}

/** The document's present design, or a refusal that says why there is none. */
export async function readyDesign({
  session,
  settings,
}: Pick<HardenContext, 'session' | 'settings'>): Promise<ReadyDesign> {
  const reading = (await session.current())?.reading;
  const { request: design } = session;
  if (!reading?.netlist || !design) throw new Refusal(whyUnanalysed(session, settings));
  const { netlist, sources, symbols } = reading;
  return { design, netlist, sources, symbols, simplifications: designOf(reading)?.simplifications ?? [] };
}

export async function isStillCurrent(session: Session, sources: readonly Source[]): Promise<boolean> {
  return (
    (await session.current())?.reading?.sources.every(({ text }, file) => text === sources.at(file)?.text) ?? false
  );
}

/** Builds and proves a hardened module for the document's present text. */
export async function hardenDocument(
  { scheme, values = {} }: HardenArguments,
  context: HardenContext,
): Promise<HardenResult> {
  const { session, settings, progress, tokens, wrapUp, picked } = context;
  const { title } = schemeNamed(scheme, DESIGN_SCHEMES);
  const { design, netlist, sources, symbols, simplifications } = await readyDesign(context);

  const language = settings.harden.outputLanguage;
  // Yosys takes some hundreds of megabytes, which go with the thread.
  const thread = new Thread();
  progress.begin(title, undefined, undefined, true);
  const input = { design, scheme, values, language, seed: settings.analysis.seed, picked };
  const result = await thread
    .run(hardenJob, input, { signal: signalOf(...tokens), wrapUp, onStep: (step) => progress.report(step) })
    .finally(() => {
      thread.release();
      progress.done();
    });

  const { text, measures } = result;
  const warnings = [...simplifications, ...result.warnings];
  const { path: replaced } = sources[symbols.instances[0].module?.span.file ?? 0];
  const keepsDialect = language === 'verilog' && symbols.regions.length > 0 && /\.sv$/i.test(replaced);
  if (text === undefined || !measures) throw new Refusal(whyUndelivered(result));
  if (!(await isStillCurrent(session, sources)))
    throw new Refusal('the file changed while its module was being built; run the command again');
  return {
    text,
    beside: session.root.type === 'text' ? undefined : URI.file(replaced).toString(),
    suffix: `_${scheme}`,
    extension: keepsDialect ? '.sv' : EXTENSIONS[language][0],
    summary: `${title} proved. ${costAndGain(measures)}`,
    warnings: warnings.map(sentence),
    report: [describeDesign(netlist), ...hardeningText(result)],
  };
}

/** The whole action for a client that has no command of ours, in messages that every client knows. */
export async function hardenByDialogue(
  request: HardenArguments,
  context: Pick<HardenContext, 'session' | 'settings' | 'tokens'>,
  connection: Connection,
  canShowDocuments: boolean,
): Promise<string | undefined> {
  const { window } = connection;
  const source = URI.parse(request.uri);
  if (source.scheme !== 'file') throw new Refusal('save the file first: the new module is written beside it');
  const { questions, title } = schemeNamed(request.scheme, DESIGN_SCHEMES);
  let { values } = request;
  if (!values && questions.length > 0) {
    const choices = new Map(
      questions.flatMap(({ key, label, suggestions }) =>
        suggestions.map((value) => [`${value} % ${label}`, { [key]: value }]),
      ),
    );
    const chosen = await window.showInformationMessage(
      `${title}: what is the budget?`,
      ...Array.from(choices.keys(), (label) => ({ title: label })),
    );
    values = chosen ? choices.get(chosen.title) : undefined;
    if (!values) return undefined;
  }
  const progress = await window.createWorkDoneProgress();
  const result = await hardenDocument(
    { ...request, values },
    { ...context, progress, tokens: [...context.tokens, progress.token] },
  );
  const file = createFile(
    URI.parse(result.beside ?? request.uri).fsPath.replace(/\.[^./\\]*$/, '') + result.suffix,
    result.extension,
    result.text,
  );
  const uri = URI.file(file).toString();
  const message = [result.summary, ...result.warnings, `Wrote ${file}`].join(' ');
  await connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Info, message });
  if (canShowDocuments) await window.showDocument({ uri, takeFocus: true });
  return uri;
}
