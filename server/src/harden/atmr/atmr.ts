import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { costOf, isWithinBudget } from '../cost.ts';
import type { ReplicaLogic } from '../replica.ts';
import {
  BUDGET,
  type BuildContext,
  type Construction,
  flagOf,
  LOGIC_BUDGET,
  numberOf,
  type OptionValues,
  type Scheme,
  type SchemeOption,
  TARGET,
} from '../scheme.ts';
import { nothingToCopy } from '../tmr.ts';
import { type ReplicaPart, withVoters } from '../voting.ts';
import { StaticSelection, tiesBelow } from './static.ts';

const DEFAULT_LOGIC_BUDGET = 50;

const METHOD: SchemeOption = {
  key: 'method',
  value: ['static'],
  help: 'how the replicas are made smaller (default: static)',
};
const THRESHOLD: SchemeOption = {
  key: 'threshold',
  value: 'fraction',
  help: 'tie every line that matters on less than this share of vectors',
};
const GOALS = [BUDGET, LOGIC_BUDGET, TARGET, THRESHOLD];

/** `y = OR(a, AND(b, c))` keeps its gates as `y_raw`; with the replicas `a` and `OR(a, b)`, `y` is their majority. */
export const atmr: Scheme = {
  name: 'atmr',
  title: 'Approximate TMR',
  summary: 'the design and two smaller replicas, voted: masks the likeliest upsets within an area budget',
  target: 'design',
  options: [...GOALS, METHOD],
  questions: [
    {
      key: LOGIC_BUDGET.key,
      label: 'more area for the replicas, plus voters',
      suggestions: [DEFAULT_LOGIC_BUDGET, 100, 150],
    },
    { key: BUDGET.key, label: 'more area in all', suggestions: [100, 150, 200] },
  ],
  obstacle: nothingToCopy,
  settle(values) {
    const goals = GOALS.filter(({ key }) => values[key] !== undefined);
    if (goals.length > 1) throw new Refusal(`give only one of ${goals.map(({ key }) => flagOf(key)).join(' and ')}`);
    return { method: 'static', ...(goals.length === 0 && { logicBudget: DEFAULT_LOGIC_BUDGET }), ...values };
  },
  build,
};

async function build(
  netlist: Netlist,
  values: OptionValues,
  { seed, work, residualOf }: BuildContext,
): Promise<Construction> {
  work.step('Ranking approximations');
  const selection = await StaticSelection.of(netlist, seed, work);
  const all = selection.ties.length;
  let tried = 0;
  const candidate = async (count: number): Promise<Construction> => {
    work.step(`Optimising replicas, candidate ${++tried}`);
    return construct(netlist, await selection.pair(count));
  };

  const [threshold, target] = [numberOf(values, THRESHOLD), numberOf(values, TARGET)];
  if (threshold !== undefined) return candidate(tiesBelow(selection.ties, threshold).length);
  // A sample with no failures does not show that there are none.
  if (target === 0) return candidate(0);
  if (target !== undefined)
    return furthestPassing(0, all, candidate, async (next) => (await residualOf(next)) <= target);
  return furthestPassing(all, 0, candidate, (next) =>
    isWithinBudget(costOf(netlist, next.netlist, next.voters), values),
  );
}

/** Bisects from a number of ties that is sure to pass towards the number that would be best. */
async function furthestPassing(
  sure: number,
  best: number,
  candidate: (count: number) => Promise<Construction>,
  passes: (construction: Construction) => boolean | Promise<boolean>,
): Promise<Construction> {
  let [passing, failing] = [sure, best];
  let found: Construction | undefined;
  for (let count = best; count !== passing; count = passing + Math.trunc((failing - passing) / 2)) {
    const next = await candidate(count);
    if (await passes(next)) [passing, found] = [count, next];
    else failing = count;
  }
  return found ?? candidate(sure);
}

function construct(netlist: Netlist, pair: readonly ReplicaLogic[]): Construction {
  const [f, h] = pair;
  const parts: ReplicaPart[] = [
    { name: 'replica_f', prefix: 'f_', description: `Replica F: ${describe(f)}` },
    { name: 'replica_h', prefix: 'h_', description: `Replica H: ${describe(h)}` },
  ];
  const voted = withVoters(netlist, pair, parts);
  const notes: string[] = [];
  if (voted.claims.votes.length === 0)
    notes.push('no protection fits these options, so the design is unchanged; allow more area');
  if (f === h) notes.push('both replicas are exact, so this is full TMR');
  return { ...voted, notes };
}

function describe({ bounds }: ReplicaLogic): string {
  if (bounds.includes('equal')) return 'computes the same as the original.';
  if (!bounds.includes('over')) return 'each output is 1 only where the original is 1.';
  if (!bounds.includes('under')) return 'each output is 0 only where the original is 0.';
  return 'each output errs in one direction only, the opposite of the other replica.';
}
