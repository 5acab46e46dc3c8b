import { quoted } from '../formats/words.ts';
import { hardenMachines } from '../harden/fsm/harden-machines.ts';
import type { MachineScheme } from '../harden/fsm/schemes.ts';
import type { Hardening } from '../harden/harden.ts';
import { hardenRegisters } from '../harden/registers/harden-registers.ts';
import type { RegisterScheme } from '../harden/registers/schemes.ts';
import type { ReadDesign } from '../harden/rtl/emit-rtl.ts';
import type { OptionValues } from '../harden/scheme.ts';
import type { ChangedFile } from '../harden/text/revision.ts';
import { Refusal } from '../netlist/problem.ts';
import { locate } from '../netlist/source.ts';
import { bytesOf, checkSourceName, folderAround, isFolderName, patchFor, targetsOf } from '../project/deliver.ts';
import { checkWritable, replaceFiles } from '../project/files.ts';
import { NO_WORKLOAD } from '../project/workloads.ts';
import { totalsOf } from '../report/classification.ts';
import { type Design, describeDesign } from '../report/design.ts';
import { whyUndelivered } from '../report/hardening.ts';
import { machineHardeningJson, machineHardeningText } from '../report/machine-hardening.ts';
import { registerHardeningJson, registerHardeningText } from '../report/register-hardening.ts';
import { count, printable } from '../report/wording.ts';
import { classifyFiles, JUDGING_FLAGS, type JudgingOptions } from './classify.ts';
import { type CommonOptions, openDesign, workFor } from './common.ts';
import { type DestinationOptions, destinationOf, EXIT_FOR, refuseOverwrite } from './destination.ts';
import { checkConstraints, constraintFiles, type ConstraintOptions } from './harden-constraints.ts';
import { Exit, printMessage, printResult, showProgress } from './terminal.ts';

// The schemes that edit the user's own text.

export type EditOptions = CommonOptions & DestinationOptions & ConstraintOptions & { readonly diff?: boolean };

export type ChoosingOptions = Pick<JudgingOptions, (typeof JUDGING_FLAGS)[number]> & {
  readonly onlyVulnerable?: boolean;
};

interface Edited extends Hardening {
  readonly files?: readonly ChangedFile[];
}

interface Reports<Result> {
  readonly text: (result: Result) => string[];
  readonly json: (result: Result, output?: string) => object;
}

export async function runMachineScheme(
  scheme: MachineScheme,
  values: OptionValues,
  files: readonly string[],
  options: EditOptions,
): Promise<Exit> {
  if (options.output !== undefined) checkSourceName(options.output);
  checkDestination(files, options);
  checkConstraints(options, { isVerilog: true, others: [options.output] });
  const { design, ...read } = await openDesign(files, options);
  if (!design) return Exit.badInput;
  const hardened = await hardenMachines(read, scheme, { values, seed: options.seed }, workFor(options));
  return deliver({ ...read, design }, hardened, { text: machineHardeningText, json: machineHardeningJson }, options);
}

/** A netlist, or RTL that is to be written as one, has no text to edit. */
export async function runRegisterScheme(
  scheme: RegisterScheme,
  values: OptionValues,
  files: readonly string[],
  options: EditOptions & ChoosingOptions,
): Promise<Exit> {
  checkDestination(files, options);
  const { design, ...read } = await openDesign(files, options);
  if (!design) return Exit.badInput;
  const isSource =
    read.request.language === 'verilog' && (options.output === undefined || isFolderName(options.output));
  const language = isSource ? 'verilog' : destinationOf(files, options).language;
  checkConstraints(options, { isVerilog: language === 'verilog', others: [options.output] });
  const safe = options.onlyVulnerable ? await safeFlipFlops(files, options) : undefined;
  if (options.onlyVulnerable && !safe) return Exit.badInput;
  const hardened = await hardenRegisters(
    read,
    scheme,
    { values, language, seed: options.seed, safe },
    workFor(options),
  );
  if (hardened.text !== undefined && options.diff)
    throw new Refusal('a netlist is written anew, so it has no patch; give -o without --diff');
  const output = hardened.text === undefined ? options.output : destinationOf(files, options).file;
  return deliver(
    { ...read, design },
    hardened,
    { text: registerHardeningText, json: registerHardeningJson },
    { ...options, output },
  );
}

/** By their names, which are the same with and without the monitors. Some of the schemes' options have other meanings here. */
async function safeFlipFlops(
  files: readonly string[],
  options: EditOptions & ChoosingOptions,
): Promise<Set<string> | undefined> {
  const judging = Object.fromEntries(JUDGING_FLAGS.map((key) => [key, options[key]]));
  const classified = await classifyFiles(
    files,
    { ...options, workload: NO_WORKLOAD },
    { ...judging, timeLimit: options.timeLimit, isBrief: true },
  );
  if (!classified) return undefined;
  const { design, result } = classified;
  const bug = result.assertions.find(({ verdict }) => verdict === 'refuted')?.check;
  if (bug)
    throw new Refusal(
      `${quoted(bug.name)} fails with no fault, so it cannot say what to protect; redoubt classify shows how`,
      locate(design.sources[bug.span.file], bug.span.start),
    );
  const { undecided } = totalsOf(result.bits);
  if (undecided > 0)
    printMessage(`warning: ${count(undecided, 'flip-flop')} stayed undecided, and will be protected too`);
  return new Set(result.bits.flatMap(({ node, status }) => (status === 'safe' ? [design.netlist.names[node]] : [])));
}

function checkDestination(files: readonly string[], options: EditOptions): void {
  const { output, inPlace, diff } = options;
  if (output === undefined && !inPlace && !diff)
    throw new Refusal('name the file or folder to write with -o, or give --in-place or --diff');
  if (output === undefined || isFolderName(output)) return;
  refuseOverwrite(files, output, options);
  checkWritable(output);
}

/** With `--diff`, the patch is the result, and the report goes to standard error. */
async function deliver<Result extends Edited>(
  { design, ...read }: ReadDesign & { readonly design: Design },
  hardened: Result,
  reports: Reports<Result>,
  options: EditOptions,
): Promise<Exit> {
  const { output, inPlace, diff, format } = options;
  const changed = hardened.files ?? [];
  // Neither `patch` nor `git apply` takes a name with `..` in it.
  const folder = diff ? folderAround(changed, '.') : '.';
  const patch = diff ? Buffer.concat(changed.map((file) => patchFor(file, folder))) : undefined;
  const elsewhere = diff && folder !== process.cwd() ? [`apply the patch in ${folder}`] : [];
  const result = { ...hardened, warnings: [...design.simplifications, ...hardened.warnings, ...elsewhere] };
  const edited = changed.length > 0 && (output !== undefined || inPlace) ? targetsOf(changed, output) : [];
  const written = result.text === undefined ? edited : [output as string];
  const inputs = design.sources.map(({ path }) => path);
  for (const target of written) refuseOverwrite(inputs, target, options);
  const delivered = result.text === undefined ? result.files && { files: result.files } : { whole: result.text };
  const constraints = delivered ? await constraintFiles(options, read, delivered) : [];
  const saved = [
    ...written.map((target, index) => [target, result.text ?? bytesOf(changed[index]).after] as const),
    ...constraints,
  ];
  replaceFiles(saved);

  const text = (): string[] => [
    describeDesign(design.netlist),
    ...reports.text(result),
    ...(saved.length > 0 ? ['', ...saved.map(([file]) => `Wrote ${file}`)] : []),
  ];
  if (patch && format === 'text') {
    showProgress('');
    process.stdout.write(patch);
    process.stderr.write(`${text().map(printable).join('\n')}\n`);
  } else {
    const json = (): object => ({
      ...reports.json(result, written.length > 0 ? output : undefined),
      written,
      dontTouch: constraints.at(0)?.[0],
      diff: patch?.toString(),
    });
    printResult(format, { text, json });
  }
  for (const warning of result.warnings) printMessage(`warning: ${warning}`);
  if (result.files || result.text !== undefined) return Exit.done;
  printMessage(`nothing was written: ${whyUndelivered(result)}`);
  return result.measures ? Exit.refuted : EXIT_FOR[result.verdict.status];
}
