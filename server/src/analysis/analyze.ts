import { compileWithTaps } from '../engines/simulator/spread.ts';
import type { Work } from '../engines/work.ts';
import { gatesOf, type Graph, sitesOf } from '../netlist/netlist.ts';
import { boundProbabilities } from './bounds/bounds.ts';
import type { Bounds } from './bounds/table.ts';
import type { Harms } from './campaign/harm.ts';
import { type CommonErrors, commonErrors, oddFlips } from './error-parity.ts';
import type { Machine } from './machines/machine.ts';
import { lineParities, type Parity } from './parity.ts';
import { type EndpointHits, observabilityPerOutput } from './per-output.ts';
import { chooseStimulus, type Conditions, DEFAULT_SEED, type SamplingOptions } from './sampling.ts';
import { type Scoap, scoapOf } from './scoap.ts';
import type { SelfDuality } from './self-dual/self-dual.ts';
import { measureSusceptibility, type Susceptibility } from './susceptibility.ts';
import { proveTestability, type Testability } from './testability/testability.ts';
import { weighingOf } from './weighing.ts';

export interface AnalysisOptions extends SamplingOptions, Conditions {
  readonly prove?: boolean;
  readonly perOutput?: boolean;
  readonly bounds?: boolean;
  readonly errorParity?: boolean;
}

export interface Analysis {
  readonly susceptibility: Susceptibility;
  readonly parities: readonly Parity[];
  readonly scoap: Scoap;
  readonly testability?: Testability;
  readonly bounds?: Bounds;
  /** By node: those of its observed flips that one parity bit shows. */
  readonly oddFlips?: Uint32Array;
  readonly commonErrors?: CommonErrors;
  readonly machines?: readonly Machine[];
  readonly selfDuality?: SelfDuality;
  /** In the editor, what an upset of each flip-flop comes to. */
  readonly upsets?: Harms;
  /** By site. */
  readonly perOutput?: ReadonlyMap<number, readonly EndpointHits[]>;
}

export async function analyze(graph: Graph, options: AnalysisOptions, work: Work): Promise<Analysis> {
  const stimulus = chooseStimulus(graph, options);
  work.step('Simulating');
  const weighing = await weighingOf(graph, options, stimulus, work);
  const susceptibility = await measureSusceptibility(graph, stimulus, work, weighing);
  let perOutput: Analysis['perOutput'];
  if (options.perOutput) {
    work.step('Following each flip to each output');
    const sites = sitesOf(graph);
    const hits = await observabilityPerOutput(compileWithTaps(graph), stimulus, sites, work);
    perOutput = new Map(sites.map((site, index) => [site, hits[index]]));
  }
  const testability = options.prove ? await proveTestability(graph, { seed: options.seed }, work) : undefined;
  const bounds = options.bounds ? boundProbabilities(graph, { workload: options.workload }, work) : undefined;
  const whole = { sites: gatesOf(graph), weighing };
  const errorParity = options.errorParity && {
    oddFlips: await oddFlips(graph, stimulus, work),
    commonErrors: commonErrors(graph, whole, stimulus, options.seed ?? DEFAULT_SEED),
  };
  return {
    susceptibility,
    parities: lineParities(graph),
    scoap: scoapOf(graph),
    testability,
    bounds,
    perOutput,
    ...errorParity,
  };
}
