import { TRUE } from '../../engines/aig/aig.ts';
import type { Check, Checks } from '../../netlist/checks.ts';
import { Refusal } from '../../netlist/problem.ts';
import { sequentialCone } from '../../netlist/traverse.ts';
import type { Prover } from '../upsets/prover.ts';
import type { Outcome } from '../upsets/question.ts';
import { type Effort, MOST_ROUNDS, settleFaultFree } from '../upsets/settle.ts';
import type { Concern } from './concerns.ts';
import { lastsFor, waitsForEver } from './hangs.ts';
import type { Shortcuts } from './shortcuts.ts';
import type { Status } from './table.ts';
import { shortestRuns, type Witness, witnessOf } from './witness.ts';

export interface AssertionResult {
  readonly check: Check;
  /** With no fault. */
  readonly verdict: 'proved' | 'refuted' | 'undecided';
  readonly bug?: Witness;
  /** It is proved never to demand anything. */
  readonly isVacuous: boolean;
}

const VERDICTS = { safe: 'proved', vulnerable: 'refuted', undecided: 'undecided' } as const;
/** The assumptions must allow a run of so many cycles. */
const SHORTEST_RUN = 8;
/** The upsets are what was asked about, so the fault-free design gets only a part of the effort. */
const ROUNDS = 3;

export function fairNetsOf({ list }: Checks): number[] {
  return list.flatMap(({ isAssumption, waits }) => (isAssumption ? waits : []));
}

/** Assumptions that nothing meets would make every upset safe. Gives the doubts that are left. */
export async function checkAssumptions(prover: Prover, checks: Checks, effort: Effort): Promise<string[]> {
  const { graph } = prover.machine;
  const assumptions = checks.list.filter(({ isAssumption }) => isAssumption);
  if (assumptions.length === 0) return [];
  const run = await settleFaultFree(prover, { monitor: (pair) => lastsFor(pair, TRUE, SHORTEST_RUN) }, lesser(effort));
  if (run.status === 'safe') throw new Refusal(`no run of ${SHORTEST_RUN} cycles meets all the assumptions`);
  const readsState = ({ fails, waits }: Check): boolean => {
    const cone = sequentialCone(graph, [fails, ...waits]);
    return graph.flipFlops.some(({ node }) => cone[node] && !checks.monitors.has(node));
  };
  return [
    ...(run.status === 'undecided' ? ['no run was found that meets all the assumptions'] : []),
    ...assumptions
      .filter(readsState)
      .map(({ name }) => `the assumption '${name}' reads the design, so it is held against the fault-free run only`),
  ];
}

export async function checkAssertions(
  shortcuts: Shortcuts,
  concerns: readonly Concern[],
  fair: readonly number[],
  given: Effort,
): Promise<AssertionResult[]> {
  const { prover } = shortcuts;
  const effort = lesser(given);
  const checks = [...new Set(concerns.flatMap(({ check }) => check ?? []))];
  const safety = await areLow(
    shortcuts,
    checks.map(({ fails }) => fails),
    effort,
  );
  const results: AssertionResult[] = [];
  for (const [at, check] of checks.entries()) {
    const outcomes = [safety[at]];
    for (const waits of check.waits)
      if (!(await shortcuts.ofWait(waits, 1)))
        outcomes.push(await settleFaultFree(prover, { monitor: (pair) => waitsForEver(pair, waits, fair) }, effort));
    const having = (status: Status): Outcome | undefined => outcomes.find((outcome) => outcome.status === status);
    const outcome = having('vulnerable') ?? having('undecided') ?? outcomes[0];
    const own = concerns.filter((concern) => concern.check === check);
    const isUnsafe = safety[at].status === 'vulnerable';
    const short = isUnsafe ? (await shortestRuns(prover, { low: [check.fails] }, [{ nodes: [] }]))[0] : undefined;
    const bug =
      outcome.status === 'vulnerable' ? witnessOf(prover.machine.graph, short ?? outcome.run(), own) : undefined;
    const fires = bug ? undefined : await settleFaultFree(prover, { low: [check.fires] }, { ...effort, rounds: 0 });
    results.push({ check, verdict: VERDICTS[outcome.status], bug, isVacuous: fires?.status === 'safe' });
  }
  return results;
}

/** Assertions often lean on each other, and one proof of all is then the easiest. */
async function areLow(shortcuts: Shortcuts, low: readonly number[], effort: Effort): Promise<Outcome[]> {
  const { prover } = shortcuts;
  if (low.length === 0 || (await shortcuts.ofLow(low)))
    return low.map(() => ({ status: 'safe', reason: 'reachability' }));
  const together = low.length > 1 ? await settleFaultFree(prover, { low }, effort) : undefined;
  const outcomes: Outcome[] = [];
  for (const node of low)
    outcomes.push(together?.status === 'safe' ? together : await settleFaultFree(prover, { low: [node] }, effort));
  return outcomes;
}

function lesser({ seed, rounds = MOST_ROUNDS }: Effort): Effort {
  return { seed, rounds: Math.min(rounds, ROUNDS) };
}
