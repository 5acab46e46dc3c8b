import { quoted } from '../../formats/words.ts';
import { isConstant, Kind } from '../../netlist/kind.ts';
import { NamePool } from '../../netlist/names.ts';
import { bitNames, faninsOf, kindOf, type Netlist, nodesWhere } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import type { Source } from '../../netlist/source.ts';
import { wrapped } from '../../verilog/emit-logic.ts';
import { type TopNames, withClockPort } from '../../verilog/emit-names.ts';
import { identifier } from '../../verilog/identifiers.ts';
import type { NoteKind } from '../../verilog/rtl/notes.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import type { Construction } from '../scheme.ts';
import type { CorePlan } from './core-plan.ts';
import type { Readable } from './readable.ts';
import { steeringOf } from './steering.ts';
import { tappedCore } from './tapped-core.ts';

const PINNED =
  "in the result an assigned 'x' is 0, and a case is not marked parallel, nor full unless it would make a latch: " +
  'synthesis could choose other values than the added logic expects';
const LOOSE: Partial<Record<NoteKind, string>> = {
  fullCase: 'while a case that is marked as full takes no arm',
  undriven: 'where a net that nothing drives is not 0',
};

/** The core drives the design's own outputs itself, and gives the added logic the other nets that it reads. */
export function detectingPlan(
  built: Construction,
  { rtl, readable, sources }: { rtl: RtlOrigin; readable: Readable; sources: readonly Source[] },
  reserved: readonly string[],
): CorePlan {
  const netlist = withAddedPorts(built.netlist, rtl, reserved);
  const ownPorts = netlist.ports.slice(0, rtl.ports.length);
  const onPorts = new Set(ownPorts.flatMap(({ nodes }) => nodes));
  const watched = ownNetsRead(built);
  const canRead = (node: number): boolean => onPorts.has(node) || readable.names.has(node);
  const steering = new Map(
    Array.from(steeringOf(netlist, rtl, watched), ([net, sources]) => [net, sources.filter(canRead)]),
  );
  const read = [...new Set([...watched, ...[...steering.values()].flat()])].filter((node) => !onPorts.has(node));
  const constants = read.filter((node) => isConstant(kindOf(netlist, node)));
  const tapped = read.filter((node) => !isConstant(kindOf(netlist, node)));
  const hidden = tapped.find((node) => !readable.names.has(node));
  if (hidden !== undefined)
    throw new Refusal(
      `cannot harden this text: the added logic reads ${quoted(netlist.names[hidden])}, which cannot be brought out; ` +
        "leave it out with --only, or harden the gates that 'redoubt convert' writes",
    );
  const core = tappedCore(rtl, readable, tapped, sources);
  const connections = ({ nets }: TopNames): string[] => [
    ...ownPorts.map(({ name }) => `    .${identifier(name)}(${identifier(name)})`),
    ...(tapped.length > 0
      ? [wrapped(`    .${core.port}({`, core.nodes.map((node) => nets[node]).reverse(), '})')]
      : []),
  ];
  return {
    core,
    netlist,
    drivenPorts: new Set(ownPorts.map(({ name }) => name)),
    leaving: tapped,
    steering,
    wiring: (top) => ({
      lines: constants.map(
        (node) => `  assign ${top.nets[node]} = 1'b${Number(kindOf(netlist, node) === Kind.Const1)};`,
      ),
      connections: connections(top),
    }),
    waivers: [],
    notes: [
      ...(core.hasPinnedValues ? [PINNED] : []),
      ...[...rtl.simplifications.keys()].flatMap((kind) =>
        LOOSE[kind] ? [`the alarm may rise with no fault ${LOOSE[kind]}`] : [],
      ),
    ],
  };
}

/** The gates and flip-flops of the original that added ones read. */
function ownNetsRead({ netlist, partition: { partOf } }: Construction): number[] {
  const read = new Uint8Array(netlist.size);
  for (let node = 0; node < netlist.size; node++)
    if (partOf[node] !== 0) for (const fanin of faninsOf(netlist, node)) read[fanin] = 1;
  for (const { node, next } of netlist.flipFlops) if (partOf[node] !== 0) read[next] = 1;
  return nodesWhere(netlist, (node) => read[node] === 1 && partOf[node] === 0 && kindOf(netlist, node) !== Kind.Input);
}

/**
 * Added ports follow the user's, under names that the top has no other use for. A net on an output takes the name of
 * that output, so that the checker reads the very bit that leaves.
 */
function withAddedPorts(given: Netlist, rtl: RtlOrigin, reserved: readonly string[]): Netlist {
  const netlist = withClockPort(given);
  const gained = netlist.ports.length - given.ports.length;
  const own = netlist.ports.slice(gained, gained + rtl.ports.length);
  const pool = new NamePool([...reserved, ...own.map(({ name }) => name)]);
  const free = (name: string): string => pool.claim(reserved.includes(name) ? `redoubt_${name}` : name);
  const added = [
    ...netlist.ports.slice(0, gained).map((port) => ({ ...port, name: free('clk') })),
    ...netlist.ports.slice(gained + own.length).map((port) => ({ ...port, name: free(port.name) })),
  ];
  const ports = [...own, ...added];
  const names = [...netlist.names];
  for (const port of ports.toReversed())
    bitNames(port).forEach((name, bit) => {
      if (port.direction === 'input' || kindOf(netlist, port.nodes[bit]) !== Kind.Input) names[port.nodes[bit]] = name;
    });
  return { ...netlist, ports, names };
}
