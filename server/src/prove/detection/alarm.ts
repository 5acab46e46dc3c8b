import { Aig, FALSE } from '../../engines/aig/aig.ts';
import type { Cycle } from '../../engines/aig/cycle.ts';
import { satisfyAny } from '../../engines/aig/satisfy.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import { heldInputs } from '../../engines/simulator/program.ts';
import { Kind } from '../../netlist/kind.ts';
import { fanoutCone } from '../../netlist/traverse.ts';
import { addedFlipFlops, alarmOf, type Comparison } from '../claims.ts';
import type { Gap } from '../induction.ts';
import type { Verdict } from '../verdict.ts';
import { Timeline } from './timeline.ts';
import { isRaised, objects, type Watch, watchedNets } from './watch.ts';

/**
 * No watch objects in any state. One that reads an added flip-flop need only be quiet at the start, and one clock edge
 * after any state at all. Together these cover all time.
 */
export function gapInQuiet(comparison: Comparison, conflicts: number, newSolver: NewSolver): Gap | undefined {
  const { design, claims } = comparison;
  const alarm = alarmOf(design, claims);
  if (!claims.detection || !alarm) return undefined;
  const aig = new Aig();
  const timeline = new Timeline(aig, design, true);
  const first = timeline.cycle(timeline.anyState());
  const starts = timeline.startStates().map((state) => timeline.cycle(state));
  const later = [timeline.after(first), ...starts];
  const added = addedFlipFlops(comparison).map(({ node }) => node);
  const remembers = added.length > 0 ? fanoutCone(design, ...added) : undefined;
  const byAlgebra = new Set(claims.detection.residues?.map(({ watch }) => watch));
  const watches = claims.detection.watches.filter((_, at) => !byAlgebra.has(at));
  const goals = watches.flatMap((watch) =>
    (watchedNets(watch).some((net) => remembers?.[net]) ? later : [first]).map((cycle) => ({
      violated: objects(aig, watch, (net) => cycle.at(net)),
      meaning: `the check of '${design.names[watchedNets(watch)[0]]}' raises the alarm with no fault`,
    })),
  );
  if (alarm.latency > 0) {
    const raised = (cycle: Cycle): number =>
      isRaised(
        aig,
        alarm.nodes.map((node) => cycle.at(node)),
      );
    const calm = new Timeline(aig, design, false);
    const stored = calm.anyState();
    const meaning = 'the registered alarm is up at the start or after a reset';
    goals.push(...starts.map((cycle) => ({ violated: raised(cycle), meaning })));
    goals.push({ violated: aig.and(raised(timeline.cycle(stored)), raised(calm.cycle(stored)) ^ 1), meaning });
  }
  const search = satisfyAny({ aig, goals: goals.map(({ violated }) => violated), inputs: [], conflicts }, newSolver);
  if (search.answer === 'unsatisfiable') return undefined;
  return { meaning: goals[search.goal].meaning, hitLimit: search.answer === 'unknown' };
}

/** Whatever values faults give the watched nets, the alarm must rise just when a watch objects, or a cycle later. */
export function alarmFailure(
  { design, claims }: Comparison,
  conflicts: number,
  newSolver: NewSolver,
): Verdict | undefined {
  const alarm = alarmOf(design, claims);
  if (!claims.detection || !alarm) return undefined;
  const { watches } = claims.detection;
  const aig = new Aig();
  const timeline = new Timeline(aig, design, false);
  // A watch may read a reset, which also clears the alarm's register.
  const resets = new Set(alarm.latency > 0 ? Array.from(heldInputs(design).keys(), (at) => design.inputs[at]) : []);
  const nets = watches.flatMap(watchedNets).filter((net) => !resets.has(net));
  const cuts = new Map(nets.map((net) => [net, aig.input()]));
  const now = timeline.cycle(timeline.anyState(), undefined, cuts);
  const shown = alarm.latency > 0 ? timeline.after(now) : now;
  const raised = isRaised(
    aig,
    alarm.nodes.map((node) => shown.at(node)),
  );
  const goal = aig.xor(raised, anyObjects(aig, watches, now));
  const { answer } = satisfyAny({ aig, goals: [goal], inputs: [], conflicts }, newSolver);
  if (answer === 'unsatisfiable') return undefined;
  return answer === 'unknown'
    ? { status: 'undecided', reason: `${conflicts} conflicts did not settle whether the alarm follows its checks` }
    : { status: 'refuted', reason: 'the alarm does not follow its checks' };
}

export function anyObjects(aig: Aig, watches: readonly Watch[], cycle: Cycle): number {
  return aig.gate(Kind.Or, [FALSE, ...watches.map((watch) => objects(aig, watch, (net) => cycle.at(net)))]);
}
