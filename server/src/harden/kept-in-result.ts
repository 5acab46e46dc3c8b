import path from 'node:path';
import type { DesignSpec } from '../verilog/design-spec.ts';
import { type KeptModule, keptParts } from '../verilog/kept-parts.ts';
import { gather } from '../verilog/rtl/gather.ts';
import { SourceSet } from '../verilog/source-set.ts';
import type { ReadDesign } from './rtl/emit-rtl.ts';
import type { ChangedFile } from './text/revision.ts';

/** A whole design in Verilog, the text that replaces the file of the top, or the user's edited files. */
export type HardenedText =
  { readonly whole: string } | { readonly topFile: string } | { readonly files: readonly ChangedFile[] };

const WHOLE = 'hardened.v';

/** The keep rules under the top, read from the text that the user receives. */
export async function keptInResult(
  read: ReadDesign,
  result: HardenedText,
): Promise<{ top: string; modules: KeptModule[] }> {
  const { request, access, reading } = read;
  const texts = new Map(changesOf(read, result).map(([file, text]) => [path.resolve(file), text]));
  const spec: DesignSpec = 'whole' in result ? { files: [WHOLE] } : { ...request.spec, top: reading.netlist?.name };
  const set = new SourceSet(
    spec,
    {
      ...access,
      read: (file) => texts.get(path.resolve(file)) ?? access.read(file),
      ...('whole' in result && { list: () => [] }),
    },
    request.limits,
  );
  for (const file of spec.files) set.expand(set.require(file));
  const { top, modules } = await gather(set);
  if (!top) throw new Error('the hardened text has no top');
  return { top: top.syntax.name.text, modules: keptParts(modules.values()) };
}

function changesOf({ reading: { rtl, sources } }: ReadDesign, result: HardenedText): [file: string, text: string][] {
  if ('files' in result) return result.files.map((file) => [file.path, file.after]);
  if ('whole' in result) return [[WHOLE, result.whole]];
  const top = rtl?.instances[0].source;
  if (!top) throw new Error('the design has no top in RTL');
  return [[sources[top.unit.expanded.spanOf(top.syntax).file].path, result.topFile]];
}
