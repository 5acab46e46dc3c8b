import { GraphBuilder } from '../../../netlist/builder.ts';
import { controllingValue, inverts, isConstant, isXor, Kind } from '../../../netlist/kind.ts';
import { faninsOf, gatesOf, type Graph, kindOf } from '../../../netlist/netlist.ts';

/** Signals 0 and 1 are the constants. The inputs follow, and then the nodes. */
export const FIRST_INPUT = 2;
export const GENES_PER_NODE = 3;

// A node's function is its truth table: bit 2b + a is the result for the pins a and b.
export const FUNCTIONS = 16;
export const PIN_A = 0b1010;
export const PIN_B = 0b1100;
export const ONE = 0b1111;

/** A grid of two-input gates, column after column. A node reads the constants, the inputs and any earlier column. */
export interface Genome {
  readonly inputs: number;
  readonly nodes: number;
  readonly rows: number;
  /** For each node two signals and a function, and then a signal for each output. */
  readonly genes: Int32Array;
}

export function firstNode({ inputs }: Pick<Genome, 'inputs'>): number {
  return FIRST_INPUT + inputs;
}

export function outputGenes({ genes, nodes }: Genome): Int32Array {
  return genes.subarray(GENES_PER_NODE * nodes);
}

export function readsA(table: number): boolean {
  return ((table ^ (table >> 1)) & 0b0101) !== 0;
}

export function readsB(table: number): boolean {
  return ((table ^ (table >> 2)) & 0b0011) !== 0;
}

/** Marks, by signal, what the outputs depend on, and gives the number of such nodes. */
export function markActive(genome: Genome, isActive: Uint8Array): number {
  const { genes, nodes } = genome;
  const first = firstNode(genome);
  isActive.fill(0);
  for (let gene = GENES_PER_NODE * nodes; gene < genes.length; gene++) isActive[genes[gene]] = 1;
  let count = 0;
  for (let node = nodes - 1; node >= 0; node--) {
    if (!isActive[first + node]) continue;
    const gene = GENES_PER_NODE * node;
    if (readsA(genes[gene + 2])) isActive[genes[gene]] = 1;
    if (readsB(genes[gene + 2])) isActive[genes[gene + 1]] = 1;
    count++;
  }
  return count;
}

/** Builds a genome of one row from literals, each twice a signal plus 1 for its complement. Only real gates take a node. */
class RowBuilder {
  private readonly genes: number[] = [];

  constructor(readonly inputs: number) {}

  add(a: number, b: number, table: number): number {
    const pinOf = (literal: number): number => {
      const signal = literal >> 1;
      const plain = signal < FIRST_INPUT ? signal * ONE : signal === a >> 1 ? PIN_A : PIN_B;
      return literal & 1 ? plain ^ ONE : plain;
    };
    let folded = 0;
    for (let row = 0; row < 4; row++)
      folded |= ((table >> (((pinOf(a) >> row) & 1) + 2 * ((pinOf(b) >> row) & 1))) & 1) << row;
    if (readsA(folded) && readsB(folded)) return 2 * this.append(a >> 1, b >> 1, folded);
    return (readsA(folded) ? a & ~1 : readsB(folded) ? b & ~1 : 0) + (folded & 1);
  }

  /** A node that only a complemented output shows is stored complemented, which saves an inverter. */
  genome(outputs: readonly number[]): Genome {
    const { genes } = this;
    const signalOf = new Map<number, number>();
    for (const literal of new Set(outputs)) {
      const signal = literal >> 1;
      if (!(literal & 1) || signal < FIRST_INPUT) signalOf.set(literal, signal ^ (literal & 1));
      else if (signal < firstNode(this) || outputs.includes(literal ^ 1))
        signalOf.set(literal, this.append(signal, 0, PIN_A ^ ONE));
      else signalOf.set(literal, this.complement(signal));
    }
    const shown = outputs.map((literal) => signalOf.get(literal) as number);
    return {
      inputs: this.inputs,
      nodes: genes.length / GENES_PER_NODE,
      rows: 1,
      genes: Int32Array.from([...genes, ...shown]),
    };
  }

  private append(a: number, b: number, table: number): number {
    return firstNode(this) + this.genes.push(a, b, table) / GENES_PER_NODE - 1;
  }

  private complement(signal: number): number {
    const { genes } = this;
    genes[GENES_PER_NODE * (signal - firstNode(this)) + 2] ^= ONE;
    for (let gene = 0; gene < genes.length; gene += GENES_PER_NODE) {
      const table = genes[gene + 2];
      if (genes[gene] === signal) genes[gene + 2] = ((table & PIN_A) >> 1) | ((table << 1) & PIN_A);
      if (genes[gene + 1] === signal) genes[gene + 2] = ((table & PIN_B) >> 2) | ((table << 2) & PIN_B);
    }
    return signal;
  }
}

/** `read` has the indices of the graph's inputs that become the genome's. */
export function genomeOf(graph: Graph, read: readonly number[]): Genome {
  const builder = new RowBuilder(read.length);
  const literals = new Int32Array(graph.size);
  read.forEach((source, index) => (literals[graph.inputs[source]] = 2 * (FIRST_INPUT + index)));
  const [and, or] = [PIN_A & PIN_B, PIN_A | PIN_B];
  for (const gate of gatesOf(graph)) {
    const kind = kindOf(graph, gate);
    const pins = Array.from(faninsOf(graph, gate), (fanin) => literals[fanin]);
    if (isConstant(kind)) {
      literals[gate] = Number(kind === Kind.Const1);
    } else if (kind === Kind.Mux) {
      literals[gate] = builder.add(builder.add(pins[0], pins[1], and), builder.add(pins[0] ^ 1, pins[2], and), or);
    } else {
      const table = isXor(kind) ? PIN_A ^ PIN_B : controllingValue(kind) ? or : and;
      for (let at = 0; at + 1 < pins.length; at += 2) pins.push(builder.add(pins[at], pins[at + 1], table));
      literals[gate] = pins[pins.length - 1] ^ Number(inverts(kind));
    }
  }
  return compact(builder.genome(graph.outputs.map((node) => literals[node])));
}

/** The same function in one row, with no node that is idle, constant, a wire or an inner inverter. */
export function compact(genome: Genome): Genome {
  for (let last = genome; ;) {
    const builder = new RowBuilder(last.inputs);
    const { genes } = last;
    const isActive = new Uint8Array(firstNode(last) + last.nodes);
    markActive(last, isActive);
    const literals = Array.from(isActive, (_, signal) => (signal < FIRST_INPUT ? signal : 2 * signal));
    for (let signal = firstNode(last), gene = 0; signal < isActive.length; signal++, gene += GENES_PER_NODE)
      if (isActive[signal])
        literals[signal] = builder.add(literals[genes[gene]], literals[genes[gene + 1]], genes[gene + 2]);
    const next = builder.genome(Array.from(outputGenes(last), (signal) => literals[signal]));
    if (markActive(next, new Uint8Array(firstNode(next) + next.nodes)) === next.nodes) return next;
    last = next;
  }
}

/** The inverse of `genomeOf`, for a graph with `sources` inputs. */
export function graphOfGenome(genome: Genome, read: readonly number[], sources: number): Graph {
  const builder = new GraphBuilder();
  const inputs = Array.from({ length: sources }, () => builder.add(Kind.Input));
  const nodeOf = [builder.add(Kind.Const0), builder.add(Kind.Const1), ...read.map((source) => inputs[source])];
  const row = compact(genome);
  for (let gene = 0; gene < GENES_PER_NODE * row.nodes; gene += GENES_PER_NODE) {
    const pins = [nodeOf[row.genes[gene]], nodeOf[row.genes[gene + 1]]];
    const table = row.genes[gene + 2];
    const ones = [0, 1, 2, 3].filter((values) => (table >> values) & 1);
    if (!readsB(table)) {
      nodeOf.push(builder.add(Kind.Not, [pins[0]]));
    } else if (ones.length === 2) {
      nodeOf.push(builder.add(table & 1 ? Kind.Xnor : Kind.Xor, pins));
    } else {
      const odd = ones.length === 1 ? ones[0] : Math.log2(table ^ ONE);
      const literals = pins.map((pin, index) => ((odd >> index) & 1 ? pin : builder.add(Kind.Not, [pin])));
      nodeOf.push(builder.add(ones.length === 1 ? Kind.And : Kind.Nand, literals));
    }
  }
  return builder.graph(
    inputs,
    Array.from(outputGenes(row), (signal) => nodeOf[signal]),
  );
}
