import { Aig } from '../../engines/aig/aig.ts';
import { AigLanes } from '../../engines/aig/lanes.ts';
import { isGate } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import type { Spread } from '../upsets/spread.ts';

const MOST_GATES = 12;
const OUTPUT_LEVELS = 3;
const MOST_WINDOWS = 24;
const COLUMNS = [0xaa, 0xcc, 0xf0];

const MAJORITIES = new Set(
  Array.from({ length: 8 }, (_, signs) => {
    const [a, b, c] = COLUMNS.map((column, at) => column ^ -((signs >> at) & 1));
    return ((a & b) | (b & c) | (a & c)) & 0xff;
  }),
);

/** Some gates that end in one, in order, and the nets that they read. */
export interface Window {
  readonly gates: readonly number[];
  readonly inputs: readonly number[];
}

/** For each node, a number that is the same for nets that seem equal or opposite without a fault. It is 0 for constants. */
export function likenessOf(spread: Spread): Int32Array {
  return spread.good(0).nodes.map((literal) => {
    const signature = spread.signature(literal);
    return signature ^ -(signature & 1);
  });
}

/** By its last gate, each majority of three like nets, of which one may be wrong at an output. A carry is a majority too, but not of copies. */
export function votersOf(graph: Graph, likeness: Int32Array): Map<number, Window> {
  const voters = new Map<number, Window>();
  const nearOutputs = new Set(graph.outputs);
  for (let level = 1; level < OUTPUT_LEVELS; level++)
    for (const node of [...nearOutputs]) for (const fanin of faninsOf(graph, node)) nearOutputs.add(fanin);
  const windows = new Map<number, Window[]>();
  for (let node = 0; node < graph.size; node++) {
    const fanins = [...faninsOf(graph, node)];
    const isAmongCopies = new Set([0, ...[node, ...fanins].map((net) => likeness[net])]).size <= 2;
    if (!isGate(kindOf(graph, node)) || !(isAmongCopies || nearOutputs.has(node))) continue;
    let own: Window[] = [{ gates: [node], inputs: [] }];
    for (const fanin of fanins) {
      const behind = [{ gates: [], inputs: [fanin] }, ...(windows.get(fanin) ?? [])];
      own = own
        .flatMap((window) =>
          behind.map((more) => ({ gates: union(window.gates, more.gates), inputs: union(window.inputs, more.inputs) })),
        )
        .filter(({ gates, inputs }) => inputs.length <= 3 && gates.length <= MOST_GATES)
        .slice(0, MOST_WINDOWS);
    }
    const voter = own.find(
      (window) =>
        window.inputs.length === 3 &&
        window.inputs.filter((net) => likeness[net] === likeness[node]).length >= 2 &&
        isMajority(graph, window),
    );
    if (voter) voters.set(node, voter);
    else windows.set(node, own);
  }
  return voters;
}

function union(a: readonly number[], b: readonly number[]): number[] {
  return [...new Set([...a, ...b])].sort((first, second) => first - second);
}

function isMajority(graph: Graph, { gates, inputs }: Window): boolean {
  if (gates.some((gate) => inputs.includes(gate))) return false;
  const aig = new Aig();
  const literals = new Map(inputs.map((net) => [net, aig.input()]));
  const literalOf = (net: number): number => literals.get(net) as number;
  for (const gate of gates)
    literals.set(gate, aig.gate(kindOf(graph, gate), Array.from(faninsOf(graph, gate), literalOf)));
  const output = literalOf(gates[gates.length - 1]);
  const lanes = new AigLanes(aig, aig.cone([output]));
  inputs.forEach((net, at) => lanes.set(literalOf(net), COLUMNS[at]));
  lanes.settle();
  return MAJORITIES.has(lanes.get(output) & 0xff);
}
