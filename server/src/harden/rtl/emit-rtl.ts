import type { Conditions } from '../../analysis/sampling.ts';
import path from 'node:path';
import { quoted } from '../../formats/words.ts';
import { commentLine } from '../../formats/written.ts';
import { bitNames, type Netlist, nodesWhere } from '../../netlist/netlist.ts';
import { isWarning } from '../../netlist/problem.ts';
import { bindingsOf, type SymbolTable } from '../../netlist/symbols.ts';
import type { FileAccess } from '../../verilog/design-spec.ts';
import { wrapped } from '../../verilog/emit-logic.ts';
import type { TopNames } from '../../verilog/emit-names.ts';
import { lintWaivers, writeAroundCore } from '../../verilog/emit.ts';
import { legalName } from '../../verilog/identifiers.ts';
import { type DesignReading, type DesignRequest, readDesign } from '../../verilog/read-design.ts';
import type { NoteKind } from '../../verilog/rtl/notes.ts';
import type { ModuleInUnit } from '../../verilog/rtl/outline.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import type { Delivery } from '../emit.ts';
import type { Construction, Scheme } from '../scheme.ts';
import type { CorePlan } from './core-plan.ts';
import { coreOf } from './core.ts';
import { detectingPlan } from './detecting.ts';
import { moduleNamesOf } from './module-edits.ts';
import { type PinnedParameters, pinnedParameters } from './parameters.ts';
import { readableNets } from './readable.ts';
import { cannotEdit } from './rewrite.ts';
import { votingPlan } from './voting.ts';

/** A design as it was read, and the means to read it again. */
export interface ReadDesign {
  readonly reading: DesignReading;
  readonly request: DesignRequest;
  readonly access: FileAccess;
  readonly conditions?: Conditions;
}

const AS_BUILT =
  'The added logic is for the text and macros as they were: after any change, harden the original again.';
const EXPANDED =
  'a macro or include holds text that had to change, so the top is written expanded, without its comments and the text that synthesis skips';

/** Added logic is made from our model, so the model must be the hardware. */
const OBSTACLES: Partial<Record<NoteKind, string>> = {
  latch: 'it has a latch',
  derivedClock: 'it has a gated or divided clock',
  derivedReset: 'it has an asynchronous reset that comes from logic, or both a set and a reset',
  memoryClocks: 'it has a memory with several write clocks',
  triState: 'it has a tri-state driver',
  inout: 'it has an inout port',
  blackBox: 'it has a black box',
  largeMemory: 'it has a memory over --max-memory-bits',
};

export interface RtlEmitter {
  readonly emit: (built: Construction, header: readonly string[]) => Promise<Delivery>;
  /** For a scheme that detects, the nets that can be brought out of the core. */
  readonly readable?: ReadonlySet<number>;
}

/** Writes hardened designs as the user's own text, with the added logic beside it. It refuses before anything is built. */
export function rtlEmitter(given: ReadDesign, rtl: RtlOrigin, effect: Scheme['effect']): RtlEmitter {
  const { reading, request } = given;
  const { sources } = reading;
  const top = rtl.instances[0].source;
  for (const [kind, span] of rtl.simplifications) if (OBSTACLES[kind]) throw cannotEdit(OBSTACLES[kind], sources, span);
  if (!top) throw cannotEdit('its syntax could not be made out', sources, { file: 0, start: 0, end: 0 });
  const odd = rtl.ports.find(
    ({ name }) => !top.syntax.ports.includes(name) || top.syntax.declarations.get(name)?.at(0)?.dimensions,
  );
  if (odd) throw cannotEdit(`the port ${quoted(odd.name)} is an interface or an array`, sources, odd.span);
  const named = [{ name: top.syntax.name.text, span: top.unit.expanded.spanOf(top.syntax.name) }, ...rtl.ports];
  for (const { name, span } of named)
    if (legalName(name) !== name)
      throw cannotEdit(`the name ${quoted(name)} must stay, and not every tool takes it for text`, sources, span);
  const parameters = pinnedParameters(top, request.spec.parameters ?? {}, sources);
  if (effect === 'masks') {
    const core = coreOf(rtl, sources);
    return { emit: (built, header) => emit(given, parameters, built, votingPlan(built, core), header) };
  }
  const readable = readableNets(rtl);
  return {
    emit: (built, header) =>
      emit(given, parameters, built, detectingPlan(built, { rtl, readable, sources }, parameters.names), header),
    readable: new Set(readable.names.keys()),
  };
}

async function emit(
  given: ReadDesign,
  parameters: PinnedParameters,
  built: Construction,
  plan: CorePlan,
  header: readonly string[],
): Promise<Delivery> {
  const rtl = given.reading.rtl as RtlOrigin;
  const top = rtl.instances[0].source as ModuleInUnit;
  const { core, netlist } = plan;
  const moduleNames = moduleNamesOf(rtl);
  const moduleOf = built.partition.parts.map(({ name }) => moduleNames.claim(`${netlist.name}_${name}`));
  const parts = built.partition.parts.map((part, at) => ({
    ...part,
    name: moduleOf[at].slice(netlist.name.length + 1),
  }));
  let instance = '';
  const written = writeAroundCore(
    netlist,
    { partition: { ...built.partition, parts }, hasAlarm: built.claims.detection !== undefined },
    {
      ...parameters,
      signed: new Set(rtl.ports.flatMap(({ name, isSigned }) => (isSigned ? [name] : []))),
      leaving: plan.leaving,
      steering: plan.steering,
      drivenPorts: plan.drivenPorts,
      instance: (names) => coreInstance(plan, names, (instance = names.pool.claim('u_core')), parameters.assignments),
    },
  );
  const waivers = [...lintWaivers(netlist, true), ...plan.waivers];
  const comments = [...header, AS_BUILT, ...waivers].map((line) => commentLine('//', line));
  const { file, text } = replaceTop(top, given, comments, core.text, [written.text, ...core.copies]);
  const back = await readBack(given, file, text, top);

  const outside = netsOutside(back.symbols, instance);
  const inside = new Map(back.netlist.names.map((name, node) => [name, node]));
  const moved = (node: number): number => {
    const name = written.names[node];
    const found = outside.get(name) ?? inside.get(`${instance}.${built.netlist.names[node]}`) ?? -1;
    if (found < 0) throw new Error(`the emitted text lacks the net '${name}'`);
    return found;
  };
  const voterModules = new Set(Array.from(built.voters, (node) => moduleOf[built.partition.partOf[node]]));
  const isVoter = (node: number): boolean =>
    voterModules.has(back.symbols.instances[back.symbols.instanceOf[node]].module?.name ?? '');
  const notes = [...plan.notes, ...(core.lostComments ? [EXPANDED] : [])];
  return {
    text,
    topNets: written.topNets,
    netlist: back.netlist,
    moved,
    voters: new Set(nodesWhere(back.netlist, isVoter)),
    notes,
  };
}

function coreInstance(
  { core, wiring }: CorePlan,
  top: TopNames,
  name: string,
  parameters: readonly string[],
): string[] {
  const { lines, connections } = wiring(top);
  const head = parameters.length > 0 ? wrapped(`  ${core.name} #(`, parameters, ')') : `  ${core.name}`;
  return [...lines, `${head} ${name} (`, `${connections.join(',\n')});`];
}

/** The top's file, with the core and the new modules in the top's place, in that file's line ends. */
function replaceTop(
  { unit, syntax }: ModuleInUnit,
  { reading: { sources } }: ReadDesign,
  comments: readonly string[],
  core: string,
  modules: readonly string[],
): { file: string; text: string } {
  const span = unit.expanded.spanOf(syntax);
  const { path: file, text } = sources[span.file];
  const netType = [...unit.expanded.text.slice(0, syntax.end).matchAll(/`default_nettype\s+\w+/g)].at(-1)?.[0];
  const added = netType?.endsWith('none') ? ['`default_nettype wire', ...modules, netType] : modules;
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  const inFileStyle = (part: string): string => part.replace(/\r\n?|\n/g, lineEnd);
  const rest = /^[ \t]*\/\/[^\r\n]*/.exec(text.slice(span.end))?.[0] ?? '';
  const middle = inFileStyle([core + rest, ...added].join('\n\n'));
  return {
    file,
    text:
      inFileStyle(`${comments.join('\n')}\n\n`) +
      text.slice(0, span.start) +
      middle +
      text.slice(span.end + rest.length),
  };
}

async function readBack(
  { request, access, reading }: ReadDesign,
  file: string,
  text: string,
  { unit, syntax }: ModuleInUnit,
): Promise<{ netlist: Netlist; symbols: SymbolTable }> {
  const { netlist, symbols, problems } = await readDesign(
    {
      language: 'verilog',
      limits: { ...request.limits, maxGates: Infinity, maxMemoryBits: Infinity },
      spec: { ...request.spec, top: syntax.name.text, parameters: {}, resets: [], isRtl: true },
    },
    { ...access, read: (wanted) => (path.resolve(wanted) === path.resolve(file) ? text : access.read(wanted)) },
  );
  if (netlist) return { netlist, symbols };
  const why = `with its nets brought out, it does not elaborate (${problems.find((problem) => !isWarning(problem))?.message})`;
  throw cannotEdit(why, reading.sources, unit.expanded.spanOf(syntax.name));
}

/** By name, the nets of the top and of the added modules. */
function netsOutside(symbols: SymbolTable, core: string): Map<string, number> {
  const nets = new Map<string, number>();
  for (const { symbol, instance, range, nodes } of bindingsOf(symbols)) {
    const { path: around } = symbols.instances[instance];
    if (`${around}.`.startsWith(`${core}.`)) continue;
    const name = (around && `${around}.`) + symbols.names[symbol];
    bitNames({ name, range }).forEach((bitName, bit) => nets.set(bitName, nodes[bit]));
  }
  return nets;
}
