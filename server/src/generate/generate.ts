import { Budget, unlessSpent } from '../engines/model/budget.ts';
import { withSat } from '../engines/sat/solver.ts';
import { ON_THIS_THREAD, type Work } from '../engines/work.ts';
import { DEFAULT_SEED } from '../analysis/sampling.ts';
import { optionWords, settleOptions } from '../harden/options.ts';
import type { OptionValues } from '../harden/scheme.ts';
import { DEFAULT_LIMITS } from '../netlist/limits.ts';
import type { Named } from '../netlist/lookup.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { VERSION } from '../netlist/version.ts';
import type { Bench } from '../prove/blocks/bench.ts';
import { clockingFailure } from '../prove/blocks/clocking.ts';
import type { Verdict } from '../prove/verdict.ts';
import { plainName } from '../verilog/identifiers.ts';
import { readDesign } from '../verilog/read-design.ts';
import type { Attachment, Block, Generator, Measures } from './generator.ts';
import { commentLines } from './module-text.ts';
import { refuseClash } from './refusals.ts';

const FILE = 'block.v';

export interface BlockRequest {
  readonly values: OptionValues;
  /** The name of the output file, without its extension. */
  readonly stem: string;
  readonly seed?: number;
  readonly hasTestbench?: boolean;
  /** With the words that name it on the command line. */
  readonly design?: { readonly netlist: Netlist; readonly words: readonly string[] };
}

export interface Generated extends Pick<Block, 'about' | 'limits'>, Measures {
  readonly kind: string;
  readonly values: OptionValues;
  readonly seed: number;
  readonly verdict: Verdict;
  /** The block's own file first. Only a proved block has any. */
  readonly files: readonly Attachment[];
}

/** The one path of every generator: write, read back, prove, measure. */
export async function generate(
  generator: Generator,
  { values: given, stem: fileStem, seed = DEFAULT_SEED, hasTestbench, design }: BlockRequest,
  work: Work = ON_THIS_THREAD,
  budget = new Budget(),
): Promise<Generated> {
  const [kind, values, stem] = [generator.name, settleOptions(generator, given), plainName(fileStem)];
  work.step('Building');
  const block = await generator.build(values, { stem, seed, work, budget, design: design?.netlist });
  refuseClash(block.modules, stem);
  const modules = block.modules.join('\n\n');
  work.step('Proving');
  const { verdict, measures } = await onBench(modules, budget, async (bench) => ({
    verdict: await verdictOn(block, bench),
    measures: await block.measure(bench),
  }));
  const words = [kind, ...(design?.words ?? []), ...optionWords({ ...values, seed }), '-o', `${stem}.v`];
  const origin = commentLines(`Made by Redoubt ${VERSION}: redoubt generate ${words.join(' ')}`);
  const file = (ending: string, header: readonly string[], text: string): Attachment => ({
    ending,
    text: `${header.join('\n')}\n\n${text}\n`,
  });
  const files =
    verdict.status === 'proved'
      ? [
          file('.v', [...headerLines(block, verdict), '//', ...origin], modules),
          ...(hasTestbench ? [file('_tb.v', origin, block.testbench())] : []),
          ...(block.attachments ?? []),
        ]
      : [];
  return { kind, values, seed, about: block.about, limits: block.limits, ...measures, verdict, files };
}

/** The block's own proof, and what all of them rely on in the modules that they read. */
export async function verdictOn({ prove }: Block, bench: Bench): Promise<Verdict> {
  const netlists = new Set<Netlist>();
  const read: Bench['read'] = async (module, blackBoxes) => {
    const named = await bench.read(module, blackBoxes);
    netlists.add(named.netlist);
    return named;
  };
  const verdict = await unlessSpent(() => prove({ ...bench, read }));
  if (!verdict) return { status: 'undecided', reason: bench.budget.spent as string };
  return Array.from(netlists, clockingFailure).find(Boolean) ?? verdict;
}

/** The files of a block by their paths, beside `output`. */
export function placed({ files }: Pick<Generated, 'files'>, output: string): [file: string, text: string][] {
  const stem = output.replace(/\.\w+$/, '');
  return files.map(({ ending, text }, at) => [at === 0 ? output : stem + ending, text]);
}

/** The guarantees are the proof's own claims, so the two cannot drift apart. */
function headerLines({ about, limits }: Block, { claims, assumptions }: Verdict & { status: 'proved' }): string[] {
  const list = (heading: string, items: readonly string[]): string[] =>
    items.length > 0 ? ['//', `// ${heading}`, ...items.flatMap((item) => commentLines(item, '  - '))] : [];
  return [
    ...about.flatMap((paragraph) => commentLines(paragraph)),
    ...list('Guaranteed, by a proof on this text:', claims),
    ...list('Assumed:', assumptions),
    ...list('Not guaranteed:', limits),
  ];
}

export function onBench<Result>(text: string, budget: Budget, use: (bench: Bench) => Promise<Result>): Promise<Result> {
  const modules = new Map<string, Promise<Named>>();
  const read: Bench['read'] = (module, blackBoxes = []) => {
    const key = [module, ...blackBoxes].join();
    if (!modules.has(key)) modules.set(key, readModule(text, module, blackBoxes));
    return modules.get(key) as Promise<Named>;
  };
  return withSat((newSolver) => use({ read, newSolver, budget }));
}

async function readModule(text: string, top: string, blackboxes: readonly string[]): Promise<Named> {
  const request = {
    spec: { files: [FILE], top, blackboxes, isRtl: true },
    language: 'verilog' as const,
    limits: DEFAULT_LIMITS,
  };
  const { netlist, symbols, problems } = await readDesign(request, {
    read: (file) => (file === FILE ? text : undefined),
    list: () => [],
  });
  if (!netlist) throw new Error(`the generated text does not read back: ${problems[0].message}`);
  return { netlist, symbols };
}
