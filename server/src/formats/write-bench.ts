import { isConstant, Kind, kindLabel } from '../netlist/kind.ts';
import { faninsOf, kindOf, type Netlist } from '../netlist/netlist.ts';
import { commentLine, flatNames, sectionLines, type WriteOptions, type Written } from './written.ts';

/** The netlist must have plain gates, and plain flip-flops that start at 0. */
export function writeBench(netlist: Netlist, { header, partition }: WriteOptions): Written {
  const { nodes: names, outputs, buffers } = flatNames(netlist, legalName);
  const nextOf = new Map(netlist.flipFlops.map(({ node, next }) => [node, next]));
  const statement = (node: number): string => {
    const kind = kindOf(netlist, node);
    if (isConstant(kind)) return `${names[node]} = ${kindLabel(kind).toLowerCase()}`;
    const next = nextOf.get(node);
    const pins = Array.from(next === undefined ? faninsOf(netlist, node) : [next], (pin) => names[pin]);
    return `${names[node]} = ${kind === Kind.Buf ? 'BUFF' : kindLabel(kind)}(${pins.join(', ')})`;
  };
  const lines = [
    ...header.map((line) => commentLine('#', line)),
    '',
    ...netlist.inputs.map((node) => `INPUT(${names[node]})`),
    '',
    ...outputs.map((name) => `OUTPUT(${name})`),
    ...sectionLines(netlist, partition, statement),
    ...buffers.map(({ name, node }) => `${name} = BUFF(${names[node]})`),
  ];
  return { text: `${lines.join('\n')}\n`, names };
}

/** ABC takes any line that starts with INPUT or OUTPUT for a port. */
function legalName(name: string): string {
  return name.replace(/[\s\p{Cc}(),=#]/gu, '_').replace(/^(?=INPUT|OUTPUT)/, 'n_');
}
