import { DEFAULT_NODE_LIMIT } from '../../../engines/bdd/bdd.ts';
import { MAX_VARIABLES } from '../../../engines/bdd/nodes.ts';
import { endpointNames, sourcesOf } from '../../../netlist/netlist.ts';
import { Refusal } from '../../../netlist/problem.ts';
import { chooseAmong, chooseOnLadder, hasOrdinaryVoters, type Judge } from '../../choose.ts';
import { BUDGET, numberOf, type SchemeOption, textOption } from '../../scheme.ts';
import { OVER, plainVoter, termArea, UNDER } from '../../voters.ts';
import type { Brief, Choice, Method } from '../method.ts';
import { gammaFigures, injectionFigures } from './figures.ts';
import { replicaMaker } from './replicas.ts';
import { sweepWeight } from './sweep.ts';
import { type Plan, VARIANTS } from './variants.ts';
import { Workspace } from './workspace.ts';

const BEST = 'best';
const NAMES_SHOWN = 5;

const VARIANT: SchemeOption = {
  key: 'variant',
  value: [...Object.keys(VARIANTS), BEST],
  help: `how repair lines up the outputs; best tries the others and keeps the fewest failures (default: ${BEST})`,
};
const ALPHA: SchemeOption = {
  key: 'alpha',
  value: 'number',
  help: 'with --beta, the weight of unprotected vectors (default: 1)',
};
const BETA: SchemeOption = {
  key: 'beta',
  value: 'number',
  help: "in place of a budget, the weight of each output's added area; 0.3 is usual",
};
const NODE_LIMIT: SchemeOption = {
  key: 'nodeLimit',
  value: 'count',
  help: `most BDD nodes (default: ${DEFAULT_NODE_LIMIT})`,
};

interface Repair extends Choice {
  readonly plan: Plan;
}

/** Logic repair: the replicas are made of the largest cubes of each output's BDD, whatever gates the design has. */
export const repairMethod: Method = {
  name: 'repair',
  goals: [BETA],
  options: [VARIANT, ALPHA, NODE_LIMIT],
  async choose(brief) {
    const { netlist, values, work } = brief;
    if (values[ALPHA.key] !== undefined && values[BETA.key] === undefined)
      throw new Refusal('--alpha is weighed against --beta, so give both; with a budget or a target, give neither');
    const sources = sourcesOf(netlist).length;
    if (sources > MAX_VARIABLES)
      throw new Refusal(
        `--method repair takes at most ${MAX_VARIABLES} inputs and flip-flops, and the design has ${sources}; use another method`,
      );
    work.step('Building BDDs');
    const space = new Workspace(netlist, numberOf(values, NODE_LIMIT) ?? DEFAULT_NODE_LIMIT);
    const chosen = await chooseRepair(brief, space);
    work.step('Injecting flips');
    const [coverage, rate] = await injectionFigures(netlist, brief.construct(chosen), brief);
    const isWorse = rate.after >= 1 && chosen.plan.flat().some((piece) => piece !== space.nothing);
    const warning = `R is ${rate.after.toFixed(2)}: with its added area and voters, this design is struck so much more often that it fails no less than the original`;
    return {
      pair: chosen.pair,
      figures: [...gammaFigures(space, chosen.plan), coverage, rate],
      notes: [...limitNotes(brief, space), ...(isWorse ? [warning] : [])],
    };
  },
};

async function chooseRepair(brief: Brief, space: Workspace): Promise<Repair> {
  const { netlist, values, work } = brief;
  const judge: Judge<Repair> = brief;
  const asked = textOption(values, VARIANT) ?? BEST;
  const [alpha, beta] = [numberOf(values, ALPHA) ?? 1, numberOf(values, BETA)];
  const doVotersCount = values[BUDGET.key] !== undefined || hasOrdinaryVoters(values);
  const voterArea = doVotersCount ? termArea(plainVoter('majority', [UNDER, OVER]).term) / 2 : 0;
  const replicasFor = replicaMaker(netlist, space, work);
  const winners: Repair[] = [];
  for (const variant of asked === BEST ? Object.keys(VARIANTS) : [asked]) {
    if (winners.length > 0 && (await work.shouldWrapUp())) break;
    const built = async (plan: Plan): Promise<Repair> => ({ plan, pair: await replicasFor(plan) });
    work.step(`Choosing bounds: ${variant}`);
    if (beta === undefined || brief.offer) {
      const plans = await sweepWeight(space, VARIANTS[variant], voterArea, work);
      const swept = await chooseOnLadder(judge, { last: plans.length - 1, at: (rung) => built(plans[rung]) });
      if (beta === undefined) winners.push(swept);
    }
    if (beta !== undefined) winners.push(await built(VARIANTS[variant](space, { alpha, beta, voterArea: 0 })));
  }
  return winners.length === 1 ? winners[0] : chooseAmong(judge, winners);
}

function limitNotes({ netlist }: Brief, { targets, bdd, wasCramped }: Workspace): string[] {
  const names = endpointNames(netlist);
  const tooLarge = targets.flatMap(({ edge, endpoints }) => (edge === undefined ? `'${names[endpoints[0]]}'` : []));
  const more = tooLarge.length > NAMES_SHOWN ? ` and ${tooLarge.length - NAMES_SHOWN} more` : '';
  const limit = `${bdd.nodeLimit} BDD nodes`;
  if (tooLarge.length > 0)
    return [
      `${limit} are too few for ${tooLarge.slice(0, NAMES_SHOWN).join(', ')}${more}: each is copied exactly or left unprotected; raise --node-limit`,
    ];
  return wasCramped
    ? [`${limit} are too few for some candidates or figures, which were left out; raise --node-limit`]
    : [];
}
