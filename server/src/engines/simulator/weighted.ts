import { claimed, type Task, type Work } from '../work.ts';
import { simulationShares } from './flips.ts';
import { LINE_FLIPS } from './layout.ts';
import type { Program } from './program.ts';
import { Simulator } from './simulator.ts';
import type { Stimulus } from './stimulus.ts';

interface WeightedJob {
  readonly program: Program;
  readonly stimulus: Stimulus;
  /** Lists of weights by node. A list may stop short. */
  readonly weights: readonly Float64Array[];
}

type BlockSums = [block: number, sums: number[]];

export const weightedTask: Task<WeightedJob, BlockSums[]> = {
  name: 'weighted',
  run({ program, stimulus, weights }, claim) {
    const simulator = new Simulator(program);
    let before: Uint32Array = new Uint32Array(program.sizes.lines);
    return Array.from(claimed(claim), (block): BlockSums => {
      simulator.apply(stimulus, block);
      simulator.countFlips(false);
      const totals = simulator.lineCounts(LINE_FLIPS);
      const flips = totals.map((total, row) => total - before[row]);
      const sums = weights.map((list) =>
        list.reduce((sum, weight, node) => sum + weight * flips[program.rowOf[node] >> 1], 0),
      );
      before = totals;
      return [block, sums];
    });
  },
};

/** For each list of weights and each block, the sum over the nodes of weight times flips seen. */
export async function weighFlips(job: WeightedJob, work: Work): Promise<number[][]> {
  const shares = await work.share(weightedTask, job, simulationShares(job.program, job.stimulus));
  const blocks = shares.flat().sort(([a], [b]) => a - b);
  return job.weights.map((_, list) => blocks.map(([, sums]) => sums[list]));
}
