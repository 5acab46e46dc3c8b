import type { Interval } from '../analysis/intervals.ts';
import type { Sampling } from '../analysis/sampling.ts';
import { clockEdges, type Graph } from '../netlist/netlist.ts';

export const FAULT_MODEL = {
  covers: 'one gate output or flip-flop inverted for one cycle, at a rate in proportion to its area',
  excludes: [
    'FPGA configuration upsets',
    'transients on clocks and resets',
    'electrical and timing masking',
    'several upsets at once',
  ],
} as const;

export function faultModelLines(): string[] {
  return [`Fault model: ${FAULT_MODEL.covers}.`, `Not covered: ${FAULT_MODEL.excludes.join(', ')}.`];
}

export function count(number: number, noun: string): string {
  return `${grouped(number)} ${noun}${number === 1 ? '' : 's'}`;
}

export function grouped(whole: number): string {
  return String(whole).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Without its sign. It never rounds to 0 or 100 unless it is just that. */
export function percentDigits(fraction: number, digits = 3): string {
  const rounded = Number((100 * fraction).toPrecision(digits));
  if (rounded === 100 && fraction < 1) return digits < 6 ? percentDigits(fraction, digits + 1) : '>99.9999';
  return rounded > 0 && rounded < 0.0001 ? '<0.0001' : String(rounded);
}

export function percent(fraction: number, digits?: number): string {
  return `${percentDigits(fraction, digits)} %`;
}

export function percentRange([low, high]: Interval): string {
  return `${percentDigits(low)} to ${percent(high)}`;
}

export function describeSampling({ exact, vectors, state, cycles, seed }: Sampling): string {
  const how = exact
    ? `exact, over all ${count(vectors, 'vector')}`
    : `sampled on ${count(vectors, 'random vector')}, seed ${seed}`;
  if (state === undefined) return how;
  return `${how}, ${state === 'free' ? 'with every state equally likely' : `in states reached within ${cycles} cycles of reset`}`;
}

/** Where the simulation had to choose or simplify. */
export function simulationNotes(graph: Graph, { state }: Sampling): string[] {
  const unknown = graph.flipFlops.filter(({ init, resets }) => init === undefined && resets.length === 0).length;
  const cases: [boolean, string][] = [
    [
      state === 'reachable' && unknown > 0,
      `the simulation starts ${count(unknown, 'flip-flop')} with no reset or initial value at 0`,
    ],
    [graph.flipFlops.some(({ resets }) => resets.length > 0), 'asynchronous resets are held inactive'],
    [clockEdges(graph) > 1, 'the design has several clocks or clock edges, which are taken as one'],
  ];
  return cases.flatMap(([applies, note]) => (applies ? [note] : []));
}

export function sentence(text: string): string {
  return `${text[0].toUpperCase()}${text.slice(1)}.`;
}

/** Text from a design cannot drive the terminal, or turn the line around. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
