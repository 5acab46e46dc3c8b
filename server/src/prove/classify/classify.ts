import { registerOf } from '../../analysis/campaign/faults.ts';
import { listed } from '../../engines/lists.ts';
import { type Budget, unlessSpent } from '../../engines/model/budget.ts';
import { withSat } from '../../engines/sat/solver.ts';
import { quoted } from '../../formats/words.ts';
import type { Checks } from '../../netlist/checks.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { sequentialCone } from '../../netlist/traverse.ts';
import type { Trace } from '../../netlist/workload.ts';
import { ProofCache } from '../upsets/cache.ts';
import type { Provers } from '../upsets/induction.ts';
import { FIRST_ARBITRARY, latchesByNode, type Machine, registersOf } from '../upsets/machine.ts';
import { Prover } from '../upsets/prover.ts';
import type { Run } from '../upsets/question.ts';
import { type Effort, MOST_ROUNDS } from '../upsets/settle.ts';
import { startAfter, valuesAfterReset, withEqualCopies } from '../upsets/start.ts';
import {
  type Concern,
  type ConcernOptions,
  type Concerns,
  concernsOf,
  type Effect,
  netsOf,
  type Subject,
} from './concerns.ts';
import { type Answer, type Detection, judgeDetector } from './detector.ts';
import { type AssertionResult, checkAssertions, checkAssumptions, fairNetsOf } from './fault-free.ts';
import { classifyPairs, type Doubles, PAIR_KINDS, type PairKind } from './pairs.ts';
import { type Question, questionsOf } from './questions.ts';
import { Shortcuts } from './shortcuts.ts';
import { type Slice, sliceOf } from './slice.ts';
import { type Status, Table } from './table.ts';
import { shortestRuns, type Witness, witnessOf } from './witness.ts';

export interface ClassifyOptions extends ConcernOptions {
  readonly latency?: number;
  /** A verdict for each assertion or output, and not only for each effect. */
  readonly each?: boolean;
  readonly flips?: number;
  readonly pairs?: readonly PairKind[];
  /** Only the verdicts are wanted: no other effects, and no short runs. */
  readonly isBrief?: boolean;
  readonly trace?: Trace;
  /** Rounds of search. */
  readonly rounds?: number;
  readonly seed?: number;
  readonly onStep?: (description: string) => void;
}

export interface BitResult {
  readonly node: number;
  readonly status: Status;
  /** How it was proved safe, or what left it undecided. */
  readonly reason?: string;
  readonly witness?: () => Witness;
  /** By the effects that something checks for. */
  readonly effects: Partial<Record<Effect, Status>>;
  /** With `each`, by the names of assertions and outputs. */
  readonly properties?: ReadonlyMap<string, Status>;
  readonly detection?: Detection;
  /** The cycles of the workload in which its upset may matter. */
  readonly exposedCycles?: number;
}

export interface Classification {
  readonly bits: readonly BitResult[];
  /** What the upsets were judged by. */
  readonly concerns: readonly Concern[];
  readonly assertions: readonly AssertionResult[];
  /** Registers that reach an output, and whose upsets break no assertion. */
  readonly unnoticed: readonly string[];
  readonly falseAlarm?: Answer;
  readonly doubles?: Doubles;
  readonly workloadCycles?: number;
  /** The flip-flops with no reset and no initial value. */
  readonly arbitrary: number;
  readonly warnings: readonly string[];
  /** The limit that ended the search, if one did. */
  readonly limit?: string;
}

/** A bit that is already known to be vulnerable gets so many rounds for its other effects. */
const EFFECT_ROUNDS = 1;

/** Says of each flip-flop whether one upset, in any cycle after the first and under any inputs, can do harm. */
export async function classify(subject: Subject, options: ClassifyOptions, budget: Budget): Promise<Classification> {
  const { netlist, checks } = subject;
  const asked = concernsOf(subject, options);
  const nodes = netlist.flipFlops.map(({ node }) => node).filter((node) => !checks.monitors.has(node));
  if (nodes.length === 0) throw new Refusal(`${quoted(netlist.name)} has no flip-flop to classify`);
  if (asked.concerns.length === 0)
    throw new Refusal(`${quoted(netlist.name)} has no assertion and no output to judge by`);
  const result = await withSat((newSolver) =>
    unlessSpent(async () => {
      const provers = { newSolver, budget, cache: new ProofCache() };
      const prover = new Prover(await machineFor(asked, checks, provers), provers);
      return classifyWith(prover, { ...asked, checks, nodes }, options);
    }),
  );
  const bits = nodes.map((node): BitResult => ({ node, status: 'undecided', reason: budget.spent, effects: {} }));
  const nothing = { bits, concerns: asked.concerns, assertions: [], unnoticed: [], arbitrary: 0, warnings: [] };
  return { ...(result ?? nothing), limit: budget.spent };
}

/** A monitor knows nothing of the cycles of reset, so it keeps its initial value. */
async function machineFor({ netlist, assumed }: Concerns, { monitors }: Checks, provers: Provers): Promise<Machine> {
  const afterReset = await valuesAfterReset(netlist, provers);
  const values = netlist.flipFlops.map(
    ({ node, init }, latch) => (monitors.has(node) ? init : undefined) ?? afterReset[latch],
  );
  return withEqualCopies(
    { graph: netlist, start: startAfter(values), assumed, registers: registersOf(netlist) },
    provers,
  );
}

async function classifyWith(
  prover: Prover,
  given: Concerns & { checks: Checks; nodes: readonly number[] },
  options: ClassifyOptions,
): Promise<Classification> {
  const { netlist, checks, nodes } = given;
  const { rounds = MOST_ROUNDS, seed, onStep, trace } = options;
  const effort: Effort = { rounds, seed };
  const shortcuts = new Shortcuts(prover, nodes);
  const fair = fairNetsOf(checks);

  onStep?.('Checking the design without faults');
  const warnings = await checkAssumptions(prover, checks, effort);
  const assertions = await checkAssertions(shortcuts, given.concerns, fair, effort);
  const concerns = given.concerns.flatMap((concern): Concern[] => {
    const verdict = assertions.find(({ check }) => check === concern.check)?.verdict;
    if (verdict === 'refuted') return [];
    return [verdict === 'undecided' && concern.type === 'rises' ? { ...concern, type: 'risesAlone' } : concern];
  });
  const watched = concerns.flatMap(netsOf);
  onStep?.('Slicing the workload');
  const slice: Slice | undefined =
    trace && (await unlessSpent(() => sliceOf(netlist, watched, trace, prover.provers.budget)));

  const questions = questionsOf(concerns, fair, options.each);
  const failed = new Set<number>();
  const settled: Effort['settled'] = (site, { status }) => {
    if (status === 'vulnerable')
      onStep?.(`Classifying: ${failed.add(site).size} of ${nodes.length} are vulnerable so far`);
  };
  const sites = nodes.map((node) => ({ nodes: [node] }));
  const table = await new Table(shortcuts, questions, sites, { ...effort, settled }).decide();
  const verdicts = nodes.map((_, site) => table.verdict(site));

  const alarm = given.alarm === undefined ? undefined : { node: given.alarm, latency: options.latency ?? 0 };
  if (alarm) onStep?.('Judging the alarm');
  const detector = alarm && (await judgeDetector(shortcuts, table, { alarm, fair }, effort));
  let doubles: Doubles | undefined;
  if (options.flips === 2) {
    onStep?.('Trying pairs of upsets');
    const safe = nodes.filter((_, site) => verdicts[site].status === 'safe');
    const cone = sequentialCone(netlist, watched);
    const among = { nodes: safe.length, inCone: safe.filter((node) => cone[node]), kinds: options.pairs ?? PAIR_KINDS };
    doubles = await classifyPairs(shortcuts, questions, among, effort);
  }
  onStep?.('Looking for other effects, and for short runs');
  if (!options.isBrief) await table.complete(options.each ? rounds : Math.min(rounds, EFFECT_ROUNDS));
  const shortest = new Map<number, Run | undefined>();
  for (const question of options.isBrief ? [] : questions) {
    const own = [...nodes.keys()].filter(
      (site) => verdicts[site].status === 'vulnerable' && verdicts[site].question === question,
    );
    const runs =
      own.length > 0
        ? await shortestRuns(
            prover,
            question.watch,
            own.map((site) => sites[site]),
          )
        : [];
    own.forEach((site, at) => shortest.set(site, runs[at]));
  }

  const latchOf = latchesByNode(netlist);
  const bits = nodes.map((node, site): BitResult => {
    const verdict = verdicts[site];
    const statusBy = (counts: (question: Question) => boolean): Status => table.verdict(site, counts).status;
    const byName = (name: string): Status => statusBy((question) => question.concerns[0].name === name);
    return {
      node,
      status: verdict.status,
      ...(verdict.status === 'vulnerable'
        ? {
            witness: () =>
              witnessOf(netlist, shortest.get(site) ?? verdict.run(), (verdict.question as Question).concerns),
          }
        : { reason: verdict.reason }),
      effects: Object.fromEntries(
        questions.map(({ effect }) => [effect, statusBy((other) => other.effect === effect)]),
      ),
      properties: options.each ? new Map(concerns.map(({ name }) => [name, byName(name)])) : undefined,
      detection: detector?.detections[site],
      exposedCycles: slice?.kept[latchOf.get(node) as number],
    };
  });
  const byAssertions = concerns.some(({ check }) => check) && !concerns.some(({ type }) => type === 'differs');
  return {
    bits,
    concerns,
    assertions,
    unnoticed: byAssertions ? unnoticedIn(netlist, bits) : [],
    falseAlarm: detector?.falseAlarm,
    doubles,
    workloadCycles: slice?.cycles,
    arbitrary: nodes.filter((node) => prover.machine.start[latchOf.get(node) as number] >= FIRST_ARBITRARY).length,
    warnings,
  };
}

export function byRegister({ names }: Netlist, bits: readonly BitResult[]): Map<string, BitResult[]> {
  const registers = new Map<string, BitResult[]>();
  for (const bit of bits) listed(registers, registerOf(names[bit.node]).register).push(bit);
  return registers;
}

function unnoticedIn(netlist: Netlist, bits: readonly BitResult[]): string[] {
  const reachesOutput = sequentialCone(netlist, netlist.outputs);
  return [...byRegister(netlist, bits)].flatMap(([name, own]) =>
    own.every(({ status }) => status === 'safe') && own.some(({ node }) => reachesOutput[node]) ? [name] : [],
  );
}
