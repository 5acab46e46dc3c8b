import path from 'node:path';
import { type Group, readLiberty } from '../formats/read-liberty.ts';
import { quoted } from '../formats/words.ts';
import { Draft } from '../netlist/draft.ts';
import { finishDraft, type Reading } from '../netlist/finish.ts';
import type { Limits } from '../netlist/limits.ts';
import { isWarning, ReadError, Refusal } from '../netlist/problem.ts';
import type { Source } from '../netlist/source.ts';
import { SymbolTableBuilder } from '../netlist/symbols.ts';
import { inlineBinds } from './assertions/binds.ts';
import type { DesignSpec, FileAccess } from './design-spec.ts';
import { type Language, readNetlist } from './languages.ts';
import { type CellLibrary, withCellSites } from './liberty-cells.ts';
import { findSyncResets } from './resets.ts';
import { readRtl, type RtlReading } from './rtl/read-rtl.ts';
import { SourceSet } from './source-set.ts';
import { readStructuralVerilog } from './structural/elaborate.ts';

/** A longer text with a mistake in its gates is not worth Yosys's second opinion. */
const SECOND_OPINION_CHARACTERS = 100_000;
const MAY_ASSERT = /\b(assert|assume|restrict)\b/;

export interface DesignReading extends RtlReading {
  readonly sources: readonly Source[];
}

export interface DesignRequest {
  readonly spec: DesignSpec;
  readonly language: Language;
  readonly limits: Limits;
}

/** Reads a design in any language, with the files that it needs. */
export async function readDesign(
  { spec, language, limits }: DesignRequest,
  access: FileAccess,
): Promise<DesignReading> {
  const set = new SourceSet(spec, access, limits);
  const files = spec.files.map((file) => set.require(file));
  const { sources } = set;
  const reading =
    language === 'verilog' ? await readVerilog(set, files) : readNetlist(sources, { language, top: spec.top, limits });
  const { netlist } = reading;
  if (!netlist) return { ...reading, sources };
  if (spec.top !== undefined && netlist.name !== spec.top)
    throw new Refusal(`there is no module ${quoted(spec.top)}; the design is ${quoted(netlist.name)}`);
  // The other formats have no names to go by.
  const syncResets = language === 'verilog' || spec.resets ? findSyncResets(netlist, spec.resets) : [];
  return { ...reading, sources, netlist: syncResets.length > 0 ? { ...netlist, syncResets } : netlist };
}

async function readVerilog(set: SourceSet, files: readonly number[]): Promise<RtlReading> {
  const cells = readCells(set);
  let reading: RtlReading;
  try {
    for (const file of files) set.expand(file);
    if (set.spec.checks) inlineBinds(set);
    reading = await readExpanded(set, cells);
  } catch (error) {
    if (!(error instanceof ReadError)) throw error;
    return { symbols: new SymbolTableBuilder().table(() => -1, []), problems: [error.problem] };
  }
  return cells ? { ...reading, ...withCellSites(reading, cells) } : reading;
}

/** A netlist is read gate for gate, and quickly. Anything else is RTL. */
async function readExpanded(set: SourceSet, cells?: CellLibrary): Promise<RtlReading> {
  const { parameters = {}, blackboxes = [] } = set.spec;
  if (set.spec.isRtl || Object.keys(parameters).length > 0 || blackboxes.length > 0) return readRtl(set, cells);
  const mayAssert = [...set.units.values()].some(({ text }) => set.spec.checks && MAY_ASSERT.test(text));
  if (mayAssert || (set.spec.checks && set.skipped.assertions.length > 0)) return readRtl(set, cells);
  const { reading, isRtl } = readGates(set, cells);
  const error = reading.problems.find((problem) => !isWarning(problem));
  if (isRtl || reading.problems.some(({ code }) => code === 'unsupported')) return readRtl(set, cells);
  const length = [...set.units.values()].reduce((total, { text }) => total + text.length, 0);
  if (error?.code !== 'syntax' || length > SECOND_OPINION_CHARACTERS) return reading;
  const second = await readRtl(set, cells);
  const hasProcesses = [...set.units.values()].some(({ text }) => /\b(posedge|negedge|always)\b/.test(text));
  return second.netlist || hasProcesses ? second : reading;
}

function readGates(set: SourceSet, cells?: CellLibrary): { reading: Reading; isRtl: boolean } {
  const draft = new Draft(set.sources, set.limits);
  const style = { isRtl: false };
  const find = (name: string, from: number): ReturnType<SourceSet['expand']> | undefined => {
    const file = set.find(name, from);
    return file === undefined ? undefined : set.expand(file);
  };
  const options = { top: set.spec.top, cells, find, onRtl: () => void (style.isRtl = true) };
  const reading = finishDraft(draft, () => readStructuralVerilog(draft, [...set.units.values()], options));
  return { reading, isRtl: style.isRtl };
}

let lastLibrary: { readonly text: string; readonly cells: CellLibrary } | undefined;

function readCells({ spec: { liberty = [] }, access }: SourceSet): CellLibrary | undefined {
  if (liberty.length === 0) return undefined;
  const libraries = liberty.map((file) => {
    const text = access.read(file);
    if (text === undefined) throw new Refusal(`cannot read ${path.normalize(file)}: no such file or folder`);
    // An editor reads the same library after every edit.
    if (lastLibrary?.text !== text) lastLibrary = { text, cells: readLiberty({ path: file, text }) };
    return lastLibrary.cells;
  });
  return new Map<string, Group>(libraries.flatMap((library) => [...library]));
}
