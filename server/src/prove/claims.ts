import type { NodeMap } from '../netlist/builder.ts';
import type { Netlist } from '../netlist/netlist.ts';

/** How a replica's net relates to the original's: always equal, never above it, or never below it. */
export type Bound = 'equal' | 'under' | 'over';

export interface Replica {
  readonly node: number;
  readonly bound: Bound;
  /** Which copy computes it, from 1. The original is copy 0. */
  readonly copy: number;
}

/** A majority of three nets, or an AND or OR of two where the third would be constant. */
export interface Vote {
  readonly output: number;
  /** A gate, or a flip-flop whose replicas are flip-flops too. */
  readonly original: number;
  readonly replicas: readonly Replica[];
}

/** How a design is said to stand for its original, in its own nodes. The proof trusts none of it. */
export interface Claims {
  /** For each flip-flop of the original, the one that holds its value. */
  readonly flipFlops: readonly number[];
  readonly votes: readonly Vote[];
}

export interface Comparison {
  readonly original: Netlist;
  readonly design: Netlist;
  readonly claims: Claims;
}

export function moveClaims({ flipFlops, votes }: Claims, moved: NodeMap): Claims {
  return {
    flipFlops: flipFlops.map(moved),
    votes: votes.map(({ output, original, replicas }) => ({
      output: moved(output),
      original: moved(original),
      replicas: replicas.map((replica) => ({ ...replica, node: moved(replica.node) })),
    })),
  };
}
