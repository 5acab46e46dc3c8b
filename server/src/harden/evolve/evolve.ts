import { chooseStimulus } from '../../analysis/sampling.ts';
import { cutAtFlipFlops } from '../../analysis/vectors.ts';
import { Dice, scramble } from '../../engines/random.ts';
import { BLOCK_VECTORS } from '../../engines/simulator/layout.ts';
import { areaOf } from '../../netlist/measures.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { type BuildContext, type Figure, numberOf, type OptionValues, type Scheme, textOption } from '../scheme.ts';
import { chooseAmong, constructOnce } from '../choose.ts';
import { areaAllowed } from '../cost.ts';
import { nothingToCopy } from '../tmr.ts';
import { type Circuit, circuitArea, circuitOf, gateCount, graphOfCircuit } from './circuit.ts';
import { evolveDesign } from './compose.ts';
import { constructionOf } from './construct.ts';
import { faultFigures, type Workload } from './figures.ts';
import type { Job } from './job.ts';
import { asStimulus, measureFaults } from './measure.ts';
import { fitnessOf } from './objective.ts';
import * as option from './options.ts';
import { unbeaten } from './search.ts';
import { drawnFrom, type VectorSource } from './vectors.ts';
import { parseValues, workloadVectors } from './workload.ts';

const RANKING_VECTORS = 8192;
const ONLY_A_TAIL =
  "your RTL keeps its text, so gates can only be added behind it; to rewire it, evolve the gates that 'redoubt convert' writes";

/** With the same function and no voter, `y = NOT(AND(a, b))` becomes `y = NAND(a, b)`: fewer places where a fault shows. */
export const evolve: Scheme = {
  name: 'evolve',
  title: 'Evolved Logic',
  summary: 'no voters: searches for other gates with the same function, in which fewer faults reach an output',
  target: 'design',
  effect: 'masks',
  options: option.EVOLVE_OPTIONS,
  questions: [],
  hasCurve: true,
  whenExplored: { isSlow: true },
  obstacle: (netlist) =>
    nothingToCopy(netlist) ?? (gateCount(circuitOf(netlist)) === 0 ? 'the design has no gates to evolve' : undefined),
  settle: option.settleEvolve,
  async build(netlist, values, context) {
    const { seed, work, offer, residualsOf } = context;
    const original = circuitOf(netlist);
    const job = jobFor(netlist, original, values, context);
    const construct = constructOnce((design: Circuit) => constructionOf(netlist, design, job.isFrozen));
    const found = await frontOf(original, offer ? { ...job, areaLimit: Infinity } : job);
    for (const design of found) await offer?.(construct(design));
    const front = found.filter((design) => circuitArea(design) <= job.areaLimit);
    // The search takes the state as free, and may see only some operands; the report does neither.
    const failsMore = async (design: Circuit): Promise<boolean> =>
      (await residualsOf(construct(design))).residual.value > 1;
    const mustHelp = job.objective === 'errors' && values[option.OPERAND_VALUES.key] === undefined;
    while (mustHelp && front.length > 0 && (await failsMore(front[front.length - 1]))) front.pop();
    const fittest = front.at(-1) ?? original;
    // The curve ranks by the failures left, so its point for a budget is the best by those.
    const best =
      offer && mustHelp ? await chooseAmong({ ...context, netlist, values, construct }, [original, ...front]) : fittest;

    work.step('Counting faults');
    const built = construct(best);
    const graphs = [construct(original).netlist, built.netlist] as const;
    const figures = await faultFigures(graphs, seed, work, job.workload && sampleOf(job.workload, seed));
    return {
      ...built,
      figures,
      notes: [
        ...(context.keepsText && values[option.CONSTRAINTS.key] === 'free' ? [ONLY_A_TAIL] : []),
        ...notesOn({ ...job, workload: context.workload ? undefined : job.workload }, figures, best === original),
      ],
    };
  },
};

function jobFor(
  netlist: Netlist,
  original: Circuit,
  values: OptionValues,
  { seed, work, keepsText, workload: given }: BuildContext,
): Job {
  const operandValues = textOption(values, option.OPERAND_VALUES);
  if (given && operandValues !== undefined)
    throw new Refusal('--operand-values is a workload, so it does not go with another');
  // The result is judged on other vectors than those that chose it.
  const ownSeed = scramble(seed + 1);
  const workload =
    operandValues === undefined
      ? given &&
        drawnFrom(
          cutAtFlipFlops(
            netlist,
            chooseStimulus(netlist, { seed: ownSeed, workload: given, vectors: RANKING_VECTORS }),
          ),
        )
      : workloadVectors(netlist, parseValues(operandValues), numberOf(values, option.OPERAND_WIDTH));
  const stimulus = workload
    ? sampleOf(workload, ownSeed).stimulus
    : chooseStimulus(graphOfCircuit(original), { seed: ownSeed }, RANKING_VECTORS);
  return {
    objective: textOption(values, option.OBJECTIVE) === 'pfault' ? 'pfault' : 'errors',
    isFrozen: keepsText || textOption(values, option.CONSTRAINTS) === 'frozen',
    size: numberOf(values, option.SIZE) ?? option.DEFAULT_SIZE,
    population: numberOf(values, option.POPULATION) ?? option.DEFAULT_POPULATION,
    generations: numberOf(values, option.GENERATIONS),
    window: numberOf(values, option.WINDOW),
    areaLimit: circuitArea(original) + areaAllowed(areaOf(netlist), values),
    flipFlops: netlist.flipFlops.length,
    workload,
    measure: (design) => measureFaults(graphOfCircuit(design), stimulus, work),
    dice: new Dice(seed),
    work,
  };
}

function sampleOf(workload: VectorSource, seed: number): Workload {
  const vectors = workload(BLOCK_VECTORS, new Dice(seed));
  return { stimulus: asStimulus(vectors), isExact: vectors.count < BLOCK_VECTORS };
}

/** The designs that improve on the original, and that no other beats in both area and cost. The last is the fittest. */
async function frontOf(original: Circuit, job: Job): Promise<Circuit[]> {
  const before = await job.measure(original);
  const { cost, isAcceptable } = fitnessOf(job.objective, before);
  const points = [];
  for (const design of await evolveDesign(original, job)) {
    const score = await job.measure(design);
    if (isAcceptable(score) && cost(score) < cost(before)) points.push({ design, score, cost: cost(score) });
  }
  return unbeaten(points).map(({ design }) => design);
}

function notesOn(
  { objective, isFrozen, workload }: Job,
  [errors, pFault]: readonly Figure[],
  isUnchanged: boolean,
): string[] {
  if (isUnchanged) {
    const remedy =
      isFrozen && objective === 'errors'
        ? 'gates that are only added can mask just the errors that give an impossible output word, so let it rewire'
        : 'allow more generations, size or area';
    return [`nothing better was found, so the logic is unchanged; ${remedy}`];
  }
  const [before, after] = [errors.before ?? 0, errors.after].map((value) => value.toFixed(2));
  const cases: [boolean, string][] = [
    [
      objective === 'pfault',
      `a lower P_fault is no gain in reliability: it falls when gates are added whose faults nothing sees, and E, the count of faults that show, went from ${before} to ${after}`,
    ],
    [
      objective === 'pfault' || pFault.after < (pFault.before ?? 0),
      `a manufacturing test can cover at most ${(100 * pFault.after).toFixed(1)} % of this design's stuck-at faults`,
    ],
    [
      workload !== undefined,
      'the search counted faults under the workload only; the failures left are measured on all vectors, where they may have risen',
    ],
    [
      true,
      `the figures hold for these very gates: Verilog output keeps their wiring with kept modules, but synthesis may still map a gate to several cells${isFrozen ? ' and restructure the original part' : ''}, and will undo all of it from BENCH or BLIF`,
    ],
  ];
  return cases.flatMap(([applies, note]) => (applies ? [note] : []));
}
