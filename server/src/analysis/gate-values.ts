import { BLOCK_VECTORS } from '../engines/simulator/layout.ts';
import { compile } from '../engines/simulator/program.ts';
import { Simulator } from '../engines/simulator/simulator.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import { controllingValue, inverts, isConstant, isGate, Kind } from '../netlist/kind.ts';
import { type Graph, kindOf, sourcesOf } from '../netlist/netlist.ts';

/** The value of a gate on 32 vectors, from those of all nodes. */
export function gateWord(graph: Graph, node: number, words: Int32Array): number {
  const { faninStart, fanins } = graph;
  const [kind, first] = [kindOf(graph, node), faninStart[node]];
  if (isConstant(kind)) return kind === Kind.Const1 ? ~0 : 0;
  let word = words[fanins[first]];
  if (kind === Kind.Mux) return (word & words[fanins[first + 1]]) | (~word & words[fanins[first + 2]]);
  const controlling = controllingValue(kind);
  for (let pin = first + 1; pin < faninStart[node + 1]; pin++) {
    const other = words[fanins[pin]];
    word = controlling === undefined ? word ^ other : controlling ? word | other : word & other;
  }
  return inverts(kind) ? ~word : word;
}

/** The value of each node on the vectors of a stimulus. It is quick if they are asked for in order. */
export class GateValues {
  private readonly simulator: Simulator;
  private readonly sources: readonly number[];
  private readonly words: Int32Array;
  private readonly values: Uint8Array;
  private sourceWords: Uint32Array = new Uint32Array();
  private block = -1;
  private word = -1;

  constructor(
    private readonly graph: Graph,
    private readonly stimulus: Stimulus,
  ) {
    this.simulator = new Simulator(compile(graph));
    this.sources = sourcesOf(graph);
    [this.words, this.values] = [new Int32Array(graph.size), new Uint8Array(graph.size)];
  }

  /** For the 32 vectors around one. They are good until the next call. */
  wordsAt(vector: number): Int32Array {
    const { graph, words, sources } = this;
    const [block, word] = [Math.floor(vector / BLOCK_VECTORS), Math.floor(vector / 32)];
    if (block !== this.block) {
      this.simulator.apply(this.stimulus, (this.block = block));
      this.sourceWords = this.simulator.sourceWords().slice();
    }
    if (word === this.word) return words;
    this.word = word;
    sources.forEach(
      (node, at) => (words[node] = this.sourceWords[(at * BLOCK_VECTORS + (vector % BLOCK_VECTORS)) >> 5]),
    );
    for (let node = 0; node < graph.size; node++)
      if (isGate(kindOf(graph, node))) words[node] = gateWord(graph, node, words);
    return words;
  }

  at(vector: number): Uint8Array {
    const [words, { values }] = [this.wordsAt(vector), this];
    for (let node = 0; node < values.length; node++) values[node] = (words[node] >>> vector) & 1;
    return values;
  }
}
