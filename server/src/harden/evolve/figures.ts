import { chooseStimulus } from '../../analysis/sampling.ts';
import { proveTestability } from '../../analysis/testability/testability.ts';
import type { Stimulus } from '../../engines/simulator/stimulus.ts';
import type { Work } from '../../engines/work.ts';
import type { Graph } from '../../netlist/netlist.ts';
import type { Figure } from '../scheme.ts';
import { libraryArea, measureFaults } from './measure.ts';
import { faultShare } from './objective.ts';
import type { Score } from './score.ts';

const VECTORS = 16_384;
const CONFLICTS = 10_000;

export interface Workload {
  readonly stimulus: Stimulus;
  readonly isExact: boolean;
}

/** E first: P_fault is a ratio, which falls when untestable gates are added, and must never stand alone. */
export async function faultFigures(
  graphs: readonly [before: Graph, after: Graph],
  seed: number,
  work: Work,
  workload?: Workload,
): Promise<Figure[]> {
  const stimulus = chooseStimulus(graphs[0], { seed, state: 'free' }, VECTORS);
  const vectors = stimulus.type === 'exhaustive' ? undefined : stimulus.vectors;
  const scores: Score[] = [];
  const underLoad: Score[] = [];
  let undecided = 0;
  for (const graph of graphs) {
    const score = await measureFaults(graph, stimulus, work);
    // A fault that a sample misses may be merely hard to test.
    const attempts = (await work.shouldWrapUp()) ? 0 : Infinity;
    const isSettled = vectors === undefined || score.testable === score.faults;
    const proof = isSettled ? undefined : await proveTestability(graph, { seed, conflicts: CONFLICTS, attempts }, work);
    undecided += proof?.undecided ?? 0;
    scores.push(proof ? { ...score, testable: score.faults - proof.redundant.length } : score);
    if (workload) underLoad.push(await measureFaults(graph, workload.stimulus, work));
  }
  const bound = undecided > 0 ? ', at most' : '';
  const loadVectors = workload?.isExact ? undefined : workload?.stimulus.vectors;
  return [
    figure('errors', 'E, stuck-at faults that show on a mean vector', 'number', scores.map(errorsOf), vectors),
    figure(
      'pFault',
      `P_fault, faults that have a test${bound} (no measure of reliability)`,
      'share',
      scores.map(faultShare),
    ),
    figure('ep', 'EP, E over all faults', 'share', scores.map(errorShare), vectors),
    figure('untestable', 'faults proved to have no test', 'number', scores.map(untestableOf)),
    figure('libraryArea', 'area in NAND gates of the MCNC library', 'number', graphs.map(libraryArea)),
    ...(workload
      ? [
          figure('workloadErrors', 'E under the workload', 'number', underLoad.map(errorsOf), loadVectors),
          figure('workloadPFault', 'P_fault under the workload', 'share', underLoad.map(faultShare), loadVectors),
        ]
      : []),
  ];
}

const errorsOf = ({ errors }: Score): number => errors;
const errorShare = ({ errors, faults }: Score): number => errors / faults;
const untestableOf = ({ faults, testable }: Score): number => faults - testable;

function figure(key: string, label: string, unit: Figure['unit'], [before, after]: number[], vectors?: number): Figure {
  return { key, label, unit, before, after, vectors };
}
