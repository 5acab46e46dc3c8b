import { GROUPS } from '../../analysis/campaign/harm.ts';
import { type Interval, proportionInterval, ratioInterval, sum } from '../../analysis/intervals.ts';
import { errorOfOutputs } from '../../analysis/numbers.ts';
import { chooseStimulus, type Conditions, DEFAULT_SEED } from '../../analysis/sampling.ts';
import { drainsOf, GENERIC, longestDelay, pinDelays, type Technology } from '../../analysis/technology.ts';
import { weighingOf } from '../../analysis/weighing.ts';
import { scramble } from '../../engines/random.ts';
import type { Work } from '../../engines/work.ts';
import { areaOf, logicDepth } from '../../netlist/measures.ts';
import { clockEdges, endpointsOf, type Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { VERSION } from '../../netlist/version.ts';
import type { Verdict } from '../../prove/verdict.ts';
import { areaAllowed } from '../cost.ts';
import { convert } from '../emit.ts';
import { GOALS, withOneGoal } from '../goals.ts';
import { optionWords, settleOptions } from '../options.ts';
import { withResetsOf } from '../prepare.ts';
import type { Ratio } from '../residual.ts';
import { LOGIC_BUDGET, numberOf, type OptionValues, type SchemeBase, type SchemeOption, TARGET } from '../scheme.ts';
import { orLevels, parityArea, shadowArea, type TimingBudget, timingBudget, treeArea } from './budget.ts';
import { firstDetectors, GROUPINGS, groupNets, parityMoves, shadowDiffers } from './groups.ts';
import { type Capture, capturesIn } from './strikes.ts';
import { constraintsText, coreOf, proveCore, wrapperText } from './wrapper.ts';

const DEFAULTS = { derating: 0.001, groupSize: 16, injections: 60_000 } as const;
const MOST_GROUP_SIZE = 32;
const MOST_INJECTIONS = 1e7;

const DERATING: SchemeOption = {
  key: 'derating',
  value: 'fraction',
  help: `least area that lets at most this share of all strikes through (default: ${DEFAULTS.derating})`,
};
const GROUP_SIZE: SchemeOption = {
  key: 'groupSize',
  value: 'count',
  help: `most nets under one parity, up to ${MOST_GROUP_SIZE} (default: ${DEFAULTS.groupSize})`,
};
const METHOD: SchemeOption = {
  key: 'method',
  value: GROUPINGS,
  help: 'with disjoint, no sampled strike corrupts two nets of a group (default: whichever needs less area)',
};
const SLACK: SchemeOption = {
  key: 'slack',
  value: 'number',
  help: 'the quiet time at the end of each cycle, in ps (default: the widest pulse)',
};
const INJECTIONS: SchemeOption = {
  key: 'injections',
  value: 'count',
  help: `timed strikes to choose by, and as many to measure by (default: ${DEFAULTS.injections})`,
};

/** It lives in the timing of a netlist, which the cycle model of the other schemes does not have. */
export interface TimedScheme extends SchemeBase {
  readonly target: 'timing';
}

export const timedParity: TimedScheme = {
  name: 'timed-parity',
  title: 'time-redundant parity',
  summary: 'custom cells that flag a late edge in the parity of flip-flop inputs, with no copied logic',
  target: 'timing',
  options: [DERATING, ...GOALS, METHOD, GROUP_SIZE, SLACK, INJECTIONS],
  settle(values) {
    if (Number(values[GROUP_SIZE.key]) > MOST_GROUP_SIZE)
      throw new Refusal(`--group-size must be at most ${MOST_GROUP_SIZE}`);
    if (Number(values[INJECTIONS.key]) > MOST_INJECTIONS)
      throw new Refusal(`--injections must be at most ${MOST_INJECTIONS}`);
    return withOneGoal(values, [DERATING, ...GOALS], { derating: DEFAULTS.derating });
  },
};

/** A derating is the share of all strikes that corrupt an endpoint with no alarm. */
export interface TimedPoint {
  readonly nets: number;
  readonly overhead: number;
  readonly logicOverhead: number;
  readonly derating: number;
  readonly residual: Ratio;
}

export interface TimedHardening {
  readonly values: OptionValues;
  readonly seed: number;
  readonly verdict: Verdict;
  readonly grouping: string;
  /** The names of the watched nets. */
  readonly groups: readonly (readonly string[])[];
  readonly chosen: TimedPoint;
  /** Shadow latches, for the same goal. */
  readonly shadow: TimedPoint & { readonly missesTarget: boolean };
  /** With no group, with one, and so on. */
  readonly curve: readonly TimedPoint[];
  readonly unprotected: { readonly derating: number; readonly interval: Interval };
  readonly injections: number;
  readonly depth: number;
  readonly timing: TimingBudget;
  readonly technology: Technology;
  readonly missesTarget: boolean;
  /** Only for a proved design that meets its goal. */
  readonly text?: string;
  readonly constraints?: string;
  readonly warnings: readonly string[];
}

export async function hardenTimed(
  given: Netlist,
  request: Conditions & { readonly values: OptionValues; readonly seed?: number },
  work: Work,
): Promise<TimedHardening> {
  const { seed = DEFAULT_SEED, technology = GENERIC } = request;
  const values = settleOptions(timedParity, request.values);
  if (clockEdges(given) > 1)
    throw new Refusal(
      `cannot harden '${given.name}': it has several clocks or clock edges, and the detectors have one`,
    );
  const conversion = await convert(given, 'verilog', []);
  if (conversion.verdict.status !== 'proved')
    throw new Refusal(`the design could not be written as gates: ${conversion.verdict.reason}`);
  const original = withResetsOf(given, conversion.netlist);
  const drains = drainsOf(original);
  const nets = [...new Set(endpointsOf(original))].filter((node) => drains[node] > 0);
  if (nets.length === 0) throw new Refusal(`cannot harden '${given.name}': no gate drives an output or a flip-flop`);

  const pins = pinDelays(original, technology);
  const longestPath = longestDelay(original, pins);
  const delays = {
    pins,
    inertia: technology.gateDelay,
    period: longestPath + (numberOf(values, SLACK) ?? technology.pulseWidths[1]),
  };
  const injections = numberOf(values, INJECTIONS) ?? DEFAULTS.injections;
  const { severities, numbers } = await weighingOf(
    original,
    { ...request, seed },
    chooseStimulus(original, { seed, workload: request.workload }),
    work,
  );
  const harmOf = (endpoints: readonly number[], good: () => number[]): number => {
    const outputs = endpoints.filter((endpoint) => endpoint < original.outputs.length);
    const ofState = endpoints.reduce(
      (most, endpoint) => (endpoint < original.outputs.length ? most : Math.max(most, severities?.[endpoint] ?? 1)),
      0,
    );
    return Math.max(ofState, numbers ? errorOfOutputs(numbers, good(), outputs) : Number(outputs.length > 0));
  };
  const [trained, fresh] = [request.workload, request.testWorkload ?? request.workload].map((workload, pass) => {
    work.step(pass > 0 ? 'Injecting pulses again' : 'Injecting pulses');
    const own = scramble(seed + pass) >>> 0;
    const stimulus = chooseStimulus(original, { seed: own, workload });
    return capturesIn(original, { stimulus, technology, delays, injections, seed: own, harmOf });
  });
  if (trained.length === 0 || fresh.length === 0)
    throw new Refusal(
      `none of ${injections} strikes was captured, so there is nothing to harden; --injections takes more`,
    );

  const quiet = { from: longestPath, inertia: technology.gateDelay };
  const judge = new Judge(areaOf(original), values, injections, fresh);
  const size = numberOf(values, GROUP_SIZE) ?? DEFAULTS.groupSize;
  const [best] = GROUPINGS.filter((grouping) => (values[METHOD.key] ?? grouping) === grouping)
    .map((grouping) => {
      const groups = groupNets(nets, trained, size, grouping);
      const curve = judge.curveOf(
        groups,
        (group, capture) => parityMoves(group, capture, quiet),
        (some) => [parityArea(some), treeArea(some)],
      );
      return { grouping, groups, curve, ...judge.pointOn(curve) };
    })
    .sort((a, b) => judge.rank(a.point) - judge.rank(b.point) || a.point.overhead - b.point.overhead);
  const latches = judge.curveOf(
    groupNets(nets, trained, 1, 'standard'),
    ([net], capture) => shadowDiffers(net, capture, quiet),
    ({ length }) => [shadowArea(length), shadowArea(length)],
  );
  const shadow = judge.pointOn(latches);

  const groups = best.groups.slice(0, best.curve.indexOf(best.point));
  const treeLevels = Math.ceil(Math.log2(Math.max(1, ...groups.map(({ length }) => length))));
  const stage = technology.gateDelay;
  const timing = timingBudget({
    longestPath,
    period: delays.period,
    detectorDelay: 2 * stage * (treeLevels + 1),
    orDelay: 2 * stage * orLevels(groups.length).length,
  });
  work.step('Proving');
  const core = coreOf(original, groups, [
    `Redoubt ${VERSION}: ${timedParity.title} of ${given.name}`,
    `redoubt harden ${[timedParity.name, ...optionWords({ ...values, seed })].join(' ')}`,
    ...(groups.length > 0
      ? ['The three modules at the end are custom cells, with models for simulation. No standard library has them.']
      : []),
  ]);
  const verdict = await proveCore(core);
  const isDelivered = verdict.status === 'proved' && !best.missesTarget;
  return {
    ...{
      values,
      seed,
      verdict,
      injections,
      timing,
      technology,
      grouping: best.grouping,
      curve: best.curve,
      missesTarget: best.missesTarget,
    },
    groups: groups.map((group) => group.map((net) => original.names[net])),
    chosen: best.point,
    shadow: { ...shadow.point, missesTarget: shadow.missesTarget },
    unprotected: {
      derating: best.curve[0].derating,
      interval: proportionInterval(best.curve[0].derating * injections, injections),
    },
    depth: logicDepth(original),
    ...(isDelivered && { text: wrapperText(core, timing), constraints: constraintsText(core, timing) }),
    warnings:
      groups.length > 0
        ? cautions(timing, technology)
        : ['no group is needed, or none fits these options, so the design is unchanged'],
  };
}

function cautions({ orDelay, mostOrDelay }: TimingBudget, { calibrated }: Technology): string[] {
  return [
    'the detector is a custom cell, and so is a flip-flop with its master latch brought out; synthesis cannot make them, and no FPGA has them',
    ...(calibrated
      ? []
      : ['the delays are not calibrated; take the timing from your own analysis of the netlist that is built']),
    ...(orDelay > mostOrDelay
      ? [
          `the OR of the detectors takes ${orDelay} ps, and has only ${mostOrDelay}; the logic is too shallow for this slack`,
        ]
      : []),
  ];
}

type Groups = readonly (readonly number[])[];

/** Measures groups on the fresh strikes, and finds the point that meets the goal. */
class Judge {
  constructor(
    private readonly area: number,
    private readonly values: OptionValues,
    private readonly injections: number,
    private readonly captures: readonly Capture[],
  ) {}

  curveOf(
    groups: Groups,
    detects: (group: readonly number[], capture: Capture) => boolean,
    areasOf: (some: Groups) => number[],
  ): TimedPoint[] {
    const { area, captures, injections } = this;
    const caught = Array.from({ length: groups.length + 1 }, () => Array<number>(GROUPS).fill(0));
    firstDetectors(groups, captures, detects).forEach(
      (group, at) => (caught[group][captures[at].index % GROUPS] += captures[at].harm),
    );
    // From here on, each has what is left with so many groups.
    for (let count = groups.length - 1; count >= 0; count--)
      caught[count] = caught[count].map((harm, batch) => harm + caught[count + 1][batch]);
    return caught.map((left, count) => {
      const some = groups.slice(0, count);
      const [overhead, logicOverhead] = areasOf(some).map((added) => added / area);
      const value = sum(left) / sum(caught[0]);
      const interval = value > 0 ? ratioInterval(left, caught[0]) : proportionInterval(0, captures.length);
      return {
        nets: sum(some.map(({ length }) => length)),
        overhead,
        logicOverhead,
        derating: sum(left) / injections,
        residual: { value, interval },
      };
    });
  }

  /** 0 for a point that meets the target; under a budget, its residual. */
  rank({ overhead, logicOverhead, derating, residual }: TimedPoint): number {
    const { values, area } = this;
    const [most, target] = [numberOf(values, DERATING), numberOf(values, TARGET)];
    if (most !== undefined) return Math.max(0, derating - most);
    if (target !== undefined) return Math.max(0, residual.value - target);
    const spent = Math.round(area * (values[LOGIC_BUDGET.key] === undefined ? overhead : logicOverhead));
    return spent <= areaAllowed(area, values) ? residual.value : Infinity;
  }

  pointOn(curve: readonly TimedPoint[]): { point: TimedPoint; missesTarget: boolean } {
    const point = curve.reduce((best, other) => (this.rank(other) < this.rank(best) ? other : best));
    return {
      point,
      missesTarget: [DERATING, TARGET].some(({ key }) => this.values[key] !== undefined) && this.rank(point) > 0,
    };
  }
}
