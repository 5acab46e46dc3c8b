import type { Limits } from '../netlist/limits.ts';
import { isWarning, Refusal } from '../netlist/problem.ts';
import { locate, type Location } from '../netlist/source.ts';
import type { Design } from '../report/design.ts';
import { EXTENSIONS, type Language, languageOfPath, readNetlist } from '../verilog/languages.ts';
import { isSameFile, readSource } from './files.ts';

export interface LoadOptions {
  readonly top?: string;
  readonly limits: Limits;
}

export interface LocatedProblem {
  readonly location: Location;
  readonly message: string;
  readonly isWarning: boolean;
}

/** There is a design unless a problem is an error. */
export interface Loaded {
  readonly design?: Design;
  readonly problems: readonly LocatedProblem[];
}

export function loadDesign(files: readonly string[], { top, limits }: LoadOptions): Loaded {
  const distinct = files.filter((file, index) => !files.slice(0, index).some((earlier) => isSameFile(earlier, file)));
  const sources = distinct.map((file) => readSource(file, limits));
  const languages = new Set(distinct.map(languageOfFile));
  if (languages.size > 1) throw new Refusal('the files of one design must be in one language');
  const [language] = languages;
  const { netlist, problems } = readNetlist(sources, { language, top, limits });
  if (netlist && top !== undefined && netlist.name !== top)
    throw new Refusal(`there is no module '${top}'; the design is '${netlist.name}'`);
  if (netlist?.outputs.length === 0)
    throw new Refusal(`the design '${netlist.name}' has no outputs`, locate(sources[0], 0));
  return {
    design: netlist && { netlist, sources },
    problems: problems.map((problem) => ({
      location: locate(sources[problem.span.file], problem.span.start),
      message: problem.message,
      isWarning: isWarning(problem),
    })),
  };
}

function languageOfFile(file: string): Language {
  const language = languageOfPath(file);
  if (!language)
    throw new Refusal(
      `cannot tell the language of ${file}; its name must end in one of ${Object.values(EXTENSIONS).flat().join(' ')}`,
    );
  return language;
}
