import { hardenMachines } from '../harden/fsm/harden-machines.ts';
import type { MachineScheme } from '../harden/fsm/schemes.ts';
import type { OptionValues } from '../harden/scheme.ts';
import { Refusal } from '../netlist/problem.ts';
import { bytesOf, checkSourceName, folderAround, isFolderName, patchFor, targetsOf } from '../project/deliver.ts';
import { checkWritable, replaceFiles } from '../project/files.ts';
import { describeDesign } from '../report/design.ts';
import { whyUndelivered } from '../report/hardening.ts';
import { machineHardeningJson, machineHardeningText } from '../report/machine-hardening.ts';
import { printable } from '../report/wording.ts';
import { type CommonOptions, openDesign, workFor } from './common.ts';
import { type DestinationOptions, EXIT_FOR, refuseOverwrite } from './destination.ts';
import { Exit, printMessage, printResult, showProgress } from './terminal.ts';

export type EditOptions = CommonOptions & DestinationOptions & { readonly diff?: boolean };

/** With `--diff`, the patch is the result, and the report goes to standard error. */
export async function runMachineScheme(
  scheme: MachineScheme,
  values: OptionValues,
  files: readonly string[],
  options: EditOptions,
): Promise<Exit> {
  const { output, inPlace, diff, format, seed } = options;
  if (output === undefined && !inPlace && !diff)
    throw new Refusal('name the file or folder to write with -o, or give --in-place or --diff');
  if (output !== undefined) checkSourceName(output);
  if (output !== undefined && !isFolderName(output)) {
    refuseOverwrite(files, output, options);
    checkWritable(output);
  }
  const { design, ...read } = await openDesign(files, options);
  if (!design) return Exit.badInput;
  const hardened = await hardenMachines(read, scheme, { values, seed }, workFor(options));
  const changed = hardened.files ?? [];
  // Neither `patch` nor `git apply` takes a name with `..` in it.
  const folder = folderAround(changed, '.');
  const patch = diff ? Buffer.concat(changed.map((file) => patchFor(file, folder))) : undefined;
  const elsewhere = diff && folder !== process.cwd() ? [`apply the patch in ${folder}`] : [];
  const result = { ...hardened, warnings: [...design.simplifications, ...hardened.warnings, ...elsewhere] };
  const written = changed.length > 0 && (output !== undefined || inPlace) ? targetsOf(changed, output) : [];
  for (const target of written)
    refuseOverwrite(
      design.sources.map(({ path }) => path),
      target,
      options,
    );
  replaceFiles(written.map((target, index) => [target, bytesOf(changed[index]).after]));

  const text = (): string[] => [
    describeDesign(design.netlist),
    ...machineHardeningText(result),
    ...(written.length > 0 ? ['', ...written.map((file) => `Wrote ${file}`)] : []),
  ];
  if (patch && format === 'text') {
    showProgress('');
    process.stdout.write(patch);
    process.stderr.write(`${text().map(printable).join('\n')}\n`);
  } else {
    printResult(format, {
      text,
      json: () => ({
        ...machineHardeningJson(result, written.length > 0 ? output : undefined),
        written,
        diff: patch?.toString(),
      }),
    });
  }
  for (const warning of result.warnings) printMessage(`warning: ${warning}`);
  if (!result.files) printMessage(`nothing was written: ${whyUndelivered(result)}`);
  return EXIT_FOR[result.verdict.status];
}
