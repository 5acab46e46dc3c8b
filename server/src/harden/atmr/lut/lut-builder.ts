import type { Cover } from '../../../formats/cover.ts';
import {
  evaluate,
  FIRST_SOURCE,
  firstLut,
  type Lut,
  lutCount,
  type LutNetwork,
  lutOf,
  plainSignal,
  readerCounts,
  variables,
} from './network.ts';

/** Appends LUTs. It folds constants, buffers and inverters into their readers, and never holds one LUT twice. */
export class LutBuilder {
  private readonly luts: Lut[] = [];
  private readonly known = new Map<string, number>();

  constructor(readonly sources: number) {}

  lutAt(signal: number): Lut | undefined {
    return signal < firstLut(this) ? undefined : this.luts[signal - firstLut(this)];
  }

  /** What a LUT on `pins` would read, with the LUTs of `absorbed` taken into it. */
  support(pins: readonly number[], absorbed: readonly number[] = []): number[] {
    const read = pins.flatMap((pin) => this.absorbedAt(pin, absorbed)?.inputs ?? pin);
    return [...new Set(read)].filter((signal) => signal >= FIRST_SOURCE).sort((a, b) => a - b);
  }

  add(pins: readonly number[], cover: Cover, absorbed: readonly number[] = []): number {
    const support = this.support(pins, absorbed);
    const { tables, ones } = variables(support.length);
    const tableOf = (signal: number): bigint =>
      signal < FIRST_SOURCE ? BigInt(signal) * ones : tables[support.indexOf(signal)];
    const onPins = pins.map((pin) => {
      const inner = this.absorbedAt(pin, absorbed);
      return inner ? evaluate(inner.cover, inner.inputs.map(tableOf), ones) : tableOf(pin);
    });
    const lut = lutOf(support, evaluate(cover, onPins, ones));
    const key = `${lut.inputs.join()} ${lut.cover.cubes.join()} ${lut.cover.inverted}`;
    const signal = plainSignal(lut) ?? this.known.get(key) ?? firstLut(this) + this.luts.push(lut) - 1;
    this.known.set(key, signal);
    return signal;
  }

  network(outputs: readonly number[]): LutNetwork {
    return { sources: this.sources, luts: this.luts, outputs };
  }

  private absorbedAt(pin: number, absorbed: readonly number[]): Lut | undefined {
    const lut = this.lutAt(pin);
    return lut?.inputs.length === 1 || absorbed.includes(pin) ? lut : undefined;
  }
}

/** Drops dead LUTs, and takes a LUT with one reader into that reader wherever the inputs fit. */
export function merged(network: LutNetwork, lutSize: number): LutNetwork {
  for (let last = network; ;) {
    const next = mergedOnce(last, lutSize);
    if (lutCount(next) === last.luts.length) return next;
    last = next;
  }
}

function mergedOnce(network: LutNetwork, lutSize: number): LutNetwork {
  const builder = new LutBuilder(network.sources);
  const readers = readerCounts(network);
  const moved = Array.from({ length: firstLut(network) }, (_, signal) => signal);
  const newReaders = new Map<number, number>();
  network.luts.forEach(({ inputs, cover }, index) => {
    const signal = firstLut(network) + index;
    if (readers[signal] === 0) return;
    const pins = inputs.map((input) => moved[input]);
    const absorbed: number[] = [];
    for (const pin of pins)
      if (newReaders.get(pin) === 1 && builder.support(pins, [...absorbed, pin]).length <= lutSize) absorbed.push(pin);
    moved[signal] = builder.add(pins, cover, absorbed);
    newReaders.set(moved[signal], (newReaders.get(moved[signal]) ?? 0) + readers[signal]);
  });
  return builder.network(network.outputs.map((signal) => moved[signal]));
}
