import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { Op, type XorGraph } from '../../engines/xor-graph/xor-graph.ts';
import { Kind } from '../../netlist/kind.ts';
import { kindOf } from '../../netlist/netlist.ts';
import { solveCodeWords } from './code-words.ts';
import { Run } from './run.ts';
import type { Flag, Setup } from './setup.ts';
import type { States } from './states.ts';
import { CLASSES, type ClassName, type Space } from './tally.ts';
import { reachOf } from './timing.ts';

export interface Plan {
  readonly sites: readonly number[];
  readonly flips: number;
  /** The cycles in which the data are watched. The alarm is watched for `latency` more. */
  readonly cycles: number;
  readonly latency: number;
  /** A pipeline has stages, and no state to start from: all that it holds comes from earlier inputs. */
  readonly start: { readonly stages: Int32Array } | { readonly states: States };
}

/** A fault-free and a faulty copy of a design, side by side. Its masks are in the order of the sites. */
export interface Experiment extends Space {
  /** The literal of each flip-flop in cycle 0, unless it is a pipeline. */
  readonly state?: readonly number[];
  readonly inputs: readonly { readonly node: number; readonly cycle: number; readonly literal: number }[];
  /** For each site, the cycle of its flip. */
  readonly strikes: ReadonlyMap<number, number>;
  /** That a data bit is wrong, in order of time. */
  readonly errors: readonly { readonly name: string; readonly cycle: number; readonly literal: number }[];
  /** That a case is left out only because the fault-free copy raises a flag. It is over variables of its own. */
  readonly unprovoked: number;
}

export function experimentOf(logic: XorGraph, setup: Setup, plan: Plan): Experiment {
  const { netlist, alarm, corrected, assumed, data, held } = setup;
  const { sites, cycles, latency, start } = plan;
  const [stages, states] = 'stages' in start ? [start.stages, undefined] : [undefined, start.states];
  const strikes = new Map(sites.map((site) => [site, stages?.[site] ?? 0]));
  const reach = reachOf(netlist, strikes, cycles + latency);
  const maskOf = new Map(sites.map((site) => [site, logic.variable()]));
  const stored = new Map(states && netlist.flipFlops.map(({ node }, at) => [node, states.literals[at]]));
  const isSource = (node: number, cycle: number): boolean =>
    kindOf(netlist, node) === Kind.Input || (cycle === 0 && stored.has(node));
  const inputs: Experiment['inputs'][number][] = [];
  const met: number[] = [];
  const good = new Run(logic, netlist, {
    given(node, cycle) {
      if (!isSource(node, cycle)) return undefined;
      const fixed = stored.get(node) ?? held.get(node);
      const literal = fixed ?? logic.variable();
      if (fixed === undefined) inputs.push({ node, cycle, literal });
      met.push(literal);
      return literal;
    },
  });
  const bad = new Run(logic, netlist, {
    given: (node, cycle) => (isSource(node, cycle) || !reach[cycle]?.[node] ? good.at(node, cycle) : undefined),
    passedOn: (node, cycle, literal) =>
      strikes.get(node) === cycle ? logic.xor([literal, maskOf.get(node) as number]) : literal,
  });
  const differs = (node: number, cycle: number): number =>
    reach[cycle][node] ? logic.xor([good.at(node, cycle), bad.at(node, cycle)]) : FALSE;
  const times = [...reach.keys()];
  // In a pipeline, the flags of other cycles are about other data.
  const raised = (run: Run, flag?: Flag): number[] =>
    times.map((cycle) =>
      flag && (!stages || flag.bits.some(({ node }) => reach[cycle][node] || stages[node] === cycle))
        ? run.flag(flag, cycle)
        : FALSE,
    );

  const errors = times
    .slice(0, cycles)
    .flatMap((cycle) => data.map(({ name, node }) => ({ name, cycle, literal: differs(node, cycle) })));
  const wrongIn = times
    .slice(0, cycles)
    .map((now) => logic.any(errors.flatMap(({ cycle, literal }) => (cycle === now ? [literal] : []))));
  const [alarms, corrections] = [raised(bad, alarm), raised(bad, corrected)];
  const flaggedBy: number[] = [];
  for (const cycle of times) flaggedBy.push(logic.any([flaggedBy.at(-1) ?? FALSE, alarms[cycle], corrections[cycle]]));
  const [isWrong, isFlagged, isCorrected] = [logic.any(wrongIn), flaggedBy.at(-1) as number, logic.any(corrections)];
  const isLate = logic.any(wrongIn.map((wrong, cycle) => logic.and(wrong, flaggedBy[cycle + latency] ^ 1)));
  const isQuiet = logic.and(isWrong ^ 1, isFlagged ^ 1);
  // One flip-flop at a time: among the quiet cases that stays small, where all the differences together would not.
  const isGone = logic.all([isQuiet, ...netlist.flipFlops.map(({ next }) => differs(next, cycles - 1) ^ 1)]);
  const conditions: Record<ClassName, number[]> = {
    caught: [isWrong, isLate ^ 1, isCorrected ^ 1],
    corrected: [isWrong ^ 1, isCorrected],
    harmlessAlarm: [isWrong ^ 1, isFlagged, isCorrected ^ 1],
    silent: [isLate],
    miscorrected: [isWrong, isLate ^ 1, isCorrected],
    latent: [isQuiet, isGone ^ 1],
    masked: [isGone],
  };

  const alarmsAnyway = logic.any([...raised(good, alarm), ...raised(good, corrected)]);
  const entering = [...new Set(inputs.map(({ cycle }) => cycle))];
  const assumedIn = ({ bits }: Flag): number[] =>
    stages ? entering.map((cycle) => cycle + Math.max(...bits.map(({ node }) => stages[node]))) : times;
  const assumptions = assumed.flatMap((flag) => assumedIn(flag).map((cycle) => good.flag(flag, cycle)));
  const isAllowed = logic.all([states?.isLegal ?? TRUE, ...assumptions]);
  const isLegal = logic.and(isAllowed, alarmsAnyway ^ 1);
  const classes = CLASSES.map((name) => logic.and(isLegal, logic.all(conditions[name])));

  const solved = solveCodeWords(logic, isLegal);
  const moved = logic.substitute([...classes, ...errors.map(({ literal }) => literal), ...stored.values()], solved);
  const variables = logic.cone([...met, ...(states?.variables ?? [])]).filter((node) => logic.op[node] === Op.Variable);
  return {
    logic,
    variables: variables.filter((node) => !solved.has(node)),
    masks: Array.from(maskOf.values(), (literal) => literal >> 1),
    flips: plan.flips,
    classes: classes.map(moved),
    state: states?.literals.map(moved),
    inputs: inputs.map((input) => ({ ...input, literal: moved(input.literal) })),
    strikes,
    errors: errors.map((error) => ({ ...error, literal: moved(error.literal) })),
    unprovoked: logic.and(isAllowed, alarmsAnyway),
  };
}
