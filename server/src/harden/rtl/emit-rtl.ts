import type { Conditions } from '../../analysis/sampling.ts';
import path from 'node:path';
import { quoted } from '../../formats/words.ts';
import { commentLine } from '../../formats/written.ts';
import { isGate } from '../../netlist/kind.ts';
import { bitNames, kindOf, type Netlist, nodesWhere } from '../../netlist/netlist.ts';
import { isWarning } from '../../netlist/problem.ts';
import { bindingsOf, type SymbolTable } from '../../netlist/symbols.ts';
import { alarmOf } from '../../prove/claims.ts';
import type { FileAccess } from '../../verilog/design-spec.ts';
import { wrapped } from '../../verilog/emit-logic.ts';
import type { TopNames } from '../../verilog/emit-names.ts';
import { lintWaivers, writeAroundCore } from '../../verilog/emit.ts';
import { identifier } from '../../verilog/identifiers.ts';
import { type DesignReading, type DesignRequest, readDesign } from '../../verilog/read-design.ts';
import type { NoteKind } from '../../verilog/rtl/notes.ts';
import type { ModuleInUnit } from '../../verilog/rtl/outline.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import type { Delivery } from '../emit.ts';
import type { Construction } from '../scheme.ts';
import { type Core, coreOf } from './core.ts';
import { pinnedParameters } from './parameters.ts';
import { RAW_PORT, VOTED_PORT } from './registers.ts';
import { cannotEdit } from './rewrite.ts';

/** A design as it was read, and the means to read it again. */
export interface ReadDesign {
  readonly reading: DesignReading;
  readonly request: DesignRequest;
  readonly access: FileAccess;
  readonly conditions?: Conditions;
}

const AS_BUILT = 'The replicas are of the text and macros as they were: after any change, harden the original again.';

/** Replicas are made from our model, so the model must be the hardware. */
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

/** Writes hardened designs as the user's own text, with the added logic beside it. It refuses before anything is built. */
export function rtlEmitter(
  given: ReadDesign,
  rtl: RtlOrigin,
): (built: Construction, header: readonly string[]) => Promise<Delivery> {
  const { reading, request } = given;
  const { sources } = reading;
  const top = rtl.instances[0].source;
  for (const [kind, span] of rtl.simplifications) if (OBSTACLES[kind]) throw cannotEdit(OBSTACLES[kind], sources, span);
  if (!top) throw cannotEdit('its syntax could not be made out', sources, { file: 0, start: 0, end: 0 });
  const odd = rtl.ports.find(
    ({ name }) => !top.syntax.ports.includes(name) || top.syntax.declarations.get(name)?.at(0)?.dimensions,
  );
  if (odd) throw cannotEdit(`the port ${quoted(odd.name)} is an interface or an array`, sources, odd.span);
  const parameters = pinnedParameters(top, request.spec.parameters ?? {}, sources);
  const core = coreOf(rtl, sources);

  return async (built, header) => {
    const signed = new Set(rtl.ports.flatMap(({ name, isSigned }) => (isSigned ? [name] : [])));
    const written = writeAroundCore(built.netlist, built.partition, {
      ...parameters,
      signed,
      leaving: built.claims.flipFlops,
      instance: (names) => coreInstance(core, built, names, parameters.assignments),
    });
    // Verilator takes `{state} = bits` for an assignment to the enum itself.
    const hasBraces = [core.text, ...core.copies].some((module) => module.includes(`} = ${VOTED_PORT}`));
    const waivers = [...lintWaivers(built.netlist, true), ...(hasBraces ? ['verilator lint_off ENUMVALUE'] : [])];
    const comments = [...header, AS_BUILT, ...waivers].map((line) => commentLine('//', line));
    const { file, text } = replaceTop(top, given, comments, core.text, [written.text, ...core.copies]);
    const back = await readBack(given, file, text, top);
    const nodeNamed = topNets(back.symbols);
    const moved = (node: number): number => {
      const found = nodeNamed.get(written.names[node]) ?? -1;
      if (found < 0) throw new Error(`the emitted text lacks the net '${written.names[node]}'`);
      return found;
    };
    const { parts, partOf } = built.partition;
    const voterModules = new Set(
      Array.from(built.voters, (node) => `${built.netlist.name}_${parts[partOf[node]].name}`),
    );
    const isVoter = (node: number): boolean =>
      voterModules.has(back.symbols.instances[back.symbols.instanceOf[node]].module?.name ?? '');
    const notes = core.lostComments
      ? [
          'a macro or include assigns a register, so the top is written expanded, without its comments and the text that synthesis skips',
        ]
      : [];
    return { text, netlist: back.netlist, moved, voters: new Set(nodesWhere(back.netlist, isVoter)), notes };
  };
}

/** Each output of the core drives the net behind its voter. One that the vote on the state already gives is left open. */
function coreInstance(
  core: Core,
  { netlist, claims, partition }: Construction,
  top: TopNames,
  parameters: readonly string[],
): string[] {
  const behind = new Map(claims.votes.map(({ output, original }) => [output, original]));
  partition.ownOutputs?.forEach((node, index) => behind.set(netlist.outputs[index], node));
  const voted = new Map(claims.votes.flatMap(({ output, original, reader }) => (reader ? [] : [[original, output]])));
  const spare: string[] = [];
  const spareNet = (stem: string): string => spare[spare.push(top.pool.claim(stem)) - 1];
  const driven = new Set<number>();
  const outputNet = (output: number): string => {
    const node = behind.get(output) ?? output;
    if (driven.has(node) || partition.partOf[node] !== 0 || !isGate(kindOf(netlist, node))) return spareNet('unused');
    driven.add(node);
    return top.nets[node];
  };
  const connect = (port: string, nets: readonly string[]): string =>
    nets.length > 1 ? wrapped(`    .${port}({`, nets, '})') : `    .${port}(${nets[0]})`;
  const ports = (alarmOf(netlist, claims) ? netlist.ports.slice(0, -1) : netlist.ports).map(
    ({ name, direction, nodes }) =>
      connect(identifier(name), direction === 'input' ? [identifier(name)] : nodes.map(outputNet)),
  );
  const state = core.bits.toReversed().map((index) => {
    const node = claims.flipFlops[index];
    return index < 0 ? Array<string>(2).fill(spareNet('unvoted')) : [top.nets[node], top.nets[voted.get(node) ?? node]];
  });
  if (state.length > 0)
    ports.push(
      ...[RAW_PORT, VOTED_PORT].map((port, side) =>
        connect(
          port,
          state.map((nets) => nets[side]),
        ),
      ),
    );
  const head = parameters.length > 0 ? wrapped(`  ${core.name} #(`, parameters, ')') : `  ${core.name}`;
  return [
    ...(spare.length > 0 ? [wrapped('  wire ', spare, ';')] : []),
    `${head} ${top.pool.claim('u_core')} (`,
    `${ports.join(',\n')});`,
  ];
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
  const why = `with its registers brought out, it does not elaborate (${problems.find((problem) => !isWarning(problem))?.message})`;
  throw cannotEdit(why, reading.sources, unit.expanded.spanOf(syntax.name));
}

function topNets(symbols: SymbolTable): Map<string, number> {
  const nets = new Map<string, number>();
  for (const { symbol, range, nodes } of bindingsOf(symbols).filter(({ instance }) => instance === 0))
    bitNames({ name: symbols.names[symbol], range }).forEach((name, bit) => nets.set(name, nodes[bit]));
  return nets;
}
