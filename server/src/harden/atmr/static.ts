import { chooseStimulus } from '../../analysis/sampling.ts';
import { cutAtFlipFlops } from '../../analysis/vectors.ts';
import { scramble } from '../../engines/random.ts';
import { chooseOnLadder } from '../choose.ts';
import { numberOf, type SchemeOption } from '../scheme.ts';
import { candidateTies, type Tie, tiesAsFaults, vectorsLost } from './approximate.ts';
import { expand, type Expansion } from './expand.ts';
import type { Brief, Method } from './method.ts';
import { closedLoop, isSequentialMeasure, MEASURE, rankedByLoss, wrongCycles } from './sequential.ts';
import { tieLadder } from './tie-ladder.ts';

export const THRESHOLD: SchemeOption = {
  key: 'threshold',
  value: 'fraction',
  help: 'tie every line that matters on less than this share of vectors',
};

/** The ties are ranked once, each by itself, and the first so many are applied. */
export const staticMethod: Method = {
  name: 'static',
  goals: [THRESHOLD],
  options: [MEASURE],
  async choose(brief) {
    const { netlist, work, values } = brief;
    work.step('Ranking approximations');
    const expansion = expand(netlist);
    const ties = await rankTies(expansion, brief);
    const ladder = await tieLadder(netlist, expansion, ties, work);
    const threshold = numberOf(values, THRESHOLD);
    return threshold === undefined ? chooseOnLadder(brief, ladder) : ladder.at(tiesBelow(ties, threshold).length);
  },
};

export interface RankedTie extends Tie {
  /** The share of cycles in which this tie alone makes an output wrong, or by the combinational measure a D pin too. */
  readonly loss: number;
}

export function tiesBelow(ties: readonly RankedTie[], threshold: number): RankedTie[] {
  return ties.filter(({ loss }) => loss < threshold);
}

async function rankTies(
  expansion: Expansion,
  { netlist, values, seed, work, workload, severities }: Brief,
): Promise<RankedTie[]> {
  const ties = candidateTies(expansion);
  // The result is judged on other vectors than those that chose it.
  const sampling = { seed: scramble(seed + 1), workload };
  const stimulus = workload
    ? cutAtFlipFlops(netlist, chooseStimulus(netlist, sampling))
    : chooseStimulus(expansion.graph, sampling);
  const atOnce = (await vectorsLost(expansion, ties, stimulus, work, severities)).map(
    (lost) => lost / stimulus.vectors,
  );
  const { graph, faults } = tiesAsFaults(expansion, ties);
  const losses = isSequentialMeasure(netlist, values)
    ? wrongCycles(closedLoop(netlist, graph), faults, sampling.seed, workload)
    : atOnce;
  return rankedByLoss(ties, losses, atOnce);
}
