import { type Interval, proportionInterval } from '../../analysis/intervals.ts';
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
import { convert } from '../emit.ts';
import { GOALS, withOneGoal } from '../goals.ts';
import { optionWords, settleOptions } from '../options.ts';
import { withResetsOf } from '../prepare.ts';
import { numberOf, type OptionValues, type SchemeBase } from '../scheme.ts';
import { orLevels, parityArea, quietStart, shadowArea, type TimingBudget, timingBudget, treeArea } from './budget.ts';
import { GROUPINGS, groupNets, parityMoves, shadowDiffers } from './groups.ts';
import { Judge, type TimedPoint } from './judge.ts';
import {
  DEFAULTS,
  DERATING,
  GROUP_SIZE,
  INJECTIONS,
  METHOD,
  MOST_GROUP_SIZE,
  MOST_INJECTIONS,
  SLACK,
} from './options.ts';
import { capturesIn } from './strikes.ts';
import { constraintsText, coreOf, proveCore, wrapperText } from './wrapper.ts';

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
  const slack = numberOf(values, SLACK) ?? technology.pulseWidths[1];
  // An XOR, a detector and a level of the OR each have two stages.
  const levelDelay = 2 * technology.gateDelay;
  const quietFrom = quietStart(longestPath, slack, levelDelay * orLevels(nets.length).length, technology.period);
  const delays = { pins, inertia: technology.gateDelay, period: quietFrom + slack };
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

  const quiet = { from: quietFrom, inertia: technology.gateDelay };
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
  const timing = timingBudget({
    longestPath,
    quietFrom,
    period: delays.period,
    detectorDelay: levelDelay * (treeLevels + 1),
    orDelay: levelDelay * orLevels(groups.length).length,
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
    values,
    seed,
    verdict,
    injections,
    timing,
    technology,
    grouping: best.grouping,
    curve: best.curve,
    missesTarget: best.missesTarget,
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

function cautions(
  { longestPath, quietFrom, period }: TimingBudget,
  { calibrated, period: given }: Technology,
): string[] {
  return [
    'the detector is a custom cell, and so is a flip-flop with its master latch brought out; synthesis cannot make them, and no FPGA has them',
    ...(calibrated
      ? []
      : ['the delays are not calibrated; take the timing from your own analysis of the netlist that is built']),
    ...((given === undefined ? quietFrom > longestPath : period > given)
      ? [
          given === undefined
            ? `the logic is shallow, so the detectors set the clock period, at ${period} ps; with a shorter one, good data would raise the alarm`
            : `this slack needs a clock period of ${period} ps, and the technology has ${given}`,
        ]
      : []),
  ];
}
