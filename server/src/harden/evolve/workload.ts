import { type Netlist, sourcesOf } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { packed, type VectorSource } from './vectors.ts';

const MAX_OPERAND_BITS = 30;
/** Up to this many sources, the workload's vectors are found by going through all. */
const MAX_LISTED_SOURCES = 16;

/** Both ends belong to it. */
export type Range = readonly [first: number, last: number];

/** From a list such as `0-15,255`. The ranges come rising and apart. */
export function parseValues(text: string): Range[] {
  const given = text.split(',').map((item): Range => {
    const [, first, last = first] = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(item) ?? [];
    if (!(Number(first) <= Number(last)))
      throw new Refusal(`--operand-values must list whole numbers or rising ranges, as in 0-15,255, not '${item}'`);
    return [Number(first), Number(last)];
  });
  const ranges: [number, number][] = [];
  for (const [first, last] of given.sort((a, b) => a[0] - b[0])) {
    const open = ranges.at(-1);
    if (open && first <= open[1]) open[1] = Math.max(open[1], last);
    else ranges.push([first, last]);
  }
  return ranges;
}

/** For each operand, its sources from the highest bit down: the input buses, or the inputs in groups of `width`. */
export function operandsOf(netlist: Netlist, width?: number): number[][] {
  const { inputs, ports } = netlist;
  if (width !== undefined && inputs.length % width !== 0)
    throw new Refusal(`--operand-width ${width} does not divide the design's ${inputs.length} inputs`);
  const operands =
    width === undefined
      ? ports
          .filter(({ direction, nodes }) => direction === 'input' && nodes.length > 1)
          .map(({ nodes }) => nodes.map((node) => inputs.indexOf(node)))
          .filter((sources) => !sources.includes(-1))
      : Array.from({ length: inputs.length / width }, (_, at) =>
          [...inputs.keys()].slice(at * width, (at + 1) * width),
        );
  if (operands.length === 0)
    throw new Refusal('the design has no input bus to take as an operand; group its inputs with --operand-width');
  if (operands.some(({ length }) => length > MAX_OPERAND_BITS))
    throw new Refusal(`an operand has at most ${MAX_OPERAND_BITS} bits; split the inputs with --operand-width`);
  return operands;
}

/** The vectors on which some operand has one of the values, all equally likely. */
export function workloadVectors(netlist: Netlist, ranges: readonly Range[], width?: number): VectorSource {
  const sources = sourcesOf(netlist).length;
  const operands = operandsOf(netlist, width);
  const largest = ranges[ranges.length - 1][1];
  if (operands.every(({ length }) => largest >= 2 ** length))
    throw new Refusal(`no operand is wide enough for ${largest}`);
  const matches = (bitOf: (source: number) => number): number =>
    operands.filter((operand) => {
      const value = operand.reduce((high, source) => 2 * high + bitOf(source), 0);
      return ranges.some(([first, last]) => first <= value && value <= last);
    }).length;
  const all = sources <= MAX_LISTED_SOURCES ? Array.from({ length: 2 ** sources }, (_, vector) => vector) : [];
  const listed = all.filter((vector) => matches((source) => (vector >> source) & 1) > 0);
  const cases = operands.flatMap((operand) =>
    ranges.flatMap(([first, last]) => {
      const values = Math.min(last + 1, 2 ** operand.length) - first;
      return values > 0 ? [{ operand, first, values, share: values / 2 ** operand.length }] : [];
    }),
  );
  const total = cases.reduce((sum, { share }) => sum + share, 0);

  return (most, dice) => {
    if (listed.length > 0 && listed.length <= most)
      return packed(sources, listed.length, (vector, source) => (listed[vector] >> source) & 1);
    const drawn: Uint8Array[] = [];
    while (drawn.length < most) {
      let left = total * dice.fraction();
      const { operand, first, values } = cases.find(({ share }) => (left -= share) <= 0) ?? cases[0];
      const bits = new Uint8Array(sources).map(() => dice.word() & 1);
      const value = first + dice.below(values);
      operand.forEach((source, at) => (bits[source] = (value >> (operand.length - 1 - at)) & 1));
      // A vector on which several operands match can be drawn in as many ways.
      if (dice.oneIn(matches((source) => bits[source]))) drawn.push(bits);
    }
    return packed(sources, most, (vector, source) => drawn[vector][source]);
  };
}
