import { countFlips } from '../engines/simulator/flips.ts';
import { compile } from '../engines/simulator/program.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import type { Work } from '../engines/work.ts';
import { endpointsOf, type Graph, sitesOf } from '../netlist/netlist.ts';
import { type Harms, measureHarms, type Trial, trialOf, upsetTrial } from './campaign/harm.ts';
import type { Campaign } from './campaign/runs.ts';
import { GateValues } from './gate-values.ts';
import { sum } from './intervals.ts';
import { errorOfOutputs } from './numbers.ts';
import { DEFAULT_PROFILE, type Profile } from './profile.ts';
import type { Conditions } from './sampling.ts';
import { levelsOf, overLevels } from './severity.ts';
import { GENERIC, periodOf, type Technology } from './technology.ts';

/** Under `precision` every site is followed, so for fewer cycles than the flip-flops alone are. */
const PRECISION_CYCLES = 100;
const PRECISION_RUNS = 2048;
const SEVERITY_VECTORS = 256;

/** A profile with all that it needs of one design. It also serves the hardened forms of that design. Plain data. */
export interface Weighing extends Pick<Trial, 'numbers' | 'workload' | 'seed'> {
  readonly profile: Profile;
  /** Its period is that of the design. */
  readonly technology?: Technology;
  /** Under `system` and `precision`: what an upset of each flip-flop comes to. */
  readonly upsets?: Harms;
  /** Under those too, by endpoint. See severity.ts. */
  readonly severities?: Float64Array;
}

export const LOGICAL: Weighing = { profile: DEFAULT_PROFILE };

export function followsErrors(profile: Profile | undefined): boolean {
  return profile === 'system' || profile === 'precision';
}

export async function weighingOf(
  graph: Graph,
  conditions: Conditions & Pick<Trial, 'seed' | 'alarm'>,
  stimulus: Stimulus,
  work: Work,
): Promise<Weighing> {
  const { profile = DEFAULT_PROFILE, technology = GENERIC, numbers, workload, seed, alarm } = conditions;
  if (profile === 'physical') return { profile, technology: { ...technology, period: periodOf(graph, technology) } };
  if (!followsErrors(profile)) return { profile };
  const trial = { numbers, workload, seed };
  const upsets = await measureHarms(upsetTrial(graph, { ...trial, alarm, cycles: numbers && PRECISION_CYCLES }), work);
  const values = numbers && new GateValues(graph, stimulus);
  const vectors = Array.from({ length: values ? Math.min(SEVERITY_VECTORS, stimulus.vectors) : 0 }, (_, at) => {
    const all = values?.at(Math.floor((at * stimulus.vectors) / Math.min(SEVERITY_VECTORS, stimulus.vectors)));
    return graph.outputs.map((node) => all?.[node] ?? 0);
  });
  const ofOutput = (output: number): number =>
    numbers ? sum(vectors.map((good) => errorOfOutputs(numbers, good, [output]))) / vectors.length : 1;
  const severities = Float64Array.from([
    ...graph.outputs.map((_, output) => ofOutput(output)),
    ...graph.flipFlops.map(({ node }) => upsets.mean[node]),
  ]);
  return { profile, ...trial, upsets, severities };
}

/** Every site of a design under `precision`. */
export function errorTrial(graph: Graph, { numbers, workload, seed }: Weighing, more: Trial = {}): Campaign<Graph> {
  const cycles = graph.flipFlops.length > 0 ? PRECISION_CYCLES : 1;
  return trialOf(graph, sitesOf(graph), { numbers, workload, seed, cycles, mostRuns: PRECISION_RUNS, ...more });
}

/** By node, what a flip there comes to on average, where that is not just its observability. `runs` are the trials behind it. */
export async function harmsOfSites(
  graph: Graph,
  weighing: Weighing,
  stimulus: Stimulus,
  work: Work,
): Promise<Pick<Harms, 'mean' | 'runs'> | undefined> {
  const { upsets, severities, numbers } = weighing;
  if (numbers) return measureHarms(errorTrial(graph, weighing), work);
  if (!upsets || !severities || graph.flipFlops.length === 0) return undefined;
  const nets = endpointsOf(graph);
  const seen = await overLevels(levelsOf(severities), async (endpoints) => {
    const program = compile(
      graph,
      endpoints.map((at) => nets[at]),
    );
    return (await countFlips({ program, stimulus }, work)).flips;
  });
  const mean = Float64Array.from(graph.kind, (_, node) => seen[node] / stimulus.vectors);
  for (const { node } of graph.flipFlops) mean[node] = upsets.mean[node];
  return { mean, runs: Math.min(upsets.runs, stimulus.vectors) };
}
