import { type Checks, UNKNOWN_PORT } from '../../netlist/checks.ts';
import type { Reading } from '../../netlist/finish.ts';
import { limitMessage } from '../../netlist/limits.ts';
import { sitesOf } from '../../netlist/netlist.ts';
import { ReadError } from '../../netlist/problem.ts';
import type { Span } from '../../netlist/source.ts';
import { SymbolTableBuilder } from '../../netlist/symbols.ts';
import { checksOf, isOurs, nodesOf, type Probe, probesOf } from '../assertions/probes.ts';
import { Rewriter } from '../assertions/rewrite.ts';
import type { CellLibrary } from '../liberty-cells.ts';
import type { Range } from '../preprocess/mapped-text.ts';
import type { SourceSet } from '../source-set.ts';
import { assemble, type Assembled } from './assemble.ts';
import { elaborate } from './elaborate.ts';
import type { Flat, FlatInstance, FlatPort, Signal, Storage } from './flat.ts';
import { type Elaborated, flatten } from './flatten.ts';
import { fold, noteOn } from './fold.ts';
import { forecast } from './forecast/forecast.ts';
import { gather, type Gathered } from './gather.ts';
import { checkHazards } from './hazards.ts';
import { type NoteKind, Notes } from './notes.ts';
import { symbolsOf } from './symbols.ts';
import { isWithin } from './tree.ts';
import { YosysInput } from './yosys-input.ts';

/** How a netlist stands in the user's RTL, for those who would edit it. */
export interface RtlOrigin extends Pick<Flat, 'operators' | 'selections'>, Pick<Assembled, 'netOf'> {
  /** The gates before folding, where a net still passes through each port. */
  readonly flat: Flat;
  readonly instances: readonly FlatInstance[];
  readonly ports: readonly FlatPort[];
  /** For each flip-flop. */
  readonly storage: readonly Storage[];
  /** The nodes of the flip-flops whose gated or divided clock has become an enable. */
  readonly derivedClocks: ReadonlySet<number>;
  readonly signals: readonly Signal[];
  /** From a bit of a signal to its node, or -1. */
  readonly nodeOf: (wire: number) => number;
  /** The modules and packages under the top, by name. */
  readonly modules: Gathered['modules'];
  /** Each kind, at its first place. */
  readonly simplifications: ReadonlyMap<NoteKind, Span>;
  /** Whether every `unique` and `full_case` had to be taken at its word. */
  readonly trustsMarks: boolean;
}

export interface RtlReading extends Reading {
  readonly rtl?: RtlOrigin;
  /** If they were asked for. */
  readonly checks?: Checks;
}

export async function readRtl(set: SourceSet, cells?: CellLibrary): Promise<RtlReading> {
  const gathered = await gather(set, cells);
  if (!gathered.top && !gathered.units.some(({ expanded }) => /\b(end)?module\b/.test(expanded.text)))
    return { symbols: new SymbolTableBuilder().table(() => -1, []), problems: [] };
  const rewriter = set.spec.checks && new Rewriter(gathered.units);
  const attempt = (trustsMarks: boolean): Promise<RtlReading> =>
    readGathered(gathered, set, () => new YosysInput(gathered, set, trustsMarks, rewriter)).catch((error: unknown) => {
      if (error instanceof ReadError) return { symbols: symbolsOf(gathered), problems: [error.problem] };
      throw error;
    });
  // A marked `case` that takes no arm does nothing, as in a simulator, unless it then holds a value that synthesis would not.
  const plain = await attempt(false);
  const hasMarks = gathered.units.some(({ outline }) => outline.uniqueCases.length + outline.spareFullCases.length > 0);
  if (heldValues(plain) === 0 || !hasMarks || rewriter) return plain;
  const trusting = await attempt(true);
  return heldValues(trusting) < heldValues(plain) ? trusting : plain;
}

/** In `always_comb`, slang holds a value by a loop instead of a latch. */
function heldValues({ rtl, problems }: RtlReading): number {
  if (problems.some(({ code }) => code === 'combinational-loop')) return Infinity;
  return rtl?.storage.filter(({ type }) => type === 'latch').length ?? 0;
}

/** It starts again without a check that does not elaborate, and with the monitors that the parameters ask for. */
async function flattened(
  gathered: Gathered,
  { sources, limits }: SourceSet,
  newInput: () => YosysInput,
  topSpan: Span,
): Promise<Elaborated & { flat: Flat; probes: Probe[] }> {
  for (;;) {
    const input = newInput();
    try {
      const design = await elaborate(gathered, input, limits);
      const elaborated = { design, gathered, input, sources, limits, notes: new Notes() };
      const flat = flatten(elaborated, topSpan);
      const probes = input.rewriter ? probesOf(flat, input.rewriter.written) : [];
      if (probes) return { ...elaborated, flat, probes };
    } catch (error) {
      if (!(error instanceof ReadError && error.problem.code !== 'limit' && input.rewriter?.blame(error.problem)))
        throw error;
    }
  }
}

async function readGathered(gathered: Gathered, set: SourceSet, newInput: () => YosysInput): Promise<RtlReading> {
  const { limits, spec } = set;
  const { top } = gathered;
  checkHazards(top ? [top] : [], new Map());
  forecast(gathered, spec.parameters ?? {}, limits);
  const topSpan = top?.unit.expanded.spanOf(top.syntax.name) ?? { file: 0, start: 0, end: 0 };
  const { design, input, notes, flat, probes } = await flattened(gathered, set, newInput, topSpan);
  const { rewriter } = input;
  if (rewriter) flat.signals = flat.signals.filter((signal) => !isOurs(signal));
  const used = new Set(flat.instances.flatMap(({ source }) => source ?? []));
  checkHazards(used, new Map([...gathered.modules].filter(([, module]) => used.has(module))));
  const options = { notes, topSpan, clocks: spec.clocks ?? [], probes: nodesOf(probes) };
  const name = top?.syntax.name.text ?? [...design].find(([, { attributes }]) => attributes.top)?.[0] ?? 'top';
  const folded = fold(flat, options);
  const free = flat.unknowns.filter((node) => folded.moved(node) !== undefined);
  const range = { left: free.length - 1, right: 0 };
  if (free.length > 0) flat.ports.push({ name: UNKNOWN_PORT, direction: 'input', range, bits: free, span: topSpan });
  const assembled = assemble(flat, folded, name, topSpan);
  const { netlist, stored } = assembled;
  if (sitesOf(netlist).length > limits.maxGates)
    throw new ReadError('limit', limitMessage('the number of gates', 'maxGates', limits), topSpan);

  for (const bit of stored) for (const kind of bit.notes) noteOn(flat, options, kind, bit.storage.name?.signal);
  for (const { unit, syntax } of used) {
    const { unknowns, fullCases, spareFullCases, uniqueCases } = unit.outline;
    const first = (ranges: readonly Range[]): Range | undefined => ranges.find((range) => isWithin(range, syntax));
    const [unknown, full] = [
      first(unknowns),
      first(input.trustsMarks || rewriter ? [...fullCases, ...spareFullCases, ...uniqueCases] : fullCases),
    ];
    if (unknown) notes.add(rewriter ? 'freeUnknown' : 'unknown', unit.expanded.spanOf(unknown));
    if (full) notes.add('fullCase', unit.expanded.spanOf(full));
  }
  const operators = flat.operators.filter(({ result }) => result.some((wire) => (assembled.netOf(wire) ?? -1) >= 0));
  return {
    netlist: operators.length > 0 ? { ...netlist, hasArithmetic: true } : netlist,
    symbols: symbolsOf(gathered, { ...assembled, flat }),
    problems: [...gathered.problems, ...notes.problems()],
    checks: rewriter && checksOf({ flat, probes, written: rewriter.written }, assembled, set),
    rtl: {
      flat,
      instances: flat.instances,
      ports: flat.ports,
      storage: stored.map(({ storage }) => storage),
      simplifications: notes.places(),
      trustsMarks: input.trustsMarks,
      derivedClocks: new Set(
        stored.flatMap((bit, at) => (bit.notes.includes('derivedClock') ? [netlist.flipFlops[at].node] : [])),
      ),
      signals: flat.signals,
      nodeOf: assembled.nodeOf,
      netOf: assembled.netOf,
      operators,
      selections: operators.length > 0 ? flat.selections : [],
      modules: gathered.modules,
    },
  };
}
