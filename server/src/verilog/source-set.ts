import path from 'node:path';
import type { Limits } from '../netlist/limits.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Source } from '../netlist/source.ts';
import type { DesignSpec, FileAccess } from './design-spec.ts';
import type { MappedText } from './preprocess/mapped-text.ts';
import { Preprocessor, type PreprocessorHost, type Skipped } from './preprocess/preprocessor.ts';

const EXTENSIONS = ['.v', '.sv'];
/** A folder with more files than this is searched by file name only. */
const MOST_SEARCHED = 300;

/** The Verilog files of a design: those named, and those found on the way. Spans index `sources`. */
export class SourceSet implements PreprocessorHost {
  readonly sources: Source[] = [];
  /** The expanded text of each file that is not an include, by its index. */
  readonly units = new Map<number, MappedText>();
  private readonly indexOf = new Map<string, number>();
  private readonly preprocessor: Preprocessor;

  constructor(
    readonly spec: DesignSpec,
    readonly access: FileAccess,
    readonly limits: Limits,
  ) {
    this.preprocessor = new Preprocessor(this, spec.defines, spec.checks === 'formal');
  }

  get skipped(): Skipped {
    return this.preprocessor.skipped;
  }

  /** Opens a file that the user named. */
  require(file: string): number {
    const index = this.open(file);
    if (index === undefined) throw new Refusal(`cannot read ${file}: no such file or folder`);
    return index;
  }

  expand(file: number): MappedText {
    const unit = this.units.get(file) ?? this.preprocessor.expand(file);
    this.units.set(file, unit);
    return unit;
  }

  include(name: string, from: number): number | undefined {
    for (const candidate of this.candidates(name, from)) {
      const index = this.open(this.asOnDisk(candidate));
      if (index !== undefined) return index;
    }
    return undefined;
  }

  /** Where a file that another one names may be: beside that one, in the include folders, or beside a named file. */
  candidates(name: string, from: number): string[] {
    const portable = name.replace(/\\+/g, '/');
    if (path.isAbsolute(portable)) return [portable];
    const folders = [
      path.dirname(this.sources[from].path),
      ...(this.spec.includeFolders ?? []),
      ...this.namedFolders(),
    ];
    return [...new Set(folders)].map((folder) => path.join(folder, portable));
  }

  /** Opens the file that defines a module, interface or package. It is searched for by name, and not below any folder. */
  find(name: string, from: number): number | undefined {
    const { libraryFiles = [], libraryFolders = [], libraryExtensions = [], includeFolders = [] } = this.spec;
    const spelling = name.replace(/\W/g, '\\$&');
    const definition = new RegExp(
      String.raw`(?:^|[;\r\n]|\*[)/])[ \t]*(?:(?:macro)?module|interface|package)\s+(?:automatic\s+|static\s+)?\\?${spelling}(?![\w$])`,
    );
    const firstDefining = (files: readonly string[]): number | undefined => {
      const isNew = (file: string): boolean => !this.units.has(this.indexOf.get(path.resolve(file)) ?? -1);
      const found = files.find((file) => isNew(file) && definition.test(this.peek(file)));
      return found === undefined ? undefined : this.open(found);
    };
    const folders = [
      ...new Set([...libraryFolders, path.dirname(this.sources[from].path), ...this.namedFolders(), ...includeFolders]),
    ];
    const extensions = [...new Set([...libraryExtensions, ...EXTENSIONS])];
    const namesakes = /^[\w$]+$/.test(name) ? extensions.map((extension) => name + extension) : [];
    const others = (folder: string): string[] => {
      const files = this.access
        .list(folder)
        .filter((file) => extensions.some((extension) => file.toLowerCase().endsWith(extension.toLowerCase())));
      return files.length > MOST_SEARCHED ? [] : files.sort().map((file) => path.join(folder, file));
    };
    return (
      firstDefining(libraryFiles) ??
      firstDefining(folders.flatMap((folder) => namesakes.map((file) => path.join(folder, file)))) ??
      firstDefining(folders.flatMap(others))
    );
  }

  /** Where letter case does not count, an include may be spelt in another. It must still be one file, and the open one. */
  private asOnDisk(file: string): string {
    const [folder, name] = [path.dirname(file), path.basename(file)];
    if (this.indexOf.has(path.resolve(file))) return file;
    const otherCase = name === name.toUpperCase() ? name.toLowerCase() : name.toUpperCase();
    if (this.peek(path.join(folder, otherCase)) === '' || this.peek(file) === '') return file;
    const namesakes = this.access.list(folder).filter((listed) => listed.toLowerCase() === name.toLowerCase());
    return namesakes.length === 1 ? path.join(folder, namesakes[0]) : file;
  }

  /** A file that nobody named may be unreadable, and do no harm. */
  private peek(file: string): string {
    try {
      return this.access.read(file) ?? '';
    } catch (error) {
      if (error instanceof Refusal) return '';
      throw error;
    }
  }

  private namedFolders(): string[] {
    return this.spec.files.map((file) => path.dirname(file));
  }

  private open(file: string): number | undefined {
    const key = path.resolve(file);
    const text = this.indexOf.has(key) ? undefined : this.access.read(file);
    if (text !== undefined) this.indexOf.set(key, this.sources.push({ path: file, text }) - 1);
    return this.indexOf.get(key);
  }
}
