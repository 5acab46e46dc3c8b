import { lowestBit } from '../../engines/bits.ts';
import { GraphSignatures } from '../../engines/graph-signatures.ts';
import { listed } from '../../engines/lists.ts';
import { Dice } from '../../engines/random.ts';
import { ALWAYS, NEVER, type Row, Signatures, type Span } from '../../engines/signatures.ts';
import { BLOCK_VECTORS, BLOCK_WORDS } from '../../engines/simulator/layout.ts';
import { endpointsOf, type Graph, sourcesOf } from '../../netlist/netlist.ts';
import type { Runs } from './runs.ts';

const BATCH_BLOCKS = 4;
/** Where hardly any flip escapes, the sample stays short. */
const MOST_STRIKES_PER_ESCAPE = 32;

export interface EscapeOptions {
  /** A multiple of 32. */
  readonly wanted: number;
  /** By node, how often it is struck. */
  readonly weights: Float64Array;
  /** For how many cycles a flip is followed, its own included: 2 or more. */
  readonly horizon: number;
  /** Only flips that first reach one of these endpoints count, by their index in `endpointsOf`. */
  readonly watched: readonly number[];
  readonly seed: number;
}

/**
 * Flips, each of one site for one cycle, that make an output wrong within the horizon or leave the state wrong at its
 * end. All weigh the same. Each array of words has one bit for each of them.
 */
export interface Escapes {
  readonly sites: readonly number[];
  /** For each source, its value in the cycle before the flip. In a design with no state, in that of the flip. */
  readonly start: readonly Uint32Array[];
  /** For each input, its value in the cycle of the flip, and in the next. Empty for a design with no state. */
  readonly inputs: readonly (readonly Uint32Array[])[];
  /** No output is wrong in the cycle of the flip, so an alarm in the next is in time. */
  readonly isLate: Uint32Array;
}

export function sampleEscapes(graph: Graph, nextRuns: () => Runs, options: EscapeOptions): Escapes {
  const { wanted } = options;
  const words = (): Uint32Array => new Uint32Array(wanted / 32);
  const sites: number[] = [];
  const escapes = {
    sites,
    start: sourcesOf(graph).map(words),
    inputs: (graph.flipFlops.length > 0 ? [0, 1] : []).map(() => graph.inputs.map(words)),
    isLate: words(),
  };
  const batch = new Batch(graph, options);
  const drawSite = new Dice(options.seed).weighted(options.weights);
  for (let strikes = 0; sites.length < wanted && strikes < MOST_STRIKES_PER_ESCAPE * wanted;) {
    const struck = Array.from({ length: BATCH_BLOCKS * BLOCK_VECTORS }, drawSite);
    const found = batch.follow(Array.from({ length: BATCH_BLOCKS }, nextRuns), struck);
    const columns = onesOf(found.escaped).slice(0, wanted - sites.length);
    const keep = (from: Uint32Array, to: Uint32Array): void => {
      for (let at = 0, bit = sites.length; at < columns.length; at++, bit++)
        to[bit >> 5] |= ((from[columns[at] >> 5] >>> columns[at]) & 1) << bit;
    };
    found.start.forEach((from, source) => keep(from, escapes.start[source]));
    escapes.inputs.forEach((cycle, at) => cycle.forEach((to, input) => keep(found.inputs[at][input], to)));
    keep(found.isLate, escapes.isLate);
    for (const column of columns) sites.push(struck[column]);
    strikes += struck.length;
  }
  return escapes;
}

/** The places of the ones. */
export function onesOf(words: Uint32Array): number[] {
  const places: number[] = [];
  for (let at = 0; at < words.length; at++)
    for (let word = words[at]; word !== 0; word &= word - 1) places.push(32 * at + lowestBit(word));
  return places;
}

/** Simulates with one site flipped on each vector from `first` on. It writes the rows of the sources that it flips. */
export function simulateStruck(
  graph: Graph,
  { rows, values }: { readonly rows: Signatures; readonly values: GraphSignatures },
  sites: readonly number[],
  first = 0,
): void {
  const flips = new Map<number, number[]>();
  sites.forEach((site, at) => listed(flips, site).push(first + at));
  for (const { node } of graph.flipFlops) rows.toggle(values.value[node], flips.get(node) ?? []);
  values.simulateFlipped(rows.span(rows.bits), flips);
}

/** A design with its sources in rows of their own, so that it can be clocked. */
interface Machine {
  readonly sources: readonly Row[];
  readonly values: GraphSignatures;
}

/** Runs a design with and without a flip, side by side. */
class Batch {
  private readonly rows = new Signatures(BATCH_BLOCKS * BLOCK_VECTORS);
  private readonly span: Span = this.rows.span(this.rows.bits);
  private readonly good: Machine;
  private readonly bad: Machine;
  private readonly latched: readonly Row[];
  private readonly scratch: readonly Row[];

  constructor(
    private readonly graph: Graph,
    private readonly options: EscapeOptions,
  ) {
    const take = (): Row => this.rows.take();
    [this.good, this.bad] = [0, 1].map(() => {
      const sources = sourcesOf(graph).map(take);
      return { sources, values: new GraphSignatures(graph, this.rows, sources) };
    });
    this.latched = graph.flipFlops.map(take);
    this.scratch = [take(), take(), take(), take()];
  }

  follow(runs: readonly Runs[], sites: readonly number[]): Omit<Escapes, 'sites'> & { escaped: Uint32Array } {
    const { graph, span, good, bad, rows } = this;
    const [, escaped, isLate, isWatched] = this.scratch;
    const hasState = graph.flipFlops.length > 0;
    const start = this.drive(runs.map((block) => block.start));
    const inputs: Uint32Array[][] = [];
    const clock = (...machines: Machine[]): void => {
      for (const machine of machines) this.latch(machine);
      inputs.push(this.drive(runs.map((block) => block.inputs[inputs.length])));
      good.values.simulate();
    };
    good.values.simulate();
    if (hasState) clock(good);
    good.sources.forEach((row, source) => span.copy(bad.sources[source], row));
    simulateStruck(graph, { rows, values: bad.values }, sites);

    const ends = endpointsOf(graph);
    const { outputs } = graph;
    const struckRegisters = this.options.watched.flatMap((at) => graph.flipFlops[at - outputs.length]?.node ?? []);
    this.addErrors(span.copy(isWatched, NEVER), [...this.options.watched.map((at) => ends[at]), ...struckRegisters]);
    span.copy(isLate, this.addErrors(span.copy(escaped, NEVER), outputs) ^ 1);
    for (let cycle = 1; hasState && cycle < this.options.horizon; cycle++) {
      clock(good, bad);
      bad.values.simulate();
      this.addErrors(escaped, outputs);
    }
    span.and(escaped, this.addErrors(escaped, ends), isWatched);
    return { start, inputs, isLate: rows.words(isLate), escaped: rows.words(escaped) };
  }

  /** Sets the first sources of both machines, and gives the words of each. */
  private drive(blocks: readonly Uint32Array[]): Uint32Array[] {
    return Array.from({ length: blocks[0].length / BLOCK_WORDS }, (_, source) => {
      const words = new Uint32Array(BATCH_BLOCKS * BLOCK_WORDS);
      blocks.forEach((block, at) =>
        words.set(block.subarray(source * BLOCK_WORDS, (source + 1) * BLOCK_WORDS), at * BLOCK_WORDS),
      );
      for (const { sources } of [this.good, this.bad]) this.rows.words(sources[source]).set(words);
      return words;
    });
  }

  private latch({ sources, values }: Machine): void {
    const { graph, span, latched } = this;
    graph.flipFlops.forEach(({ next }, at) => span.copy(latched[at], values.value[next]));
    latched.forEach((row, at) => span.copy(sources[graph.inputs.length + at], row));
  }

  private addErrors(errors: Row, nets: readonly number[]): Row {
    const { span, good, bad, scratch } = this;
    for (const net of nets)
      span.merge(errors, errors, span.xor(scratch[0], good.values.value[net], bad.values.value[net]), ALWAYS);
    return errors;
  }
}
