import { quoted } from '../../formats/words.ts';
import { GraphBuilder, moveFlipFlop } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { bitNames, faninsOf, type Graph, kindOf, type Netlist, type Port } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { type PortBit, portBits } from './ports.ts';

/** The original, and after it the design, on the design's inputs. */
export interface Miter {
  readonly graph: Graph;
  /** From a node of each to its own in the graph. */
  readonly ofOriginal: Int32Array;
  readonly ofDesign: Int32Array;
  /** For each output of the original, the design's name for it, and a node that is 1 while the two differ. */
  readonly differences: readonly PortBit[];
  readonly isByPosition: boolean;
}

/** `outputs` are those of the design that carry data, and `alarms` the names of the others. */
export function miterOf(
  original: Netlist,
  design: Netlist,
  outputs: readonly PortBit[],
  alarms: ReadonlySet<string>,
): Miter {
  const renamed = bitsRenamed(original, design);
  const inDesign = (bit: PortBit): PortBit => ({ ...bit, name: renamed.get(bit.name) ?? bit.name });
  const dataInputs = (netlist: Netlist): PortBit[] =>
    netlist.inputs.map((node) => ({ name: netlist.names[node], node }));
  const wanted = portBits(original, 'output')
    .map(inDesign)
    .filter(({ name }) => !alarms.has(name));
  const inputs = matched(
    dataInputs(original).map(inDesign),
    dataInputs(design),
    portBits(design, 'input'),
    'input',
    design,
  );
  const compared = matched(wanted, outputs, outputs, 'output', design);

  const builder = new GraphBuilder();
  const [ofOriginal, ofDesign] = [new Int32Array(original.size).fill(-1), new Int32Array(design.size).fill(-1)];
  for (const node of new Set(portBits(design, 'input').map((bit) => bit.node)))
    ofDesign[node] = builder.add(kindOf(design, node));
  for (const [own, other] of inputs.pairs) ofOriginal[own.node] = ofDesign[other.node];
  const sides = [
    [original, ofOriginal],
    [design, ofDesign],
  ] as const;
  for (const [netlist, moved] of sides)
    for (let node = 0; node < netlist.size; node++)
      if (moved[node] < 0)
        moved[node] = builder.add(
          kindOf(netlist, node),
          faninsOf(netlist, node).map((fanin) => moved[fanin]),
        );
  const differences = compared.pairs.map(([own, { name, node }]) => ({
    name,
    node: builder.add(Kind.Xor, [ofOriginal[own.node], ofDesign[node]]),
  }));
  const graph = builder.graph(
    [...new Set([...design.inputs.map((node) => ofDesign[node]), ...original.inputs.map((node) => ofOriginal[node])])],
    differences.map(({ node }) => node),
    sides.flatMap(([{ flipFlops }, moved]) =>
      flipFlops.map((flipFlop) => moveFlipFlop(flipFlop, (node) => moved[node])),
    ),
  );
  const syncResets = sides.flatMap(([netlist, moved]) =>
    (netlist.syncResets ?? []).map(({ input, level }) => ({ input: moved[input], level })),
  );
  return {
    graph: { ...graph, syncResets },
    ofOriginal,
    ofDesign,
    differences,
    isByPosition: inputs.isByPosition || compared.isByPosition,
  };
}

/** An instance connects a bus from left to right, whatever its indices are. */
function bitsRenamed(original: Netlist, design: Netlist): Map<string, string> {
  const ports = new Map(design.ports.map((port) => [port.name, port]));
  return new Map(
    original.ports.flatMap((port) => {
      const other = ports.get(port.name);
      const names = other?.nodes.length === port.nodes.length ? bitNames(other) : bitNames(port);
      return bitNames(port).map((name, at) => [name, names[at]] as const);
    }),
  );
}

/** By name, or by position if a format has changed the names. */
function matched(
  wanted: readonly PortBit[],
  inOrder: readonly PortBit[],
  offered: readonly PortBit[],
  direction: Port['direction'],
  design: Netlist,
): { pairs: [PortBit, PortBit][]; isByPosition: boolean } {
  const byName = new Map(offered.map((bit) => [bit.name, bit]));
  const missing = wanted.find(({ name }) => !byName.has(name));
  if (!missing) return { pairs: wanted.map((bit) => [bit, byName.get(bit.name) as PortBit]), isByPosition: false };
  if (
    wanted.length === inOrder.length &&
    wanted.every(({ name }, at) => !byName.has(name) || inOrder[at].name === name)
  )
    return { pairs: wanted.map((bit, at) => [bit, inOrder[at]]), isByPosition: true };
  throw new Refusal(
    `--against: the original has the ${direction} ${quoted(missing.name)}, and ${quoted(design.name)} has not`,
  );
}
