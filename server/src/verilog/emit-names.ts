import { NetlistBuilder } from '../netlist/builder.ts';
import { Kind } from '../netlist/kind.ts';
import { NamePool } from '../netlist/names.ts';
import { bitNames, busIndices, faninsOf, kindOf, type Netlist, nodesWhere, type Port } from '../netlist/netlist.ts';
import { quietAlarm } from './emit-unknowns.ts';
import { identifier, legalName, plainName } from './identifiers.ts';

/** What everything is called in the top module. */
export interface TopNames {
  readonly pool: NamePool;
  readonly ports: readonly Port[];
  /** For each node, a legal name of its own. */
  readonly names: readonly string[];
  /** For each node, its net as the top module spells it. */
  readonly nets: readonly string[];
  /** The nodes whose net is a port. */
  readonly onPorts: ReadonlySet<number>;
  /** Statements for the output bits that are not a node's own net. */
  readonly assignments: readonly string[];
}

/** Gives the flip-flops of a format without clocks an input `clk`. It is the last node, so no other node moves. */
export function withClockPort(netlist: Netlist): Netlist {
  if (netlist.flipFlops.every(({ clock }) => clock)) return netlist;
  const builder = new NetlistBuilder();
  netlist.names.forEach((name, node) => builder.add(kindOf(netlist, node), faninsOf(netlist, node), name));
  const name = new NamePool([...netlist.names, ...netlist.ports.map((port) => port.name)]).claim('clk');
  const input = builder.add(Kind.Input, [], name);
  const flipFlops = netlist.flipFlops.map((flipFlop) => ({
    ...flipFlop,
    clock: flipFlop.clock ?? { input, level: 1 as const },
  }));
  return builder.netlist(netlist.name, [{ name, direction: 'input', nodes: [input] }, ...netlist.ports], flipFlops);
}

export interface TopOptions {
  /** Names that the module has other uses for. */
  readonly reserved?: readonly string[];
  /** The ports whose bits need no assignment. */
  readonly driven?: ReadonlySet<string>;
  /** An alarm that is to stay quiet in a four-state simulator while its checker is X. */
  readonly alarm?: Port;
}

/** A flat module keeps every name it can. In a partitioned one, which people will read, only ports are escaped. */
export function topNames(netlist: Netlist, layout: 'flat' | 'partitioned', options: TopOptions = {}): TopNames {
  const { reserved = [], driven, alarm } = options;
  const pool = new NamePool();
  // BENCH lets an input be an output too, and the name then stays with the input.
  const inputsFirst = [...netlist.ports].sort((a, b) => a.direction.localeCompare(b.direction));
  const legal = pool.claimAll(
    inputsFirst.map((port) => port.name),
    legalName,
  );
  const portNames = new Map(inputsFirst.map((port, index) => [port, legal[index]]));
  const ports = netlist.ports.map((port) => ({ ...port, name: portNames.get(port) as string }));
  for (const name of reserved) pool.reserve(name);

  const [names, nets] = [new Array<string>(netlist.size), new Array<string>(netlist.size)];
  const onPorts = new Set<number>();
  const wanted = [...netlist.names];
  const loose: { net: string; node: number }[] = [];
  for (const original of inputsFirst) {
    const port = { ...original, name: portNames.get(original) as string };
    const selects = port.range ? busIndices(port.range).map((index) => `[${index}]`) : [''];
    bitNames(original).forEach((bitName, bit) => {
      const [node, net] = [port.nodes[bit], identifier(port.name) + selects[bit]];
      const name = port.range ? pool.claim(port.name + selects[bit]) : port.name;
      // One bit of a bus cannot be a `reg`.
      const isRegister = layout === 'flat' && port.range && kindOf(netlist, node) === Kind.FlipFlop;
      if (isRegister && wanted[node] === bitName) wanted[node] = `${bitName}_reg`;
      if (original === alarm) {
        wanted[node] = `${bitName}_raw`;
      } else if (port.direction === 'output' && (onPorts.has(node) || wanted[node] !== bitName)) {
        if (!driven?.has(original.name)) loose.push({ net, node });
      } else {
        [names[node], nets[node]] = [name, net];
        onPorts.add(node);
      }
    });
  }
  const inner = nodesWhere(netlist, (node) => !onPorts.has(node));
  const innerNames = inner.map((node) => wanted[node]);
  pool.claimAll(innerNames, layout === 'flat' ? legalName : plainName).forEach((name, index) => {
    [names[inner[index]], nets[inner[index]]] = [name, identifier(name)];
  });
  return {
    pool,
    ports,
    names,
    nets,
    onPorts,
    assignments: [
      ...loose.map(({ net, node }) => `  assign ${net} = ${nets[node]};`),
      ...(alarm
        ? quietAlarm(
            identifier(portNames.get(alarm) as string),
            alarm.nodes.map((node) => nets[node]),
          )
        : []),
    ],
  };
}
