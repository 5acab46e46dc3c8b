import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { coneFrom, differencesIn } from '../../engines/aig/differences.ts';
import { anyOf } from '../../engines/aig/words.ts';
import { withSat } from '../../engines/sat/solver.ts';
import { claimed, type Task } from '../../engines/work.ts';
import type { Bit, Graph } from '../../netlist/netlist.ts';
import { readersOf } from '../../netlist/traverse.ts';
import { type Example, TwoPasses } from './two-passes.ts';

/** A longer example helps nobody, and a large design has thousands. */
const LONGEST_EXAMPLE = 64;

export const RETRY_OUTCOMES = ['harmless', 'repaired', 'silent', 'unrepaired', 'undecided'] as const;

export interface RetriedFault {
  readonly node: number;
  readonly value: Bit;
  readonly outcome: (typeof RETRY_OUTCOMES)[number];
  /** For a silent or unrepaired fault. */
  readonly example?: Example;
}

export interface RetryJob {
  readonly graph: Graph;
  readonly sites: readonly number[];
  readonly held: ReadonlySet<number>;
  /** The endpoints that make up the result, and those of them that are not proved to invert. */
  readonly results: ReadonlySet<number>;
  readonly doubtful: ReadonlySet<number>;
  readonly alarm?: {
    readonly node: number;
    /** It may rise with no fault, as on a wrong parity. Such vectors are left out. */
    readonly mayRise: boolean;
  };
  readonly conflicts: number;
}

/** Each site gets a graph of its own, so its outcome does not depend on the thread that takes it. */
export const retryFaultsTask: Task<RetryJob, RetriedFault[]> = {
  name: 'retry-faults',
  run: (job, claim) =>
    withSat((newSolver) => {
      const readers = readersOf(job.graph);
      return Array.from(claimed(claim), (index) => {
        const passes = new TwoPasses(job.graph, job.held, newSolver, job.conflicts);
        const cone = coneFrom(readers, job.sites[index]);
        return ([0, 1] as const).map((value) => ({ node: cone[0], value, ...outcomeOf(job, passes, cone, value) }));
      }).flat();
    }),
};

function outcomeOf(
  { graph, results, doubtful, alarm }: RetryJob,
  passes: TwoPasses,
  cone: Int32Array,
  value: Bit,
): Pick<RetriedFault, 'outcome' | 'example'> {
  const { aig, cycles } = passes;
  const reached = Array.from(cone).filter((node) => results.has(node));
  const [first, second] = cycles.map((good) => differencesIn(aig, graph, good, cone, good.at(cone[0]) ^ value));
  const isLegal = alarm?.mayRise ? aig.and(cycles[0].at(alarm.node) ^ 1, cycles[1].at(alarm.node) ^ 1) : TRUE;
  const isWrong = anyOf(aig, reached.map(first));
  // Only the endpoints that the fault reaches are judged, so the self-dual part of a design gets its due.
  const staysWrong = anyOf(
    aig,
    reached.map((node) => aig.xor(second(node), doubtful.has(node) ? passes.failsToInvert(node) : FALSE)),
  );
  const questions: [RetriedFault['outcome'], number][] = [
    ['unrepaired', aig.and(isWrong, staysWrong)],
    ['repaired', isWrong],
  ];
  if (alarm) {
    // The second result is taken after a first alarm, unless that pass raises one too.
    const takesSecond = aig.and(first(alarm.node), second(alarm.node) ^ 1);
    questions[0][1] = aig.mux(takesSecond, staysWrong, isWrong);
    questions.unshift(['silent', aig.and(isWrong, first(alarm.node) ^ 1)]);
  }
  for (const [outcome, goal] of questions) {
    const finding = passes.find(aig.and(isLegal, goal));
    if (finding === 'undecided') return { outcome: finding };
    if (finding === 'never') continue;
    return { outcome, example: outcome === 'repaired' || finding.length > LONGEST_EXAMPLE ? undefined : finding };
  }
  return { outcome: 'harmless' };
}
