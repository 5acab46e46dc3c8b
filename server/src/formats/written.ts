import { Kind } from '../netlist/kind.ts';
import { NamePool } from '../netlist/names.ts';
import { gatesOf, kindOf, type Netlist, outputNames } from '../netlist/netlist.ts';

/** A group of nodes that is written together: a module in Verilog, a commented section elsewhere. */
export interface Part {
  readonly name: string;
  readonly description: string;
}

export interface Partition {
  readonly parts: readonly Part[];
  /** For each node but the inputs, its index in `parts`. */
  readonly partOf: Uint8Array;
  /** For each output, the node that the first part has for it, where logic other than a voter comes between. */
  readonly ownOutputs?: readonly number[];
}

export interface WriteOptions {
  /** Comment lines for the top of the file. None starts with a user's name, which a tool might take for a pragma. */
  readonly header: readonly string[];
  readonly partition?: Partition;
  /** The last port is the alarm of a checker. */
  readonly hasAlarm?: boolean;
}

export interface Written {
  readonly text: string;
  /** For each node, the name that a reader of `text` gives it. */
  readonly names: readonly string[];
  /** In Verilog with parts: how the top module spells each net that passes between them. */
  readonly topNets?: readonly string[];
}

/** One comment line that no name inside it can end or continue. */
export function commentLine(marker: string, text: string): string {
  return `${marker} ${text.replace(/[\p{Cc}\u2028\u2029]/gu, '?').replace(/\\+\s*$/, '')}`.trimEnd();
}

export interface FlatNames {
  readonly nodes: readonly string[];
  readonly outputs: readonly string[];
  /** The outputs that need a buffer, because their node goes by another name. */
  readonly buffers: readonly { readonly name: string; readonly node: number }[];
}

/** Names for a format whose outputs are nets: a gate behind an output of another name takes that name, if it can. */
export function flatNames(netlist: Netlist, legal: (name: string) => string): FlatNames {
  const wanted = [...netlist.names];
  const ports = outputNames(netlist);
  const fixed = new Set(netlist.outputs.filter((node, index) => ports[index] === wanted[node]));
  const buffered: number[] = [];
  netlist.outputs.forEach((node, index) => {
    if (wanted[node] === ports[index]) return;
    if (fixed.has(node) || kindOf(netlist, node) === Kind.Input) buffered.push(index);
    else wanted[node] = ports[index];
    fixed.add(node);
  });
  // A latch has the name of the output that its gates drive.
  const taken = new Set(ports);
  wanted.forEach((name, node) => {
    if (taken.has(name) && !fixed.has(node) && kindOf(netlist, node) !== Kind.Input) wanted[node] = `${name}_inner`;
  });
  const names = new NamePool().claimAll([...wanted, ...buffered.map((index) => ports[index])], legal);
  const outputs = netlist.outputs.map((node) => names[node]);
  const buffers = buffered.map((index, at) => ({
    name: (outputs[index] = names[netlist.size + at]),
    node: netlist.outputs[index],
  }));
  return { nodes: names.slice(0, netlist.size), outputs, buffers };
}

/** The lines of each part's nodes under that part's description, flip-flops first. */
export function sectionLines(
  netlist: Netlist,
  partition: Partition | undefined,
  linesOf: (node: number) => string,
): string[] {
  const sections = (partition?.parts ?? [undefined]).map((part) =>
    part ? ['', commentLine('#', part.description)] : [''],
  );
  const add = (node: number): void => {
    sections[partition?.partOf[node] ?? 0].push(linesOf(node));
  };
  for (const { node } of netlist.flipFlops) add(node);
  for (const node of gatesOf(netlist)) add(node);
  return sections.filter((lines) => !partition || lines.length > 2).flat();
}
