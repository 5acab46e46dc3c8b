import { GraphSignatures } from '../engines/graph-signatures.ts';
import { Dice } from '../engines/random.ts';
import { ALWAYS, NEVER, type Row, type Signatures, type Span } from '../engines/signatures.ts';
import { controllingValue, isXor, Kind } from '../netlist/kind.ts';
import { nodeArea } from '../netlist/measures.ts';
import { endpointsOf, type Graph, kindOf, pinCount, sourcesOf } from '../netlist/netlist.ts';
import { Thinning } from './severity.ts';

/** Errors of the original that reach the same endpoints on each vector. One that is exposed there makes them failures. */
export interface Stake {
  readonly endpoints: readonly number[];
  /** For each of them, the vectors on which it is wrong. */
  readonly wrong: readonly Row[];
  /** For each vector, the area that errs so: a number in binary, lowest digit first. */
  readonly weight: Row[];
}

export interface Stakes {
  readonly all: readonly Stake[];
  /** For each endpoint, the indices of its stakes. */
  readonly at: readonly (readonly number[])[];
  /** For each endpoint, the vectors on which an error there would matter: for a D pin, to the next cycle. */
  readonly matters: readonly Row[];
}

export interface StakeOptions {
  /** Weigh each stuck pin as 1, as the error probability does, and not each gate by its area. */
  readonly byPins: boolean;
  /** A flip-flop that is voted after is as protected as its D pin. */
  readonly countsFlipFlops: boolean;
  /** By endpoint, unless each error counts in full. */
  readonly severities?: Float64Array;
}

/** Follows a flip of every site of the design to the endpoints, once for each fan-out-free region. */
export function stakesOf(
  design: Graph,
  good: GraphSignatures,
  rows: Signatures,
  sample: Span,
  options: StakeOptions,
): Stakes {
  const endpoints = endpointsOf(design);
  const endpointsAt = new Map<number, number[]>();
  endpoints.forEach((node, index) => endpointsAt.set(node, [...(endpointsAt.get(node) ?? []), index]));
  const { start } = good.readers;
  const isStem = (node: number): boolean => start[node + 1] - start[node] !== 1 || endpointsAt.has(node);
  const counter = new Counter(rows, sample);
  const all: Stake[] = endpoints.map((_, index) => ({ endpoints: [index], wrong: [ALWAYS], weight: [] }));

  for (let stem = 0; stem < design.size; stem++) {
    if (!isStem(stem) || pinCount(design, stem) === 0) continue;
    const stake = { endpoints: [] as number[], wrong: [] as Row[], weight: [] as Row[] };
    good.flip(sample, stem, (node, flipped) => {
      for (const index of endpointsAt.get(node) ?? []) {
        stake.endpoints.push(index);
        stake.wrong.push(sample.xor(rows.take(), flipped, good.value[node]));
      }
    });
    if (stake.endpoints.length === 0) continue;
    const isLone = stake.endpoints.length === 1;
    const { weight } = isLone ? all[stake.endpoints[0]] : all[all.push(stake) - 1];
    const region: [number, Row][] = [[stem, isLone ? stake.wrong[0] : sample.copy(rows.take(), ALWAYS)]];
    for (const [gate, reaches] of region) {
      if (!options.byPins) counter.add(weight, reaches, nodeArea(design, gate));
      for (let pin = design.faninStart[gate]; pin < design.faninStart[gate + 1]; pin++) {
        const [fanin, row] = [design.fanins[pin], rows.take()];
        sample.and(row, good.sensitivity(sample, row, gate, pin), reaches);
        if (options.byPins) counter.add(weight, row, 1, activation(design, gate, good.value[fanin]));
        if (isStem(fanin) || pinCount(design, fanin) === 0) rows.release(row);
        else region.push([fanin, row]);
      }
      rows.release(reaches);
    }
  }
  endpoints.forEach((_, index) => {
    const flipFlop = design.flipFlops.at(index - design.outputs.length);
    if (options.byPins) counter.add(all[index].weight, ALWAYS, 1);
    else if (index >= design.outputs.length && flipFlop && options.countsFlipFlops)
      counter.add(all[index].weight, ALWAYS, nodeArea(design, flipFlop.node));
  });
  const at = endpoints.map((): number[] => []);
  all.forEach((stake, index) => stake.endpoints.forEach((endpoint) => at[endpoint].push(index)));
  const matters = [...design.outputs.map(() => ALWAYS), ...seenNextCycle(design, good, rows, sample)];
  if (!options.severities) return { all, at, matters };
  const thinning = new Thinning(rows, options.severities, new Dice(design.size));
  return { all, at, matters: matters.map((row, endpoint) => sample.and(rows.take(), row, thinning.maskOf(endpoint))) };
}

/** The sum of a stake's weight over some vectors. */
export function weighed(sample: Span, weight: readonly Row[], vectors: Row): number {
  let total = 0;
  for (let digit = 0; digit < weight.length; digit++)
    if (weight[digit] !== NEVER) total += sample.count(vectors, weight[digit]) * (1 << digit);
  return total;
}

/** The vectors on which one of a pin's faults is active. */
function activation(design: Graph, gate: number, pin: Row): Row {
  const kind = kindOf(design, gate);
  const controlling = controllingValue(kind);
  if (pinCount(design, gate) === 1) return NEVER;
  return isXor(kind) || kind === Kind.Mux ? ALWAYS : pin ^ (controlling ? 0 : 1);
}

/** For each flip-flop, the vectors after which a flip of it changes an endpoint. */
function seenNextCycle(design: Graph, good: GraphSignatures, rows: Signatures, sample: Span): Row[] {
  if (design.flipFlops.length === 0) return [];
  // Each vector takes its next inputs from another vector.
  const inputs = design.inputs.map((node) => {
    const row = rows.take();
    const [from, to] = [good.value[node], row].map((of) => rows.words(of).subarray(0, sample.bits / 32));
    to.set(from.subarray(1));
    to[to.length - 1] = from[0];
    return row;
  });
  const later = new GraphSignatures(design, rows, [...inputs, ...design.flipFlops.map(({ next }) => good.value[next])]);
  const ends = new Set(endpointsOf(design));
  const change = rows.take();
  return sourcesOf(design)
    .slice(inputs.length)
    .map((site) => {
      const seen = sample.copy(rows.take(), NEVER);
      later.flip(sample, site, (node, flipped) => {
        if (ends.has(node)) sample.merge(seen, seen, sample.xor(change, flipped, later.value[node]), ALWAYS);
      });
      return seen;
    });
}

/** Adds to numbers that are held as one row for each binary digit. */
class Counter {
  private readonly carries: Row[];

  constructor(
    private readonly rows: Signatures,
    private readonly span: Span,
  ) {
    this.carries = [rows.take(), rows.take()];
  }

  add(digits: Row[], where: Row, amount: number, andWhere = ALWAYS): void {
    const { span, carries } = this;
    for (let lowest = 0; amount >> lowest > 0; lowest++) {
      if (((amount >> lowest) & 1) === 0) continue;
      let carry = span.and(carries[lowest & 1], where, andWhere);
      for (let digit = lowest; span.meets(carry, carry); digit++) {
        while (digits.length <= digit) digits.push(NEVER);
        if (digits[digit] === NEVER) digits[digit] = span.copy(this.rows.take(), NEVER);
        const next = span.and(carries[(digit + 1) & 1], digits[digit], carry);
        span.xor(digits[digit], digits[digit], carry);
        carry = next;
      }
    }
  }
}
