import { anyOf } from '../../engines/aig/words.ts';
import { listed } from '../../engines/lists.ts';
import type { Pair, Watch } from '../upsets/question.ts';
import { type Concern, type Effect, netsOf } from './concerns.ts';
import { stalls, waitsForEver } from './hangs.ts';

/** Concerns that are searched together. */
export interface Question {
  readonly effect: Effect;
  readonly concerns: readonly Concern[];
  readonly watch: Watch;
  /** Cheaper to prove, and an upset that is safe by it is safe by the watch. */
  readonly screen?: Watch;
}

/** `fair` has the nets that the assumptions do not let stay high. With `isApart`, only parts of one name share a question. */
export function questionsOf(concerns: readonly Concern[], fair: readonly number[], isApart = false): Question[] {
  const groups = new Map<string, Concern[]>();
  for (const [at, concern] of concerns.entries()) {
    const isPlain = concern.type === 'differs' || concern.type === 'rises';
    listed(groups, isPlain ? `${concern.effect} ${isApart ? concern.name : ''}` : String(at)).push(concern);
  }
  const questions = Array.from(groups.values(), (own): Question => {
    const [first] = own;
    const netsWhere = (type: Concern['type']): number[] => own.filter((one) => one.type === type).flatMap(netsOf);
    const about = { effect: first.effect, concerns: own };
    if (first.type === 'differs' || first.type === 'rises')
      return { ...about, watch: { compared: netsWhere('differs'), low: netsWhere('rises'), sparesStart: true } };
    return {
      ...about,
      watch: { monitor: (pair) => failureOf(pair, first, fair), sparesStart: true },
      screen: { compared: [first.node], sparesStart: true },
    };
  });
  return questions.sort((a, b) => Number(a.screen !== undefined) - Number(b.screen !== undefined));
}

export function failureOf(pair: Pair, concern: Concern, fair: readonly number[]): number {
  const { system, good, faulty } = pair;
  const { aig } = system;
  switch (concern.type) {
    case 'differs':
      return anyOf(
        aig,
        concern.nodes.map((node) => aig.xor(good.nodes[node], faulty.nodes[node])),
      );
    case 'rises':
      return faulty.nodes[concern.node];
    case 'risesAlone':
      return aig.and(faulty.nodes[concern.node], good.nodes[concern.node] ^ 1);
    case 'lasts':
      return waitsForEver(pair, concern.node, fair);
    case 'stalls':
      return stalls(pair, concern.node, concern.cycles);
  }
}

/** The same failure, with no alarm up to `latency` cycles after it. */
export function unflagged(question: Question, alarm: NonNullable<Watch['alarm']>): Question {
  const { monitor } = question.watch;
  if (!monitor) return { ...question, watch: { ...question.watch, alarm } };
  const silently = (pair: Pair): number => {
    const { system, faulty } = pair;
    let failed = system.aig.and(pair.hasStruck, monitor(pair));
    for (let left = alarm.latency; left > 0; left--) failed = system.delayed(failed);
    return system.aig.and(failed, system.ever(faulty.nodes[alarm.node]) ^ 1);
  };
  return { ...question, watch: { ...question.watch, monitor: silently } };
}

/** The same failure, in a cycle in which the alarm is high. */
export function flagged(question: Question, alarm: number, fair: readonly number[]): Question {
  const monitor = (pair: Pair): number => {
    const { aig } = pair.system;
    const failures = question.concerns.map((concern) => failureOf(pair, concern, fair));
    return aig.and(pair.faulty.nodes[alarm], anyOf(aig, failures));
  };
  return { ...question, watch: { monitor, sparesStart: true }, screen: question.screen ?? question.watch };
}
