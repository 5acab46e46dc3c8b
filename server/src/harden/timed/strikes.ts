import { GateValues } from '../../analysis/gate-values.ts';
import { drainsOf, type Technology } from '../../analysis/technology.ts';
import { listed } from '../../engines/lists.ts';
import { Dice } from '../../engines/random.ts';
import type { Stimulus } from '../../engines/simulator/stimulus.ts';
import { endpointsOf, type Graph } from '../../netlist/netlist.ts';
import { type Delays, type Wave, WaveSimulator } from './waves.ts';

/** A strike that is captured. */
export interface Capture {
  /** The nets that are wrong at the clock edge. */
  readonly wrong: readonly number[];
  /** Those of all nets at endpoints. */
  readonly waves: ReadonlyMap<number, Wave>;
  /** What it counts for. */
  readonly harm: number;
  /** Its place among the injections. */
  readonly index: number;
}

export interface Bombardment {
  readonly stimulus: Stimulus;
  readonly technology: Technology;
  readonly delays: Delays;
  readonly injections: number;
  readonly seed: number;
  /** From the endpoints that are wrong, and the fault-free outputs. */
  readonly harmOf: (endpoints: readonly number[], outputs: () => number[]) => number;
}

/** Each injection is a gate by its drains, a time in the cycle, a width and a vector. */
export function capturesIn(
  graph: Graph,
  { stimulus, technology, delays, injections, seed, harmOf }: Bombardment,
): Capture[] {
  const [dice, values, simulator] = [new Dice(seed), new GateValues(graph, stimulus), new WaveSimulator(graph, delays)];
  const someGate = dice.weighted(drainsOf(graph));
  const [narrowest, widest] = technology.pulseWidths;
  const endpointsAt = new Map<number, number[]>();
  endpointsOf(graph).forEach((node, endpoint) => listed(endpointsAt, node).push(endpoint));
  const captures: Capture[] = [];
  for (let index = 0; index < injections; index++) {
    const vector = Math.floor(((index + dice.fraction()) * stimulus.vectors) / injections);
    const pulse = {
      gate: someGate(),
      start: dice.fraction() * delays.period,
      width: narrowest + dice.fraction() * (widest - narrowest),
    };
    const words = values.wordsAt(vector);
    const waves = [...simulator.follow(pulse, words, vector % 32)].filter(([node]) => endpointsAt.has(node));
    const wrong = waves.flatMap(([node, wave]) => (wave.length % 2 === 1 ? [node] : []));
    const endpoints = wrong.flatMap((node) => endpointsAt.get(node) ?? []);
    const harm =
      wrong.length > 0 ? harmOf(endpoints, () => graph.outputs.map((node) => (words[node] >>> vector) & 1)) : 0;
    if (harm > 0) captures.push({ wrong, waves: new Map(waves), harm, index });
  }
  return captures;
}
