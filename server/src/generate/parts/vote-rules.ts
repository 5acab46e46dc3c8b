import { type Member, ORIGINAL, OVER, plainVoter, type Term, UNDER } from '../../harden/voters.ts';
import { Kind } from '../../netlist/kind.ts';
import type { Bit } from '../../netlist/netlist.ts';

export interface Rule {
  /** Its inputs, by member. */
  readonly ports: ReadonlyMap<Member, string>;
  /** The gates of a bit, and their plain meaning: `voted`, or the objection that raises `alarm`. */
  readonly voted?: Circuit;
  readonly alarm?: Circuit;
  /** The errors that get through: an input, and the wrong value that it takes. */
  readonly escapes: readonly (readonly [Member, Bit])[];
}

export interface Circuit {
  readonly gates: Term;
  readonly meaning: Term;
}

const [G, F, H] = [ORIGINAL, UNDER, OVER] as const;
const { And, Or, Not, Xor } = Kind;

const ROLES = ['original', 'under', 'over'];
const approximate = (...replicas: Member[]): Rule['ports'] =>
  new Map([G, ...replicas].map((member) => [member, ROLES[member]]));
const plain = (term: Term): Circuit => ({ gates: term, meaning: term });

/** Both replicas contradict the original. */
export const OUTVOTED = plain([And, [Xor, F, G], [Xor, H, G]]);

export const RULES: Readonly<Record<string, Rule>> = {
  majority: {
    ports: new Map(([G, F, H] as const).map((member) => [member, 'abc'[member]])),
    voted: { gates: plainVoter('majority', [F, H]).term, meaning: [Or, [And, G, F], [And, F, H], [And, G, H]] },
    escapes: [],
  },
  'and-or': {
    ports: approximate(F, H),
    voted: { gates: plainVoter('and-or', [F, H]).term, meaning: [Or, F, [And, G, H]] },
    escapes: [[F, 1]],
  },
  'or-and': {
    ports: approximate(F, H),
    voted: { gates: plainVoter('or-and', [F, H]).term, meaning: [And, H, [Or, G, F]] },
    escapes: [[H, 0]],
  },
  and: {
    ports: approximate(H),
    voted: { gates: plainVoter('majority', [H]).term, meaning: [And, G, H] },
    escapes: [
      [G, 0],
      [H, 0],
    ],
  },
  or: {
    ports: approximate(F),
    voted: { gates: plainVoter('majority', [F]).term, meaning: [Or, G, F] },
    escapes: [
      [G, 1],
      [F, 1],
    ],
  },
  'detect-under': { ports: approximate(F), alarm: plain([And, F, [Not, G]]), escapes: [[G, 1]] },
  'detect-over': { ports: approximate(H), alarm: plain([And, G, [Not, H]]), escapes: [[G, 0]] },
};

/** The errors of one input that a rule outvotes, or else flags. A detector answers only for the original. */
export function coveredBy({ ports, voted, escapes }: Rule): [Member, Bit][] {
  return (voted ? [...ports.keys()] : [G]).flatMap((member) =>
    ([0, 1] as const).flatMap((wrong): [Member, Bit][] =>
      escapes.some(([of, value]) => of === member && value === wrong) ? [] : [[member, wrong]],
    ),
  );
}
