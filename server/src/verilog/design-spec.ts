import type { Location } from '../netlist/source.ts';

/** What the user says about a design. Paths are ready to read. */
export interface DesignSpec {
  readonly files: readonly string[];
  /** Files whose modules are used only where they are instantiated. */
  readonly libraryFiles?: readonly string[];
  /** Folders in which a module is looked for by name. */
  readonly libraryFolders?: readonly string[];
  readonly libraryExtensions?: readonly string[];
  readonly includeFolders?: readonly string[];
  readonly defines?: Readonly<Record<string, string>>;
  readonly top?: string;
  /** Verilog values for the top's parameters. */
  readonly parameters?: Readonly<Record<string, string>>;
  readonly blackboxes?: readonly string[];
  readonly clocks?: readonly string[];
  /** `NAME`, `NAME=LEVEL`, or `none`. Where it is absent, resets are inferred. */
  readonly resets?: readonly string[];
  readonly liberty?: readonly string[];
  /** What sites are weighed by. */
  readonly profile?: 'logical' | 'depth' | 'physical' | 'system' | 'precision';
  /** The outputs that are numbers, each as `NAMES=FORMAT`. */
  readonly numbers?: readonly string[];
  readonly technology?: string;
  /** A VCD, a table of vectors or a list of probabilities. */
  readonly workload?: string;
  /** Where a project file names it. */
  readonly workloadAt?: Location;
  /** The one that a hardened design is measured under, if that is another. */
  readonly testWorkload?: string;
  /** The design's scope in a VCD. */
  readonly workloadScope?: string;
  /** The most cycles to take from a workload. */
  readonly workloadCycles?: number;
  /** Read it as RTL, even if it could be read gate for gate. */
  readonly isRtl?: boolean;
  /** Read assertions and assumptions, and leave `x` free. With `formal`, also in the text that synthesis skips. */
  readonly checks?: 'plain' | 'formal';
}

/** The user's files, as `project/` offers them. */
export interface FileAccess {
  /** Nothing if there is no such file. */
  read(path: string): string | undefined;
  /** The names in a folder. */
  list(folder: string): string[];
}
