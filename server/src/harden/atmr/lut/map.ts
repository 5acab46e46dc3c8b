import { Aig } from '../../../engines/aig/aig.ts';
import { endpointsOf, type Graph, sourcesOf } from '../../../netlist/netlist.ts';
import { LutBuilder, merged } from './lut-builder.ts';
import { FIRST_SOURCE, type LutNetwork, lutOf, variables } from './network.ts';

const CUTS_KEPT = 8;
const PASSES = 3;
const INVERTER = { cubes: ['0'], inverted: false };

interface Cut {
  /** In ascending order. */
  readonly leaves: readonly number[];
  /** The LUTs behind it, each shared out among its readers. */
  readonly flow: number;
}

/** Covers a design's logic with few LUTs, by the area flow of each node's best cuts. */
export function mapToLuts(design: Graph, lutSize: number): LutNetwork {
  const aig = new Aig();
  const sources = new Map(sourcesOf(design).map((node) => [node, aig.input()]));
  const literals = aig.addGraph(design, sources);
  const outputs = endpointsOf(design).map((node) => literals[node]);
  const nodes = aig.cone(outputs).filter((node) => aig.isAnd(node));

  let cuts: (readonly number[])[] = [];
  for (const node of nodes) cuts[node] = [aig.left[node] >> 1, aig.right[node] >> 1];
  let readers = readersUnder(aig, nodes, cuts, outputs);
  let expected = readers;
  for (let pass = 0; pass < PASSES; pass++) {
    cuts = bestCuts(aig, nodes, expected, lutSize);
    readers = readersUnder(aig, nodes, cuts, outputs);
    expected = expected.map((count, node) => (count + 2 * readers[node]) / 3);
  }

  const builder = new LutBuilder(sources.size);
  const signalOf = [0, ...Array.from(sources.values(), (_, index) => FIRST_SOURCE + index)];
  const shown = new Set(outputs);
  for (const node of nodes.filter((used) => readers[used] > 0)) {
    // Readers absorb an inverter, and outputs do not.
    const isInverted = shown.has(2 * node + 1);
    const { inputs, cover } = lutOf(cuts[node], truthTable(aig, 2 * node + Number(isInverted), cuts[node]));
    const signal = builder.add(
      inputs.map((leaf) => signalOf[leaf]),
      cover,
    );
    signalOf[node] = isInverted ? builder.add([signal], INVERTER) : signal;
  }
  const signals = outputs.map((literal) =>
    literal & 1 ? builder.add([signalOf[literal >> 1]], INVERTER) : signalOf[literal >> 1],
  );
  return merged(builder.network(signals), lutSize);
}

/** Of a literal, over nodes that cut it off from the inputs. */
export function truthTable(aig: Aig, literal: number, leaves: readonly number[]): bigint {
  const { tables, ones } = variables(leaves.length);
  const known = new Map([[0, 0n], ...leaves.map((leaf, index) => [leaf, tables[index]] as const)]);
  const inside = new Set([literal >> 1].filter((node) => !known.has(node)));
  for (const node of inside)
    for (const operand of [aig.left[node], aig.right[node]]) if (!known.has(operand >> 1)) inside.add(operand >> 1);
  const tableOf = (of: number): bigint => (known.get(of >> 1) as bigint) ^ (of & 1 ? ones : 0n);
  for (const node of [...inside].sort((a, b) => a - b))
    known.set(node, tableOf(aig.left[node]) & tableOf(aig.right[node]));
  return tableOf(literal);
}

function readersUnder(
  aig: Aig,
  nodes: readonly number[],
  cuts: readonly (readonly number[])[],
  outputs: readonly number[],
): Float64Array {
  const readers = new Float64Array(aig.size);
  for (const literal of outputs) readers[literal >> 1]++;
  for (const node of nodes.toReversed()) if (readers[node] > 0) for (const leaf of cuts[node]) readers[leaf]++;
  return readers;
}

function bestCuts(aig: Aig, nodes: readonly number[], readers: Float64Array, lutSize: number): (readonly number[])[] {
  const flows = new Float64Array(aig.size);
  const kept: (readonly Cut[] | undefined)[] = [];
  const choicesAt = (literal: number): (readonly number[])[] => [
    [literal >> 1],
    ...(kept[literal >> 1] ?? []).map(({ leaves }) => leaves),
  ];
  const best: (readonly number[])[] = [];
  for (const node of nodes) {
    const found = new Map<string, Cut>();
    for (const left of choicesAt(aig.left[node])) {
      for (const right of choicesAt(aig.right[node])) {
        const leaves = [...left, ...right.filter((leaf) => !left.includes(leaf))];
        if (leaves.length > lutSize) continue;
        leaves.sort((a, b) => a - b);
        found.set(leaves.join(), { leaves, flow: leaves.reduce((flow, leaf) => flow + flows[leaf], 1) });
      }
    }
    const cuts = [...found.values()].sort((a, b) => a.flow - b.flow || a.leaves.length - b.leaves.length);
    kept[node] = cuts.slice(0, CUTS_KEPT);
    best[node] = cuts[0].leaves;
    flows[node] = cuts[0].flow / Math.max(1, readers[node]);
  }
  return best;
}
