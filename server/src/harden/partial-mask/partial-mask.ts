import { chooseStimulus } from '../../analysis/sampling.ts';
import { scramble } from '../../engines/random.ts';
import { countFlips } from '../../engines/simulator/flips.ts';
import { compile } from '../../engines/simulator/program.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { endpointsOf, type Netlist, sourcesOf } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import type { Bound } from '../../prove/claims.ts';
import {
  chooseAmong,
  chooseOnLadder,
  constructOnce,
  type Judge,
  spreadRungs,
  unchangedNote,
  VOTER_CELLS,
} from '../choose.ts';
import { BUDGET_QUESTIONS, GOALS, withOneGoal } from '../goals.ts';
import type { ReplicaLogic } from '../replica.ts';
import {
  type BuildContext,
  type Construction,
  numberOf,
  type OptionValues,
  type Scheme,
  type SchemeOption,
} from '../scheme.ts';
import { FULL_COPIES, nothingToCopy } from '../tmr.ts';
import { withVoters } from '../voting.ts';
import { sharingOrder } from './sharing.ts';
import { type Skew, skewsOf } from './skew.ts';

const DEFAULT_LOGIC_BUDGET = 100;
/** The shares of the endpoints, most skewed first, that the combined method tries with two copies. */
const DOMINANT_SHARES = [0, 0.1, 0.25, 0.5, 0.75];

const METHOD: SchemeOption = {
  key: 'method',
  value: ['combined', 'sharing', 'dominant'],
  help: 'share the logic that fails least, use two copies where errors go one way, or both (default: combined)',
};
const DOMINANT: SchemeOption = {
  key: 'dominantOutputs',
  value: 'count',
  help: 'how many of the most skewed outputs get two copies (default: the best of several)',
};

/** TMR with parts left out. */
interface Plan {
  /** The sites that exist once. An endpoint among them has no voter. */
  readonly shared: ReadonlySet<number>;
  /** The endpoints that have two copies, joined by an OR if their dominant value is 1 and else by an AND. */
  readonly halved: readonly Skew[];
}

/** `y = OR(AND(a, b), c)` can become the majority of three ORs that read one AND, or the AND of two whole copies. */
export const partialMask: Scheme = {
  name: 'partial-mask',
  title: 'Partial Masking',
  summary: 'TMR in which the logic that fails least exists once, and skewed outputs have two copies',
  target: 'design',
  effect: 'masks',
  options: [...GOALS, METHOD, DOMINANT, VOTER_CELLS],
  questions: BUDGET_QUESTIONS,
  hasCurve: true,
  obstacle: nothingToCopy,
  settle(values) {
    const method = values[METHOD.key] ?? 'combined';
    if (method !== 'combined' && values[DOMINANT.key] !== undefined)
      throw new Refusal(`--dominant-outputs is for --method combined, not ${method}`);
    return {
      method,
      ...withOneGoal(values, GOALS, { logicBudget: (method === 'dominant' ? 1.5 : 1) * DEFAULT_LOGIC_BUDGET }),
    };
  },
  build,
};

async function build(netlist: Netlist, values: OptionValues, context: BuildContext): Promise<Construction> {
  const { work, keepsText, workload } = context;
  const seed = scramble(context.seed + 1);
  const construct = constructOnce((plan: Plan) => constructionOf(netlist, plan, values, keepsText));
  const judge: Judge<Plan> = { ...context, netlist, values, construct };
  work.step('Ranking gates and outputs');
  const skews = values[METHOD.key] === 'sharing' ? [] : skewsOf(netlist, seed, workload, context.severities);
  if (values[METHOD.key] === 'dominant') {
    // Below two copies of everything, the endpoints that gain least from two go back to one.
    const at = (rung: number): Promise<Plan> => {
      const bare = skews.slice(2 * skews.length - rung).map(({ endpoint }) => siteOf(netlist, endpoint));
      return Promise.resolve({ halved: skews.slice(0, rung), shared: new Set(bare) });
    };
    const last = 2 * skews.length;
    const largest = await chooseOnLadder(judge, { last, at });
    // Two copies of logic that outputs of both kinds share can fail more than one, so more area need not gain.
    return construct(await chooseAmong(judge, [largest, ...(await Promise.all(spreadRungs(last).map(at)))]));
  }

  const { flips } = await countFlips(
    { program: compile(netlist), stimulus: chooseStimulus(netlist, { seed, workload }) },
    work,
  );
  const order = sharingOrder(netlist, (site) => context.weights[site] * flips[site]);
  const given = numberOf(values, DOMINANT);
  const counts = given === undefined ? DOMINANT_SHARES.map((share) => Math.ceil(share * skews.length)) : [given];
  const plans: Plan[] = [];
  for (const count of new Set(counts)) {
    const at = (rung: number): Promise<Plan> =>
      Promise.resolve({ shared: new Set(order.slice(0, rung)), halved: skews.slice(0, count) });
    plans.push(await chooseOnLadder(judge, { last: order.length, at }));
  }
  return construct(
    await chooseAmong(judge, given === undefined ? [...plans, { shared: new Set(order), halved: [] }] : plans),
  );
}

/** The gate behind an output, or the flip-flop behind a D pin. */
function siteOf({ outputs, flipFlops }: Netlist, endpoint: number): number {
  return outputs[endpoint] ?? flipFlops[endpoint - outputs.length].node;
}

function constructionOf(
  netlist: Netlist,
  { shared, halved }: Plan,
  values: OptionValues,
  keepsText: boolean,
): Construction {
  const builder = GraphBuilder.from(netlist);
  const constants = { under: builder.add(Kind.Const0), over: builder.add(Kind.Const1) };
  const dominant = new Map(halved.map((skew) => [skew.endpoint, skew.dominant]));
  const endpoints = endpointsOf(netlist);
  const replicas = [0, 1].map((copy): ReplicaLogic => {
    // A copy that has no say stands as a constant in the vote.
    const bounds = endpoints.map((_, endpoint): Bound => {
      if (shared.has(siteOf(netlist, endpoint))) return copy ? 'over' : 'under';
      if (copy === 0 || !dominant.has(endpoint)) return 'equal';
      return dominant.get(endpoint) ? 'over' : 'under';
    });
    const outputs = bounds.map((bound, endpoint) => (bound === 'equal' ? endpoints[endpoint] : constants[bound]));
    const logic = builder.graph(sourcesOf(netlist), outputs);
    return { logic, bounds, names: netlist.names, shared: keepsText ? undefined : shared };
  });
  const voted = withVoters(netlist, { replicas, parts: FULL_COPIES });
  if (voted.claims.votes.length === 0) return { ...voted, notes: [unchangedNote(values)] };
  const note =
    'copies cannot read nets inside your RTL, so they share no gate; harden the gates that convert writes to get more for the area';
  return { ...voted, notes: keepsText && values[METHOD.key] !== 'dominant' && shared.size > 0 ? [note] : [] };
}
