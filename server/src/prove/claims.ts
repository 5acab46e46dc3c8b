import type { AlarmOutputs } from '../analysis/failure-rate.ts';
import type { NodeMap } from '../netlist/builder.ts';
import type { FlipFlop, Graph, Netlist } from '../netlist/netlist.ts';
import { type Detection, moveDetection } from './detection/watch.ts';

/** How a replica's net relates to the original's: always equal, never above it, or never below it. */
export type Bound = 'equal' | 'under' | 'over';

export interface Replica {
  readonly node: number;
  readonly bound: Bound;
  /** Which copy computes it, from 1. The original is copy 0. */
  readonly copy: number;
  /** The net carries the replica's complement. Never a flip-flop. */
  readonly isInverted?: boolean;
}

/** A net of the original, and one or two replicas of it. */
export interface Ballot {
  /** A gate, or a flip-flop whose replicas are flip-flops too. */
  readonly original: number;
  /** Of two, the first is never above the original and the second never below it. */
  readonly replicas: readonly Replica[];
}

/** For the original G and its replicas F and H: FG + GH + FH, F + GH, or (F + G)H. With one replica, an AND or an OR. */
export type VoteRule = 'majority' | 'and-or' | 'or-and';

export interface Vote extends Ballot {
  readonly output: number;
  readonly rule: VoteRule;
  /** The copy that alone reads it, where each has a voter of its own. */
  readonly reader?: number;
}

/** It objects when each of its replicas says that the original is wrong. */
export interface Check extends Ballot {
  /** A lone replica says so only if it is above the original (`under`), or only if below (`over`). */
  readonly side?: 'under' | 'over';
}

/** A flip-flop of a replica that always equals one of the original, and has no vote after it. */
export interface Twin {
  readonly node: number;
  readonly original: number;
  readonly copy: number;
}

/** How a design is said to stand for its original, in its own nodes. The proof trusts none of it. */
export interface Claims {
  /** For each flip-flop of the original, the one that holds its value. */
  readonly flipFlops: readonly number[];
  readonly votes: readonly Vote[];
  readonly twins?: readonly Twin[];
  /** With these, the design has one more output, the last, which is 1 just when a check objects. */
  readonly checks?: readonly Check[];
  /** Gates that exist once, and that all copies may read. */
  readonly shared?: readonly number[];
  /** In place of votes and checks. */
  readonly detection?: Detection;
}

export interface Comparison {
  readonly original: Netlist;
  readonly design: Netlist;
  readonly claims: Claims;
}

export function ballotsOf({ votes, checks = [] }: Claims): Ballot[] {
  return [...votes, ...checks];
}

export function alarmOf(design: Graph, { checks, detection }: Claims): AlarmOutputs | undefined {
  if (!checks && !detection) return undefined;
  return { nodes: design.outputs.slice(detection?.isTwoRail ? -2 : -1), latency: Number(detection?.isRegistered ?? 0) };
}

/** Those of a detection: check bits, valid bits and the alarm's register. */
export function addedFlipFlops({ design, claims }: Comparison): FlipFlop[] {
  const own = new Set(claims.flipFlops);
  return claims.detection ? design.flipFlops.filter(({ node }) => !own.has(node)) : [];
}

export function moveClaims({ flipFlops, votes, twins, checks, shared, detection }: Claims, moved: NodeMap): Claims {
  const moveBallot = <Moved extends Ballot>(ballot: Moved): Moved => ({
    ...ballot,
    original: moved(ballot.original),
    replicas: ballot.replicas.map((replica) => ({ ...replica, node: moved(replica.node) })),
  });
  return {
    flipFlops: flipFlops.map(moved),
    votes: votes.map((vote) => ({ ...moveBallot(vote), output: moved(vote.output) })),
    twins: twins?.map((twin) => ({ ...twin, node: moved(twin.node), original: moved(twin.original) })),
    checks: checks?.map(moveBallot),
    shared: shared?.map(moved),
    detection: detection && moveDetection(detection, moved),
  };
}
