import { chooseStimulus } from '../../../analysis/sampling.ts';
import { optimiseEach } from '../../../engines/optimise.ts';
import { scramble } from '../../../engines/random.ts';
import { Refusal } from '../../../netlist/problem.ts';
import { chooseOnLadder } from '../../choose.ts';
import { type ReplicaLogic, smallestExactCopy } from '../../replica.ts';
import { type Construction, type Figure, numberOf, type SchemeOption } from '../../scheme.ts';
import type { Side } from '../approximate.ts';
import type { Brief, Choice, Method } from '../method.ts';
import { THRESHOLD } from '../static.ts';
import { changeLadder, SIDES } from '../tie-ladder.ts';
import { gatesFor } from './gates.ts';
import { mapToLuts } from './map.ts';
import { lutCount, type LutNetwork } from './network.ts';
import { isSequentialMeasure, MEASURE } from '../sequential.ts';
import { type PinTie, rankPinTies, withPorts } from './pin-ties.ts';
import { regroup } from './regroup.ts';
import { splitReplica } from './split.ts';

const DEFAULT_LUT_SIZE = 6;
/** A voter must fit in one. */
const SMALLEST_LUT = 3;
const LARGEST_LUT = 8;

const LUT_BUDGET: SchemeOption = { key: 'lutBudget', value: 'percent', help: 'most added LUTs, voters included' };
const LUT_SIZE: SchemeOption = {
  key: 'lutSize',
  value: 'count',
  help: `inputs of a LUT, from ${SMALLEST_LUT} to ${LARGEST_LUT} (default: ${DEFAULT_LUT_SIZE})`,
};

/** Static selection for FPGAs: only the pins of LUTs are tied, since a change inside one saves nothing. */
export const lutMethod: Method = {
  name: 'lut',
  goals: [THRESHOLD, LUT_BUDGET],
  options: [LUT_SIZE, MEASURE],
  async choose(brief) {
    const { netlist, values, seed, work } = brief;
    const lutSize = numberOf(values, LUT_SIZE) ?? DEFAULT_LUT_SIZE;
    if (lutSize < SMALLEST_LUT || lutSize > LARGEST_LUT)
      throw new Refusal(`--lut-size must be from ${SMALLEST_LUT} to ${LARGEST_LUT}, not ${lutSize}`);
    work.step('Finding the LUTs');
    const given = regroup(netlist, lutSize);
    const network = withPorts(given ?? mapToLuts(netlist, lutSize));
    work.step('Ranking approximations');
    // The result is judged on other vectors than those that chose it.
    const runs = { seed: scramble(seed + 1), workload: brief.workload };
    const ties = await rankPinTies(
      netlist,
      network,
      chooseStimulus(netlist, runs),
      work,
      isSequentialMeasure(netlist, values) ? runs : undefined,
    );
    const plan: Plan = { network, ties, lutSize };

    const [threshold, lutBudget] = [numberOf(values, THRESHOLD), numberOf(values, LUT_BUDGET)];
    const isInLuts = threshold !== undefined || lutBudget !== undefined;
    let sized = isInLuts && !brief.offer ? undefined : await chooseInTransistors(brief, plan);
    if (!sized || isInLuts) {
      const count =
        threshold === undefined
          ? await fewestTies(brief, plan, lutBudget ?? 0)
          : ties.filter(({ loss }) => loss < threshold).length;
      sized = await optimised(brief, sizedAt(plan, count));
    }
    const mapping = `the design is not a BLIF netlist of LUTs with at most ${lutSize} inputs, so the LUT counts are those of Redoubt's own mapping`;
    return { pair: sized.pair, figures: figuresOf(brief, plan, sized), notes: given ? [] : [mapping] };
  },
};

interface Plan {
  readonly network: LutNetwork;
  /** Best first. */
  readonly ties: readonly PinTie[];
  readonly lutSize: number;
}

interface Sized extends Choice {
  /** Of both replicas. */
  readonly luts: number;
}

function replicaOf(luts: LutNetwork, side: Side): ReplicaLogic {
  return { logic: gatesFor(luts), bounds: luts.outputs.map(() => (side ? 'over' : 'under')) };
}

function isExact({ bounds }: ReplicaLogic): boolean {
  return bounds.includes('equal');
}

async function chooseInTransistors(brief: Brief, { network, ties, lutSize }: Plan): Promise<Sized> {
  const lutsWith = (made: readonly PinTie[], side: Side): LutNetwork => splitReplica(network, made, side, lutSize);
  const ladder = await changeLadder<PinTie & { side?: undefined }>(
    brief.netlist,
    ties,
    (made, side) => replicaOf(lutsWith(made, side), side),
    brief.work,
  );
  const at = async (count: number): Promise<Choice & { count: number }> => ({ ...(await ladder.at(count)), count });
  const { pair, count } = await chooseOnLadder<Choice & { count: number }>(brief, { last: ladder.last, at });
  const [f, h] = SIDES.map((side) => lutCount(isExact(pair[side]) ? network : lutsWith(ties.slice(0, count), side)));
  return { pair, luts: f + h };
}

/** The first `count` ties, not yet optimised. A replica that they leave with no fewer LUTs is an exact one instead. */
function sizedAt({ network, ties, lutSize }: Plan, count: number): Sized {
  const whole = lutCount(network);
  const [f, h] = SIDES.map((side) => {
    const luts = splitReplica(network, ties.slice(0, count), side, lutSize);
    if (count > 0 && lutCount(luts) < Math.max(1, whole))
      return { replica: replicaOf(luts, side), luts: lutCount(luts) };
    return { replica: { logic: gatesFor(network), bounds: network.outputs.map(() => 'equal' as const) }, luts: whole };
  });
  return { pair: [f.replica, h.replica], luts: f.luts + h.luts };
}

async function optimised({ netlist, work }: Brief, { pair, luts }: Sized): Promise<Sized> {
  work.step('Optimising the replicas');
  const exact = pair.some(isExact) ? await smallestExactCopy(netlist, work) : undefined;
  const approximate = pair.filter((replica) => !isExact(replica));
  const logic = await optimiseEach(
    approximate.map((replica) => replica.logic),
    work,
  );
  const smaller = pair.map((replica) =>
    exact && isExact(replica) ? exact : { ...replica, logic: logic[approximate.indexOf(replica)] },
  );
  return { pair: smaller, luts };
}

/** Bisects for the fewest ties that bring the added LUTs within `percent` of the design's. */
async function fewestTies({ work, construct }: Brief, plan: Plan, percent: number): Promise<number> {
  const allowed = (lutCount(plan.network) * percent) / 100;
  let [failing, passing] = [-1, plan.ties.length];
  for (let count = 0; count > failing && !(await work.shouldWrapUp()); count = (failing + passing) >> 1) {
    work.step(`Counting the LUTs with ${count} ties`);
    const sized = sizedAt(plan, count);
    if (sized.luts + voterLuts(construct(sized), plan.lutSize) <= allowed) passing = count;
    else failing = count;
  }
  return passing;
}

/** One for each voter and each check, and a tree that gathers the checks. */
function voterLuts({ claims: { votes, checks = [] } }: Construction, lutSize: number): number {
  return votes.length + checks.length + Math.ceil(Math.max(0, checks.length - 1) / (lutSize - 1));
}

function figuresOf({ construct }: Brief, { network, lutSize }: Plan, sized: Sized): Figure[] {
  const [before, built] = [lutCount(network), construct(sized)];
  return [
    {
      key: 'luts',
      label: `LUTs of ${lutSize} inputs, voters included`,
      unit: 'number',
      before,
      after: before + sized.luts + voterLuts(built, lutSize),
    },
    { key: 'replicaLuts', label: 'LUTs in the replicas', unit: 'number', after: sized.luts },
  ];
}
