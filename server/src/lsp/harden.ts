import {
  type CancellationToken,
  type Connection,
  MessageType,
  ShowMessageNotification,
  type WorkDoneProgressReporter,
} from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import { VOTER_CELLS } from '../harden/choose.ts';
import { DETECTION_OPTIONS, ONLY } from '../harden/detect/options.ts';
import { schemesNamed } from '../harden/explore/plan.ts';
import type { Picked } from '../harden/harden.ts';
import { GROUP, REGISTER_SCHEMES } from '../harden/registers/schemes.ts';
import { DESIGN_SCHEMES, schemeNamed } from '../harden/registry.ts';
import { flagOf, type Scheme } from '../harden/scheme.ts';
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
import { unlinked } from './literal.ts';
import type { ChoiceArguments, HardenArguments, HardenResult, Part, ServerExtras, Values } from './protocol.ts';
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

const ALARM_FLAGS = DETECTION_OPTIONS.filter(({ value }) => value === 'flag');

export function schemeExtras(): Omit<ServerExtras, 'blocks'> {
  return {
    schemes: DESIGN_SCHEMES.map(({ name, title, summary, effect, questions, hasCurve, options }) => ({
      name,
      title,
      summary,
      effect,
      questions,
      hasCurve,
      hasVoters: options.includes(VOTER_CELLS),
    })),
    registerSchemes: REGISTER_SCHEMES.map(({ name, title, summary, questions, options, codeFor }) => ({
      ...{ name, title, summary, questions },
      takesBudgetOnly: codeFor({}).isSwitched === true,
      flags: options.flatMap((option) =>
        option.value === 'flag' && option !== GROUP ? [{ key: option.key, help: option.help }] : [],
      ),
    })),
    alarmFlags: ALARM_FLAGS.map(({ key, help }) => ({ key, help })),
  };
}

/** The document's present design, or a refusal that says why there is none. Only `design` is of `top` alone. */
export async function readyDesign(
  { session, settings }: Pick<HardenContext, 'session' | 'settings'>,
  top?: string,
): Promise<ReadyDesign> {
  const reading = (await session.current())?.reading;
  const { request } = session;
  if (!reading?.netlist || !request) throw new Refusal(whyUnanalysed(session, settings));
  const { netlist, sources, symbols } = reading;
  const simplifications = designOf(reading)?.simplifications ?? [];
  return { design: { ...request, top }, netlist, sources, symbols, simplifications };
}

export function withPart({ values = {}, only }: Part & { readonly values?: Values }): Values {
  return only === undefined ? values : { ...values, [ONLY.key]: only };
}

export async function isStillCurrent(session: Session, sources: readonly Source[]): Promise<boolean> {
  const now = (await session.current())?.reading?.sources;
  return now?.length === sources.length && now.every(({ text }, file) => text === sources[file].text);
}

/** Builds and proves a hardened module for the document's present text. */
export async function hardenDocument(request: HardenArguments, context: HardenContext): Promise<HardenResult> {
  const { session, settings, progress, tokens, wrapUp, picked } = context;
  const { scheme, top } = request;
  const { title, effect } = schemeNamed(scheme, DESIGN_SCHEMES);
  const { design, netlist, sources, symbols, simplifications } = await readyDesign(context, top);

  const language = settings.harden.outputLanguage;
  // Yosys takes some hundreds of megabytes, which go with the thread.
  const thread = new Thread();
  progress.begin(title, undefined, undefined, true);
  const input = { design, scheme, values: withPart(request), language, seed: settings.analysis.seed, picked };
  const result = await thread
    .run(hardenJob, input, { signal: signalOf(...tokens), wrapUp, onStep: (step) => progress.report(unlinked(step)) })
    .finally(() => {
      thread.release();
      progress.done();
    });

  const { text, measures } = result;
  const unconnected =
    top !== undefined && effect === 'detects' ? [`connect the new alarm where '${top}' is instantiated`] : [];
  const warnings = [...simplifications, ...result.warnings, ...unconnected];
  const { module } = symbols.instances.find((instance) => instance.module?.name === top) ?? symbols.instances[0];
  const { path: replaced } = sources[module?.span.file ?? 0];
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
    report: [top ?? describeDesign(netlist), ...hardeningText(result)],
  };
}

/** The whole action for a client that has no command of ours, in messages that every client knows. */
export async function hardenByDialogue(
  request: ChoiceArguments,
  context: Pick<HardenContext, 'session' | 'settings' | 'tokens'>,
  connection: Connection,
  canShowDocuments: boolean,
): Promise<string | undefined> {
  const { window } = connection;
  const source = URI.parse(request.uri);
  if (source.scheme !== 'file') throw new Refusal('save the file first: the new module is written beside it');
  const ask: Ask = async (question, choices) => {
    if (choices.size === 1) return [...choices.values()][0];
    const chosen = await window.showInformationMessage(question, ...Array.from(choices.keys(), (title) => ({ title })));
    return chosen && choices.get(chosen.title);
  };
  const schemes = schemesNamed(request.scheme === undefined ? request.among : [request.scheme]);
  const scheme = await ask('Which scheme?', new Map(schemes.map((one) => [`${one.name}: ${one.summary}`, one])));
  const values = scheme && (request.values ?? (await askValues(scheme, ask)));
  if (!values) return undefined;
  const progress = await window.createWorkDoneProgress();
  const result = await hardenDocument(
    { ...request, scheme: scheme.name, values },
    { ...context, progress, tokens: [...context.tokens, progress.token] },
  );
  const file = createFile(
    URI.parse(result.beside ?? request.uri).fsPath.replace(/\.[^./\\]*$/, '') + result.suffix,
    result.extension,
    result.text,
  );
  const uri = URI.file(file).toString();
  const message = unlinked([result.summary, ...result.warnings, `Wrote ${file}`].join(' '));
  await connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Info, message });
  if (canShowDocuments) await window.showDocument({ uri, takeFocus: true });
  return uri;
}

/** Gives nothing if the user backs out. */
type Ask = <Answer>(question: string, choices: ReadonlyMap<string, Answer>) => Promise<Answer | undefined>;

async function askValues({ title, effect, questions }: Scheme, ask: Ask): Promise<Values | undefined> {
  const budgets = questions.flatMap(({ key, label, suggestions }) =>
    suggestions.map((value): [string, Values] => [`${value} % ${label}`, { [key]: value }]),
  );
  const budget = budgets.length > 0 ? await ask(`${title}: what is the budget?`, new Map(budgets)) : {};
  if (!budget || effect === 'masks') return budget;
  const subsets = ALARM_FLAGS.reduce(
    (all: string[][], { key }) => [...all, ...all.map((keys) => [...keys, key])],
    [[]],
  );
  const forms = subsets.map((keys): [string, Values] => [
    keys.map((key) => flagOf(key).slice(2)).join(' and ') || 'plain',
    { ...budget, ...Object.fromEntries(keys.map((key) => [key, true])) },
  ]);
  return ask(`${title}: which form of alarm?`, new Map(forms));
}
