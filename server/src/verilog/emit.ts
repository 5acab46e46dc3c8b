import { commentLine, type Partition, type WriteOptions, type Written } from '../formats/written.ts';
import { Kind } from '../netlist/kind.ts';
import { faninsOf, type FlipFlop, gatesOf, kindOf, type Netlist, nodesWhere, type Port } from '../netlist/netlist.ts';
import {
  declarations,
  gateStatement,
  paragraphs,
  registerDeclaration,
  registerProcess,
  wrapped,
} from './emit-logic.ts';
import { type TopNames, topNames, withClockPort } from './emit-names.ts';
import { doubtedNets } from './emit-unknowns.ts';
import { identifier, legalName, plainName } from './identifiers.ts';
import { KEEP_MODULE, KEEP_NET, kept } from './keep.ts';

/** Verilog-2001 gate primitives. With a partition, each part is a module that synthesis is told to keep. */
export function writeVerilog(given: Netlist, { header, partition, hasAlarm }: WriteOptions): Written {
  const netlist = withClockPort(given);
  const { text, ...naming } = partition ? partitionedModules(netlist, { partition, hasAlarm }) : flatModule(netlist);
  const comments = [...header, ...lintWaivers(netlist)].map((line) => commentLine('//', line));
  return { text: `${paragraphs(comments, [text])}\n`, ...naming };
}

/** The user's own module, which stands in for the first part. */
export interface CoreText {
  /** What stands between the top's name and its ports, and the lines that go first in its body. */
  readonly header: string;
  readonly body: readonly string[];
  /** The names that those take. */
  readonly names: readonly string[];
  readonly signed: ReadonlySet<string>;
  /** The ports that its instance is connected to whole. */
  readonly drivenPorts?: ReadonlySet<string>;
  /** Nodes of the first part that need a net in the top, even if no other part reads them. */
  readonly leaving: readonly number[];
  /** For a net of the core, those whose X makes its value in a simulator meaningless. */
  readonly steering?: ReadonlyMap<number, readonly number[]>;
  readonly instance: (top: TopNames) => string[];
}

type Layout = Pick<WriteOptions, 'hasAlarm'> & { readonly partition: Partition };

/** The top and the modules of all parts but the first. */
export function writeAroundCore(netlist: Netlist, layout: Layout, core: CoreText): Written {
  return partitionedModules(netlist, layout, core);
}

/** Verilator stops at ports named like C++ words, at ascending ranges, and at a bus whose bits feed each other. */
export function lintWaivers({ ports }: Netlist, hasInnerBuses = false): string[] {
  const ranges = ports.flatMap(({ range }) => range ?? []);
  const warnings = [
    'SYMRSVDWORD',
    (hasInnerBuses || ranges.length > 0) && 'UNOPTFLAT',
    ranges.some(({ left, right }) => left < right) && 'LITENDIAN',
  ];
  return warnings.flatMap((warning) => (warning ? [`verilator lint_off ${warning}`] : []));
}

function flatModule(netlist: Netlist): Written {
  const top = topNames(netlist, 'flat');
  const net = (node: number): string => top.nets[node];
  const gates = gatesOf(netlist);
  const body = logicBlocks(netlist, gates, netlist.flipFlops, {
    net,
    isPort: (node) => top.onPorts.has(node),
    keep: false,
  });
  return { text: topModule(netlist, top, body), names: top.names };
}

function topModule(
  netlist: Netlist,
  { ports, assignments }: TopNames,
  body: readonly (readonly string[])[],
  core?: CoreText,
): string {
  const declare = ({ direction, range, name }: Port): string =>
    `  ${direction.padEnd(6)} ${core?.signed.has(name) ? 'signed ' : ''}${range ? `[${range.left}:${range.right}] ` : ''}${identifier(name)};`;
  const header = wrapped(
    `module ${identifier(legalName(netlist.name))} ${core?.header ?? ''}(`,
    ports.map(({ name }) => identifier(name)),
    ');',
  );
  return `${paragraphs([header, ...ports.map(declare)], core?.body ?? [], ...body, assignments)}\nendmodule`;
}

interface ModuleStyle {
  readonly net: (node: number) => string;
  readonly isPort: (node: number) => boolean;
  readonly keep: boolean;
}

function logicBlocks(
  netlist: Netlist,
  gates: readonly number[],
  flipFlops: readonly FlipFlop[],
  { net, isPort, keep }: ModuleStyle,
): string[][] {
  const wires = gates.filter((node) => !isPort(node)).map(net);
  return [
    [
      ...declarations(wires, (list) => wrapped('  wire ', list, ';')),
      ...flipFlops.map((flipFlop) => registerDeclaration(flipFlop, net, keep)),
    ],
    gates.map((node) => gateStatement(netlist, node, net)),
    flipFlops.map((flipFlop) => registerProcess(flipFlop, net, keep)),
  ];
}

/** The nets that enter each part, and those that leave any part. */
function boundaries(netlist: Netlist, { parts, partOf }: Partition): { entering: Set<number>[]; leaving: Set<number> } {
  const entering = parts.map(() => new Set<number>());
  const leaving = new Set(netlist.outputs);
  const read = (reader: number, node: number): void => {
    if (kindOf(netlist, node) !== Kind.Input && partOf[node] === partOf[reader]) return;
    entering[partOf[reader]].add(node);
    leaving.add(node);
  };
  for (const gate of gatesOf(netlist)) for (const fanin of faninsOf(netlist, gate)) read(gate, fanin);
  for (const { node, next, clock, resets } of netlist.flipFlops) {
    read(node, next);
    for (const { input } of clock ? [clock, ...resets] : resets) read(node, input);
  }
  return { entering, leaving };
}

function partitionedModules(netlist: Netlist, { partition, hasAlarm }: Layout, core?: CoreText): Written {
  const mayBeUnknown = hasAlarm && (netlist.flipFlops.length > 0 || (core?.steering?.size ?? 0) > 0);
  const top = topNames(netlist, 'partitioned', {
    reserved: core?.names,
    driven: core?.drivenPorts,
    alarm: mayBeUnknown ? netlist.ports.at(-1) : undefined,
  });
  const { entering, leaving } = boundaries(netlist, partition);
  for (const node of core?.leaving ?? []) leaving.add(node);
  const names = [...top.names];
  const local = top.names.map((name) => (plainName(name) === name ? name : top.pool.claim(plainName(name))));
  const net = (node: number): string => local[node];
  const modules: string[] = [];
  const { lines, seen } = doubtedNets(top, core?.steering ?? new Map());
  const instances: string[][] = core ? [core.instance(top), lines] : [];

  partition.parts.forEach((part, index) => {
    const inPart = (node: number): boolean => kindOf(netlist, node) !== Kind.Input && partition.partOf[node] === index;
    const nodes = nodesWhere(netlist, inPart);
    if (nodes.length === 0 || (core && index === 0)) return;
    const moduleName = identifier(legalName(`${netlist.name}_${part.name}`));
    const instanceName = top.pool.claim(`u_${part.name}`);
    const inputs = [...entering[index]].sort((a, b) => a - b);
    const outputs = nodes.filter((node) => leaving.has(node));
    for (const node of nodes) if (!leaving.has(node)) names[node] = `${instanceName}.${names[node]}`;

    const header = [
      commentLine('//', part.description),
      kept(KEEP_MODULE, wrapped(`module ${moduleName} (`, [...inputs, ...outputs].map(net), ')')),
      ...declarations(inputs.map(net), (list) => wrapped('  input  ', list, ';')),
      ...declarations(outputs.map(net), (list) => wrapped('  output ', list, ';')),
    ];
    const flipFlops = netlist.flipFlops.filter(({ node }) => inPart(node));
    const body = logicBlocks(netlist, gatesOf(netlist).filter(inPart), flipFlops, {
      net,
      isPort: (node) => leaving.has(node),
      keep: true,
    });
    modules.push(`${paragraphs(header, ...body)}\nendmodule`);
    const connections = [...inputs, ...outputs].map((node) => `.${net(node)}(${seen.get(node) ?? top.nets[node]})`);
    instances.push([wrapped(`  ${moduleName} ${instanceName} (\n    `, connections, ');')]);
  });

  const between = nodesWhere(netlist, (node) => leaving.has(node) && !top.onPorts.has(node));
  const wires = between.map((node) => `  ${kept(KEEP_NET, `wire ${top.nets[node]}`)}`);
  return {
    text: [topModule(netlist, top, [wires, ...instances], core), ...modules].join('\n\n'),
    names,
    topNets: top.nets,
  };
}
