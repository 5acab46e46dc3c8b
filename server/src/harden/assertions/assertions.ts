import { type Evidence, roomForEscapes } from '../../analysis/rules/evidence.ts';
import type { Rule } from '../../analysis/rules/rule.ts';
import { withSat } from '../../engines/sat/solver.ts';
import { isGate } from '../../netlist/kind.ts';
import { endpointsOf, kindOf, type Netlist, sourcesOf } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { DETECTION_OPTIONS, DETECTION_QUESTIONS } from '../detect/options.ts';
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
import { EQUAL_PRICES } from '../rules/prices.ts';
import { reachOf } from '../rules/reach.ts';
import { SELF_TEST } from '../rules/test-mode.ts';
import {
  type BuildContext,
  type Construction,
  type Figure,
  numberOf,
  type OptionValues,
  type Scheme,
  type SchemeOption,
} from '../scheme.ts';
import { nothingToCopy } from '../tmr.ts';
import { likelyAssertions, publishedAssertions } from './candidates.ts';
import { DEFAULT_THRESH } from './extract.ts';
import { Shrinker } from './shrink.ts';

const ESCAPES_PER_NET = 64;
const LEAST_ESCAPES = 4096;
const ESCAPES_REPORTED = 8192;
/** As far as `residual` follows a flip. */
const DEFAULT_HORIZON = 2;
const PUBLISHED_HORIZON = 64;
const MOST_HORIZON = 1024;

const METHOD: SchemeOption = {
  key: 'method',
  value: ['cover', 'greedy'],
  help: 'cover the most escapes for the area with prime rules, or take the rule that catches most, as published (default: cover)',
};
const THRESH: SchemeOption = {
  key: 'thresh',
  value: 'count',
  help: `greedy keeps the cubes with fewer than this many literals more than the shortest (default: ${DEFAULT_THRESH})`,
};
const HORIZON: SchemeOption = {
  key: 'horizon',
  value: 'count',
  help: `a flip that leaves no trace within this many cycles is not worth catching (default: ${DEFAULT_HORIZON}; ${PUBLISHED_HORIZON} for greedy)`,
};

const NO_SKEW =
  'with no workload the rules were chosen on random vectors, which lack the skew that makes a few rules enough; give --workload';

/** `grant = AND(req, NOT(busy))` gains `alarm = NOR(req, NOT(grant))`, if `req` is mostly 0 in the workload. */
export const assertions: Scheme = {
  name: 'assertions',
  title: 'Assertion Checker',
  summary: 'an alarm on proved rules from inputs and state to outputs and next state, chosen on a workload',
  target: 'design',
  effect: 'detects',
  options: [...GOALS, METHOD, THRESH, HORIZON, FRAMES, SELF_TEST, ...DETECTION_OPTIONS],
  questions: DETECTION_QUESTIONS,
  hasCurve: true,
  hasRules: true,
  obstacle: nothingToCopy,
  settle(values) {
    const method = values[METHOD.key] ?? 'cover';
    if (method !== 'greedy' && THRESH.key in values)
      throw new Refusal(`--thresh is for --method greedy, not ${method}`);
    const horizon = numberOf(values, HORIZON) ?? DEFAULT_HORIZON;
    if (horizon < DEFAULT_HORIZON || horizon > MOST_HORIZON)
      throw new Refusal(`--horizon must be from ${DEFAULT_HORIZON} to ${MOST_HORIZON} cycles, not ${horizon}`);
    return { method, ...withGoal(values) };
  },
  build,
};

async function build(netlist: Netlist, values: OptionValues, context: BuildContext): Promise<Construction> {
  const job = { netlist, values, context, reach: reachOf(netlist, framesOf(values), context) };
  const { frames } = job.reach;
  const isPublished = values[METHOD.key] === 'greedy';
  const sample = {
    horizon: numberOf(values, HORIZON) ?? (isPublished ? PUBLISHED_HORIZON : DEFAULT_HORIZON),
    nets: [...sourcesOf(netlist), ...endpointsOf(netlist)],
  };
  context.work.step('Sampling escapes');
  const room = roomForEscapes(netlist.size + frames * sample.nets.length, frames);
  const wanted = Math.min(room, Math.max(LEAST_ESCAPES, ESCAPES_PER_NET * netlist.size));
  const evidence = evidenceFor(job, { ...sample, wanted, hasGoodValues: true });
  const { rules, built } = await chooseRules(await select(evidence, job, isPublished), job);

  context.work.step('Counting the escapes that are left');
  const other = evidenceFor(job, { ...sample, wanted: Math.min(wanted, ESCAPES_REPORTED), isForReport: true });
  return {
    ...built,
    figures: escapeFigures(other, rules, netlist.flipFlops.length > 0 ? ` within ${sample.horizon} cycles` : ''),
    notes: [...built.notes, ...(context.workload ? [] : [NO_SKEW])],
  };
}

function select(evidence: Evidence, job: RuleJob, isPublished: boolean): Promise<Selection> {
  if (isPublished) {
    const source = publishedAssertions(evidence, job, numberOf(job.values, THRESH) ?? DEFAULT_THRESH);
    return grown(new Cover(evidence, source, EQUAL_PRICES, false), job);
  }
  return withSat(async (newSolver) => {
    const shrinker = new Shrinker(job.netlist, newSolver);
    try {
      return await grown(new Cover(evidence, likelyAssertions(evidence, job, shrinker), areaPrices(job), true), job);
    } finally {
      shrinker.dispose();
    }
  });
}

/** The published measure. Its faults are in the gates alone. */
function escapeFigures(evidence: Evidence, rules: readonly Rule[], within: string): Figure[] {
  const { graph, sites } = evidence;
  const caught = new Set(rules.flatMap((rule) => evidence.caughtBy(rule)));
  const share = (key: string, label: string, counts: (site: number) => boolean): Figure[] => {
    const escapes = sites.flatMap((site, escape) => (counts(site) ? [escape] : []));
    const after = escapes.filter((escape) => caught.has(escape)).length / escapes.length;
    return escapes.length > 0 ? [{ key, label: `${label}, of ${escapes.length} sampled`, unit: 'share', after }] : [];
  };
  return [
    ...share('escapesCaught', `escapes${within} that are caught`, () => true),
    ...(graph.flipFlops.length > 0
      ? share('gateEscapesCaught', 'those from gates alone', (site) => isGate(kindOf(graph, site)))
      : []),
  ];
}
