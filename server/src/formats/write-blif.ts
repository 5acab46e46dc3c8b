import { controllingValue, inverts, isXor, Kind } from '../netlist/kind.ts';
import { NamePool } from '../netlist/names.ts';
import { faninsOf, type FlipFlop, kindOf, type Netlist } from '../netlist/netlist.ts';
import { commentLine, flatNames, sectionLines, type WriteOptions, type Written } from './written.ts';

/** The netlist must have plain gates and plain flip-flops. */
export function writeBlif(netlist: Netlist, { header, partition }: WriteOptions): Written {
  const flat = flatNames(netlist, legalName);
  const names = flat.nodes;
  const buffers = [...flat.buffers];
  const pool = new NamePool([...names, ...flat.outputs]);
  const listed = new Set<string>();
  const outputs = flat.outputs.map((name, index) => {
    if (listed.has(name)) buffers.push({ name: (name = pool.claim(name)), node: netlist.outputs[index] });
    listed.add(name);
    return name;
  });

  const flipFlops = new Map(netlist.flipFlops.map((flipFlop) => [flipFlop.node, flipFlop]));
  const latch = ({ node, next, clock, init }: FlipFlop): string => {
    const control = clock ? ` ${clock.level ? 're' : 'fe'} ${names[clock.input]}` : '';
    return `.latch ${names[next]} ${names[node]}${control} ${init ?? 3}`;
  };
  const statement = (node: number): string => {
    const flipFlop = flipFlops.get(node);
    if (flipFlop) return latch(flipFlop);
    const pins = Array.from(faninsOf(netlist, node), (pin) => names[pin]);
    return [['.names', ...pins, names[node]].join(' '), ...coverRows(kindOf(netlist, node), pins.length)].join('\n');
  };
  const inputs = netlist.ports.flatMap((port) => (port.direction === 'input' ? port.nodes : []));
  const lines = [
    ...header.map((line) => commentLine('#', line)),
    `.model ${legalName(netlist.name)}`,
    ['.inputs', ...inputs.map((node) => names[node])].join(' '),
    ['.outputs', ...outputs].join(' '),
    ...sectionLines(netlist, partition, statement),
    ...buffers.map(({ name, node }) => `.names ${names[node]} ${name}\n1 1`),
    '.end',
  ];
  return { text: `${lines.join('\n')}\n`, names };
}

function coverRows(kind: Kind, pins: number): string[] {
  if (kind === Kind.Const0) return [];
  if (kind === Kind.Const1) return ['1'];
  if (isXor(kind)) return inverts(kind) ? ['00 1', '11 1'] : ['01 1', '10 1'];
  const passing = 1 - (controllingValue(kind) ?? 0);
  return [`${String(passing).repeat(pins)} ${passing ^ Number(inverts(kind))}`];
}

function legalName(name: string): string {
  return name.replace(/[\s\p{Cc}#=]|\\$/gu, '_');
}
