import { type Command, Option } from 'commander';
import type { ReadDesign } from '../harden/rtl/emit-rtl.ts';
import { keptInResult, type HardenedText } from '../harden/kept-in-result.ts';
import { Refusal } from '../netlist/problem.ts';
import { checkWritable, isForeignFile } from '../project/files.ts';
import { mayBeSameFile } from '../project/portable.ts';
import {
  ATTRIBUTES_ONLY,
  CONSTRAINTS_START,
  constraintsText,
  type VendorName,
  VENDORS,
} from '../report/constraints.ts';
import { languageOfPath } from '../verilog/languages.ts';

export interface ConstraintOptions {
  readonly dontTouch?: string;
  readonly vendor?: VendorName | (typeof ATTRIBUTES_ONLY)[number];
}

export function withConstraintOptions(command: Command): Command {
  return command
    .option('--dont-touch <file>', "also write the keep rules as a synthesis tool's don't-touch constraints")
    .addOption(
      new Option('--vendor <name>', 'that tool; only Yosys has been tried').choices([
        ...Object.keys(VENDORS),
        ...ATTRIBUTES_ONLY,
      ]),
    );
}

/** Before the long work. `others` are the files that the command writes besides. */
export function checkConstraints(
  { dontTouch: file, vendor }: ConstraintOptions,
  { isVerilog, others }: { readonly isVerilog: boolean; readonly others: readonly (string | undefined)[] },
): void {
  if (file === undefined && vendor === undefined) return;
  if (file === undefined) throw new Refusal('--vendor needs --dont-touch FILE');
  if (vendor === undefined) throw new Refusal(`--dont-touch needs --vendor: ${Object.keys(VENDORS).join(', ')}`);
  if (!(vendor in VENDORS))
    throw new Refusal(
      `no constraint file is known for ${vendor}; the Verilog has syn_preserve and syn_keep for it, so leave --dont-touch out`,
    );
  if (!isVerilog) throw new Refusal('--dont-touch goes with a result in Verilog, so -o must end in .v or .sv');
  if (languageOfPath(file)) throw new Refusal(`cannot write the constraints to ${file}: that is the name of a design`);
  if (others.some((other) => other !== undefined && mayBeSameFile(other, file)))
    throw new Refusal(`${file} is another result of this command; give --dont-touch another name`);
  checkWritable(file);
  if (isForeignFile(file, CONSTRAINTS_START))
    throw new Refusal(`the constraints would overwrite ${file}, which holds other text; give them a file of their own`);
}

/** The file to write with the result, if one is asked for. */
export async function constraintFiles(
  { dontTouch: file, vendor }: ConstraintOptions,
  read: ReadDesign,
  result: HardenedText,
): Promise<(readonly [file: string, text: string])[]> {
  if (file === undefined) return [];
  const { top, modules } = await keptInResult(read, result);
  return [[file, constraintsText(vendor as VendorName, top, modules)]];
}
