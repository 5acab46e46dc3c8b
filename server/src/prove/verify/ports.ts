import { suggestion } from '../../formats/suggest.ts';
import { quoted } from '../../formats/words.ts';
import { GraphBuilder, moveFlipFlop, movePorts } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { type Bit, bitNames, type Netlist, type Port } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { resetLevels } from '../sequential/starts.ts';

// What the surroundings of a design do with its ports.

const DOMAINS = [
  ['A', 'B', 'C'],
  ['_a', '_b', '_c'],
];

/** Three ports that stand for one. */
export interface Triple {
  readonly name: string;
  readonly ports: readonly Port[];
}

/** The ports that are named as `xA`, `xB` and `xC`, if the original has just `x`, or the clock or reset is such a port. */
export function triplesOf(design: Netlist, original?: Netlist): Triple[] {
  const named = new Map(design.ports.map((port) => [port.name, port]));
  const triples = design.ports.flatMap((first) =>
    DOMAINS.flatMap((endings) => {
      const name = first.name.slice(0, -endings[0].length);
      const ports = endings.flatMap((ending) => named.get(name + ending) ?? []);
      const isAlike = ports.every(
        ({ direction, nodes }) => direction === first.direction && nodes.length === first.nodes.length,
      );
      return ports.length === 3 && ports[0] === first && isAlike && !named.has(name) ? [{ name, ports }] : [];
    }),
  );
  if (original) return triples.filter(({ name }) => original.ports.some((port) => port.name === name));
  const controls = new Set(
    [...resetLevels(design), ...design.flipFlops.flatMap(({ clock }) => clock ?? [])].map(({ input }) => input),
  );
  return triples.some(({ ports }) => ports.every(({ nodes }) => controls.has(nodes[0]))) ? triples : [];
}

/** Inputs by name, as in `rstA,rstB,rstC`. */
export function samePorts({ ports, name: top }: Netlist, text: string): Port[] {
  const same = text.split(',').map((name) => {
    const port = ports.find((other) => other.name === name.trim() && other.direction === 'input');
    if (!port)
      throw new Refusal(
        `--same: ${quoted(top)} has no input ${quoted(name)}${suggestion(
          name,
          ports.map((other) => other.name),
        )}`,
      );
    return port;
  });
  if (same.length < 2 || same.some(({ nodes }) => nodes.length !== same[0].nodes.length))
    throw new Refusal('--same: name two or more inputs of one width, as in rstA,rstB,rstC');
  return same;
}

/** Each group of inputs is one. Clocks stay apart, since a cycle takes them all together anyway. */
export function withTiedInputs(netlist: Netlist, groups: readonly (readonly Port[])[]): Netlist {
  if (groups.length === 0) return netlist;
  const leaders = Int32Array.from({ length: netlist.size }, (_, node) => node);
  const isData = new Set(netlist.inputs);
  for (const ports of groups)
    ports[0].nodes.forEach((_, bit) => {
      const tied = new Set(ports.map(({ nodes }) => leaders[nodes[bit]]).filter((node) => isData.has(node)));
      for (const node of netlist.inputs) if (tied.has(leaders[node])) leaders[node] = Math.min(...tied);
    });
  const moved = (node: number): number => leaders[node];
  return {
    ...netlist,
    fanins: netlist.fanins.map(moved),
    inputs: netlist.inputs.filter((node) => moved(node) === node),
    outputs: netlist.outputs.map(moved),
    flipFlops: netlist.flipFlops.map((flipFlop) => moveFlipFlop(flipFlop, moved)),
    syncResets: netlist.syncResets?.map(({ input, level }) => ({ input: moved(input), level })),
    ports: movePorts(netlist.ports, moved),
  };
}

/** Three inputs get their one name too, and three outputs give way to their vote, in gates after the design's own. */
export function withTriplesJoined(netlist: Netlist, triples: readonly Triple[]): Netlist {
  if (triples.length === 0) return netlist;
  const builder = GraphBuilder.from(netlist);
  const current = ({ name }: Port): Port => netlist.ports.find((port) => port.name === name) as Port;
  const joined = triples.map(({ name, ports }): Port => {
    const [a, b, c] = ports.map(current);
    const vote = (bit: number): number =>
      builder.add(
        Kind.Or,
        [
          [a, b],
          [b, c],
          [a, c],
        ].map((pair) =>
          builder.add(
            Kind.And,
            pair.map(({ nodes }) => nodes[bit]),
          ),
        ),
      );
    return { ...a, name, nodes: a.direction === 'input' ? a.nodes : a.nodes.map((_, bit) => vote(bit)) };
  });
  const voted = new Set(
    triples.flatMap(({ ports }) => ports.flatMap(({ name, direction }) => (direction === 'output' ? [name] : []))),
  );
  const ports = [...netlist.ports.filter(({ name }) => !voted.has(name)), ...joined];
  const outputs = ports.flatMap(({ direction, nodes }) => (direction === 'output' ? nodes : []));
  const { size, kind, faninStart, fanins } = builder.graph([], []);
  return { ...netlist, size, kind, faninStart, fanins, ports, outputs };
}

/** From the name of each input bit in texts such as `scan_enable=0` to its level. */
export function heldInputs(design: Netlist, texts: readonly string[]): Map<string, Bit> {
  const held = new Map<string, Bit>();
  for (const text of texts) {
    const [, name, digit] = /^(.+)=([01])$/s.exec(text) ?? [];
    if (!name)
      throw new Refusal(`--hold: give an input and its level, as in ${quoted(`${text.replace(/=.*/s, '')}=0`)}`);
    const level = digit === '1' ? 1 : 0;
    const nodes = design.inputs.filter(
      (node) => design.names[node] === name || design.names[node].startsWith(`${name}[`),
    );
    if (nodes.length === 0) throw new Refusal(`--hold: ${quoted(design.name)} has no data input ${quoted(name)}`);
    if (resetLevels(design).some(({ input }) => nodes.includes(input)))
      throw new Refusal(`--hold: ${quoted(name)} is a reset, which a proof needs at both its levels`);
    if (nodes.some((node) => held.get(design.names[node]) === 1 - level))
      throw new Refusal(`--hold: no run can have ${quoted(name)} at both 0 and 1`);
    for (const node of nodes) held.set(design.names[node], level);
  }
  return held;
}

export function withHeldInputs(netlist: Netlist, held: ReadonlyMap<string, Bit>): Netlist {
  const resets = new Set(resetLevels(netlist).map(({ input }) => input));
  const isHeld = (node: number): boolean => held.has(netlist.names[node]) && !resets.has(node);
  const kind = netlist.kind.slice();
  for (const node of netlist.inputs.filter(isHeld))
    kind[node] = held.get(netlist.names[node]) ? Kind.Const1 : Kind.Const0;
  return held.size > 0 ? { ...netlist, kind, inputs: netlist.inputs.filter((node) => !isHeld(node)) } : netlist;
}

export interface PortBit {
  readonly name: string;
  readonly node: number;
}

export function portBits({ ports }: Netlist, direction: Port['direction']): PortBit[] {
  return ports
    .filter((port) => port.direction === direction)
    .flatMap((port) => bitNames(port).map((name, at) => ({ name, node: port.nodes[at] })));
}
