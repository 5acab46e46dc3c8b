import type { Aig } from '../engines/aig/aig.ts';
import { Kind } from '../netlist/kind.ts';
import { kindOf, outputNames } from '../netlist/netlist.ts';
import { alarmOf, ballotsOf, type Bound, type Comparison, type Replica, type Vote } from './claims.ts';
import { isRaised } from './detection/watch.ts';

/** A literal that must never be true, and what it would mean. */
export interface Obligation {
  readonly violated: number;
  readonly meaning: () => string;
}

/** One cycle of both designs: a literal for each of their nodes. */
export interface Frame {
  readonly original: Int32Array;
  readonly design: Int32Array;
}

const BROKEN: Record<Bound, string> = {
  equal: 'differs from the original',
  under: 'is 1 where the original is 0',
  over: 'is 0 where the original is 1',
};

export function stateVotes({ design, claims }: Comparison): Vote[] {
  return claims.votes.filter(({ original }) => kindOf(design, original) === Kind.FlipFlop);
}

/** For each flip-flop that stands for one of the original, those of the replicas. */
export function storedReplicas({ design, claims }: Comparison): Map<number, Replica[]> {
  const stored = new Map<number, Replica[]>();
  const add = (original: number, replica: Replica): void => {
    const known = stored.get(original) ?? [];
    if (!known.some(({ node, bound }) => node === replica.node && bound === replica.bound))
      stored.set(original, [...known, replica]);
  };
  for (const { original, replicas } of ballotsOf(claims))
    if (kindOf(design, original) === Kind.FlipFlop) for (const replica of replicas) add(original, replica);
  for (const { original, node, copy } of claims.twins ?? []) add(original, { node, copy, bound: 'equal' });
  return stored;
}

/** The outputs agree, each replica of a gate keeps its bound, and no check of a replica objects. */
export function outputObligations(aig: Aig, comparison: Comparison, frame: Frame): Obligation[] {
  const { original, design, claims } = comparison;
  const bounds = ballotsOf(claims)
    .filter((ballot) => kindOf(design, ballot.original) !== Kind.FlipFlop)
    .flatMap((ballot) =>
      ballot.replicas.map(({ node, bound, isInverted = false }) => ({
        violated: breaks(aig, bound, frame.design[node] ^ Number(isInverted), frame.design[ballot.original]),
        meaning: () => `the replica '${design.names[node]}' of '${design.names[ballot.original]}' ${BROKEN[bound]}`,
      })),
    );
  const quiet = claims.checks ? alarmObligations(aig, comparison, frame) : [];
  const outputs = original.outputs.map((node, index) => ({
    violated: aig.xor(frame.original[node], frame.design[design.outputs[index]]),
    meaning: () => `the output '${outputNames(original)[index]}' ${BROKEN.equal}`,
  }));
  return [...bounds, ...outputs, ...quiet];
}

export function alarmObligations(aig: Aig, { design, claims }: Comparison, frame: Frame): Obligation[] {
  const rails = alarmOf(design, claims)?.nodes.map((node) => frame.design[node]);
  return rails ? [{ violated: isRaised(aig, rails), meaning: () => 'the alarm rises with no fault' }] : [];
}

/** After the clock edge, each flip-flop keeps its bound with respect to the one that it stands for. */
export function nextStateObligations(aig: Aig, comparison: Comparison, frame: Frame): Obligation[] {
  const { original, design, claims } = comparison;
  const nextOf = new Map(design.flipFlops.map(({ node, next }) => [node, frame.design[next]]));
  const replicas = storedReplicas(comparison);
  return original.flipFlops.flatMap(({ next }, index) => {
    const own = claims.flipFlops[index];
    return [{ node: own, bound: 'equal' as const }, ...(replicas.get(own) ?? [])].map(({ node, bound }) => ({
      violated: breaks(aig, bound, nextOf.get(node) as number, frame.original[next]),
      meaning: () => `the next value of '${design.names[node]}' ${BROKEN[bound]}`,
    }));
  });
}

function breaks(aig: Aig, bound: Bound, replica: number, original: number): number {
  if (bound === 'equal') return aig.xor(replica, original);
  return bound === 'under' ? aig.and(replica, original ^ 1) : aig.and(replica ^ 1, original);
}

/** Pairs each of `nodes` with the literal in the same place. */
export function assigned(nodes: readonly number[], literals: readonly number[]): [number, number][] {
  return nodes.map((node, index) => [node, literals[index]]);
}
