import type { Site, Watch } from '../upsets/question.ts';
import { type Effort, settleFaultFree, settleSites } from '../upsets/settle.ts';
import { flagged, type Question, unflagged } from './questions.ts';
import type { Shortcuts } from './shortcuts.ts';
import { type Status, Table } from './table.ts';
import { type Witness, witnessOf } from './witness.ts';

export type Answer = 'yes' | 'no' | 'undecided';

/** Each says whether there is such a run. Only `escapes: 'no'` means that an upset is always caught. */
export interface Detection {
  /** The upset changes the alarm. */
  readonly detectable: Answer;
  /** The alarm is high in a cycle in which it does harm. */
  readonly detectedCrucial: Answer;
  /** It does harm, and the alarm does not come in time. */
  readonly escapes: Answer;
  readonly escape?: () => Witness;
}

export interface Detector {
  readonly falseAlarm: Answer;
  /** For each site. */
  readonly detections: readonly Detection[];
}

const ANSWERS: Record<Status, Answer> = { vulnerable: 'yes', safe: 'no', undecided: 'undecided' };

export async function judgeDetector(
  shortcuts: Shortcuts,
  harm: Table,
  { alarm, fair }: { alarm: NonNullable<Watch['alarm']>; fair: readonly number[] },
  effort: Effort,
): Promise<Detector> {
  const { prover } = shortcuts;
  const { sites, questions } = harm;
  const harmful = [...sites.keys()].filter((site) => harm.verdict(site).status !== 'safe');
  const asked = async (
    some: readonly number[],
    change: (question: Question) => Question,
  ): Promise<Map<number, ReturnType<Table['verdict']>>> => {
    const own = some.map((site): Site => sites[site]);
    const table = await new Table(shortcuts, questions.map(change), own, effort).decide();
    return new Map(some.map((site, at) => [site, table.verdict(at)]));
  };
  const falseAlarm = await settleFaultFree(prover, { low: [alarm.node] }, effort);
  const escapes = await asked(harmful, (question) => unflagged(question, alarm));
  const seen = await settleSites(prover, { compared: [alarm.node], sparesStart: true }, sites, effort);
  const mayBeSeen = harmful.filter((site) => seen[site].status !== 'safe' || falseAlarm.status !== 'safe');
  const caught = await asked(mayBeSeen, (question) => flagged(question, alarm.node, fair));
  const detections = sites.map((_, site): Detection => {
    const escape = escapes.get(site);
    return {
      detectable: ANSWERS[seen[site].status],
      detectedCrucial: ANSWERS[caught.get(site)?.status ?? 'safe'],
      escapes: ANSWERS[escape?.status ?? 'safe'],
      escape:
        escape?.status === 'vulnerable'
          ? (): Witness => witnessOf(prover.machine.graph, escape.run(), (escape.question as Question).concerns)
          : undefined,
    };
  });
  return { falseAlarm: ANSWERS[falseAlarm.status], detections };
}
