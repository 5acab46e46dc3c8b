import { availableParallelism } from 'node:os';
import path from 'node:path';
import { Command, Option } from 'commander';
import {
  type Effect,
  EFFECTS,
  type Exploration,
  EXPLORE,
  hasGoal,
  planExploration,
  schemesNamed,
  type Trial,
} from '../harden/explore/plan.ts';
import {
  type Candidate,
  candidatesOf,
  isOnCurve,
  recommend,
  valuesFor,
  withGoal,
} from '../harden/explore/recommend.ts';
import { auditedMachines } from '../harden/fsm/audit.ts';
import { deliver, type Hardening } from '../harden/harden.ts';
import { settleOptions } from '../harden/options.ts';
import { prepare } from '../harden/prepare.ts';
import type { ReadDesign } from '../harden/rtl/emit-rtl.ts';
import { type Construction, flagOf, type OptionValues, type Scheme } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import { VERSION } from '../netlist/version.ts';
import { explore } from '../project/explore.ts';
import { checkWritable, replaceFile } from '../project/files.ts';
import { type Design, describeDesign, JSON_SCHEMA, summarise } from '../report/design.ts';
import { explorationPlot } from '../report/explore-plot.ts';
import { anySeries, describeProgress, explorationJson, explorationText } from '../report/explore.ts';
import { hardeningJson, hardeningText, whyUndelivered } from '../report/hardening.ts';
import { faultModelLines, faultModelOf } from '../report/wording.ts';
import type { OutputLanguage } from '../verilog/languages.ts';
import { type CommonOptions, openDesign, withCommonOptions, workFor } from './common.ts';
import { type DestinationOptions, destinationOf, refuseOverwrite, withDestinationOptions } from './destination.ts';
import { exitAfter } from './harden-design.ts';
import { Exit, printMessage, printResult, showProgress } from './terminal.ts';

interface Options extends CommonOptions, DestinationOptions {
  readonly effect?: Effect;
  readonly schemes?: string;
}

interface Subject {
  readonly design: Design;
  readonly read: ReadDesign;
  readonly language: OutputLanguage;
  readonly options: Options;
}

interface Explored {
  readonly exploration: Exploration;
  /** By `keyOf`. */
  readonly designs: ReadonlyMap<string, Construction>;
  readonly stop: AbortSignal;
}

export function exploreCommand(): Command {
  const command = withDestinationOptions(new Command('explore'), ' for the recommended design; .svg for the plot')
    .description(EXPLORE.summary)
    .addOption(new Option('--effect <effect>', 'try only the schemes that mask, or those that detect').choices(EFFECTS))
    .option('--schemes <names>', 'try only these, with commas between');
  for (const { key, value, help } of EXPLORE.options)
    command.option(
      flagOf(key) + (value === 'flag' ? '' : ` <${typeof value === 'string' ? value : value.join('|')}>`),
      help,
    );
  return withCommonOptions(command).action(async (files: string[], options: Options) => {
    const values = Object.fromEntries(
      EXPLORE.options.map(({ key }) => [key, command.getOptionValue(key) as string | true | undefined]),
    );
    process.exitCode = await run(settleOptions(EXPLORE, values), files, options);
  });
}

async function run(values: OptionValues, files: readonly string[], options: Options): Promise<Exit> {
  const { output, inPlace, effect, seed } = options;
  const schemes = schemesNamed(options.schemes?.split(',')).filter((scheme) => !effect || scheme.effect === effect);
  if (schemes.length === 0) throw new Refusal(`none of --schemes ${options.schemes} ${effect}`);
  const plot = /\.svg$/i.test(output ?? '') ? output : undefined;
  if (plot !== undefined) checkWritable(plot);
  const destination =
    plot === undefined && (output !== undefined || inPlace) ? destinationOf(files, options) : undefined;
  if (destination && !hasGoal(values))
    throw new Refusal(
      `give --budget or --target to choose the design for ${destination.file}, or name an .svg file for the plot`,
    );
  const { design, ...read } = await openDesign(files, options);
  if (!design) return Exit.badInput;
  const { netlist, sources } = design;
  if (destination)
    refuseOverwrite(
      sources.map((source) => source.path),
      destination.file,
      options,
    );

  const subject: Subject = { design, read, language: destination?.language ?? 'verilog', options };
  const explored = await search(planExploration(schemes, values, netlist), subject);
  const { exploration } = explored;
  const machines = await auditedMachines(read.reading, workFor(options));
  const best = recommend(exploration).at(0)?.best;
  const hardening = destination && best && (await apply(best, explored, subject).catch(asRefusal));
  const applied = hardening instanceof Refusal ? undefined : hardening;
  const hasPoints = candidatesOf(exploration.trials).length > 0;
  const text =
    plot !== undefined && hasPoints ? explorationPlot(exploration, `${netlist.name}: explore`) : applied?.text;
  const written = text === undefined ? undefined : (plot ?? destination?.file);
  if (written !== undefined) replaceFile(written, text as string);

  const warnings = [
    ...design.simplifications,
    ...(explored.stop.aborted ? ['the search was stopped, so points are missing'] : []),
    ...exploration.trials.flatMap(({ scheme, state, reason }) =>
      state === 'failed' ? [`${scheme.name}: ${reason}`] : [],
    ),
    ...(applied?.warnings ?? anySeries(exploration)?.sampling.workload?.notes ?? []),
  ];
  printResult(options.format, {
    text: () => [
      describeDesign(netlist),
      ...explorationText(exploration, machines),
      '',
      ...(applied ? hardeningText(applied) : faultModelLines(read.conditions.profile)),
      ...(written === undefined ? [] : ['', `Wrote ${written}`]),
    ],
    json: () => ({
      schema: JSON_SCHEMA,
      version: VERSION,
      design: summarise(netlist),
      seed,
      ...explorationJson(exploration, machines),
      applied: applied && hardeningJson(applied, written),
      output: written,
      faultModel: faultModelOf(read.conditions.profile),
      warnings,
    }),
  });
  for (const warning of warnings) printMessage(`warning: ${warning}`);
  if (hardening instanceof Refusal) throw hardening;
  if (applied && written === undefined) printMessage(`nothing was written: ${whyUndelivered(applied)}`);
  if (applied) return exitAfter(applied);
  if (!anySeries(exploration) && !explored.stop.aborted) throw new Refusal('no scheme could be tried on this design');
  if ((plot ?? destination) !== undefined && written === undefined)
    printMessage(`nothing was written: ${hasPoints ? 'no point meets the goal' : 'there are no points'}`);
  return hasGoal(values) && !best ? Exit.refuted : Exit.done;
}

/** The table is worth printing even so. */
function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  throw error;
}

/** While it runs, one Ctrl-C ends it with the points so far. */
async function search(plan: Exploration, { design, read, language, options }: Subject): Promise<Explored> {
  const { seed, threads = availableParallelism() } = options;
  const stop = new AbortController();
  const interrupt = (): void => {
    printMessage('stopping with the points so far; press Ctrl-C again to quit');
    stop.abort();
  };
  const designs = new Map<string, Construction>();
  process.once('SIGINT', interrupt);
  const exploration = await explore(plan, {
    design: {
      request: read.request,
      conditions: read.conditions,
      texts: new Map(design.sources.map((file) => [path.resolve(file.path), file.text])),
    },
    language,
    seed,
    threads,
    focuses: true,
    signal: stop.signal,
    onChange(_, trial, news) {
      if (news && hasGoal(plan.values)) designs.set(keyOf(trial, trial.focused ? undefined : news.index), news.built);
      if (trial.state === 'done') printMessage(describeProgress(trial));
      else if (trial.state === 'running') showProgress(describeProgress(trial));
    },
  }).finally(() => process.off('SIGINT', interrupt));
  return { exploration, designs, stop: stop.signal };
}

async function apply(
  best: Candidate,
  explored: Explored,
  { design, read, language, options }: Subject,
): Promise<Hardening> {
  const { trial, point } = best;
  const { scheme, state } = trial;
  const values = withGoal(trial, explored.exploration.values) ?? valuesFor(best);
  const work = workFor(options, state === 'stopped' && !trial.focused ? explored.stop : undefined);
  const prepared = await prepare(design.netlist, scheme, { values, language, seed: options.seed }, work, read);
  const built = explored.designs.get(
    keyOf(trial, point === trial.focused?.point ? undefined : point.index),
  ) as Construction;
  if (isOnCurve(best)) return deliver(prepared, { built, values: prepared.values });
  // It is built again only if the edited RTL needs a tighter budget.
  const build: Scheme['build'] = (netlist, asked, context) =>
    asked === prepared.values ? built : scheme.build(netlist, asked, context);
  return deliver({ ...prepared, scheme: { ...scheme, build } });
}

/** The focused point has no index. */
function keyOf({ scheme }: Trial, index?: number): string {
  return `${scheme.name} ${index}`;
}
