import type { Block } from './block.ts';
import { type Circuit, circuitArea, sinksOf } from './circuit.ts';
import { type Score, Scorer } from './score.ts';
import { Simulation } from './simulation.ts';
import { everyVector, type Vectors } from './vectors.ts';

/** The vectors that a block gets inside its design, and for each output those on which an error there matters. */
export interface Context {
  readonly vectors: Vectors;
  readonly watched?: Int32Array;
}

export interface Member {
  readonly circuit: Circuit;
  readonly score: Score;
}

/** Judges the chromosomes of one block: its function on all of its vectors, and its faults in its context. */
export class Arena {
  readonly exhaustive: Simulation;
  readonly seed: Member;
  private readonly inContext: Simulation;
  private readonly scorer: Scorer;
  private readonly wanted: readonly Int32Array[];

  /** `nodes` is the length of a chromosome. */
  constructor(
    private readonly block: Block,
    nodes: number,
    context?: Context,
  ) {
    const { circuit } = block;
    const { inputs, outputs } = circuit;
    this.exhaustive = new Simulation(everyVector(inputs), nodes, outputs.length);
    this.inContext = context
      ? new Simulation(context.vectors, nodes, outputs.length, context.watched)
      : this.exhaustive;
    this.scorer = new Scorer(this.inContext, block, nodes);
    const sinks = sinksOf(circuit);
    this.exhaustive.run(circuit, sinks);
    this.wanted = outputs.map((node) => this.exhaustive.row(node).slice());
    this.seed = this.scored(circuit, sinks);
  }

  /** Nothing if the circuit is wrong or too large. One that differs from `parent` in spare nodes only is not simulated. */
  judge(circuit: Circuit, areaLimit: number, parent?: Member): Member | undefined {
    if (!this.hasOwnOutputs(circuit)) return undefined;
    const sinks = sinksOf(circuit);
    if (parent && isSameWhereActive(circuit, sinks, parent.circuit)) return { circuit, score: parent.score };
    if (areaLimit < Infinity && circuitArea(circuit, sinks) > areaLimit) return undefined;
    const { exhaustive, wanted } = this;
    const { values, words } = exhaustive;
    exhaustive.run(circuit, sinks);
    for (let output = 0; output < wanted.length; output++)
      for (let word = 0; word < words; word++)
        if (values[circuit.outputs[output] * words + word] !== wanted[output][word]) return undefined;
    return this.scored(circuit, sinks);
  }

  private scored(circuit: Circuit, sinks: readonly number[]): Member {
    if (this.inContext !== this.exhaustive) this.inContext.run(circuit, sinks);
    return { circuit, score: this.scorer.score(circuit, sinks) };
  }

  /** Two outputs on one net, or one on an input, would get a buffer when written, which no budget allowed for. */
  private hasOwnOutputs({ inputs, outputs }: Circuit): boolean {
    const given = this.block.circuit.outputs;
    return outputs.every((node, at) => outputs.indexOf(node) === at && (node >= inputs || node === given[at]));
  }
}

function isSameWhereActive({ genes, outputs }: Circuit, sinks: readonly number[], other: Circuit): boolean {
  return (
    outputs.every((node, at) => node === other.outputs[at]) &&
    genes.every((gene, node) => sinks[node] === 0 || gene === other.genes[node])
  );
}
