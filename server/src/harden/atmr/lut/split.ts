import type { Side } from '../approximate.ts';
import { LutBuilder, merged } from './lut-builder.ts';
import { firstLut, type Lut, type LutNetwork } from './network.ts';
import type { PinTie } from './pin-ties.ts';

/** Literals, each twice a signal plus 1 for its complement. */
type Product = readonly number[];

/**
 * One replica with `ties` made. Each signal has a lower and an upper copy: a tie to 0 is made in the lower one, and a
 * tie to 1 in the upper. A replica reads its own side's copy through an even number of inversions and the other through
 * an odd number, so a binate tie is split between the replicas. Copies that no tie tells apart are one LUT.
 */
export function splitReplica(network: LutNetwork, ties: readonly PinTie[], side: Side, lutSize: number): LutNetwork {
  const keyOf = (lut: number, value: number, input?: number): string => `${lut} ${value} ${input}`;
  const tied = new Set(ties.map(({ lut, value, input }) => keyOf(lut, value, input)));
  const builder = new LutBuilder(network.sources);
  const copies = Array.from({ length: firstLut(network) }, (_, signal) => [signal, signal]);
  network.luts.forEach(({ inputs, cover }: Lut, lut) => {
    const copy = (upper: number): number => {
      if (tied.has(keyOf(lut, upper))) return upper;
      const products = cover.cubes.map((cube) =>
        inputs.flatMap((signal, input) => {
          if (cube[input] === '-') return [];
          const isNegated = Number(cube[input] === '0');
          const wanted = upper ^ isNegated ^ Number(cover.inverted);
          return 2 * (tied.has(keyOf(lut, wanted, input)) ? wanted : copies[signal][wanted]) + isNegated;
        }),
      );
      return addSum(builder, products, cover.inverted, lutSize);
    };
    copies.push([copy(0), copy(1)]);
  });
  return merged(builder.network(network.outputs.map((signal) => copies[signal][side])), lutSize);
}

/** A LUT that reads both copies of some inputs may outgrow its size. Its products are then shared among several. */
function addSum(builder: LutBuilder, all: readonly Product[], inverted: boolean, lutSize: number): number {
  const signalsOf = (products: readonly Product[]): number[] => [
    ...new Set(products.flat().map((literal) => literal >> 1)),
  ];
  const fits = (products: readonly Product[]): boolean => builder.support(signalsOf(products)).length <= lutSize;
  const add = (products: readonly Product[], isInverted: boolean): number => {
    const pins = signalsOf(products);
    const cubes = products.map((product) =>
      pins.map((pin) => (product.includes(2 * pin) ? '1' : product.includes(2 * pin + 1) ? '0' : '-')).join(''),
    );
    return builder.add(pins, { cubes, inverted: isInverted });
  };
  // Signal 0 is the constant 0, so literals 0 and 3 are false.
  let products = all.filter(
    (product) => !product.some((literal) => literal === 0 || literal === 3 || product.includes(literal ^ 1)),
  );
  while (!fits(products)) {
    const groups: Product[][] = [];
    for (const product of products) {
      const group = groups.find((others) => fits([...others, product]));
      if (group) group.push(product);
      else groups.push([product]);
    }
    products = groups.map((group) => [2 * add(group, false)]);
  }
  return add(products, inverted);
}
