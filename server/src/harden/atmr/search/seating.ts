import { controllingValue, inverts, Kind } from '../../../netlist/kind.ts';
import { cellArea } from '../../../netlist/measures.ts';
import type { VoteRule } from '../../../prove/claims.ts';
import { gatesIn, type Member, OVER, pinsOf, type Term, termArea, UNDER, type Voter, VOTERS } from '../../voters.ts';

/** With no fault, the original, F and H have the values of one of four cases. */
const CASES = [
  [0, 0, 0],
  [0, 0, 1],
  [1, 0, 1],
  [1, 1, 1],
];

/** A voter, with what the search needs to know of it. */
export interface Seating {
  readonly voter: Voter;
  readonly area: number;
  /** For each case, the area of its gates whose flip gets out. */
  readonly danger: readonly number[];
  /** The side, if any, of which an error gets through even where the other two agree. */
  readonly leak?: number;
}

export const SEATINGS: readonly Seating[] = VOTERS.map((voter) => ({
  voter,
  area: termArea(voter.term),
  danger: CASES.map((values) => {
    const nets = values.map((value, member) => value ^ Number(voter.inverted.includes(member as Member)));
    const seen = gatesIn(voter.term).filter((gate) => valueOf(voter.term, nets, gate) !== valueOf(voter.term, nets));
    return seen.reduce((area, gate) => area + cellArea(gate[0], gate.length - 1), 0);
  }),
  leak: { majority: undefined, 'and-or': 0, 'or-and': 1 }[voter.rule],
}));

function valueOf(term: Term, nets: readonly number[], flipped?: Term): number {
  if (typeof term === 'number') return nets[term];
  const controlling = term[0] === Kind.Not ? 1 : (controllingValue(term[0]) as number);
  const isDecided = pinsOf(term).some((pin) => valueOf(pin, nets, flipped) === controlling);
  return (isDecided ? controlling : controlling ^ 1) ^ Number(inverts(term[0])) ^ Number(term === flipped);
}

/** How a replica comes to its voter. */
export enum Presence {
  Absent,
  Plain,
  Inverted,
}

/** The indices of the seatings that fit, by 3 times the presence of F plus that of H. */
export function seatingsByPresence(rules: readonly VoteRule[]): number[][] {
  const table = Array.from({ length: 9 }, (): number[] => []);
  SEATINGS.forEach(({ voter: { rule, replicas, inverted } }, index) => {
    const presence = (member: Member): number => Number(replicas.includes(member)) + Number(inverted.includes(member));
    if (replicas.length === 1 || rules.includes(rule)) table[3 * presence(UNDER) + presence(OVER)].push(index);
  });
  return table;
}
