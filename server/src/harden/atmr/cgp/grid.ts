import type { Side } from '../approximate.ts';
import {
  compact,
  firstNode,
  FUNCTIONS,
  GENES_PER_NODE,
  type Genome,
  ONE,
  outputGenes,
  PIN_A,
  PIN_B,
} from './genome.ts';
import { Scorer, type TruthTables } from './scorer.ts';

/** Ties are ranked on so many words of vectors, and then checked on all. */
const SAMPLE_WORDS = 64;

export interface Grid {
  readonly rows: number;
  readonly columns: number;
}

/** A value for one gene, drawn from all that its place in the grid allows. */
export function randomGene(genome: Genome, gene: number, random: () => number): number {
  const node = Math.floor(gene / GENES_PER_NODE);
  if (node >= genome.nodes) return (random() >>> 0) % (firstNode(genome) + genome.nodes);
  const choices = gene % GENES_PER_NODE === 2 ? FUNCTIONS : firstNode(genome) + node - (node % genome.rows);
  return (random() >>> 0) % choices;
}

/** Ties lines of a valid genome, the cheapest first, until it fits the grid. The spare nodes are random. */
export function seedFor(grid: Grid, start: Genome, tables: TruthTables, side: Side, random: () => number): Genome {
  for (let row = compact(start); ; row = withCheapestTie(row, tables, side)) {
    const placed = place(row, grid, random);
    if (placed) return placed;
  }
}

/** Each node goes to the first column that has room and lies after its pins. */
function place(row: Genome, { rows, columns }: Grid, random: () => number): Genome | undefined {
  const [first, nodes] = [firstNode(row), rows * columns];
  if (row.nodes > nodes) return undefined;
  const genome = {
    inputs: row.inputs,
    nodes,
    rows,
    genes: new Int32Array(GENES_PER_NODE * nodes + outputGenes(row).length),
  };
  for (let gene = 0; gene < GENES_PER_NODE * nodes; gene++) genome.genes[gene] = randomGene(genome, gene, random);
  const moved = Array.from({ length: first }, (_, signal) => signal);
  const filled = new Int32Array(columns);
  for (let gene = 0; gene < GENES_PER_NODE * row.nodes; gene += GENES_PER_NODE) {
    const [a, b] = [moved[row.genes[gene]], moved[row.genes[gene + 1]]];
    let column = Math.max(a, b) < first ? 0 : Math.floor((Math.max(a, b) - first) / rows) + 1;
    while (filled[column] === rows) column++;
    if (column >= columns) return undefined;
    const node = column * rows + filled[column]++;
    genome.genes.set([a, b, row.genes[gene + 2]], GENES_PER_NODE * node);
    moved.push(first + node);
  }
  outputGenes(genome).set(outputGenes(row).map((signal) => moved[signal]));
  return genome;
}

/** Of the ties that keep the bound and save a node, the one that adds least distance for each. An output's always does. */
function withCheapestTie(row: Genome, tables: TruthTables, side: Side): Genome {
  const scorer = new Scorer(tables, side, row);
  const before = scorer.adopt(row);
  const changed = (...changes: (readonly [gene: number, value: number])[]): Genome => {
    const genes = row.genes.slice();
    for (const [gene, value] of changes) genes[gene] = value;
    return { ...row, genes };
  };
  const ports = outputGenes(row);
  const onOutputs = [...new Set(ports)]
    .filter((signal) => signal >= firstNode(row))
    .map((signal) =>
      changed(
        ...[...ports.keys()]
          .filter((port) => ports[port] === signal)
          .map((port) => [GENES_PER_NODE * row.nodes + port, side] as const),
      ),
    );
  const onPins = Array.from({ length: row.nodes }, (_, node) => GENES_PER_NODE * node + 2).flatMap((gene) =>
    cofactors(row.genes[gene]).map((table) => changed([gene, table])),
  );
  const ranked = [...onOutputs, ...onPins].flatMap((tied, index) => {
    const { distance, active } = scorer.score(tied, Infinity, Math.min(tables.words, SAMPLE_WORDS));
    // A node that is left with one pin or none is folded into its readers.
    const saved = before.active - active + (index < onOutputs.length ? 0 : 1);
    return distance < Infinity ? [{ tied, cost: (distance - before.distance) / Math.max(saved, 1 / 2) }] : [];
  });
  ranked.sort((a, b) => a.cost - b.cost);
  return compact(ranked.find(({ tied }) => scorer.score(tied).distance < Infinity)?.tied ?? onOutputs[0]);
}

/** What a function becomes with either pin tied either way. */
function cofactors(table: number): number[] {
  const [a0, a1, b0, b1] = [table & ~PIN_A, table & PIN_A, table & ~PIN_B, table & PIN_B];
  const tied = [a0 | (a0 << 1), a1 | (a1 >> 1), b0 | (b0 << 2), b1 | (b1 >> 2)].map((result) => result & ONE);
  return [...new Set(tied)].filter((result) => result !== table);
}
