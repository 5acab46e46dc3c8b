import path from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import * as z from 'zod/mini';
import { PROFILES } from '../analysis/profile.ts';
import type { Limits } from '../netlist/limits.ts';
import { Refusal } from '../netlist/problem.ts';
import type { FileAccess } from '../verilog/design-spec.ts';
import { inFolder, type ListReading, specOfList } from './file-lists.ts';
import { diskAccess, replaceFile } from './files.ts';
import { described, parseJson } from './json-file.ts';
import { mergeSpecs } from './specs.ts';
import { MAX_WORKLOAD_CYCLES } from './workloads.ts';

export const PROJECT_FILE = 'redoubt.json';
const VERSION = 1;

const strings = (description: string): z.ZodMiniOptional<z.ZodMiniArray<z.ZodMiniString>> =>
  described(description, z.array(z.string({ error: 'expected a string' }), { error: 'expected a list of strings' }));
const word = (description: string): z.ZodMiniOptional<z.ZodMiniString> =>
  described(description, z.string({ error: 'expected a string' }));
const values = z.record(z.string(), z.union([z.string(), z.number()], { error: 'expected a string or a number' }), {
  error: 'expected an object of names and values',
});

/** `schemas/redoubt.schema.json` is made from this. */
export const PROJECT = z.strictObject(
  {
    $schema: z.optional(z.string()),
    version: z
      .literal(VERSION, { error: `expected "version": ${VERSION}` })
      .check(z.describe('The version of this format.')),
    files: strings('Source files, in the order of compilation. All paths are relative to this file.'),
    fileLists: strings('.f files, which are read before the files above.'),
    includeDirs: strings('Folders in which includes are looked for.'),
    libraryDirs: strings('Folders in which modules and packages are looked for by name.'),
    defines: described('Macros.', values),
    top: word('The top module.'),
    parameters: described("Verilog values for the top's parameters.", values),
    blackboxes: strings('Modules with random outputs and observed inputs.'),
    clocks: strings('The inputs that are clocks. By default they are inferred.'),
    resets: strings('The inputs that are synchronous resets, as NAME or NAME=LEVEL. By default they are inferred.'),
    liberty: strings('Liberty files with the functions and areas of cells.'),
    profile: described(
      'What a site is weighed by: its area (logical), its nearness to an output or flip-flop (depth), the pulses that get captured (physical), the vulnerability of what it reaches (system), or the size of its errors (precision).',
      z.enum(PROFILES, { error: `expected ${PROFILES.map((name) => `"${name}"`).join(' or ')}` }),
    ),
    numbers: strings('The outputs that are numbers, as NAMES=FORMAT. They bring the precision profile.'),
    technology: word('A technology file, for fit, the physical profile and timed-parity.'),
    workload: word('What the inputs do in use: a VCD, a table of vectors, or a list of probabilities.'),
    testWorkload: word('Another workload, under which a hardened design is measured.'),
    workloadScope: word(
      "The design's scope in a VCD, such as tb.dut. By default it is found by the names of the ports.",
    ),
    workloadCycles: described(
      'The most cycles to take from a workload. By default, as many as take a few seconds.',
      z
        .int({ error: 'expected a whole number' })
        .check(
          z.gte(1, { error: 'expected 1 or more' }),
          z.lte(MAX_WORKLOAD_CYCLES, { error: `expected at most ${MAX_WORKLOAD_CYCLES}` }),
        ),
    ),
  },
  { error: 'expected an object' },
);

const FORMAT = { name: PROJECT_FILE, version: VERSION, schema: PROJECT };

/** The nearest project file in or above a folder. */
export function findProjectFile(start: string, access: FileAccess): string | undefined {
  for (let folder = start; ; folder = path.join(folder, '..')) {
    const file = path.join(folder, PROJECT_FILE);
    if (access.read(file) !== undefined) return file;
    if (path.resolve(folder) === path.resolve(folder, '..')) return undefined;
  }
}

/** The project above a folder, if it has a design of its own. One that cannot be read has its error to show. */
export function projectWithFiles(folder: string, limits: Limits): string | undefined {
  const access = diskAccess(limits);
  let file: string | undefined;
  try {
    file = findProjectFile(folder, access);
    return file !== undefined && specOfProject(file, access).spec.files.length > 0 ? file : undefined;
  } catch (error) {
    if (error instanceof Refusal) return file;
    throw error;
  }
}

/** Adds a black box to the project above a folder, or to a new one there. Gives the project's file. */
export function addBlackBox(folder: string, module: string, limits: Limits): string {
  const access = diskAccess(limits);
  const file = findProjectFile(folder, access) ?? path.join(folder, PROJECT_FILE);
  const text = access.read(file) ?? `{\n  "version": ${VERSION}\n}\n`;
  const { blackboxes = [] } = parseJson({ path: file, text }, FORMAT).value;
  const formattingOptions = { insertSpaces: true, tabSize: 2 };
  replaceFile(
    file,
    applyEdits(text, modify(text, ['blackboxes'], [...new Set([...blackboxes, module])], { formattingOptions })),
  );
  return file;
}

export function specOfProject(file: string, access: FileAccess): ListReading {
  const text = access.read(file);
  if (text === undefined) throw new Refusal(`cannot read ${file}: no such file or folder`);
  const source = { path: file, text };
  const { value: project, locationOf } = parseJson(source, FORMAT);
  const folder = path.dirname(file);
  const paths = (key: 'files' | 'fileLists' | 'includeDirs' | 'libraryDirs' | 'liberty'): string[] =>
    (project[key] ?? []).map((name, index) => {
      const found = inFolder(folder, name);
      if (!key.endsWith('Dirs') && access.read(found) === undefined)
        throw new Refusal(`cannot read ${found}: no such file or folder`, locationOf([key, index]));
      return found;
    });
  const texts = (given: z.infer<typeof values> = {}): Record<string, string> =>
    Object.fromEntries(Object.entries(given).map(([name, value]) => [name, String(value)]));
  const lists = paths('fileLists').map((list) => specOfList({ file: list, base: folder }, access));
  const { top, blackboxes, clocks, resets, profile, numbers, workloadScope, workloadCycles } = project;
  const [workload, testWorkload, technology] = [project.workload, project.testWorkload, project.technology].map(
    (name) => name && inFolder(folder, name),
  );
  const own = {
    files: paths('files'),
    includeFolders: paths('includeDirs'),
    libraryFolders: paths('libraryDirs'),
    liberty: paths('liberty'),
    defines: texts(project.defines),
    parameters: texts(project.parameters),
    workloadAt: workload === undefined ? undefined : locationOf(['workload']),
    ...{
      top,
      blackboxes,
      clocks,
      resets,
      profile,
      numbers,
      technology,
      workload,
      testWorkload,
      workloadScope,
      workloadCycles,
    },
  };
  return {
    spec: mergeSpecs([...lists.map(({ spec }) => spec), own]),
    warnings: lists.flatMap(({ warnings }) => warnings),
  };
}
