import path from 'node:path';
import type { ReadDesign } from '../harden/rtl/emit-rtl.ts';
import type { Limits } from '../netlist/limits.ts';
import { Refusal } from '../netlist/problem.ts';
import type { DesignSpec, FileAccess } from '../verilog/design-spec.ts';
import type { Language } from '../verilog/languages.ts';
import { readDesign } from '../verilog/read-design.ts';
import { loadConditions } from './conditions.ts';
import { diskAccess } from './files.ts';
import { forPart } from './load.ts';
import { fileKey } from './paths.ts';
import { findProjectFile, specOfProject } from './project-file.ts';
import { mergeSpecs } from './specs.ts';

/** Where an editor's design starts: at a project file, at one source file, or at a text that is no file. */
export interface DesignRoot {
  readonly type: 'project' | 'file' | 'text';
  readonly path: string;
  readonly language: Language;
}

export interface RootRequest {
  readonly root: DesignRoot;
  /** The texts of open documents, by absolute path. */
  readonly unsaved: ReadonlyMap<string, string>;
  readonly limits: Limits;
  /** A module under the design's top, to be read as the top instead. */
  readonly top?: string;
  /** The editor's settings, for what a project file leaves open. */
  readonly defaults?: Partial<DesignSpec>;
  /** For what a workload leaves to chance. */
  readonly seed?: number;
}

/** With its profile and workloads. A module under the top has those only if a dump has one scope for it. */
export async function readRoot(request: RootRequest): Promise<ReadDesign> {
  const read = await readSources(request);
  try {
    return withConditions(read, request.seed);
  } catch (error) {
    if (request.top === undefined || !(error instanceof Refusal)) throw error;
    const { profile } = read.request.spec;
    const plain = {
      workload: undefined,
      testWorkload: undefined,
      numbers: [],
      profile: profile === 'precision' ? undefined : profile,
    };
    return withConditions({ ...read, request: { ...read.request, spec: { ...read.request.spec, ...plain } } });
  }
}

export function withConditions(read: ReadDesign, seed?: number, firstCycles?: number): ReadDesign {
  const { netlist } = read.reading;
  return { ...read, conditions: netlist && loadConditions(netlist, read.request, seed, firstCycles) };
}

/** `seen` gets each file and folder that the result depends on, whether it exists or not. */
export async function readSources(
  { root, unsaved, limits, defaults = {}, top }: RootRequest,
  seen = new Set<string>(),
): Promise<ReadDesign & { readonly projectFile?: string }> {
  const disk = diskAccess(limits, unsaved, seen);
  const access: FileAccess =
    root.type === 'text'
      ? { read: (file) => (file === root.path ? disk.read(file) : undefined), list: () => [] }
      : disk;
  let spec = root.type === 'project' ? specOfProject(root.path, access).spec : mergeSpecs([{ files: [root.path] }]);
  const isPart = root.type === 'file';
  const projectFile = isPart ? findProjectFile(path.dirname(root.path), access) : undefined;
  if (projectFile !== undefined) {
    const project = specOfProject(projectFile, access).spec;
    // Any file below the project may be open, so a top that it names without files is not this one's.
    const isVerilog = root.language === 'verilog';
    const isOtherTop =
      isVerilog && project.top !== undefined && !access.read(root.path)?.includes(`module ${project.top}`);
    spec = mergeSpecs([forPart(project, { ...spec, top: isOtherTop ? '' : undefined }, isVerilog), spec]);
  }
  if (top !== undefined)
    spec = { ...spec, top, parameters: {}, clocks: undefined, resets: undefined, workloadScope: undefined };
  for (const file of [spec.workload, spec.technology]) if (file !== undefined) seen.add(fileKey(file));
  const request = {
    spec: mergeSpecs([spec.numbers ? { ...defaults, profile: undefined } : defaults, spec]),
    language: root.language,
    limits,
  };
  return {
    reading: await readDesign(request, access),
    request,
    access,
    projectFile: root.type === 'project' ? root.path : projectFile,
  };
}
