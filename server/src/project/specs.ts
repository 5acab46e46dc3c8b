import { quoted } from '../formats/words.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Location } from '../netlist/source.ts';
import type { DesignSpec } from '../verilog/design-spec.ts';

type Parts = readonly Partial<DesignSpec>[];

/** Lists add up. Of two values for one name, and of two choices of top, clocks or resets, the later wins. */
export function mergeSpecs(parts: Parts): DesignSpec {
  const all = (pick: (part: Parts[number]) => readonly string[] | undefined): string[] => [
    ...new Set(parts.flatMap((part) => pick(part) ?? [])),
  ];
  const last = <Key extends keyof DesignSpec>(key: Key): DesignSpec[Key] | undefined =>
    parts.findLast((part) => part[key] !== undefined)?.[key];
  const named = (key: 'defines' | 'parameters'): Record<string, string> =>
    Object.fromEntries(parts.flatMap((part) => Object.entries(part[key] ?? {})));
  return {
    files: all((part) => part.files),
    libraryFiles: all((part) => part.libraryFiles),
    libraryFolders: all((part) => part.libraryFolders),
    libraryExtensions: all((part) => part.libraryExtensions),
    includeFolders: all((part) => part.includeFolders),
    blackboxes: all((part) => part.blackboxes),
    liberty: all((part) => part.liberty),
    defines: named('defines'),
    parameters: named('parameters'),
    top: last('top'),
    clocks: last('clocks'),
    resets: last('resets'),
    profile: last('profile'),
    numbers: last('numbers'),
    technology: last('technology'),
    workload: last('workload'),
    workloadAt: last('workloadAt'),
    testWorkload: last('testWorkload'),
    workloadScope: last('workloadScope'),
    workloadCycles: last('workloadCycles'),
    checks: last('checks'),
  };
}

/** Reads `NAME=VALUE`. Without a `fallback`, the value is needed. */
export function assignment(text: string, fallback?: string, location?: Location): Record<string, string> {
  const match = /^([A-Za-z_][\w$]*)(?:=(.*))?$/s.exec(text);
  const value = match?.at(2) ?? fallback;
  if (!match || value === undefined || (value === '' && fallback === undefined))
    throw new Refusal(`expected NAME=VALUE, found ${quoted(text)}`, location);
  return { [match[1]]: value };
}
