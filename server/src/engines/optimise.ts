import { GraphBuilder } from '../netlist/builder.ts';
import { controllingValue, inverts, isConstant, isXor, Kind } from '../netlist/kind.ts';
import { areaOf, cellArea } from '../netlist/measures.ts';
import type { Graph } from '../netlist/netlist.ts';
import { Aig, FALSE, TRUE } from './aig/aig.ts';
import { claimed, type Task, type Work } from './work.ts';
import { runAbc } from './yosys.ts';

/** Above this many AND nodes, one round of optimisation must do. */
const THOROUGH_NODES = 4000;
/** A second thread must first load a Yosys of its own. */
const GATES_PER_THREAD = 1000;

const CELLS: readonly (readonly [Kind, pins: number])[] = [
  ...[Kind.Const0, Kind.Const1].map((kind) => [kind, 0] as const),
  ...[Kind.Buf, Kind.Not].map((kind) => [kind, 1] as const),
  ...[Kind.Xor, Kind.Xnor].map((kind) => [kind, 2] as const),
  ...[Kind.And, Kind.Nand, Kind.Or, Kind.Nor].flatMap((kind) => [2, 3, 4].map((pins) => [kind, pins] as const)),
];

const MAP_FOR_AREA = ['&get -n', '&dch', '&nf -R 10000 -C 32', '&put'];

/** Each round goes on from the one before, and the smallest result wins. */
const ROUNDS = [
  ['dc2', 'dc2', ...MAP_FOR_AREA],
  ['dc2 -b', 'resub -K 10 -N 2', ...MAP_FOR_AREA],
  ['dch', 'map -a'],
];

export const optimiseTask: Task<readonly Graph[], [number, Graph][]> = {
  name: 'optimise',
  async run(graphs, claim) {
    const results: [number, Graph][] = [];
    for (const index of claimed(claim)) results.push([index, await optimise(graphs[index])]);
    return results;
  },
};

/** Optimises each graph alone, so that the results share nothing. */
export async function optimiseEach(graphs: readonly Graph[], work: Work): Promise<Graph[]> {
  const threads = Math.max(1, graphs.filter(({ size }) => size > GATES_PER_THREAD).length);
  const results = await work.share(optimiseTask, graphs, { pieces: graphs.length, threads });
  return results
    .flat()
    .sort(([a], [b]) => a - b)
    .map(([, graph]) => graph);
}

/** The same function of the same inputs in few transistors, from plain gates. The graph has no flip-flops. */
export async function optimise(graph: Graph): Promise<Graph> {
  const aig = new Aig();
  const inputs = graph.inputs.map(() => aig.input());
  const literals = aig.addGraph(graph, new Map(graph.inputs.map((node, index) => [node, inputs[index]])));
  const outputs = graph.outputs.map((node) => literals[node]);
  const cone = aig.cone(outputs);
  const hard = [...new Set(outputs)].filter((literal) => aig.isAnd(literal >> 1));
  if (hard.length === 0) return readMapped('', inputs, outputs);

  const rounds = cone.length > THOROUGH_NODES ? ROUNDS.slice(0, 1) : ROUNDS;
  const commands = rounds.flatMap((round, index) => ['strash', ...round, 'topo', `write_blif out${index}.blif`]);
  const files = { 'in.blif': writeAig(aig, cone, hard), 'cells.genlib': cellLibrary() };
  const written = await runAbc(['read_library cells.genlib', 'read_blif in.blif', ...commands], files);
  const candidates = rounds.map((_, index) => readMapped(written(`out${index}.blif`), inputs, outputs));
  return candidates.reduce((best, candidate) => (areaOf(candidate) < areaOf(best) ? candidate : best));
}

function cellLibrary(): string {
  const lines = CELLS.map(([kind, count], index) => {
    const pins = ['a', 'b', 'c', 'd'].slice(0, count);
    let formula = isXor(kind) ? 'a*!b+!a*b' : pins.join(controllingValue(kind) ? '+' : '*');
    if (isConstant(kind)) formula = kind === Kind.Const1 ? 'CONST1' : 'CONST0';
    const timing = count > 0 ? 'PIN * UNKNOWN 1 999 1 0 1 0' : '';
    return `GATE cell${index} ${cellArea(kind, count)} y=${inverts(kind) ? `!(${formula})` : formula}; ${timing}\n`;
  });
  return lines.join('');
}

function writeAig(aig: Aig, cone: readonly number[], outputs: readonly number[]): string {
  const net = (literal: number): string => `x${literal >> 1}`;
  const bit = (literal: number): number => 1 - (literal & 1);
  const gate = (node: number): string => {
    const [a, b] = [aig.left[node], aig.right[node]];
    return `.names ${net(a)} ${net(b)} x${node}\n${bit(a)}${bit(b)} 1`;
  };
  return [
    '.model logic',
    `.inputs ${cone.flatMap((node) => (aig.isAnd(node) ? [] : [`x${node}`])).join(' ')}`,
    `.outputs ${outputs.map((literal) => `y${literal}`).join(' ')}`,
    ...cone.filter((node) => aig.isAnd(node)).map(gate),
    ...outputs.map((literal) => `.names ${net(literal)} y${literal}\n${bit(literal)} 1`),
    '.end\n',
  ].join('\n');
}

/** ABC adds buffers and repeats gates to give each output a driver of its own; neither is kept. */
function readMapped(blif: string, inputs: readonly number[], outputs: readonly number[]): Graph {
  const builder = new GraphBuilder();
  const nets = new Map(inputs.map((literal) => [`x${literal >> 1}`, builder.add(Kind.Input)]));
  const inputNodes = [...nets.values()];
  const known = new Map<string, number>();
  const netNamed = (name: string): number => {
    const node = nets.get(name);
    if (node === undefined) throw new Error(`ABC reads the net ${name} before it drives it`);
    return node;
  };
  const add = (kind: Kind, pins: number[] = []): number => {
    const key = `${kind} ${pins.toSorted().join()}`;
    const node = kind === Kind.Buf ? pins[0] : (known.get(key) ?? builder.add(kind, pins));
    known.set(key, node);
    return node;
  };
  for (const line of blif.replaceAll('\\\n', '').split('\n')) {
    const [keyword, cell, ...connections] = line.trim().split(/\s+/);
    const names = connections.map((connection) => connection.replace(/^.*=/, ''));
    if (keyword === '.barbuf') nets.set(names[0], netNamed(cell));
    if (keyword === '.gate')
      nets.set(
        names[names.length - 1],
        add(CELLS[Number(cell.slice('cell'.length))][0], names.slice(0, -1).map(netNamed)),
      );
  }
  const outputNodes = outputs.map((literal) => {
    if (literal === FALSE || literal === TRUE) return add(literal ? Kind.Const1 : Kind.Const0);
    const input = nets.get(`x${literal >> 1}`);
    return input === undefined ? netNamed(`y${literal}`) : add(literal & 1 ? Kind.Not : Kind.Buf, [input]);
  });
  return builder.graph(inputNodes, outputNodes);
}
