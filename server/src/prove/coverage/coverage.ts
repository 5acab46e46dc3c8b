import { DEFAULT_SEED } from '../../analysis/sampling.ts';
import { Dice } from '../../engines/random.ts';
import { type NewSolver, withSat } from '../../engines/sat/solver.ts';
import { XorGraph } from '../../engines/xor-graph/xor-graph.ts';
import type { Named } from '../../netlist/lookup.ts';
import { Refusal } from '../../netlist/problem.ts';
import { countAtOnce, countByFlips, countBySelects } from './by-diagram.ts';
import { enumerate, sample } from './by-simulation.ts';
import { findCase, findFlips } from './by-solver.ts';
import { experimentOf, type Plan } from './experiment.ts';
import { runFrom } from './run.ts';
import { type CoverageRequest, type Setup, setupOf, sitesNamed } from './setup.ts';
import { freeStates, type StateModel, statesFromReset } from './states.ts';
import { CLASSES, type ClassName, ESCAPES, type Space, type Tally } from './tally.ts';
import { cyclesToReach, stagesOf } from './timing.ts';
import { type Witness, witnessOf } from './witness.ts';

export const DEFAULT_COVERAGE_NODES = 1_000_000;
/** Simulation that is quicker than any diagram, that is worth doing unasked, and that may be asked for. */
const [QUICK_WORK, AUTO_WORK, MOST_WORK] = [3e7, 2e9, 3e10];
const PROBES = 4096;

export type Counts = Readonly<Record<ClassName, bigint>>;

export interface Coverage {
  readonly setup: Setup;
  readonly flips: number;
  readonly cycles: number;
  readonly latency: number;
  /** Absent if the design has no feedback, and is followed as a pipeline. */
  readonly states?: StateModel;
  /** The input bits, over all cycles, that can matter, and so are counted. */
  readonly inputBits: number;
  /** Whether the fault-free design can raise a flag. Such cases are not counted. */
  readonly alarmsUnprovoked: boolean;
  /** With `sample`, the counts are of samples. With `none`, the method that was asked for ran into its limit. */
  readonly method: 'syndrome' | 'bdd' | 'enumerate' | 'sample' | 'none';
  readonly seed: number;
  readonly counts: Counts;
  /** For each site, the cases in which it is one of the flips. */
  readonly sites: readonly { readonly node: number; readonly counts: Counts }[];
  readonly witnesses: Partial<Record<ClassName, Witness>>;
  /** The escapes that are proved never to happen. */
  readonly impossible: readonly ClassName[];
}

/** Sorts every choice of `flips` sites, on every legal input and state, by what the checker makes of it. */
export function countCoverage(design: Named, request: CoverageRequest): Promise<Coverage> {
  const setup = setupOf(design, request);
  const { seed = DEFAULT_SEED } = request;
  return withSat((newSolver) => {
    const dice = new Dice(seed);
    const logic = new XorGraph();
    const plan = planOf(logic, setup, request, dice, newSolver);
    const experiment = experimentOf(logic, setup, plan);
    const { tally, method = 'none' } = count(experiment, request, dice) ?? {};
    const isExact = method !== 'sample' && method !== 'none';
    const hasCases = tally?.counts.some((cases) => cases > 0n) ?? false;
    if (isExact && !hasCases)
      throw new Refusal(
        'no case is legal: with no fault at all, the alarm is always raised or an assumption is broken',
      );

    const examples = [...(tally?.examples ?? [])];
    const impossible = ESCAPES.filter((name) => {
      const type = CLASSES.indexOf(name);
      if (examples[type] || isExact) return !examples[type];
      const found = findFlips(experiment, experiment.classes[type], newSolver);
      if (found !== 'never') examples[type] = found;
      // With no legal case in sight, that may be true of nothing.
      return found === 'never' && hasCases;
    });
    const witnesses = CLASSES.flatMap((name, type): [ClassName, Witness][] =>
      examples[type] ? [[name, witnessOf(setup, plan, experiment, examples[type])]] : [],
    );
    return {
      setup,
      flips: plan.flips,
      cycles: plan.cycles,
      latency: plan.latency,
      states: 'states' in plan.start ? plan.start.states.model : undefined,
      inputBits: experiment.inputs.length,
      alarmsUnprovoked: canBeTrue(logic, experiment.unprovoked, dice, newSolver),
      method: hasCases ? method : 'none',
      seed,
      counts: byName(tally?.counts),
      sites: plan.sites.map((node, at) => ({ node, counts: byName(tally?.byMask.get(experiment.masks[at])) })),
      witnesses: Object.fromEntries(witnesses),
      impossible,
    };
  });
}

function byName(counts: readonly bigint[] = []): Counts {
  return Object.fromEntries(CLASSES.map((name, type) => [name, counts.at(type) ?? 0n])) as Counts;
}

function canBeTrue(logic: XorGraph, literal: number, dice: Dice, newSolver: NewSolver): boolean {
  return typeof findCase(logic, literal, dice, newSolver) === 'object';
}

function planOf(logic: XorGraph, setup: Setup, request: CoverageRequest, dice: Dice, newSolver: NewSolver): Plan {
  const { netlist, alarm, corrected, data } = setup;
  const { flips, stage, latency = 0, state } = request;
  const isSequential = netlist.flipFlops.length > 0;
  const stages = isSequential && (request.cycles !== undefined || state === 'free') ? undefined : stagesOf(netlist);
  if (stage !== undefined && !stages)
    throw new Refusal('--stage needs a design without feedback, and neither --cycles nor --state free');
  const depth = 1 + (stages?.reduce((most, own) => Math.max(most, own), 0) ?? 0);

  const usualSites = (): string => {
    if (isSequential) return 'flip-flops';
    // Logic that flags some of its inputs is a checker of them.
    const run = runFrom(logic, netlist, [], () => logic.variable());
    const raised = logic.any([alarm, corrected].flatMap((flag) => (flag ? [run.flag(flag, 0)] : [])));
    return canBeTrue(logic, raised, dice, newSolver) ? 'inputs' : 'gates';
  };
  const excluded = sitesNamed(setup, '--exclude', request.exclude ?? []);
  const sites = [...sitesNamed(setup, '--sites', request.sites ?? [usualSites()])].filter(
    (site) => !excluded.has(site) && (stage === undefined || stages?.[site] === stage),
  );
  if (sites.length < Math.max(1, flips))
    throw new Refusal(`there are too few sites, ${sites.length}, for --flips ${flips}; choose others with --sites`);
  if (stages) return { sites, flips, cycles: depth, latency, start: { stages } };
  const watched = [...data, ...(alarm?.bits ?? []), ...(corrected?.bits ?? [])].map(({ node }) => node);
  const states = state === 'free' ? freeStates(logic, setup) : statesFromReset(logic, setup, dice, newSolver);
  const plan = { sites, flips, cycles: request.cycles ?? 1, latency, start: { states } };
  // Where errors are outvoted or flagged at once, more cycles would only make the count harder.
  const isLatent = (): boolean =>
    sample(experimentOf(logic, setup, plan), dice, PROBES).counts[CLASSES.indexOf('latent')] > 0n;
  const most = request.cycles ?? cyclesToReach(netlist, sites, watched);
  while (plan.cycles < most && isLatent()) plan.cycles++;
  return plan;
}

function count(
  space: Space,
  { method = 'auto', nodeLimit = DEFAULT_COVERAGE_NODES, samples }: CoverageRequest,
  dice: Dice,
): { tally: Tally; method: Coverage['method'] } | undefined {
  const simulated = (work: number): { tally: Tally; method: 'enumerate' } | undefined => {
    const tally = enumerate(space, work);
    return tally && { tally, method: 'enumerate' };
  };
  const split = (): ReturnType<typeof countAtOnce> =>
    countByFlips(space, nodeLimit) ?? countBySelects(space, nodeLimit);
  if (method === 'bdd') return countAtOnce(space, nodeLimit) ?? split();
  if (method === 'enumerate') return simulated(MOST_WORK);
  const exact =
    method === 'auto' && (simulated(QUICK_WORK) ?? countAtOnce(space, nodeLimit) ?? split() ?? simulated(AUTO_WORK));
  return exact || { tally: sample(space, dice, samples), method: 'sample' };
}
