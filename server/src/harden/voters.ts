import { Kind } from '../netlist/kind.ts';
import { cellArea } from '../netlist/measures.ts';
import type { VoteRule } from '../prove/claims.ts';

/** The nets that meet at a voter: the original, and the replicas that are never above it and never below it. */
export const ORIGINAL = 0;
export const UNDER = 1;
export const OVER = 2;
export type Member = typeof ORIGINAL | typeof UNDER | typeof OVER;

/** A member, or a gate with its pins. */
export type Term = Member | readonly [Kind, ...Term[]];

export interface Voter {
  readonly rule: VoteRule;
  /** The replicas that it reads. */
  readonly replicas: readonly Member[];
  /** Those of them that come complemented. */
  readonly inverted: readonly Member[];
  readonly term: Term;
}

const [G, F, H] = [ORIGINAL, UNDER, OVER] as const;
const { And, Nand, Or, Nor, Not } = Kind;

function voter(rule: VoteRule, inverted: Member[], term: Term): Voter {
  const reads = (of: Term, member: Member): boolean =>
    typeof of === 'number' ? of === member : pinsOf(of).some((pin) => reads(pin, member));
  return { rule, inverted, term, replicas: [F, H].filter((member) => reads(term, member)) };
}

// A majority takes 18 transistors whichever way its replicas come, so a replica never needs an inverter of its own.
const SHAPES: readonly Voter[] = [
  voter('majority', [], [And, G, H]),
  voter('majority', [H], [Nor, [Not, G], H]),
  voter('majority', [], [Nand, [Nand, G, F], [Nand, F, H], [Nand, H, G]]),
  voter('majority', [], [Nand, [Nand, G, H], [Nand, F, [Or, G, H]]]),
  voter('majority', [F], [Nand, [Nand, G, H], [Or, F, [Nor, G, H]]]),
  voter('majority', [H], [Nand, [Nand, G, F], [Or, H, [Nor, G, F]]]),
  voter('majority', [F, H], [Nor, [And, F, H], [Nor, G, [Nor, F, H]]]),
  voter('and-or', [], [Nand, [Nand, G, H], [Not, F]]),
  voter('and-or', [F], [Nand, [Nand, G, H], F]),
  voter('and-or', [H], [Or, F, [Nor, [Not, G], H]]),
  voter('and-or', [F, H], [Nand, F, [Or, [Not, G], H]]),
];

const DUAL_KINDS = new Map([
  [And, Or],
  [Or, And],
  [Nand, Nor],
  [Nor, Nand],
]);

function dualOf({ rule, inverted, term }: Voter): Voter {
  const swap = (member: Member): Member => ([G, H, F] as const)[member];
  const dual = (of: Term): Term =>
    typeof of === 'number' ? swap(of) : [DUAL_KINDS.get(of[0]) ?? of[0], ...pinsOf(of).map(dual)];
  return voter(rule === 'and-or' ? 'or-and' : rule, inverted.map(swap), dual(term));
}

/** Each shape, and then its dual. With one replica, the majority is an AND or an OR. */
export const VOTERS: readonly Voter[] = [...SHAPES, ...SHAPES.map(dualOf)];

/** The shallowest voter for replicas that come as they are. */
export function plainVoter(rule: VoteRule, replicas: readonly Member[]): Voter {
  const wanted = replicas.length === 2 ? rule : 'majority';
  return VOTERS.find(
    (known) => known.rule === wanted && known.inverted.length === 0 && known.replicas.join() === replicas.join(),
  ) as Voter;
}

export function pinsOf(gate: Exclude<Term, Member>): Term[] {
  return gate.slice(1) as Term[];
}

/** Its gates, the output first. */
export function gatesIn(term: Term): Exclude<Term, Member>[] {
  return typeof term === 'number' ? [] : [term, ...pinsOf(term).flatMap(gatesIn)];
}

export function termArea(term: Term): number {
  return gatesIn(term).reduce((area, gate) => area + cellArea(gate[0], gate.length - 1), 0);
}
