import { commentLine } from '../formats/written.ts';
import { optionWords, settleOptions } from '../harden/options.ts';
import type { OptionValues } from '../harden/scheme.ts';
import { DEFAULT_LIMITS } from '../netlist/limits.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { VERSION } from '../netlist/version.ts';
import type { Verdict } from '../prove/verdict.ts';
import { plainName } from '../verilog/identifiers.ts';
import { readDesign } from '../verilog/read-design.ts';
import { ecc } from './ecc.ts';
import type { Block, Generator } from './generator.ts';

export const GENERATORS: readonly Generator[] = [ecc];

const FILE = 'block.v';

export interface Generated extends Pick<Block, 'about' | 'figures'> {
  readonly values: OptionValues;
  readonly verdict: Verdict;
  /** Only for a proved block. */
  readonly text?: string;
}

/** The one path of every generator: write, read back, prove. */
export async function generate(generator: Generator, given: OptionValues, stem: string): Promise<Generated> {
  const values = settleOptions(generator, given);
  const { about, modules, figures, prove } = generator.build(values, plainName(stem));
  const header = [
    `Redoubt ${VERSION}: redoubt generate ${[generator.name, ...optionWords(values)].join(' ')}`,
    ...about,
  ];
  const text = `${header.map((line) => commentLine('//', line)).join('\n')}\n\n${modules}\n`;
  const verdict = await prove((top) => readModule(text, top));
  return { values, about, figures, verdict, text: verdict.status === 'proved' ? text : undefined };
}

export async function readModule(text: string, top: string): Promise<Netlist> {
  const request = { spec: { files: [FILE], top, isRtl: true }, language: 'verilog' as const, limits: DEFAULT_LIMITS };
  const { netlist, problems } = await readDesign(request, {
    read: (file) => (file === FILE ? text : undefined),
    list: () => [],
  });
  if (!netlist) throw new Error(`the generated text does not read back: ${problems[0].message}`);
  return netlist;
}
