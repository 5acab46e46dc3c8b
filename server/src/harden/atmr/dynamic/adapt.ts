import { optimiseEach } from '../../../engines/optimise.ts';
import { failuresLeft } from '../../choose.ts';
import { costOf } from '../../cost.ts';
import type { Side } from '../approximate.ts';
import type { Expansion } from '../expand.ts';
import type { Brief, Choice } from '../method.ts';
import { SIDES } from '../tie-ladder.ts';
import { circuitOf } from './circuit.ts';
import type { Step } from './selection.ts';
import { type Change, wiringOf, withChanges } from './wiring.ts';

/** For each replica. Every trial is a run of the optimiser. */
const TRIALS = 16;

/** Undoes ties that saved nothing: one at a time, each kept undone if the optimised design is no larger. */
export async function adapt(
  brief: Brief,
  expansion: Expansion,
  steps: readonly Step[],
  start: Choice,
): Promise<Choice> {
  const { netlist, work, construct } = brief;
  const costs = (choice: Choice): number[] => {
    const built = construct(choice);
    const { overhead, logicOverhead } = costOf(netlist, built.netlist, built.voters);
    return [overhead, logicOverhead];
  };
  let best = start;
  let trials = 0;
  for (const side of SIDES) {
    const { bounds } = start.pair[side];
    if (bounds.includes('equal')) continue;
    let kept = steps.flatMap(({ changes }) => changes).filter((change) => change.side === side);
    for (const tie of worthUndoing(expansion, steps, side).slice(0, TRIALS)) {
      if (await work.shouldWrapUp()) break;
      work.step(`Undoing ties that saved nothing, trial ${++trials}`);
      const fewer = kept.filter((change) => change !== tie);
      const [logic] = await optimiseEach([withChanges(expansion.graph, fewer)], work);
      const next = { pair: best.pair.with(side, { logic, bounds }) };
      const limits = costs(best);
      if (costs(next).every((cost, index) => cost <= limits[index])) [best, kept] = [next, fewer];
    }
  }
  // Other gates in a replica fail at other rates, which may outweigh the gain and miss a target that was met.
  return best !== start && (await failuresLeft(brief, best)) <= (await failuresLeft(brief, start)) ? best : start;
}

/**
 * The ties whose undoing brings logic back, those that cost most for each line first. A substitution is safe only in
 * the replica that it was found in, so the ties before it must stay.
 */
export function worthUndoing({ graph }: Expansion, steps: readonly Step[], side: Side): Change[] {
  const own = steps.filter(({ changes }) => changes[0].side === side);
  const all = own.flatMap(({ changes }) => changes);
  const linesWithout = (tie?: Change): number =>
    circuitOf(
      graph,
      wiringOf(
        graph,
        all.filter((change) => change !== tie),
      ),
    ).pins.length;
  const lines = linesWithout();
  return own
    .slice(own.findLastIndex(({ changes }) => changes[0].substitute !== undefined) + 1)
    .map(({ changes: [tie], cost }) => ({ tie, cost, added: linesWithout(tie) - lines }))
    .filter(({ added }) => added > 0)
    .sort((a, b) => b.cost / b.added - a.cost / a.added)
    .map(({ tie }) => tie);
}
