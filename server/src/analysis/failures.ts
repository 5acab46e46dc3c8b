import { GraphSignatures } from '../engines/graph-signatures.ts';
import { listed } from '../engines/lists.ts';
import type { Dice } from '../engines/random.ts';
import { ALWAYS, NEVER, type Row, type Signatures, type Span } from '../engines/signatures.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import { endpointsOf, type Graph, sourcesOf } from '../netlist/netlist.ts';
import { Thinning } from './severity.ts';
import { VectorPool } from './vector-pool.ts';

/** A column in which nothing fails is drawn again, until this share fails or the rounds are used up. */
const FULL_ENOUGH = 0.9;
const MOST_ROUNDS = 12;

export interface Flip {
  readonly site: number;
  /** A value for each source. */
  readonly vector: readonly number[];
}

/** What is sampled. */
export interface Population {
  readonly design: Graph;
  readonly stimulus: Stimulus;
  /** By node: how often it is struck. */
  readonly weights: Float64Array;
  /** The endpoints at which an error counts. */
  readonly endpoints: readonly number[];
  /** By endpoint, unless each error counts in full. */
  readonly severities?: Float64Array;
  /** Failures that every sample holds, however rare they are. The latest fill half of it at most. */
  readonly pinned?: readonly Flip[];
  /** Clears the columns of `fails` that are not wanted. */
  readonly narrow?: (rows: Signatures, failures: Failures) => void;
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
  readonly pool: VectorPool;
  private readonly someSite: () => number;
  private readonly endpoints: readonly number[];

  constructor(
    private readonly population: Population,
    private readonly dice: Dice,
  ) {
    const { design, weights } = population;
    this.someSite = dice.weighted(weights);
    this.endpoints = endpointsOf(design);
    this.pool = new VectorPool(design, population.stimulus, dice);
  }

  /** The first `leadBits` columns have no flip, and their vectors are the caller's to write into `bad`. */
  draw(rows: Signatures, leadBits = 0): Failures {
    const { design, severities } = this.population;
    const span = rows.span(rows.bits);
    const thinning = severities && new Thinning(rows, severities, this.dice);
    const [now, exists, fails, wrongOutput] = [
      sourcesOf(design).map(() => rows.take()),
      rows.take(),
      rows.take(),
      rows.take(),
    ];
    const [good, bad] = [0, 1].map(() => new GraphSignatures(design, rows, now));
    const nextState = design.flipFlops.map(() => rows.take());
    const sites = new Int32Array(rows.bits).fill(-1);
    const later = this.population.endpoints.some((endpoint) => endpoint >= design.outputs.length)
      ? this.nextCycle(rows, good, nextState)
      : undefined;
    span.copy(fails, NEVER);
    span.copy(exists, NEVER);
    const failures = { good, bad, fails, canWait: wrongOutput ^ 1, nextState, sites };
    this.pin(rows, [...now, exists, fails], sites, leadBits);
    for (
      let round = 0;
      round < MOST_ROUNDS && (round === 0 || span.count(fails) < FULL_ENOUGH * (rows.bits - leadBits));
      round++
    ) {
      const flips = this.redraw(rows, [...now, exists], fails, sites, leadBits);
      thinning?.redraw(fails);
      good.simulate();
      bad.simulateFlipped(span, flips);
      design.flipFlops.forEach(({ node, next }, index) =>
        rows.toggle(span.copy(nextState[index], bad.value[next]), flips.get(node) ?? []),
      );
      const differences = (endpoints: Iterable<number>, counted?: Thinning): Difference[] =>
        Array.from(endpoints, (endpoint) => [
          good.value[this.endpoints[endpoint]],
          nextState[endpoint - design.outputs.length] ?? bad.value[this.endpoints[endpoint]],
          counted?.maskOf(endpoint),
        ]);
      const watched = (isOutput: boolean): number[] =>
        this.population.endpoints.filter((endpoint) => endpoint < design.outputs.length === isOutput);
      anyDiffers(rows, wrongOutput, differences(design.outputs.keys()));
      anyDiffers(rows, fails, differences(watched(true), thinning));
      if (later) {
        const wrongState = anyDiffers(rows, rows.take(), differences(watched(false), thinning));
        span.merge(fails, fails, wrongState, later());
        rows.release(wrongState);
      }
      span.and(fails, fails, exists);
      this.population.narrow?.(rows, failures);
    }
    return failures;
  }

  /** The rows after those of the sources are set to 1. */
  private pin(rows: Signatures, targets: readonly Row[], sites: Int32Array, leadBits: number): void {
    this.population.pinned?.slice((leadBits - rows.bits) / 2).forEach(({ site, vector }, at) => {
      const column = leadBits + at;
      sites[column] = site;
      targets.forEach((row, source) => rows.bit(row, column) !== (vector[source] ?? 1) && rows.toggle(row, [column]));
    });
  }

  /** Gives each column that does not fail another vector and site, and lists the columns of each site. */
  private redraw(
    rows: Signatures,
    targets: readonly Row[],
    fails: Row,
    sites: Int32Array,
    leadBits: number,
  ): Map<number, number[]> {
    const { pool } = this;
    const [kept, words] = [rows.words(fails), targets.map((row) => rows.words(row))];
    const flips = new Map<number, number[]>();
    for (let word = leadBits / 32; word < kept.length; word++) {
      const [drawn, keep] = [pool.someWords(), kept[word]];
      for (let at = 0; at < words.length; at++) words[at][word] = (words[at][word] & keep) | (drawn[at] & ~keep);
      for (let column = 32 * word; column < 32 * word + 32; column++) {
        if (((keep >> column) & 1) === 0) sites[column] = this.someSite();
        listed(flips, sites[column]).push(column);
      }
    }
    rows.work += rows.bits * (targets.length + 300);
    return flips;
  }

  /** Gives a function that finds the columns in which a wrong state makes an endpoint wrong in the next cycle. */
  private nextCycle(rows: Signatures, good: GraphSignatures, nextState: readonly Row[]): () => Row {
    const { design } = this.population;
    const span = rows.span(rows.bits);
    const inputs = this.pool.someRows(rows, design.inputs.length);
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

type Difference = readonly [a: Row, b: Row, where?: Row];

function anyDiffers(rows: Signatures, out: Row, pairs: readonly Difference[]): Row {
  const [span, difference] = [rows.span(rows.bits), rows.take()];
  span.copy(out, NEVER);
  for (const [a, b, where = ALWAYS] of pairs) span.merge(out, out, span.xor(difference, a, b), where);
  rows.release(difference);
  return out;
}
