import { type Budget, unlessSpent } from '../../engines/model/budget.ts';
import { withSat } from '../../engines/sat/solver.ts';
import { Refusal } from '../../netlist/problem.ts';
import { ProofCache } from '../upsets/cache.ts';
import type { Provers } from '../upsets/induction.ts';
import { Prover } from '../upsets/prover.ts';
import type { Outcome, Pair, Run, Site } from '../upsets/question.ts';
import { settleFaultFree, settleSites } from '../upsets/settle.ts';
import { machineOf } from '../upsets/start.ts';
import { assumptionsOf } from './assumptions.ts';
import { productOf, settleEquivalence, type Sides } from './equivalence.ts';
import { alarmFailure, equivalenceFailure, type Failure, faultFailure } from './failures.ts';
import { miterOf } from './miter.ts';
import { type Recovery, settleRecovery } from './recovery.ts';
import { type ChosenSites, chooseSites, type SiteOptions, type UpsetModel } from './sites.ts';
import { type Subject, subjectOf, type SubjectOptions } from './subject.ts';
import { techniquesOf } from './techniques.ts';
import { likenessOf, votersOf } from './voters.ts';

/** More sites than this may fail, but get no trace. */
export const MOST_TRACES = 32;

export interface VerifyRequest extends SubjectOptions, SiteOptions {
  readonly latency?: number;
  readonly seed?: number;
  /** Keep it between runs, and they prove again only the cones that have changed. */
  readonly cache?: ProofCache;
  /** Hears what happens next. */
  readonly step?: (description: string) => void;
}

export type Status = 'proved' | 'refuted' | 'undecided';
export type Answer =
  { readonly status: 'proved' | 'refuted' } | { readonly status: 'undecided'; readonly reason: string };

/** Plain data. A claim that was not asked about is absent. */
export interface Verification extends ChosenSites {
  readonly subject: Subject;
  readonly latency: number;
  readonly model: UpsetModel;
  /** Of all claims but recovery. */
  readonly verdict: Status;
  readonly equivalence?: Answer;
  readonly noFalseAlarm?: Answer;
  readonly singleUpset?: Answer;
  readonly recovery?: Recovery;
  readonly techniques: readonly string[];
  /** The flip-flops, by their nodes, that are always equal. */
  readonly copies: readonly (readonly number[])[];
  readonly vulnerable: readonly Site[];
  readonly undecided: readonly Site[];
  readonly failures: readonly Failure[];
  readonly assumptions: readonly string[];
  /** Questions for the solver: those that it answered, and those that the cache did. */
  readonly cones: { readonly proved: number; readonly reused: number };
}

/** Proves or refutes a design's protection. It needs no hint of the technique. What the budget cuts short is undecided. */
export async function verify(request: VerifyRequest, budget: Budget): Promise<Verification> {
  const subject = subjectOf(request);
  const { design, original, outputs, alarm } = subject;
  if (!alarm && request.latency) throw new Refusal('--latency describes an alarm, so it needs --alarm');
  if (!original && !alarm && request.faults === 'none')
    throw new Refusal('--faults none leaves nothing to prove; give --against or --alarm');
  const sides = original && { original, design, miter: miterOf(original, design, outputs, alarm?.bits ?? new Set()) };
  const { cache = new ProofCache() } = request;
  const before = { proved: cache.proved, reused: cache.reused };
  const found = await withSat(async (newSolver) => {
    const verifier = new Verifier(request, subject, { newSolver, budget, cache });
    await unlessSpent(() => verifier.run(sides));
    return verifier.findings;
  });
  const unasked = { status: 'undecided', reason: budget.spent ?? '' } as const;
  const hasFaults = found.faults !== 'none';
  const claims = {
    equivalence: sides && (found.equivalence ?? unasked),
    noFalseAlarm: alarm && (found.noFalseAlarm ?? unasked),
    singleUpset: hasFaults ? (found.singleUpset ?? unasked) : undefined,
  };
  const statuses = Object.values(claims).map((answer) => answer?.status);
  return {
    ...found,
    ...claims,
    verdict: (['refuted', 'undecided'] as const).find((status) => statuses.includes(status)) ?? 'proved',
    recovery: hasFaults && design.flipFlops.length > 0 ? (found.recovery ?? unasked) : undefined,
    cones: { proved: cache.proved - before.proved, reused: cache.reused - before.reused },
  };
}

type Found = Omit<Verification, 'verdict' | 'cones'>;
type Findings = { -readonly [Key in keyof Found]: Found[Key] };

/** Takes the claims in turn, and keeps what it has found when the budget ends. */
class Verifier {
  findings: Findings;

  constructor(
    private readonly request: VerifyRequest,
    private readonly subject: Subject,
    private readonly provers: Provers,
  ) {
    const { latency = 0, model = 1 } = request;
    const chosen = chooseSites(subject.design, request, [], new Map());
    const nothing = { techniques: [], copies: [], vulnerable: [], failures: [], assumptions: [] };
    this.findings = { ...chosen, ...nothing, subject, latency, model, undecided: chosen.sites };
  }

  async run(sides?: Sides): Promise<void> {
    const { request, subject, provers, findings } = this;
    const { design, outputs, alarm } = subject;
    request.step?.('Finding the redundancy');
    const prover = new Prover(await machineOf(design, provers), provers);
    findings.assumptions = assumptionsOf(subject, findings.latency, prover.machine);
    const likeness = await prover.byInduction(({ spread }) => Promise.resolve(likenessOf(spread)));
    const voters = votersOf(design, likeness);
    Object.assign(
      findings,
      chooseSites(
        design,
        request,
        outputs.map(({ node }) => node),
        voters,
      ),
    );
    findings.undecided = findings.sites;
    const describe = async (): Promise<void> => {
      const invariant = await prover.invariant();
      findings.techniques = techniquesOf({ graph: design, invariant, likeness, voters, hasAlarm: alarm !== undefined });
      findings.copies = invariant.copies().map((latches) => latches.map((latch) => design.flipFlops[latch].node));
    };
    await describe();

    if (alarm) {
      request.step?.('Looking for a false alarm');
      findings.noFalseAlarm = this.answer(await settleFaultFree(prover, { low: [alarm.node] }), (run) =>
        alarmFailure(subject, run),
      );
    }
    if (findings.faults !== 'none') await this.settleFaults(prover, likeness);
    await describe();
    if (sides) {
      request.step?.('Comparing with the original');
      const product = await productOf(sides, provers);
      findings.assumptions = assumptionsOf(subject, findings.latency, prover.machine, { product, miter: sides.miter });
      findings.equivalence = this.answer(await settleEquivalence(sides, product, provers), (run) =>
        equivalenceFailure(subject, sides, run),
      );
    }
    request.step?.('Proving recovery');
    if (findings.faults !== 'none' && design.flipFlops.length > 0)
      findings.recovery = await settleRecovery(prover, findings.sites);
  }

  private answer(outcome: Outcome, failureOf: (run: Run) => Failure): Answer {
    if (outcome.status === 'undecided') return outcome;
    if (outcome.status === 'safe') return { status: 'proved' };
    this.findings.failures = [failureOf(outcome.run()), ...this.findings.failures];
    return { status: 'refuted' };
  }

  private async settleFaults(prover: Prover, likeness: Int32Array): Promise<void> {
    const { request, subject, findings } = this;
    const { sites, latency } = findings;
    const { outputs, alarm } = subject;
    request.step?.('Proving each fault harmless');
    const watch = { compared: outputs.map(({ node }) => node), alarm: alarm && { node: alarm.node, latency } };
    const outcomes = await settleSites(prover, watch, sites, { roundsAfterFailure: 1, seed: request.seed });
    const runs = outcomes.flatMap((outcome) => (outcome.status === 'vulnerable' ? [outcome.run] : []));
    findings.vulnerable = sites.filter((_, at) => outcomes[at].status === 'vulnerable');
    findings.undecided = sites.filter((_, at) => outcomes[at].status === 'undecided');
    findings.failures = [
      ...findings.failures,
      ...runs.slice(0, MOST_TRACES).map((run) => faultFailure(subject, latency, run(), likeness)),
    ];
    const open = outcomes.find((outcome) => outcome.status === 'undecided');
    findings.singleUpset =
      runs.length > 0 ? { status: 'refuted' } : (open ?? (await this.emptiness(prover)) ?? { status: 'proved' });
  }

  /** An alarm that is always raised would excuse every fault. */
  private async emptiness(prover: Prover): Promise<Answer | undefined> {
    const { alarm } = this.subject;
    if (!alarm || this.findings.noFalseAlarm?.status === 'proved') return undefined;
    const monitor = ({ system, good }: Pair): number => system.ever(good.nodes[alarm.node]) ^ 1;
    if ((await settleFaultFree(prover, { monitor }, { rounds: 1 })).status === 'vulnerable') return undefined;
    return {
      status: 'undecided',
      reason: 'no run was found that starts with the alarm low, so it excuses every fault',
    };
  }
}
