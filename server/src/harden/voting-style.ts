import { Kind } from '../netlist/kind.ts';
import { Refusal } from '../netlist/problem.ts';
import type { VoteRule } from '../prove/claims.ts';
import { type OptionValues, type SchemeOption, textOption } from './scheme.ts';
import { type Member, ORIGINAL, OVER, type Term, UNDER } from './voters.ts';

/** What is built where the replicas meet the original. */
export interface VotingStyle {
  /** Absent if errors are only detected. */
  readonly rule?: VoteRule;
  readonly hasAlarm: boolean;
  /** The replicas that are used. */
  readonly sides: readonly Member[];
  /** Each copy has its own voter on the state. */
  readonly isTriple: boolean;
  readonly isBeforeFlipFlops: boolean;
}

const BOTH: readonly Member[] = [UNDER, OVER];
const FORMS: Record<string, Pick<VotingStyle, 'rule' | 'hasAlarm' | 'sides'>> = {
  majority: { rule: 'majority', hasAlarm: false, sides: BOTH },
  'and-or': { rule: 'and-or', hasAlarm: false, sides: BOTH },
  'majority-detect': { rule: 'majority', hasAlarm: true, sides: BOTH },
  'detect-under': { hasAlarm: true, sides: [UNDER] },
  'detect-over': { hasAlarm: true, sides: [OVER] },
};

export const VOTER: SchemeOption = {
  key: 'voter',
  value: Object.keys(FORMS),
  help: 'what joins the copies; the detect forms add the output alarm (default: majority)',
};
const TRIPLE: SchemeOption = { key: 'tripleVoters', value: 'flag', help: 'give each copy its own voter on the state' };
export const VOTE_AT: SchemeOption = {
  key: 'voteAt',
  value: ['after', 'before'],
  help: 'vote after three flip-flops, or before one (default: after)',
};
export const VOTING_OPTIONS = [VOTER, TRIPLE, VOTE_AT];

export function votingStyle(values: OptionValues): VotingStyle {
  const name = textOption(values, VOTER) ?? 'majority';
  const isTriple = values[TRIPLE.key] === true;
  if (isTriple && !FORMS[name].rule)
    throw new Refusal(`--voter ${name} has no voters, so it does not take --triple-voters`);
  return { ...FORMS[name], isTriple, isBeforeFlipFlops: textOption(values, VOTE_AT) === 'before' };
}

/** The gates whose output falls when all of `replicas` contradict the original. */
export function checkTerm(replicas: readonly Member[]): Term {
  const { And, Nand, Nor, Not } = Kind;
  if (replicas.length === 2) return [Nor, [Nor, ORIGINAL, [Nand, UNDER, OVER]], [And, ORIGINAL, [Nor, UNDER, OVER]]];
  return replicas[0] === UNDER ? [Nand, UNDER, [Not, ORIGINAL]] : [Nand, ORIGINAL, [Not, OVER]];
}
