import { quoted, type Word } from '../formats/words.ts';
import { stemOf } from '../netlist/names.ts';
import { ReadError } from '../netlist/problem.ts';
import type { Source, Span } from '../netlist/source.ts';

export interface Candidate {
  readonly name: Word;
  /** A testbench has no ports. */
  readonly hasInterface: boolean;
  readonly isCell?: boolean;
  /** The names of the modules that it may instantiate. */
  readonly uses: ReadonlySet<string>;
  readonly size: number;
}

/** The module that nothing instantiates. Of several, one named like its file, and then the largest. */
export function chooseTop<C extends Candidate>(all: C[], sources: readonly Source[]): { top?: C; doubt?: string } {
  // A testbench does not stop its design from being the top.
  const designs = preferring(all, (module) => module.hasInterface);
  const used = new Set(designs.flatMap((module) => [...module.uses].filter((name) => name !== module.name.text)));
  const unused = preferring(designs, (module) => !used.has(module.name.text));
  const roots = preferring(unused, (module) => !module.isCell);
  if (roots.length <= 1) return { top: roots.at(0) };
  const namesFile = ({ name }: C): boolean => name.text === stemOf(sources[name.file].path);
  // A file often holds its own module, and some wrappers around it.
  const own = sources.length === 1 ? designs.filter(namesFile) : [];
  const top = (own.length > 0 ? own : preferring(roots, namesFile)).reduce((best, module) =>
    module.size > best.size ? module : best,
  );
  return { top, doubt: `several modules could be the top; taking ${quoted(top.name.text)} (--top chooses another)` };
}

function preferring<T>(items: T[], test: (item: T) => boolean): T[] {
  return items.some(test) ? items.filter(test) : items;
}

export function unknownModule(name: string, span: Span): ReadError {
  const advice = `name its file or library, or make it a black box with --blackbox ${name}`;
  return new ReadError('unknown-module', `the module ${quoted(name)} was not found; ${advice}`, span);
}
