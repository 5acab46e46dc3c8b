import { onesIn } from '../../../engines/bits.ts';
import { optimiseEach } from '../../../engines/optimise.ts';
import { randomWords } from '../../../engines/random.ts';
import { freeSources } from '../../../engines/simulator/stimulus.ts';
import { gatesOf } from '../../../netlist/netlist.ts';
import { Refusal } from '../../../netlist/problem.ts';
import { chooseAmong, fitsBudget } from '../../choose.ts';
import { emptyReplica, exactCopy, replicaArea, type ReplicaLogic, smallestExactCopy } from '../../replica.ts';
import { numberOf, type SchemeOption, TARGET } from '../../scheme.ts';
import type { Side } from '../approximate.ts';
import { errorProbability } from '../error-probability.ts';
import type { Brief, Choice, Method } from '../method.ts';
import { SIDES } from '../tie-ladder.ts';
import { Evolution } from './evolve.ts';
import { type Genome, genomeOf, graphOfGenome } from './genome.ts';
import { type Grid, seedFor } from './grid.ts';
import { truthTablesOf, type TruthTables } from './scorer.ts';

/** Every mutant is simulated on every vector. */
const MAX_INPUTS = 20;
const MAX_GATES = 200;
const GRID_SIZES = 10;
const DEFAULT_MUTATION = 0.05;
/** By default a run has as many generations as make this many gate evaluations on a word of vectors. */
const DEFAULT_EFFORT = 4e8;
/** What a generation costs for each node beside its simulation, in words. */
const OVERHEAD_WORDS = 250;
const MOST_DEFAULT_GENERATIONS = 20_000;
const GENERATIONS_BETWEEN_POLLS = 250;
/** Distance only hints at the failures left, so this many of the nearest pairs within a budget are measured. */
const PAIRS_MEASURED = 12;

const GENERATIONS: SchemeOption = {
  key: 'generations',
  value: 'count',
  help: `generations in each run (default: up to ${MOST_DEFAULT_GENERATIONS}, fewer for a large design)`,
};
const RUNS: SchemeOption = { key: 'runs', value: 'count', help: 'runs for each grid size and replica (default: 1)' };
const MUTATION: SchemeOption = {
  key: 'mutation',
  value: 'fraction',
  help: `the largest share of genes that one mutation changes (default: ${DEFAULT_MUTATION})`,
};
const COLUMNS: SchemeOption = {
  key: 'columns',
  value: 'count',
  help: 'columns of the grid, which bound its depth (default: one row, with a column for each gate)',
};

/** A replica, with its wrong output bits as a share of all. */
interface Evolved {
  readonly replica: ReplicaLogic;
  readonly distance: number;
}

interface Pair extends Choice {
  readonly area: number;
  readonly distance: number;
}

/** Cartesian genetic programming: each replica evolves alone on grids of falling size, and any F goes with any H. */
export const cgpMethod: Method = {
  name: 'cgp',
  goals: [],
  options: [GENERATIONS, RUNS, MUTATION, COLUMNS],
  async choose(brief) {
    const { netlist, values, work, offer, construct } = brief;
    const read = freeSources(exactCopy(netlist).logic);
    refuseBeyond(MAX_INPUTS, read.length, 'inputs and flip-flops');
    work.step('Optimising the design');
    const exact = await smallestExactCopy(netlist, work);
    refuseBeyond(MAX_GATES, gatesOf(exact.logic).length, 'gates once optimised');
    const original = genomeOf(exact.logic, read);
    const tables = truthTablesOf(original);
    const pairOf = (f: Evolved, h: Evolved): Pair => ({
      pair: [f.replica, h.replica],
      area: replicaArea(netlist, f.replica) + replicaArea(netlist, h.replica),
      distance: f.distance + h.distance,
    });

    const whole = { replica: exact, distance: 0 };
    const found: Evolved[][] = [[whole], [whole]];
    await offer?.(construct(pairOf(whole, whole)));
    const parents = [original, original];
    const grids = gridsFor(original.nodes, numberOf(values, COLUMNS));
    for (const [index, grid] of grids.entries()) {
      work.step(`Evolving replicas of ${grid.rows * grid.columns} gates, size ${index + 1} of ${grids.length}`);
      const runs: Evolution[] = [];
      for (const side of SIDES) runs.push(await bestRun(brief, tables, side, parents[side], grid));
      const graphs = runs.map(({ best }, side) =>
        graphOfGenome((parents[side] = best), read, exact.logic.inputs.length),
      );
      const [f, h] = (await optimiseEach(graphs, work)).map((logic, side): Evolved => {
        const { distance } = runs[side].score;
        const bounds = logic.outputs.map(() => (distance === 0 ? 'equal' : side ? 'over' : 'under'));
        return { replica: { logic, bounds }, distance: distance / (32 * tables.words * tables.outputs.length) };
      });
      found[0].push(f);
      found[1].push(h);
      await offer?.(construct(pairOf(f, h)));
    }

    const [none, all] = [emptyReplica(netlist, 'under'), emptyReplica(netlist, 'over')];
    const ones = shareOfOnes(tables);
    found[0].push({ replica: none, distance: ones });
    found[1].push({ replica: all, distance: 1 - ones });
    work.step('Pairing the replicas');
    const pairs = found[0].flatMap((f) => found[1].map((h) => pairOf(f, h)));
    // A sample with no failures does not show that there are none.
    const { pair, distance } =
      numberOf(values, TARGET) === 0 ? smallestExact(pairs) : await chooseAmong<Pair>(brief, shortlist(brief, pairs));
    const label = 'output bits on which the replicas differ, over all vectors';
    return {
      pair,
      figures: [{ key: 'distance', label, unit: 'share', after: distance }, await errorProbability(brief, { pair })],
    };
  },
};

function refuseBeyond(limit: number, count: number, what: string): void {
  if (count > limit)
    throw new Refusal(
      `--method cgp simulates every vector, so it takes at most ${limit} ${what}, and this design has ${count}; use --method search`,
    );
}

/** From one that has a node for every gate, down in equal steps. */
export function gridsFor(gates: number, columns?: number): Grid[] {
  const width = Math.min(columns ?? 1, Math.max(1, gates));
  const most = Math.ceil(gates / width);
  const counts = new Set(
    Array.from({ length: GRID_SIZES }, (_, step) => Math.ceil((most * (GRID_SIZES - step)) / GRID_SIZES)),
  );
  counts.delete(0);
  return Array.from(counts, (count) =>
    columns === undefined ? { rows: 1, columns: count } : { rows: count, columns: width },
  );
}

/** Once the user asks for the result, the sizes that are left get their seeds alone, so that any budget can be met. */
async function bestRun(
  { values, seed, work }: Brief,
  tables: TruthTables,
  side: Side,
  parent: Genome,
  grid: Grid,
): Promise<Evolution> {
  const nodes = grid.rows * grid.columns;
  const affordable = Math.ceil(DEFAULT_EFFORT / (nodes * (tables.words + OVERHEAD_WORDS)));
  const generations = numberOf(values, GENERATIONS) ?? Math.min(MOST_DEFAULT_GENERATIONS, affordable);
  const random = randomWords(randomWords(seed)() + 2 * nodes + side);
  const start = seedFor(grid, parent, tables, side, random);
  const run = async (): Promise<Evolution> => {
    const evolution = new Evolution(tables, side, start, numberOf(values, MUTATION) ?? DEFAULT_MUTATION, random);
    for (let left = generations; left > 0 && !(await work.shouldWrapUp()); left -= GENERATIONS_BETWEEN_POLLS)
      evolution.advance(Math.min(left, GENERATIONS_BETWEEN_POLLS));
    return evolution;
  };
  let best = await run();
  for (let left = (numberOf(values, RUNS) ?? 1) - 1; left > 0 && !(await work.shouldWrapUp()); left--) {
    const next = await run();
    if (next.fitness > best.fitness) best = next;
  }
  return best;
}

function shareOfOnes({ outputs, words }: TruthTables): number {
  const ones = outputs.reduce((total, table) => table.reduce((sum, word) => sum + onesIn(word), total), 0);
  return ones / (32 * words * outputs.length);
}

function smallestExact(pairs: readonly Pair[]): Pair {
  return pairs.filter(({ distance }) => distance === 0).sort((a, b) => a.area - b.area)[0];
}

/** Those that no smaller pair is as near as, the nearest within the budget, and the last, which protects nothing. */
function shortlist(brief: Brief, pairs: readonly Pair[]): Pair[] {
  const fitting = pairs
    .filter((pair) => fitsBudget<Pair>(brief, pair))
    .sort((a, b) => a.distance - b.distance || a.area - b.area);
  const kept = fitting.filter(
    (pair, rank) => rank < PAIRS_MEASURED || fitting.slice(0, rank).every(({ area }) => area > pair.area),
  );
  return [...new Set([...kept, pairs[pairs.length - 1]])];
}
