import { type Cover, coverOfTruthTable } from '../../../formats/cover.ts';

/** Signals 0 and 1 are the constants. The sources follow, and then the LUTs. */
export const FIRST_SOURCE = 2;

export interface Lut {
  readonly inputs: readonly number[];
  /** Over `inputs`, each of which it uses. */
  readonly cover: Cover;
}

/** Logic cut at its flip-flops, as look-up tables in topological order. */
export interface LutNetwork {
  readonly sources: number;
  readonly luts: readonly Lut[];
  readonly outputs: readonly number[];
}

export function firstLut({ sources }: Pick<LutNetwork, 'sources'>): number {
  return FIRST_SOURCE + sources;
}

/** The truth tables of some variables, the first being the lowest index bit, and that of the constant 1. */
export interface Variables {
  readonly tables: readonly bigint[];
  readonly ones: bigint;
}

export function variables(count: number): Variables {
  const ones = (1n << (1n << BigInt(count))) - 1n;
  const tables = Array.from({ length: count }, (_, bit) => ones ^ (ones / ((1n << (1n << BigInt(bit))) + 1n)));
  return { tables, ones };
}

export function evaluate({ cubes, inverted }: Cover, pins: readonly bigint[], ones: bigint): bigint {
  const product = (cube: string): bigint =>
    pins.reduce((all, pin, column) => (cube[column] === '-' ? all : all & (cube[column] === '1' ? pin : ~pin)), ones);
  const sum = cubes.reduce((any, cube) => any | product(cube), 0n);
  return inverted ? sum ^ ones : sum;
}

/** It has only the inputs that the table depends on. */
export function lutOf(inputs: readonly number[], table: bigint): Lut {
  const { cubes, inverted } = coverOfTruthTable(table, inputs.length);
  const used = [...inputs.keys()].filter((column) => cubes.some((cube) => cube[column] !== '-'));
  return {
    inputs: used.map((column) => inputs[column]),
    cover: { cubes: cubes.map((cube) => used.map((column) => cube[column]).join('')), inverted },
  };
}

/** The signal that a constant or a buffer amounts to. Neither takes a LUT. */
export function plainSignal({ inputs, cover }: Lut): number | undefined {
  if (inputs.length === 0) return Number(evaluate(cover, [], 1n));
  return inputs.length === 1 && evaluate(cover, [2n], 3n) === 2n ? inputs[0] : undefined;
}

/** For each signal, the outputs and the pins of needed LUTs that read it. */
export function readerCounts(network: LutNetwork): Int32Array {
  const first = firstLut(network);
  const readers = new Int32Array(first + network.luts.length);
  for (const signal of network.outputs) readers[signal]++;
  for (let signal = readers.length - 1; signal >= first; signal--)
    if (readers[signal] > 0) for (const input of network.luts[signal - first].inputs) readers[input]++;
  return readers;
}

export function lutCount(network: LutNetwork): number {
  const readers = readerCounts(network).subarray(firstLut(network));
  return network.luts.filter((lut, index) => readers[index] > 0 && plainSignal(lut) === undefined).length;
}
