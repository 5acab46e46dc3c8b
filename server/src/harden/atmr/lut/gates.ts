import type { Cover } from '../../../formats/cover.ts';
import { GraphBuilder } from '../../../netlist/builder.ts';
import { Kind } from '../../../netlist/kind.ts';
import type { Graph } from '../../../netlist/netlist.ts';
import { firstLut, type LutNetwork, readerCounts } from './network.ts';

/** Each needed LUT as a sum of products. */
export function gatesFor(network: LutNetwork): Graph {
  const builder = new GraphBuilder();
  const readers = readerCounts(network);
  const inputs = Array.from({ length: network.sources }, () => builder.add(Kind.Input));
  const nodeOf = [builder.add(Kind.Const0), builder.add(Kind.Const1), ...inputs];
  network.luts.forEach((lut, index) => {
    const signal = firstLut(network) + index;
    const pins = lut.inputs.map((input) => nodeOf[input]);
    if (readers[signal] > 0) nodeOf[signal] = addCover(builder, lut.cover, pins);
  });
  return builder.graph(
    inputs,
    network.outputs.map((signal) => nodeOf[signal]),
  );
}

export function addCover(builder: GraphBuilder, { cubes, inverted }: Cover, pins: readonly number[]): number {
  const inverses: number[] = [];
  const products = cubes.map((cube) => {
    const literals = pins.flatMap((pin, column) => {
      if (cube[column] === '0') return (inverses[column] ??= builder.add(Kind.Not, [pin]));
      return cube[column] === '1' ? pin : [];
    });
    return literals.length === 1 ? literals[0] : builder.add(literals.length > 0 ? Kind.And : Kind.Const1, literals);
  });
  if (products.length === 0) return builder.add(inverted ? Kind.Const1 : Kind.Const0);
  if (products.length === 1) return builder.add(inverted ? Kind.Not : Kind.Buf, products);
  return builder.add(inverted ? Kind.Nor : Kind.Or, products);
}
