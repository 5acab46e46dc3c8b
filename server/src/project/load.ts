import path from 'node:path';
import type { Conditions } from '../analysis/sampling.ts';
import type { Limits } from '../netlist/limits.ts';
import { isWarning, Refusal } from '../netlist/problem.ts';
import { locate, type Location } from '../netlist/source.ts';
import { type Design, designOf } from '../report/design.ts';
import type { DesignSpec, FileAccess } from '../verilog/design-spec.ts';
import { EXTENSIONS, type Language, languageOfPath } from '../verilog/languages.ts';
import { type DesignReading, type DesignRequest, readDesign } from '../verilog/read-design.ts';
import { loadConditions } from './conditions.ts';
import { type ListReading, specOfList } from './file-lists.ts';
import { diskAccess, distinctFiles, isSameFile } from './files.ts';
import { findProjectFile, PROJECT_FILE, specOfProject } from './project-file.ts';
import { mergeSpecs } from './specs.ts';

export interface LoadOptions {
  /** What the command line says. Its files may be lists and a project file too. */
  readonly given: DesignSpec;
  /** Lists whose paths are relative to the working folder, and lists whose paths are relative to themselves. */
  readonly lists: readonly string[];
  readonly ownLists: readonly string[];
  readonly limits: Limits;
  readonly seed?: number;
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
  readonly reading: DesignReading;
  readonly request: DesignRequest;
  readonly access: FileAccess;
  readonly conditions: Conditions;
  readonly projectFile?: string;
}

export async function loadDesign(options: LoadOptions): Promise<Loaded> {
  const { limits } = options;
  const access = diskAccess(limits);
  const { spec, warnings, projectFile } = settleSpec(options, access);
  for (const file of spec.files)
    if (access.list(file).length > 0) throw new Refusal(`cannot read ${file}: it is a folder`);
  const request = { spec, language: languageOfFiles(spec.files), limits };
  const reading = await readDesign(request, access);
  const { netlist, sources } = reading;
  if (netlist?.outputs.length === 0 && !reading.checks?.list.length)
    throw new Refusal(`the design '${netlist.name}' has no outputs`, locate(sources[0], 0));
  if (!netlist && reading.problems.length === 0) throw new Refusal('there is no module here', locate(sources[0], 0));
  // What was simplified is a part of the result.
  const problems = reading.problems
    .filter(({ code }) => code !== 'simplified')
    .map((problem) => ({
      location: locate(sources[problem.span.file], problem.span.start),
      message: problem.message,
      isWarning: isWarning(problem),
    }));
  return {
    design: designOf(reading),
    problems: [...warnings.map((warning) => ({ ...warning, isWarning: true })), ...problems],
    reading,
    request,
    access,
    projectFile,
    conditions: netlist ? loadConditions(netlist, request, options.seed) : {},
  };
}

/** Files on the command line are the design, and a project file then adds only the means to read them. */
function settleSpec(
  { given, lists, ownLists }: LoadOptions,
  access: FileAccess,
): ListReading & Pick<Loaded, 'projectFile'> {
  const isProject = (file: string): boolean => file.toLowerCase().endsWith('.json');
  const isList = (file: string): boolean => file.toLowerCase().endsWith('.f');
  const files = given.files.filter((file) => !isProject(file) && !isList(file));
  const listed = [
    ...[...lists, ...given.files.filter(isList)].map((file) => specOfList({ file, base: '.' }, access)),
    ...ownLists.map((file) => specOfList({ file, base: path.dirname(file) }, access)),
  ];
  const own = mergeSpecs([...listed.map(({ spec }) => spec), { ...given, files }]);
  const named = given.files.find(isProject);
  const isVerilog = own.files.every((file) => (languageOfPath(file) ?? 'verilog') === 'verilog');
  const projectFile = named ?? findProjectFile(path.dirname(own.files.at(0) ?? '.'), access);
  const project = projectFile === undefined ? undefined : specOfProject(projectFile, access);
  const shared =
    project && (named !== undefined || own.files.length === 0 ? project.spec : forPart(project.spec, own, isVerilog));
  const spec = mergeSpecs([shared ?? {}, own]);
  if (spec.files.length === 0 && listed.length === 0 && !project)
    throw new Refusal(`name the files of a design, or give -f LIST, or write a ${PROJECT_FILE}`);
  if (spec.files.length === 0) throw new Refusal('no source file is listed');
  return {
    spec: { ...spec, files: distinctFiles(spec.files) },
    projectFile,
    warnings: [...listed, ...(project ? [project] : [])].flatMap(({ warnings }) => warnings),
  };
}

/**
 * A project's top, parameters, clocks, resets, numbers and workloads belong to the whole design, and not to some other
 * part of it. A BENCH, BLIF or PLA file that the project does not list takes only its profile and technology.
 */
export function forPart(project: DesignSpec, part: DesignSpec, isVerilog = true): DesignSpec {
  const same = (a: string, b: string): boolean => path.resolve(a) === path.resolve(b) || isSameFile(a, b);
  const isWhole =
    (part.top === undefined || part.top === project.top) &&
    (project.files.length === 0 || project.files.every((file) => part.files.some((other) => same(file, other))));
  const [profile, { technology }] = [project.profile === 'precision' ? undefined : project.profile, project];
  if (!isVerilog)
    return isWhole && project.files.length > 0 ? { ...project, files: [] } : { files: [], profile, technology };
  const libraryFiles = [...(project.libraryFiles ?? []), ...project.files];
  const whole = { ...project, files: [], libraryFiles };
  const workloads = { workload: undefined, testWorkload: undefined, workloadScope: undefined };
  return isWhole
    ? whole
    : {
        ...whole,
        ...workloads,
        profile,
        numbers: undefined,
        top: undefined,
        parameters: {},
        clocks: undefined,
        resets: undefined,
      };
}

function languageOfFiles(files: readonly string[]): Language {
  const languages = new Set(files.flatMap((file) => languageOfPath(file) ?? []));
  if (languages.size > 1) throw new Refusal('the files of one design must be in one language');
  if (languages.size > 0) return [...languages][0];
  throw new Refusal(
    `cannot tell the language of ${files[0]}; its name must end in one of ${Object.values(EXTENSIONS).flat().join(' ')}`,
  );
}
