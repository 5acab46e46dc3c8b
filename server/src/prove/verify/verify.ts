import { type Budget, unlessSpent } from '../../engines/model/budget.ts';
import { withSat } from '../../engines/sat/solver.ts';
import { quoted } from '../../formats/words.ts';
import { Refusal } from '../../netlist/problem.ts';
import { hasLatches, hidesStorage } from '../../verilog/rtl/notes.ts';
import { ProofCache } from '../upsets/cache.ts';
import type { Provers } from '../upsets/induction.ts';
import { Prover } from '../upsets/prover.ts';
import type { Outcome, Pair, Run, Site } from '../upsets/question.ts';
import { settleFaultFree, settleSites } from '../upsets/settle.ts';
import { machineOf } from '../upsets/start.ts';
import { assumptionsOf } from './assumptions.ts';
import { oppositeCopies } from './edges.ts';
import { productOf, settleEquivalence, type Sides } from './equivalence.ts';
import { alarmFailure, equivalenceFailure, type Failure, faultFailure } from './failures.ts';
import { type CodedRegister, codedRegistersOf } from './machines.ts';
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
  /** Where the design's netlist is simpler than its text. */
  readonly simplifications?: readonly string[];
  readonly originalSimplifications?: readonly string[];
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
  readonly coded: readonly CodedRegister[];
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
  const sides = original && {
    original,
    design,
    miter: miterOf(original, design, outputs, alarm?.bits ?? new Set()),
    doubt: latchDoubt(request),
  };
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
    recovery: found.sites.length > 0 && design.flipFlops.length > 0 ? (found.recovery ?? unasked) : undefined,
    cones: { proved: cache.proved - before.proved, reused: cache.reused - before.reused },
  };
}

function latchDoubt({ simplifications = [], originalSimplifications = [] }: VerifyRequest): string | undefined {
  const isSame = simplifications.some(hasLatches) === originalSimplifications.some(hasLatches);
  return isSame ? undefined : 'only one of the two designs has latches, which whole cycles cannot tell from flip-flops';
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
    const isBare = chosen.faults !== 'none' && chosen.sites.length === 0;
    if (isBare && !request.simplifications?.some(hidesStorage) && (!subject.original || chosen.leftOut.length > 0))
      throw new Refusal(`${quoted(subject.design.name)} has no site for these faults, so there is nothing to prove`);
    const nothing = { techniques: [], coded: [], copies: [], vulnerable: [], failures: [], assumptions: [] };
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
      findings.techniques = techniquesOf({
        graph: design,
        invariant,
        likeness,
        voters,
        hasAlarm: alarm !== undefined,
        coded: findings.coded,
      });
      findings.copies = invariant.copies().map((latches) => latches.map((latch) => design.flipFlops[latch].node));
    };
    await describe();

    if (alarm) {
      request.step?.('Looking for a false alarm');
      findings.noFalseAlarm = this.answer(await settleFaultFree(prover, { low: [alarm.node] }), (run) =>
        alarmFailure(subject, run),
      );
    }
    if (sides) {
      request.step?.('Comparing with the original');
      const product = await productOf(sides, provers);
      findings.assumptions = assumptionsOf(subject, findings.latency, prover.machine, { product, miter: sides.miter });
      findings.equivalence = this.answer(await settleEquivalence(sides, product, provers), (run) =>
        equivalenceFailure(subject, sides, run),
      );
    }
    if (findings.faults !== 'none') await this.settleFaults(prover, likeness);
    if (voters.size === 0) findings.coded = await codedRegistersOf(design, prover);
    await describe();
    request.step?.('Proving recovery');
    if (findings.sites.length > 0 && design.flipFlops.length > 0)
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
      runs.length > 0
        ? { status: 'refuted' }
        : (open ?? this.blindness() ?? (await this.emptiness(prover)) ?? { status: 'proved' });
  }

  /** A proof of the netlist is none of the design, if the netlist lacks storage or cannot tell when copies differ. */
  private blindness(): Answer | undefined {
    const { design } = this.subject;
    const hidden = this.findings.faults === 'set' ? undefined : this.request.simplifications?.find(hidesStorage);
    const reason = hidden ?? oppositeCopies(design, this.findings.copies);
    return reason === undefined ? undefined : { status: 'undecided', reason };
  }

  /** An alarm that is always raised would excuse every fault. */
  private async emptiness(prover: Prover): Promise<Answer | undefined> {
    const { alarm } = this.subject;
    if (!alarm || this.findings.noFalseAlarm?.status === 'proved') return undefined;
    const monitor = ({ good }: Pair): number => good.nodes[alarm.node] ^ 1;
    if ((await settleFaultFree(prover, { monitor }, { rounds: 1 })).status === 'vulnerable') return undefined;
    return {
      status: 'undecided',
      reason: 'no run was found in which the alarm is low, so it excuses every fault',
    };
  }
}
