import { roomForEscapes } from '../../analysis/rules/evidence.ts';
import { provedImplications } from '../../analysis/rules/mine.ts';
import { RuleOracle } from '../../analysis/rules/oracle.ts';
import { literalsOf, type Rule } from '../../analysis/rules/rule.ts';
import { StuckAt } from '../../analysis/rules/stuck-at.ts';
import { scramble } from '../../engines/random.ts';
import { withSat } from '../../engines/sat/solver.ts';
import { isConstant } from '../../netlist/kind.ts';
import { endpointsOf, gatesOf, kindOf, type Netlist, pinCount, sitesOf } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { DETECTION_OPTIONS, DETECTION_QUESTIONS, watchedEndpoints } from '../detect/options.ts';
import { GOALS } from '../goals.ts';
import {
  areaPrices,
  chooseRules,
  evidenceFor,
  FRAMES,
  framesOf,
  grown,
  type RuleJob,
  withGoal,
} from '../rules/choose-rules.ts';
import { Cover, type Selection } from '../rules/cover.ts';
import { reachOf } from '../rules/reach.ts';
import {
  type BuildContext,
  type Construction,
  type Figure,
  flagOf,
  numberOf,
  type OptionValues,
  type Scheme,
  type SchemeOption,
} from '../scheme.ts';
import { nothingToCopy } from '../tmr.ts';
import { candidatesOf } from './candidates.ts';
import { greedyOrder, oftenActive, primeRules, PUBLISHED_VECTORS, publishedCost, type Scoring } from './published.ts';

const ESCAPES_PER_NET = 128;
const LEAST_ESCAPES = 4096;
const MINING_VECTORS = 8192;
const DEFAULT_ACTIVATION = 0.05;
/** The published methods prove every implication, and simulate every fault. */
const MOST_PUBLISHED_NETS = 4000;
/** The default method is also measured as the papers do, up to this size. */
const MOST_MEASURED_NETS = 1000;

const METHOD: SchemeOption = {
  key: 'method',
  value: ['cover', 'greedy', 'prime'],
  help: 'cover the most failures for the area, or choose among the best rule of each stuck-at fault as published (default: cover)',
};
const SCORING: SchemeOption = {
  key: 'scoring',
  value: ['random', 'tests'],
  help: 'score a rule on random vectors, or on all tests of each fault (default: random for greedy, tests for prime)',
};
const ACTIVATION: SchemeOption = {
  key: 'minActivation',
  value: 'fraction',
  help: `leave out rules whose cause holds less often (default: 0 for greedy, ${DEFAULT_ACTIVATION} for prime)`,
};

/** `n = NAND(a, b)`, `y = NAND(n, c)` gain `alarm = NOR(c, y)`, since `c = 0` always makes `y = 1`. */
export const implications: Scheme = {
  name: 'implications',
  title: 'Implication Checker',
  summary: 'an alarm on proved relations between nets, within a cycle and across a clock edge',
  target: 'design',
  effect: 'detects',
  options: [...GOALS, METHOD, SCORING, ACTIVATION, FRAMES, ...DETECTION_OPTIONS],
  questions: DETECTION_QUESTIONS,
  hasCurve: true,
  hasRules: true,
  obstacle: nothingToCopy,
  settle(values) {
    const method = values[METHOD.key] ?? 'cover';
    const misplaced = [SCORING, ACTIVATION].find(({ key }) => method === 'cover' && key in values);
    if (misplaced) throw new Refusal(`${flagOf(misplaced.key)} is for --method greedy or prime, not cover`);
    const published = method !== 'cover' && { scoring: method === 'prime' ? 'tests' : 'random' };
    return { method, ...published, ...withGoal(values) };
  },
  build,
};

interface Found {
  readonly selection: Selection;
  readonly figures: readonly Figure[];
  readonly notes: readonly string[];
}

async function build(netlist: Netlist, values: OptionValues, context: BuildContext): Promise<Construction> {
  const job = { netlist, values, context, reach: reachOf(netlist, framesOf(values), context) };
  const isPublished = values[METHOD.key] !== 'cover';
  if (isPublished && netlist.size > MOST_PUBLISHED_NETS)
    throw new Refusal(
      `--method ${values[METHOD.key]} takes up to ${MOST_PUBLISHED_NETS} nets, and '${netlist.name}' has ${netlist.size}; use --method cover`,
    );
  const { selection, figures, notes } = await withSat(async (newSolver) => {
    const vectors = isPublished ? PUBLISHED_VECTORS : MINING_VECTORS;
    const oracle = new RuleOracle(
      netlist,
      { frames: job.reach.frames, vectors, seed: scramble(context.seed) },
      newSolver,
    );
    try {
      return isPublished ? asPublished(job, oracle) : await covering(job, oracle);
    } finally {
      oracle.dispose();
    }
  });
  const { rules, built } = await chooseRules(selection, job);
  const measured = isPublished || netlist.size <= MOST_MEASURED_NETS ? stuckAtFigures(job, rules) : [];
  return { ...built, figures: [...figures, ...measured], notes: [...built.notes, ...notes] };
}

async function covering(job: RuleJob, oracle: RuleOracle): Promise<Found> {
  const { netlist, reach, context } = job;
  context.work.step('Sampling failures');
  const room = roomForEscapes(reach.frames * netlist.size, reach.frames);
  const wanted = Math.min(room, Math.max(LEAST_ESCAPES, ESCAPES_PER_NET * netlist.size));
  const evidence = evidenceFor(job, { wanted, horizon: 2 });
  context.work.step('Mining implications');
  const cover = new Cover(evidence, candidatesOf(evidence, oracle, reach), areaPrices(job), true);
  return { selection: await grown(cover, job), figures: [], notes: [] };
}

function asPublished(job: RuleJob, oracle: RuleOracle): Found {
  const { netlist, values, reach, context } = job;
  const isPrime = values[METHOD.key] === 'prime';
  context.work.step('Mining and proving implications');
  const proved = provedImplications(oracle, reach);
  const all = [...proved.constant, ...proved.firstCycle, ...proved.secondCycle, ...proved.crossCycle];
  const active = oftenActive(oracle, all, numberOf(values, ACTIVATION) ?? (isPrime ? DEFAULT_ACTIVATION : 0));
  context.work.step('Scoring implications');
  const scoring = values[SCORING.key] as Scoring;
  const { primes, lacksTests } = primeRules(netlist, active, faultsOf(netlist), { ...faultModel(job), scoring });
  const winners = primes.map(({ rule }) => rule);
  const order = isPrime ? winners : greedyOrder(stuckAtOf(job), netlist, winners, faultsOf(netlist));
  const count = (key: string, label: string, { length }: readonly Rule[]): Figure => ({
    key,
    label,
    unit: 'number',
    after: length,
  });
  return {
    selection: { steps: order.length, rulesAfter: (steps) => order.slice(0, steps) },
    figures: [
      count('firstCycle', 'implications proved in any state', proved.firstCycle),
      ...(reach.frames === 2
        ? [
            count('crossCycle', 'across a clock edge', proved.crossCycle),
            count('secondCycle', 'only after a clock edge', proved.secondCycle),
          ]
        : []),
      count('prime', 'best for some fault', winners),
    ],
    notes: lacksTests ? ['the tests of some faults did not fit a BDD, so those were scored on random vectors'] : [],
  };
}

/** Both stuck values of every net. */
function faultsOf(netlist: Netlist): number[] {
  return literalsOf([...netlist.inputs, ...sitesOf(netlist).filter((node) => !isConstant(kindOf(netlist, node)))]);
}

function faultModel({ netlist, values, reach, context }: RuleJob): Pick<RuleJob['reach'], 'frames'> & {
  seed: number;
  observed: number[];
} {
  const ends = endpointsOf(netlist);
  const observed = watchedEndpoints(netlist, values).map((at) => ends[at]);
  return { frames: reach.frames, seed: scramble(context.seed + 2), observed };
}

function stuckAtOf(job: RuleJob, draw = 0): StuckAt {
  const model = faultModel(job);
  return new StuckAt(job.netlist, { ...model, seed: model.seed + draw, vectors: MINING_VECTORS, mayEnumerate: true });
}

/** On other vectors than the rules were chosen on. */
function stuckAtFigures(job: RuleJob, rules: readonly Rule[]): Figure[] {
  const { netlist } = job;
  const stuckAt = stuckAtOf(job, 1);
  const { errors, caught, harmless, meanCoverage } = stuckAt.coverageOf(rules, faultsOf(netlist));
  const vectors = stuckAt.isExhaustive ? undefined : stuckAt.vectors;
  const share = (key: string, label: string, after: number): Figure => ({ key, label, unit: 'share', after, vectors });
  const gates = gatesOf(netlist).filter((gate) => pinCount(netlist, gate) > 1).length;
  const cost = rules.reduce((total, rule) => total + publishedCost(netlist, rule), 0);
  return [
    share('detection', 'stuck-at errors caught, of all', caught / Math.max(1, errors)),
    share('meanCoverage', 'stuck-at errors caught, mean of the faults', meanCoverage),
    share('harmless', 'alarms with right outputs', harmless / Math.max(1, caught + harmless)),
    {
      key: 'gateOverhead',
      label: 'added gates, at 1 a rule and 2 across an edge',
      unit: 'share',
      after: cost / Math.max(1, gates),
    },
  ];
}
