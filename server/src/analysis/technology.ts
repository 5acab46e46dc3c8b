import { isConstant, isGate, Kind } from '../netlist/kind.ts';
import { cellArea } from '../netlist/measures.ts';
import { endpointsOf, faninsOf, type Graph, kindOf, pinCount, siteLabel } from '../netlist/netlist.ts';

export type Diffusion = 'n' | 'p';

/** What a strike does to one cell in one state of its inputs, as a circuit simulator has found it. */
export interface Characterised {
  /** One digit for each pin. */
  readonly inputs: string;
  readonly load: number;
  /** In µm². */
  readonly area: number;
  readonly diffusion: Diffusion;
  /** A glitch that arrives from `earliest` to `latest` ps before the clock edge is captured if its charge is so many fC. */
  readonly thresholds: readonly (readonly [earliest: number, latest: number, charge: number])[];
}

/** Times are in ps, charges in fC and areas in µm². docs/fit.md explains each. */
export interface Technology {
  readonly name: string;
  readonly calibrated: boolean;
  /** Particles per cm² and second. */
  readonly flux: number;
  readonly k: number;
  readonly slopes: Readonly<Record<Diffusion, number>>;
  readonly drainArea: number;
  readonly criticalCharge: number;
  readonly pulseGrowth: number;
  readonly pulseWidths: readonly [number, number];
  readonly gateDelay: number;
  readonly loadDelay: number;
  readonly window: number;
  readonly period?: number;
  readonly flipFlopFit?: number;
  readonly cells: Readonly<
    Partial<Record<string, { readonly delays?: readonly number[]; readonly states?: readonly Characterised[] }>>
  >;
}

/**
 * No real process. Its drain area and P slope are set so that at 1 GHz a NAND2 has the rates that Holcomb, Li and
 * Seshia report: 4.8e-5 FIT with its inputs at 10, and 1.4e-5 at 11.
 */
export const GENERIC: Technology = {
  name: 'generic',
  calibrated: false,
  flux: 0.00565,
  k: 2.2e-5,
  slopes: { n: 10, p: 3.55 },
  drainArea: 0.107,
  criticalCharge: 2,
  pulseGrowth: 60,
  pulseWidths: [100, 200],
  gateDelay: 20,
  loadDelay: 5,
  window: 30,
  cells: {},
};

export const MOST_LOAD = 20;
const HOURS_PER_FIT = 1e9;
const SQUARE_CM_PER_SQUARE_MICRON = 1e-8;
/** Unless it is given, the clock period is the longest path and a tenth. */
const PERIOD_OVER_PATH = 1.1;
/** Each of a flip-flop's two latches has two sensitive drains, and holds its value for half of the time. */
const STORAGE_DRAINS = 2;

export function fitOfUpsetsPerDay(upsets: number): number {
  return (upsets / 24) * HOURS_PER_FIT;
}

/** The FIT of all strikes on an area, whatever their charge. */
export function strikeRate({ flux, k }: Technology, area: number): number {
  return flux * k * area * SQUARE_CM_PER_SQUARE_MICRON * 3600 * HOURS_PER_FIT;
}

/** That of the strikes which have the critical charge. */
export function upsetRate(technology: Technology, drains: number): number {
  return (
    strikeRate(technology, drains * technology.drainArea) * Math.exp(-technology.criticalCharge / technology.slopes.n)
  );
}

export function flipFlopRate(technology: Technology): number {
  return technology.flipFlopFit ?? upsetRate(technology, STORAGE_DRAINS);
}

/** A technology's tables go by a library cell's name, or by the gate's with its number of pins, as in NAND2. */
export function cellNameOf(graph: Graph, node: number): string {
  return graph.cells?.get(node)?.type ?? `${siteLabel(graph, node)}${pinCount(graph, node)}`;
}

/** By node, the pins and endpoints that it drives, from 1 to `MOST_LOAD`. */
export function loadsOf(graph: Graph): Uint8Array {
  const loads = new Uint8Array(graph.size);
  for (const node of [...graph.fanins, ...endpointsOf(graph)]) loads[node] = Math.min(MOST_LOAD, loads[node] + 1);
  return loads.map((load) => Math.max(1, load));
}

/** One inverting stage, or two. */
export function stagesOf(kind: Kind): number {
  return kind === Kind.Not || kind === Kind.Nand || kind === Kind.Nor ? 1 : 2;
}

/** For each entry of `fanins`, the delay from that pin to its gate's output. */
export function pinDelays(graph: Graph, { gateDelay, loadDelay, cells }: Technology): Float64Array {
  const [delays, loads] = [new Float64Array(graph.fanins.length), loadsOf(graph)];
  for (let node = 0; node < graph.size; node++) {
    const listed = cells[cellNameOf(graph, node)]?.delays;
    const own = stagesOf(kindOf(graph, node)) * gateDelay;
    for (let pin = 0; pin < pinCount(graph, node); pin++)
      delays[graph.faninStart[node] + pin] = (listed?.at(pin) ?? own) + loadDelay * (loads[node] - 1);
  }
  return delays;
}

export function longestDelay(graph: Graph, delays: Float64Array): number {
  const arrivals = new Float64Array(graph.size);
  for (let node = 0; node < graph.size; node++)
    faninsOf(graph, node).forEach(
      (fanin, pin) =>
        (arrivals[node] = Math.max(arrivals[node], arrivals[fanin] + delays[graph.faninStart[node] + pin])),
    );
  return endpointsOf(graph).reduce((longest, node) => Math.max(longest, arrivals[node]), 0);
}

/** Never shorter than the widest pulse and the window, so that no pulse meets two clock edges. */
export function periodOf(graph: Graph, technology: Technology): number {
  const { period, pulseWidths, window } = technology;
  return (
    period ??
    Math.max(Math.ceil(PERIOD_OVER_PATH * longestDelay(graph, pinDelays(graph, technology))), pulseWidths[1] + window)
  );
}

/** By node, the drains of a gate that a particle can strike. They are as many as its transistors. */
export function drainsOf(graph: Graph): Float64Array {
  return Float64Array.from(graph.kind, (kind: Kind, node) =>
    isGate(kind) && !isConstant(kind) ? cellArea(kind, pinCount(graph, node)) : 0,
  );
}

/** What is left of a pulse after one gate. */
export function attenuated(width: number, delay: number): number {
  return width < delay ? 0 : Math.min(width, 2 * (width - delay));
}

export function latchingChance(width: number, window: number, period: number): number {
  return Math.min(1, Math.max(0, (width - window) / period));
}
