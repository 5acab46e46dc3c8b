import path from 'node:path';
import { readFileList } from '../formats/read-file-list.ts';
import { quoted } from '../formats/words.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Location } from '../netlist/source.ts';
import type { DesignSpec, FileAccess } from '../verilog/design-spec.ts';
import { languageOfPath } from '../verilog/languages.ts';
import { assignment, mergeSpecs } from './specs.ts';

export interface Warning {
  readonly message: string;
  readonly location: Location;
}

export interface ListReading {
  readonly spec: DesignSpec;
  readonly warnings: readonly Warning[];
}

export interface ListRequest {
  readonly file: string;
  /** What its paths are relative to. Where one is not found there, it is taken as relative to the list. */
  readonly base: string;
  readonly namedAt?: Location;
}

/** A `.f` file, and the lists that it names. */
export function specOfList(
  { file, base, namedAt }: ListRequest,
  access: FileAccess,
  open: readonly string[] = [],
): ListReading {
  if (open.includes(path.resolve(file))) throw new Refusal(`the list ${file} names itself`, namedAt);
  const text = access.read(file);
  if (text === undefined) throw new Refusal(`cannot read ${file}: no such file or folder`, namedAt);
  const warnings: Warning[] = [];
  const exists = (candidate: string): boolean =>
    access.list(candidate).length > 0 || access.read(candidate) !== undefined;
  const specs = readFileList({ path: file, text }, process.env).map(
    ({ type, value, location }): Partial<DesignSpec> => {
      const found = (): string => {
        const candidates = [base, path.dirname(file)].map((folder) => inFolder(folder, value));
        return candidates.find(exists) ?? candidates[0];
      };
      const source = (): string[] => {
        const isVerilog =
          languageOfPath(value) !== undefined || !/\.(vhdl?|c|cc|cpp|h|vlt|sdc|xdc|tcl|o|a|so)$/i.test(value);
        if (!isVerilog) {
          warnings.push({ message: `${quoted(value)} is not Verilog, and is not read`, location });
          return [];
        }
        const named = found();
        if (access.read(named) === undefined)
          throw new Refusal(`cannot read ${named}: no such file or folder`, location);
        return [named];
      };
      switch (type) {
        case 'file':
          return { files: source() };
        case 'libraryFile':
          return { libraryFiles: source() };
        case 'libraryFolder':
          return { libraryFolders: [found()] };
        case 'includeFolder':
          return { includeFolders: [found()] };
        case 'libraryExtension':
          return { libraryExtensions: [value] };
        case 'define':
          return { defines: assignment(value, '1', location) };
        case 'parameter':
          return { parameters: assignment(value, undefined, location) };
        case 'top':
          return { top: value };
        case 'unknown':
          warnings.push({ message: `the option ${quoted(value)} is not known, and is passed over`, location });
          return {};
        default: {
          const request = { file: found(), base: type === 'list' ? base : path.dirname(found()), namedAt: location };
          const inner = specOfList(request, access, [...open, path.resolve(file)]);
          warnings.push(...inner.warnings);
          return inner.spec;
        }
      }
    },
  );
  return { spec: mergeSpecs(specs), warnings };
}

/** A path in a list or a project may have been written on Windows. */
export function inFolder(folder: string, file: string): string {
  const portable = file.replaceAll('\\', '/');
  return path.isAbsolute(portable) ? path.normalize(portable) : path.join(folder, portable);
}
