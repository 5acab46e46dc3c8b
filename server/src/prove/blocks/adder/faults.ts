// Every covered site, stuck at either value. The fault-free goals show that the good sums are each other's inverse and
// that the good alarms are 0, so a fault is judged by the differences that it makes, and these are local.
import { Aig } from '../../../engines/aig/aig.ts';
import { coneFrom, differencesIn } from '../../../engines/aig/differences.ts';
import { anyOf } from '../../../engines/aig/words.ts';
import { readersOf } from '../../../netlist/traverse.ts';
import type { Goal } from '../../storage/invariant.ts';
import { type CorePasses, type CoreView, freeOperands } from './core-view.ts';
import { type Pass, retryRule, STATUS } from './rule.ts';

/** For each site, a graph of its own and the goals in it. */
export function* faultGoals(view: CoreView, passes: CorePasses): Generator<{ aig: Aig; goals: Goal[] }> {
  const readers = readersOf(view.netlist);
  for (const site of view.sites) {
    const aig = new Aig();
    yield { aig, goals: siteGoals(aig, view, passes, coneFrom(readers, site, view.isInCore)) };
  }
}

function siteGoals(aig: Aig, view: CoreView, passes: CorePasses, cone: Int32Array): Goal[] {
  const { netlist, layout } = view;
  const [site] = cone;
  const [operands, stuckAt, lasts] = [freeOperands(aig), aig.input(), aig.input()];
  const [first, second] = [0, 1].map((pass): Pass => {
    const good = passes.cycle(aig, operands, pass);
    const isWrong = aig.xor(good.at(site), stuckAt);
    const difference = differencesIn(aig, netlist, good, cone, pass ? aig.and(lasts, isWrong) : isWrong);
    return {
      sum: view.sum.map((node) => difference(node) ^ pass),
      alarms: view.alarms.map((bus) => bus.map(difference)),
    };
  });
  const { retries, sum, status, location } = retryRule(aig, first, second);
  const isSpoilt = anyOf(aig, sum);
  const digit = digitOf(view, site);
  const elsewhere = location.filter((_, at) => at < digit || at > digit + layout.locationSlack);
  const fault = `with ${netlist.names[site]} stuck`;
  return [
    { violated: aig.and(retries ^ 1, isSpoilt), failure: `${fault}, a wrong sum can raise no alarm` },
    { violated: aig.and(retries, isSpoilt), failure: `${fault}, both passes can fail, and a wrong sum is returned` },
    { violated: status[STATUS.uncorrectable], failure: `${fault}, the status can be uncorrectable` },
    {
      violated: aig.and(status[STATUS.corrected], anyOf(aig, elsewhere)),
      failure: `${fault}, the location can miss digit ${digit}`,
    },
  ];
}

/** That of its generate block, if it is in one. */
function digitOf({ netlist, topDigit }: CoreView, site: number): number {
  return Number(/digit\[(\d+)\]/.exec(netlist.names[site])?.[1] ?? topDigit[site]);
}
