import { controllingValue, inverts, isXor, Kind } from '../../netlist/kind.ts';
import type { Circuit, Gene } from './circuit.ts';
import { validRow, type Vectors } from './vectors.ts';

/**
 * Simulates one chromosome after another on the same vectors. The kernel would have to compile each of them first,
 * which takes far longer than simulating it here.
 */
export class Simulation {
  readonly words: number;
  /** A row for each node, and then again for its value under a flip. */
  readonly values: Int32Array;
  /** For each node, where its row starts. That of a node which the flip has changed is in the second half. */
  private readonly rowOf: Int32Array;
  private readonly lastReader: Int32Array;
  private readonly changed: Int32Array;
  private genes: readonly Gene[] = [];
  private outputs: readonly number[] = [];
  private sinks: readonly number[] = [];
  /** A row for each output: the vectors on which an error there counts. */
  readonly watched: Int32Array;

  constructor(
    readonly vectors: Vectors,
    private readonly nodes: number,
    outputs: number,
    watched?: Int32Array,
  ) {
    const { words } = vectors;
    const valid = validRow(vectors);
    this.words = words;
    this.values = new Int32Array(2 * nodes * words);
    this.values.set(vectors.rows);
    this.rowOf = Int32Array.from({ length: nodes }, (_, node) => node * words);
    [this.lastReader, this.changed] = [new Int32Array(nodes), new Int32Array(nodes)];
    this.watched = watched ?? Int32Array.from({ length: outputs * words }, (_, at) => valid[at % words]);
  }

  /** Computes the active nodes, with no fault. */
  run({ inputs, genes, outputs }: Circuit, sinks: readonly number[]): void {
    this.genes = genes;
    this.outputs = outputs;
    this.sinks = sinks;
    this.lastReader.fill(0);
    for (let node = inputs; node < genes.length; node++) {
      if (sinks[node] === 0) continue;
      this.compute(genes[node], node * this.words);
      for (const pin of genes[node].pins) this.lastReader[pin] = node;
    }
  }

  row(node: number): Int32Array {
    return this.values.subarray(node * this.words, (node + 1) * this.words);
  }

  /** Writes, from `into[at]` on, the vectors on which a flip of the node is seen. */
  observe(site: number, into: Int32Array, at: number): void {
    const { genes, outputs, sinks, values, rowOf, lastReader, changed, watched, words } = this;
    const half = this.nodes * words;
    for (let word = site * words; word < (site + 1) * words; word++) values[half + word] = ~values[word];
    rowOf[site] += half;
    changed[0] = site;
    let count = 1;
    for (let node = site + 1, last = lastReader[site]; node <= last; node++) {
      if (sinks[node] === 0) continue;
      const { pins } = genes[node];
      let pin = 0;
      while (pin < pins.length && rowOf[pins[pin]] < half) pin++;
      if (pin === pins.length) continue;
      this.compute(genes[node], half + node * words);
      let word = node * words;
      while (word < (node + 1) * words && values[word] === values[half + word]) word++;
      if (word === (node + 1) * words) continue;
      rowOf[node] += half;
      changed[count++] = node;
      last = Math.max(last, lastReader[node]);
    }
    for (let word = 0; word < words; word++) into[at + word] = 0;
    for (let output = 0; output < outputs.length; output++) {
      const row = rowOf[outputs[output]];
      for (let word = 0; row >= half && word < words; word++)
        into[at + word] |= (values[row + word] ^ values[row - half + word]) & watched[output * words + word];
    }
    while (count > 0) rowOf[changed[--count]] -= half;
  }

  /** Writes a gate's value into `values`, from `at` on. */
  compute({ kind, pins }: Gene, at: number): void {
    const { values, rowOf, words } = this;
    if (pins.length === 0) {
      values.fill(kind === Kind.Const1 ? -1 : 0, at, at + words);
      return;
    }
    let a = rowOf[pins[0]];
    if (kind === Kind.Mux) {
      const [one, zero] = [rowOf[pins[1]], rowOf[pins[2]]];
      for (let word = 0; word < words; word++)
        values[at + word] = (values[a + word] & values[one + word]) | (~values[a + word] & values[zero + word]);
      return;
    }
    const inversion = inverts(kind) ? -1 : 0;
    if (pins.length === 1) for (let word = 0; word < words; word++) values[at + word] = values[a + word] ^ inversion;
    for (let pin = 1; pin < pins.length; pin++, a = at) {
      const b = rowOf[pins[pin]];
      const flip = pin === pins.length - 1 ? inversion : 0;
      if (isXor(kind))
        for (let word = 0; word < words; word++) values[at + word] = values[a + word] ^ values[b + word] ^ flip;
      else if (controllingValue(kind) === 1)
        for (let word = 0; word < words; word++) values[at + word] = (values[a + word] | values[b + word]) ^ flip;
      else for (let word = 0; word < words; word++) values[at + word] = (values[a + word] & values[b + word]) ^ flip;
    }
  }
}
