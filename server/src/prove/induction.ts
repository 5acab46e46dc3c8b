import { Aig } from '../engines/aig/aig.ts';
import { satisfyAny } from '../engines/aig/satisfy.ts';
import type { NewSolver } from '../engines/sat/solver.ts';
import { sourcesOf } from '../netlist/netlist.ts';
import { addedFlipFlops, type Comparison } from './claims.ts';
import {
  assigned,
  nextStateObligations,
  type Obligation,
  outputObligations,
  stateVotes,
  storedReplicas,
} from './obligations.ts';

export interface Gap {
  readonly meaning: string;
  /** Whether the solver gave up, rather than found a state and inputs. */
  readonly hitLimit: boolean;
  /** What gave up, if it was not the solver at the usual limit. */
  readonly limit?: string;
}

/**
 * The inductive step: from any state in which each flip-flop keeps its bound, the outputs agree and the bounds still
 * hold in the next cycle. Gives the first obligation that it cannot prove.
 */
export function gapInInduction(comparison: Comparison, conflicts: number, newSolver: NewSolver): Gap | undefined {
  const { original, design, claims } = comparison;
  const aig = new Aig();
  const inputs = original.inputs.map(() => aig.input());
  const state = original.flipFlops.map(() => aig.input());
  const given = new Map([...assigned(design.inputs, inputs), ...assigned(claims.flipFlops, state)]);
  for (const { node } of addedFlipFlops(comparison)) given.set(node, aig.input());
  const votes = stateVotes(comparison);
  for (const [own, replicas] of storedReplicas(comparison)) {
    const value = given.get(own) as number;
    for (const { node, bound } of replicas) {
      if (bound === 'equal') given.set(node, value);
      else given.set(node, bound === 'under' ? aig.and(value, aig.input()) : aig.or(value, aig.input()));
    }
  }

  // Once the voted state is shown to equal the original's, the logic behind it may read that instead.
  const uncut = aig.addGraph(design, given);
  const votedState = votes.map((vote): Obligation => ({
    violated: aig.xor(uncut[vote.output], uncut[vote.original]),
    meaning: () => `the voted state '${design.names[vote.output]}' differs from the original`,
  }));
  for (const vote of votes) given.set(vote.output, uncut[vote.original]);
  const frame = {
    original: aig.addGraph(original, new Map(assigned(sourcesOf(original), [...inputs, ...state]))),
    design: aig.addGraph(design, given),
  };

  const obligations = [
    ...votedState,
    ...outputObligations(aig, comparison, frame),
    ...nextStateObligations(aig, comparison, frame),
  ];
  const search = satisfyAny(
    { aig, goals: obligations.map(({ violated }) => violated), inputs: [], conflicts },
    newSolver,
  );
  if (search.answer === 'unsatisfiable') return undefined;
  return { meaning: obligations[search.goal].meaning(), hitLimit: search.answer === 'unknown' };
}
