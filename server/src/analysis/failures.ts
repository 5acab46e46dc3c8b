import { GraphSignatures } from '../engines/graph-signatures.ts';
import type { Dice } from '../engines/random.ts';
import { ALWAYS, NEVER, type Row, type Signatures, type Span } from '../engines/signatures.ts';
import { BLOCK_VECTORS, BLOCK_WORDS } from '../engines/simulator/layout.ts';
import { compile } from '../engines/simulator/program.ts';
import { Simulator } from '../engines/simulator/simulator.ts';
import { blockCount, type Stimulus, vectorsInBlock } from '../engines/simulator/stimulus.ts';
import { endpointsOf, type Graph, sourcesOf } from '../netlist/netlist.ts';

const POOL_BLOCKS = 32;
/** A block of reachable states takes hundreds of cycles to make. */
const STATE_POOL_BLOCKS = 8;
/** A column in which nothing fails is drawn again, until this share fails or the rounds are used up. */
const FULL_ENOUGH = 0.9;
const MOST_ROUNDS = 12;

/** What is sampled. */
export interface Population {
  readonly design: Graph;
  readonly stimulus: Stimulus;
  /** By node: how often it is struck. */
  readonly weights: Float64Array;
  /** The endpoints at which an error counts. */
  readonly endpoints: readonly number[];
}

/**
 * Each column is one flip on one vector, drawn as often as it is a failure. So the share of the columns on which added
 * logic objects is the share of the failure rate that it detects.
 */
export interface Failures {
  readonly good: GraphSignatures;
  readonly bad: GraphSignatures;
  /** The columns that count. In the others, the flip does no harm. */
  readonly fails: Row;
  /** The columns in which no output is wrong, so that an alarm in the next cycle is in time. */
  readonly canWait: Row;
  /** What each flip-flop holds in the next cycle. An upset of a flip-flop shows only here. */
  readonly nextState: readonly Row[];
  /** By column. */
  readonly sites: Int32Array;
}

export class FailureSampler {
  /** For each word of 32 vectors, its value at each source, and then which of them exist. */
  private readonly pool: Uint32Array[] = [];
  private readonly totals: Float64Array;
  private readonly endpoints: readonly number[];

  constructor(
    private readonly population: Population,
    private readonly dice: Dice,
  ) {
    const { design, weights } = population;
    let total = 0;
    this.totals = weights.map((weight) => (total += weight));
    this.endpoints = endpointsOf(design);
    // Some blocks of all vectors in order are no fair sample.
    const stimulus: Stimulus =
      population.stimulus.type === 'exhaustive' && blockCount(population.stimulus) > POOL_BLOCKS
        ? { type: 'random', vectors: POOL_BLOCKS * BLOCK_VECTORS, seed: dice.word() >>> 0 }
        : population.stimulus;
    const simulator = new Simulator(compile(design));
    const blocks = dice.shuffle(Array.from({ length: blockCount(stimulus) }, (_, block) => block));
    for (const block of blocks.slice(0, design.flipFlops.length > 0 ? STATE_POOL_BLOCKS : POOL_BLOCKS)) {
      simulator.apply(stimulus, block);
      const words = simulator.sourceWords();
      const count = words.length / BLOCK_WORDS;
      for (let word = 0, left = vectorsInBlock(stimulus, block); left > 0; word++, left -= 32) {
        const values = new Uint32Array(count + 1).map((_, source) => words[source * BLOCK_WORDS + word] ?? 0);
        values[count] = 2 ** Math.min(32, left) - 1;
        this.pool.push(values);
      }
    }
  }

  /** The first `leadBits` columns have no flip, and their vectors are the caller's to write into `bad`. */
  draw(rows: Signatures, leadBits = 0): Failures {
    const { design } = this.population;
    const span = rows.span(rows.bits);
    const [now, exists, fails, wrongOutput] = [
      sourcesOf(design).map(() => rows.take()),
      rows.take(),
      rows.take(),
      rows.take(),
    ];
    const [good, bad] = [0, 1].map(() => new GraphSignatures(design, rows, now));
    const nextState = design.flipFlops.map(() => rows.take());
    const sites = new Int32Array(rows.bits).fill(-1);
    const later = design.flipFlops.length > 0 ? this.nextCycle(rows, good, nextState) : undefined;
    span.copy(fails, NEVER);
    span.copy(exists, NEVER);
    for (let round = 0; round < MOST_ROUNDS && span.count(fails) < FULL_ENOUGH * (rows.bits - leadBits); round++) {
      const flips = this.redraw(rows, [...now, exists], fails, sites, leadBits);
      good.simulate();
      bad.simulateFlipped(span, flips);
      design.flipFlops.forEach(({ node, next }, index) =>
        rows.toggle(span.copy(nextState[index], bad.value[next]), flips.get(node) ?? []),
      );
      const differences = (endpoints: Iterable<number>): [Row, Row][] =>
        Array.from(endpoints, (endpoint) => [
          good.value[this.endpoints[endpoint]],
          nextState[endpoint - design.outputs.length] ?? bad.value[this.endpoints[endpoint]],
        ]);
      const watched = (isOutput: boolean): number[] =>
        this.population.endpoints.filter((endpoint) => endpoint < design.outputs.length === isOutput);
      anyDiffers(rows, wrongOutput, differences(design.outputs.keys()));
      anyDiffers(rows, fails, differences(watched(true)));
      if (later) {
        const wrongState = anyDiffers(rows, rows.take(), differences(watched(false)));
        span.merge(fails, fails, wrongState, later());
        rows.release(wrongState);
      }
      span.and(fails, fails, exists);
    }
    return { good, bad, fails, canWait: wrongOutput ^ 1, nextState, sites };
  }

  /** Gives each column that does not fail another vector and site, and lists the columns of each site. */
  private redraw(
    rows: Signatures,
    targets: readonly Row[],
    fails: Row,
    sites: Int32Array,
    leadBits: number,
  ): Map<number, number[]> {
    const { dice, pool } = this;
    const [kept, words] = [rows.words(fails), targets.map((row) => rows.words(row))];
    const flips = new Map<number, number[]>();
    for (let word = leadBits / 32; word < kept.length; word++) {
      const [drawn, keep] = [dice.pick(pool), kept[word]];
      for (let at = 0; at < words.length; at++) words[at][word] = (words[at][word] & keep) | (drawn[at] & ~keep);
      for (let column = 32 * word; column < 32 * word + 32; column++) {
        if (((keep >> column) & 1) === 0) sites[column] = this.someSite();
        const columns = flips.get(sites[column]);
        if (columns) columns.push(column);
        else flips.set(sites[column], [column]);
      }
    }
    rows.work += rows.bits * (targets.length + 300);
    return flips;
  }

  private someSite(): number {
    const { totals } = this;
    const wanted = this.dice.fraction() * totals[totals.length - 1];
    let [low, high] = [0, totals.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (totals[middle] < wanted) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Gives a function that finds the columns in which a wrong state makes an endpoint wrong in the next cycle. */
  private nextCycle(rows: Signatures, good: GraphSignatures, nextState: readonly Row[]): () => Row {
    const { design } = this.population;
    const span = rows.span(rows.bits);
    const inputs = design.inputs.map(() => rows.take());
    const words = inputs.map((row) => rows.words(row));
    for (let word = 0; word < rows.bits / 32; word++) {
      const drawn = this.dice.pick(this.pool);
      words.forEach((row, input) => (row[word] = drawn[input]));
    }
    const right = new GraphSignatures(design, rows, [
      ...inputs,
      ...design.flipFlops.map(({ next }) => good.value[next]),
    ]);
    const wrong = new GraphSignatures(design, rows, [...inputs, ...nextState]);
    const seen = span.copy(rows.take(), NEVER);
    return () => {
      right.simulate();
      wrong.simulate();
      return anyDiffers(
        rows,
        seen,
        this.endpoints.map((node) => [right.value[node], wrong.value[node]]),
      );
    };
  }
}

/** Writes the failures that make an endpoint wrong. A D pin is taken at its flip-flop, a cycle later. */
export function errorsAt(
  design: Graph,
  { good, bad, fails, canWait, nextState }: Failures,
  span: Span,
  out: Row,
  endpoint: number,
): Row {
  const index = endpoint - design.outputs.length;
  const node = index < 0 ? design.outputs[endpoint] : design.flipFlops[index].next;
  span.and(out, span.xor(out, good.value[node], index < 0 ? bad.value[node] : nextState[index]), fails);
  return span.and(out, out, index < 0 ? ALWAYS : canWait);
}

function anyDiffers(rows: Signatures, out: Row, pairs: readonly (readonly [Row, Row])[]): Row {
  const [span, difference] = [rows.span(rows.bits), rows.take()];
  span.copy(out, NEVER);
  for (const [a, b] of pairs) span.merge(out, out, span.xor(difference, a, b), ALWAYS);
  rows.release(difference);
  return out;
}
