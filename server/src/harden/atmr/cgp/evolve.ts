import type { Side } from '../approximate.ts';
import type { Genome } from './genome.ts';
import { randomGene } from './grid.ts';
import { type Score, Scorer, type TruthTables } from './scorer.ts';

const OFFSPRING = 4;

/**
 * Higher is better: fewer wrong bits, and with none, fewer nodes. A mutant that errs in the forbidden direction ranks
 * below every valid one, and the parent is always valid, so how far below does not matter.
 */
export function fitness({ distance, active }: Score, outputBits: number, gridNodes: number): number {
  return distance === 0 ? outputBits + gridNodes - active : outputBits - distance;
}

/** One run of a (1 + 4) evolution strategy, from a seed that keeps its side's bound. */
export class Evolution {
  private readonly scorer: Scorer;
  private readonly outputBits: number;
  score: Score;

  /** A mutant differs from its parent in up to the share `mutation` of its genes, and in at least one. */
  constructor(
    tables: TruthTables,
    side: Side,
    seed: Genome,
    private readonly mutation: number,
    private readonly random: () => number,
  ) {
    this.scorer = new Scorer(tables, side, seed);
    this.score = this.scorer.adopt(seed);
    this.outputBits = 32 * tables.words * tables.outputs.length;
  }

  get best(): Genome {
    return this.scorer.parent;
  }

  get fitness(): number {
    return fitness(this.score, this.outputBits, this.best.nodes);
  }

  advance(generations: number): void {
    const { scorer, random } = this;
    const mostGenes = Math.max(1, Math.floor(this.mutation * this.best.genes.length));
    const spare = (): Genome => ({ ...this.best, genes: this.best.genes.slice() });
    let mutant = spare();
    for (let generation = 0; generation < generations; generation++) {
      const { parent } = scorer;
      let winner = parent;
      let highest = this.fitness;
      let equals = 1;
      for (let child = 0; child < OFFSPRING; child++) {
        mutant.genes.set(parent.genes);
        for (let left = 1 + ((random() >>> 0) % mostGenes); left > 0; left--) {
          const gene = (random() >>> 0) % mutant.genes.length;
          mutant.genes[gene] = randomGene(mutant, gene, random);
        }
        const fit = fitness(scorer.score(mutant, this.score.distance), this.outputBits, mutant.nodes);
        if (fit < highest) continue;
        equals = fit > highest ? 1 : equals + 1;
        highest = fit;
        // Each of the equally fit is as likely to be the next parent.
        if ((random() >>> 0) % equals === 0) [winner, mutant] = [mutant, spare()];
      }
      if (winner !== parent) this.score = scorer.adopt(winner);
    }
  }
}
