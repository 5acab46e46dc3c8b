import type { OptionValues } from '../harden/scheme.ts';
import { hardenTimed, timedParity } from '../harden/timed/timed-parity.ts';
import { CONSTRAINTS_MARK } from '../harden/timed/wrapper.ts';
import { Refusal } from '../netlist/problem.ts';
import { checkWritable, isForeignFile, replaceFiles } from '../project/files.ts';
import { describeDesign } from '../report/design.ts';
import { timedJson, timedText } from '../report/timed-parity.ts';
import { percent } from '../report/wording.ts';
import { openDesign, workFor } from './common.ts';
import { destinationOf, EXIT_FOR, refuseOverwrite } from './destination.ts';
import { checkConstraints, constraintFiles } from './harden-constraints.ts';
import type { EditOptions } from './harden-edits.ts';
import { Exit, printMessage, printResult } from './terminal.ts';

const AS_GATES =
  'the taps are on D pins, which RTL does not name, so the result is gates; run this on your synthesised netlist for its real paths';

/** The constraints go beside the Verilog. */
export async function runTimedScheme(
  values: OptionValues,
  files: readonly string[],
  options: EditOptions,
): Promise<Exit> {
  if (options.diff) throw new Refusal(`${timedParity.name} writes a new module, so it does not take --diff`);
  const { file, language } = destinationOf(files, options);
  if (language !== 'verilog')
    throw new Refusal(`only Verilog can hold the custom cells of ${timedParity.name}, so -o must end in .v or .sv`);
  const sdc = file.replace(/\.\w+$/, '.sdc');
  checkWritable(sdc);
  if (isForeignFile(sdc, `# ${CONSTRAINTS_MARK}`))
    throw new Refusal(`the constraints would overwrite ${sdc}, which Redoubt did not write; give -o another name`);
  checkConstraints(options, { isVerilog: true, others: [sdc] });
  const { design, ...read } = await openDesign(files, options);
  const { conditions, reading } = read;
  if (!design) return Exit.badInput;
  refuseOverwrite(
    design.sources.map(({ path }) => path),
    file,
    options,
  );
  const hardened = await hardenTimed(design.netlist, { ...conditions, values, seed: options.seed }, workFor(options));
  const result = {
    ...hardened,
    warnings: [...design.simplifications, ...(reading.rtl ? [AS_GATES] : []), ...hardened.warnings],
  };
  const { text, constraints, verdict, groups, chosen } = result;
  const own =
    text === undefined
      ? []
      : [[file, text] as const, ...(groups.length > 0 ? [[sdc, constraints as string] as const] : [])];
  const forVendor = text === undefined ? [] : await constraintFiles(options, read, { whole: text });
  const written = [...own, ...forVendor];
  replaceFiles(written);
  printResult(options.format, {
    text: () => [
      describeDesign(design.netlist),
      ...timedText(result),
      ...written.flatMap(([name], at) => [...(at > 0 ? [] : ['']), `Wrote ${name}`]),
    ],
    json: () => ({
      ...timedJson(result, { output: own.at(0)?.[0], constraints: own.at(1)?.[0] }),
      dontTouch: forVendor.at(0)?.[0],
    }),
  });
  for (const warning of result.warnings) printMessage(`warning: ${warning}`);
  if (text !== undefined) return Exit.done;
  const miss = `the nearest leaves a derating of ${percent(chosen.derating, 2)}; more --slack or a smaller --group-size may help`;
  printMessage(
    `nothing was written: ${verdict.status === 'proved' ? `no choice of groups meets the target; ${miss}` : `the result is ${verdict.status}: ${verdict.reason}`}`,
  );
  return verdict.status === 'proved' ? Exit.refuted : EXIT_FOR[verdict.status];
}
