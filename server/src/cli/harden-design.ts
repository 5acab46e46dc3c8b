import { traceCurve, withoutGoal } from '../harden/curve.ts';
import { deliver, type Hardening } from '../harden/harden.ts';
import { prepare, type Prepared } from '../harden/prepare.ts';
import type { OptionValues, Scheme } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import { VERSION } from '../netlist/version.ts';
import { checkWritable, replaceFile, replaceFiles } from '../project/files.ts';
import { mayBeSameFile } from '../project/portable.ts';
import { curvePlot } from '../report/curve-plot.ts';
import { curveJson, curveText, curveTitle } from '../report/curve.ts';
import { describeDesign, JSON_SCHEMA } from '../report/design.ts';
import { hardeningJson, hardeningText, whyUndelivered } from '../report/hardening.ts';
import { faultModelLines, faultModelOf } from '../report/wording.ts';
import { openDesign, workFor } from './common.ts';
import { destinationOf, EXIT_FOR, refuseOverwrite } from './destination.ts';
import { checkConstraints, constraintFiles } from './harden-constraints.ts';
import type { EditOptions } from './harden-edits.ts';
import { Exit, printMessage, printResult } from './terminal.ts';

export interface DesignOptions extends EditOptions {
  readonly curve?: boolean;
  readonly sva?: string;
}

export async function runDesignScheme(
  scheme: Scheme,
  values: OptionValues,
  files: readonly string[],
  options: DesignOptions,
): Promise<Exit> {
  if (options.diff) throw new Refusal(`${scheme.name} writes a new module, so it does not take --diff`);
  const isPlot = /\.svg$/i.test(options.output ?? '');
  if (isPlot && !options.curve) throw new Refusal(`give --curve to write the plot ${options.output}`);
  if (isPlot) checkWritable(options.output as string);
  const isCurveOnly = options.curve && !options.inPlace && (isPlot || options.output === undefined);
  const destination = isCurveOnly ? undefined : destinationOf(files, options);
  if (options.sva !== undefined) checkAssertionFile(options.sva, destination);
  checkConstraints(options, { isVerilog: destination?.language === 'verilog', others: [options.sva] });
  const { design, ...read } = await openDesign(files, options);
  if (!design) return Exit.badInput;
  const inputs = design.sources.map(({ path }) => path);
  if (destination) refuseOverwrite(inputs, destination.file, options);
  if (options.sva !== undefined) refuseOverwrite(inputs, options.sva, {});

  const wrapUp = new AbortController();
  const request = { values, language: destination?.language ?? 'verilog', seed: options.seed };
  const prepared = await prepare(
    design.netlist,
    interruptible(scheme, wrapUp),
    request,
    workFor(options, wrapUp.signal),
    read,
  );
  if (!destination) return showCurve(prepared, design.simplifications, options);

  const traced = options.curve ? await traceCurve(prepared) : undefined;
  const hardened = await deliver(prepared, traced && { built: traced.chosen, values: prepared.values });
  const result = { ...hardened, warnings: [...design.simplifications, ...hardened.warnings] };
  const { text } = result;
  const sva = text === undefined ? undefined : options.sva;
  const constraints =
    text === undefined
      ? []
      : await constraintFiles(options, read, read.reading.rtl ? { topFile: text } : { whole: text });
  const written = [
    ...(text === undefined ? [] : [[destination.file, text] as const]),
    ...(sva === undefined ? [] : [[sva, result.assertions as string] as const]),
    ...constraints,
  ];
  replaceFiles(written);
  printResult(options.format, {
    text: () => [
      describeDesign(design.netlist),
      ...(traced ? ['', ...curveText(traced.curve).slice(0, -1), ''] : []),
      ...hardeningText(result),
      ...(written.length > 0 ? ['', ...written.map(([file]) => `Wrote ${file}`)] : []),
    ],
    json: () => ({
      ...hardeningJson(result, text === undefined ? undefined : destination.file),
      sva,
      dontTouch: constraints.at(0)?.[0],
      curve: traced && curveJson(traced.curve),
    }),
  });
  for (const warning of result.warnings) printMessage(`warning: ${warning}`);
  if (text === undefined) printMessage(`nothing was written: ${whyUndelivered(result)}`);
  return exitAfter(result);
}

/** The assertions are bound into the hardened top, so they need it in Verilog. */
function checkAssertionFile(file: string, destination?: { file: string; language: string }): void {
  if (destination?.language !== 'verilog') throw new Refusal('--sva goes with a Verilog file for -o');
  if (!/\.sva?$/i.test(file)) throw new Refusal(`cannot write ${file}: its name must end in .sv or .sva`);
  if (mayBeSameFile(file, destination.file)) throw new Refusal('--sva and -o name the same file');
  checkWritable(file);
}

export function exitAfter({ measures, text, verdict }: Hardening): Exit {
  return measures && text === undefined ? Exit.refuted : EXIT_FOR[verdict.status];
}

async function showCurve(
  prepared: Prepared,
  simplifications: readonly string[],
  { output, format }: DesignOptions,
): Promise<Exit> {
  const { given, context } = prepared;
  const { curve } = await traceCurve(prepared);
  const warnings = [
    ...simplifications,
    ...(curve.sampling.workload?.notes ?? []),
    ...((await context.work.shouldWrapUp()) ? ['the search was stopped, so the curve is rough'] : []),
  ];
  if (output !== undefined) replaceFile(output, curvePlot(curve, `${given.name}: ${curveTitle(curve)}`));
  printResult(format, {
    text: () => [
      describeDesign(given),
      curveTitle(curve),
      '',
      ...curveText(curve),
      '',
      ...faultModelLines(curve.sampling.profile),
      ...(output === undefined ? [] : ['', `Wrote ${output}`]),
    ],
    json: () => ({
      schema: JSON_SCHEMA,
      scheme: curve.scheme,
      version: VERSION,
      options: withoutGoal(curve.values),
      seed: context.seed,
      output,
      curve: curveJson(curve),
      faultModel: faultModelOf(curve.sampling.profile),
      warnings,
    }),
  });
  for (const warning of warnings) printMessage(`warning: ${warning}`);
  return Exit.done;
}

/** While it searches, one Ctrl-C asks for its best result so far. At any other time Ctrl-C ends the program. */
function interruptible(scheme: Scheme, wrapUp: AbortController): Scheme {
  const stop = (): void => {
    printMessage('stopping with the best result so far; press Ctrl-C again to quit');
    wrapUp.abort();
  };
  const build: Scheme['build'] = async (...given) => {
    if (!wrapUp.signal.aborted) process.once('SIGINT', stop);
    try {
      return await scheme.build(...given);
    } finally {
      process.off('SIGINT', stop);
    }
  };
  return scheme.hasCurve ? { ...scheme, build } : scheme;
}
