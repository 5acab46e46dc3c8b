import { Lanes } from '../../engines/xor-graph/evaluate.ts';
import { XorGraph } from '../../engines/xor-graph/xor-graph.ts';
import { startValue } from '../../netlist/netlist.ts';
import type { Experiment, Plan } from './experiment.ts';
import { runFrom } from './run.ts';
import type { Setup } from './setup.ts';

/** A run that a simulator can repeat. */
export interface Witness {
  /** For each flip-flop, before any flip. */
  readonly start: readonly number[];
  /** For each cycle, the value of each input. */
  readonly inputs: readonly (readonly number[])[];
  /** A flip-flop is inverted at the start of that cycle, and any other site throughout it. */
  readonly flips: readonly { readonly site: number; readonly cycle: number }[];
  /** The first data bit that is wrong. */
  readonly wrong?: { readonly name: string; readonly cycle: number };
}

/** From the variables and masks that are 1. */
export function witnessOf(
  { netlist, held }: Setup,
  plan: Plan,
  experiment: Experiment,
  ones: readonly number[],
): Witness {
  const { logic, state, inputs, errors, masks, strikes } = experiment;
  const lanes = new Lanes(logic, [...(state ?? []), ...[...inputs, ...errors].map(({ literal }) => literal)]);
  for (const node of ones) lanes.words[node] = 1;
  lanes.run();
  const valueOf = (literal: number): number => lanes.at(literal) & 1;
  const first = inputs.reduce((earliest, { cycle }) => Math.min(earliest, cycle), 0);
  const given = new Map(inputs.map(({ node, cycle, literal }) => [`${node} ${cycle}`, valueOf(literal)]));
  // An input that does not matter stays as it is in cycle 0, so that a pipeline holds only legal data.
  const inputOf = (node: number, cycle: number): number =>
    held.get(node) ?? given.get(`${node} ${cycle}`) ?? given.get(`${node} 0`) ?? 0;
  const filled = (): number[] =>
    runFrom(new XorGraph(), netlist, netlist.flipFlops.map(startValue), (node) => inputOf(node, 0)).stateIn(
      plan.cycles,
    );
  const wrong = errors.find(({ literal }) => valueOf(literal));
  return {
    start: state?.map(valueOf) ?? filled(),
    inputs: Array.from({ length: plan.cycles + plan.latency - first }, (_, at) =>
      netlist.inputs.map((node) => inputOf(node, at + first)),
    ),
    flips: plan.sites.flatMap((site, at) =>
      lanes.words[masks[at]] ? [{ site, cycle: (strikes.get(site) as number) - first }] : [],
    ),
    wrong: wrong && { name: wrong.name, cycle: wrong.cycle - first },
  };
}
