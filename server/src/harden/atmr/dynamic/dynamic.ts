import { chooseStimulus } from '../../../analysis/sampling.ts';
import { scramble } from '../../../engines/random.ts';
import { countFlips } from '../../../engines/simulator/flips.ts';
import { compile } from '../../../engines/simulator/program.ts';
import { sourcesOf } from '../../../netlist/netlist.ts';
import { Refusal } from '../../../netlist/problem.ts';
import { chooseOnLadder } from '../../choose.ts';
import type { ReplicaLogic } from '../../replica.ts';
import { type Figure, numberOf, type SchemeOption, textOption } from '../../scheme.ts';
import { boundsOf, candidateTies, type Side } from '../approximate.ts';
import { errorProbability } from '../error-probability.ts';
import { expand, type Expansion } from '../expand.ts';
import type { Brief, Choice, Method } from '../method.ts';
import { changeLadder } from '../tie-ladder.ts';
import { adapt } from './adapt.ts';
import { Selection, type Step } from './selection.ts';
import { type Change, withChanges } from './wiring.ts';

/** The work grows about as the square of the faults, times their outputs. */
const MAX_FAULTS = 12_000;
const CURVE_POINTS = 16;

const TARGET_EP: SchemeOption = {
  key: 'targetEp',
  value: 'fraction',
  help: 'shrink the replicas until the estimated error probability reaches this',
};
const ROLL_BACK: SchemeOption = { key: 'rollBack', value: 'flag', help: 'take back the step that passes --target-ep' };
const SUBSTITUTION: SchemeOption = {
  key: 'substitution',
  value: 'flag',
  help: 'also let another net of the replica drive a line',
};
const HEURISTIC: SchemeOption = {
  key: 'heuristic',
  value: ['1', '2'],
  help: 'take the change of least probability (1), or of least probability per line saved (2) (default: 1)',
};
const ADAPTIVE: SchemeOption = { key: 'adaptive', value: 'flag', help: 'undo the ties that saved no area' };

/** The cheapest change is made, one at a time, and implication estimates anew what each of the others would cost. */
export const dynamicMethod: Method = {
  name: 'dynamic',
  goals: [TARGET_EP],
  options: [ROLL_BACK, SUBSTITUTION, HEURISTIC, ADAPTIVE],
  async choose(brief) {
    const { netlist, values, work } = brief;
    const targetEp = numberOf(values, TARGET_EP);
    if (values[ROLL_BACK.key] && targetEp === undefined) throw new Refusal('--roll-back needs --target-ep');
    const expansion = expand(netlist);
    const faults = candidateTies(expansion).length;
    if (faults > MAX_FAULTS)
      throw new Refusal(
        `--method dynamic follows at most ${MAX_FAULTS} stuck-at faults, and this design has ${faults}; use --method search`,
      );
    work.step(`Estimating the probabilities of ${faults} faults`);
    const selection = new Selection(expansion, {
      inputChances: await sourceChances(brief),
      substitutes: values[SUBSTITUTION.key] === true,
      isPerLine: textOption(values, HEURISTIC) === '2',
    });
    const history = await historyOf(brief, expansion);
    const isCutShort = await select(brief, selection, history, brief.offer ? undefined : targetEp);
    const { steps } = history;
    const estimated = steps.length;
    // What the estimates have not reached is tied in their present order, so that any budget can still be met.
    for (const tie of selection.ranking()) history.add({ changes: [tie], cost: 0 });
    for (const tie of candidateTies(expansion).filter(({ line }) => line >= expansion.graph.fanins.length))
      history.append(tie);

    const rungs = new Map<Choice, number>();
    const at = async (rung: number): Promise<Choice> => {
      const choice = await history.at(rung);
      rungs.set(choice, rung);
      return choice;
    };
    const patient = isCutShort ? { ...work, shouldWrapUp: () => Promise.resolve(false) } : work;
    const chosen =
      targetEp === undefined
        ? await chooseOnLadder({ ...brief, work: patient, offer: undefined }, { last: steps.length + 1, at })
        : await at(stepsToReach(steps.slice(0, estimated), targetEp, values[ROLL_BACK.key] === true));
    const taken = steps.slice(0, rungs.get(chosen));
    const { pair } = values[ADAPTIVE.key] ? await adapt(brief, expansion, taken, chosen) : chosen;

    work.step('Measuring the error probability');
    const estimate = taken.length <= estimated ? [estimateFigure(selection, taken, chosen)] : [];
    return {
      pair,
      figures: [...estimate, await errorProbability(brief, { pair })],
      notes: isCutShort ? ['the selection was stopped early, so the result may be worse than that of a full run'] : [],
    };
  },
};

/** The step that crosses the target is the last. Rolled back, the last is the one before the estimate exceeds it. */
export function stepsToReach(steps: readonly Step[], target: number, rollsBack: boolean): number {
  let [count, estimate] = [0, 0];
  while (count < steps.length && estimate < target) estimate += steps[count++].cost;
  return rollsBack && estimate > target ? count - 1 : count;
}

/** The steps taken so far, and the replicas after any number of them. */
interface History {
  readonly steps: readonly Step[];
  readonly add: (step: Step) => void;
  /** A change that belongs to no step: it is made on the rung after the last. */
  readonly append: (change: Change) => void;
  readonly at: (rung: number) => Promise<Choice>;
}

async function historyOf({ netlist, work }: Brief, expansion: Expansion): Promise<History> {
  const steps: Step[] = [];
  const all: Change[] = [];
  const ends = [0];
  const replicaWith = (changes: readonly Change[], side: Side): ReplicaLogic => ({
    logic: withChanges(expansion.graph, changes),
    bounds: boundsOf(expansion, side),
  });
  const ladder = await changeLadder(netlist, all, replicaWith, work);
  return {
    steps,
    add(step) {
      steps.push(step);
      ends.push(all.push(...step.changes));
    },
    append: (change) => void all.push(change),
    at: (rung) => ladder.at(ends.at(rung) ?? all.length),
  };
}

/** Takes steps until the estimate reaches `targetEp` or nothing is left. True if the user stopped it before. */
async function select(brief: Brief, selection: Selection, history: History, targetEp = Infinity): Promise<boolean> {
  const { work, offer, construct } = brief;
  const faults = selection.faultsLeft;
  let [estimate, points] = [0, 0];
  while (estimate < targetEp) {
    if (await work.shouldWrapUp()) return true;
    const done = 1 - selection.faultsLeft / faults;
    if (done * CURVE_POINTS >= points) {
      points = Math.floor(done * CURVE_POINTS) + 1;
      work.step(`Shrinking the replicas: ${selection.faultsLeft} of ${faults} faults left`);
      if (offer && done < 1) await offer(construct(await history.at(history.steps.length)));
    }
    const next = selection.cheapest();
    if (!next) break;
    const step = selection.apply(next.change);
    history.add(step);
    estimate += step.cost;
  }
  return false;
}

/** Without a workload, inputs are 1 half of the time. A flip-flop is as often as in runs from reset. */
async function sourceChances({ netlist, seed, work, workload }: Brief): Promise<number[]> {
  if (netlist.flipFlops.length === 0 && !workload) return netlist.inputs.map(() => 0.5);
  const stimulus = chooseStimulus(netlist, { seed: scramble(seed + 1), vectors: 8192, workload });
  const { ones, vectors } = await countFlips({ program: compile(netlist), stimulus }, work);
  return sourcesOf(netlist).map((node) => (ones[node] + 1) / (vectors + 2));
}

/** A replica that came out no smaller was replaced by an exact one, so its steps cost nothing. */
function estimateFigure({ unprotected }: Selection, steps: readonly Step[], { pair }: Choice): Figure {
  const made = steps.filter(({ changes }) => !pair[changes[0].side].bounds.includes('equal'));
  return {
    key: 'estimatedEp',
    label: 'error probability as the selection estimated it',
    unit: 'share',
    before: unprotected,
    after: made.reduce((total, { cost }) => total + cost, 0),
  };
}
