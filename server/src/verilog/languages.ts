import { readBench } from '../formats/read-bench.ts';
import { readBlif } from '../formats/read-blif.ts';
import { readPla } from '../formats/read-pla.ts';
import { writeBench } from '../formats/write-bench.ts';
import { writeBlif } from '../formats/write-blif.ts';
import type { WriteOptions, Written } from '../formats/written.ts';
import { Draft } from '../netlist/draft.ts';
import { finishDraft, type Reading } from '../netlist/finish.ts';
import { DEFAULT_LIMITS, type Limits } from '../netlist/limits.ts';
import { clockEdges, type Netlist } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import { withPlainFlipFlops, withPlainGates } from '../netlist/rewrite.ts';
import type { Source } from '../netlist/source.ts';
import { readStructuralVerilog } from './structural/elaborate.ts';
import { Preprocessor } from './preprocess/preprocessor.ts';
import { writeVerilog } from './emit.ts';

// Every netlist language in one table. It lives in this layer because Verilog is the last of them in the import order.

export type Language = 'bench' | 'blif' | 'pla' | 'verilog';
export type OutputLanguage = Exclude<Language, 'pla'>;

const READERS: Record<Language, (draft: Draft, top?: string) => void> = {
  bench: readBench,
  blif: readBlif,
  pla: readPla,
  verilog(draft, top) {
    const preprocessor = new Preprocessor({ sources: draft.sources, limits: draft.limits, include: () => undefined });
    const units = draft.sources.map((_, file) => preprocessor.expand(file));
    readStructuralVerilog(draft, units, { top });
  },
};

export const EXTENSIONS: Record<Language, readonly string[]> = {
  bench: ['.bench'],
  blif: ['.blif'],
  pla: ['.pla'],
  verilog: ['.v', '.sv', '.vg', '.gv', '.vh', '.svh'],
};

export interface Writer {
  /** The same behaviour at each clock edge, in flip-flops that the language has. */
  readonly fitFlipFlops: (netlist: Netlist) => Netlist;
  /** The same function, in gates that the language has. */
  readonly fitGates: (netlist: Netlist) => Netlist;
  /** Takes a netlist that fits. */
  readonly write: (netlist: Netlist, options: WriteOptions) => Written;
  /** What the language cannot say about this netlist. */
  readonly losses: (netlist: Netlist) => string[];
}

export const WRITERS: Record<OutputLanguage, Writer> = {
  bench: {
    fitFlipFlops: (netlist) => withPlainFlipFlops(netlist, true),
    fitGates: withPlainGates,
    write: writeBench,
    losses: (netlist) => [
      ...resetLoss(netlist, 'BENCH'),
      ...(clockEdges(netlist) > 1 ? ['BENCH has one clock, so all flip-flops now share it'] : []),
      ...(netlist.flipFlops.some(({ init, resets }) => init === undefined && resets.length === 0)
        ? ['in BENCH, flip-flops without an initial value start at 0']
        : []),
    ],
  },
  blif: {
    fitFlipFlops: (netlist) => withPlainFlipFlops(netlist, false),
    fitGates: withPlainGates,
    write: writeBlif,
    losses: (netlist) => resetLoss(netlist, 'BLIF'),
  },
  verilog: {
    fitFlipFlops: (netlist) => netlist,
    fitGates: (netlist) => netlist,
    write: writeVerilog,
    losses: () => [],
  },
};

function resetLoss({ flipFlops }: Netlist, language: string): string[] {
  if (flipFlops.every(({ resets }) => resets.length === 0)) return [];
  return [`${language} has no asynchronous reset: it became gates, and must now be held over a clock edge`];
}

export function languageOfPath(path: string): Language | undefined {
  const languages = Object.keys(EXTENSIONS) as Language[];
  return languages.find((language) => EXTENSIONS[language].some((extension) => path.toLowerCase().endsWith(extension)));
}

export interface ReadOptions {
  readonly language: Language;
  readonly top?: string;
  readonly limits?: Limits;
}

/** Reads texts that are gates already, and complete. Only Verilog may come in several sources. */
export function readNetlist(
  sources: readonly Source[],
  { language, top, limits = DEFAULT_LIMITS }: ReadOptions,
): Reading {
  if (sources.length > 1 && language !== 'verilog') throw new Refusal(`a ${language.toUpperCase()} design is one file`);
  const draft = new Draft(sources, limits);
  return finishDraft(draft, () => READERS[language](draft, top));
}
