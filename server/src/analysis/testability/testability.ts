import { randomWords } from '../../engines/random.ts';
import { countFlips, detections } from '../../engines/simulator/flips.ts';
import { BLOCK_VECTORS, BLOCK_WORDS } from '../../engines/simulator/layout.ts';
import { compile } from '../../engines/simulator/program.ts';
import type { Given, Stimulus } from '../../engines/simulator/stimulus.ts';
import type { Work } from '../../engines/work.ts';
import { type Bit, endpointsOf, faninsOf, type Graph, sitesOf } from '../../netlist/netlist.ts';
import { type Branched, withBranches } from '../../netlist/rewrite.ts';
import { chooseStimulus, DEFAULT_SEED, DEFAULT_VECTORS } from '../sampling.ts';
import { collapseFaults, type Fault, faultNode, faultOf, faultValue } from './faults.ts';
import { ANY, findTestTask, type TestVector } from './find-test.ts';

const DEFAULT_CONFLICTS = 1_000_000;
/** Each test of a round fills one word, with its free bits random, to catch other faults by chance. */
const FAULTS_PER_ROUND = BLOCK_WORDS;
const NODES_PER_THREAD = 5000;

export interface TestabilityOptions {
  readonly seed?: number;
  /** The solver's limit for each fault. */
  readonly conflicts?: number;
  /** The most faults to give to the solver; the rest stay undecided. */
  readonly attempts?: number;
}

/** A stuck-at fault on a node's output, or on one of its pins. */
export interface StuckLine {
  readonly node: number;
  readonly pin?: number;
  readonly value: Bit;
}

/** Counts of collapsed stuck-at faults, with inputs and state free. */
export interface Testability {
  readonly collapsed: number;
  /** One for each class of faults that is proved to have no test. */
  readonly redundant: readonly StuckLine[];
  readonly undecided: number;
  /** The sites whose flip is proved never to be seen. */
  readonly unobservable: ReadonlySet<number>;
}

/** Simulates every stuck-at fault, then settles by SAT those that no vector detected. */
export async function proveTestability(design: Graph, options: TestabilityOptions, work: Work): Promise<Testability> {
  const { seed = DEFAULT_SEED, conflicts = DEFAULT_CONFLICTS } = options;
  let { attempts = Infinity } = options;
  const branched = withBranches(design);
  const { graph, stem } = branched;
  const { faults, representative } = collapseFaults(graph);
  const program = compile(graph);
  const undetected = async (open: readonly Fault[], stimulus: Stimulus): Promise<Fault[]> => {
    const counts = await countFlips({ program, stimulus, byValue: true }, work);
    return open.filter((fault) => detections(counts, faultNode(fault), faultValue(fault)) === 0);
  };

  const random = randomWords(seed);
  const redundant = new Set<Fault>();
  let undecided = 0;
  let open = await undetected(faults, chooseStimulus(graph, { state: 'free', vectors: DEFAULT_VECTORS, seed }));
  while (open.length > 0 && attempts > 0) {
    work.step(`Proving ${open.length} undetected faults`);
    const round = spreadOut(open, Math.min(FAULTS_PER_ROUND, attempts));
    attempts -= round.length;
    const shares = { pieces: round.length, threads: Math.ceil(graph.size / NODES_PER_THREAD) };
    const findings = new Map((await work.share(findTestTask, { graph, faults: round, conflicts }, shares)).flat());
    const tests: TestVector[] = [];
    for (const fault of round) {
      const finding = findings.get(fault) ?? 'undecided';
      if (finding === 'redundant') redundant.add(fault);
      else if (finding === 'undecided') undecided++;
      else tests.push(finding);
    }
    open = open.filter((fault) => !findings.has(fault));
    if (tests.length > 0 && open.length > 0) open = await undetected(open, filledAtRandom(tests, random));
  }

  const isRedundant = (site: number, value: Bit): boolean => redundant.has(representative[faultOf(stem[site], value)]);
  return {
    collapsed: faults.length,
    redundant: stuckLines(
      design,
      branched,
      faults.filter((fault) => redundant.has(fault)),
    ),
    undecided: undecided + open.length,
    unobservable: new Set(sitesOf(design).filter((site) => isRedundant(site, 0) && isRedundant(site, 1))),
  };
}

/** Neighbours tend to share a test, so a round takes faults that lie far apart. */
function spreadOut(faults: readonly Fault[], most: number): Fault[] {
  const count = Math.min(most, faults.length);
  return Array.from({ length: count }, (_, index) => faults[Math.floor((index * faults.length) / count)]);
}

function filledAtRandom(tests: readonly TestVector[], random: () => number): Given {
  const words = new Uint32Array(tests[0].length * BLOCK_WORDS).map((_, at) => {
    const value = tests[(at % BLOCK_WORDS) % tests.length][Math.floor(at / BLOCK_WORDS)];
    return value === ANY ? random() : -value;
  });
  return { type: 'given', vectors: BLOCK_VECTORS, words };
}

function stuckLines(design: Graph, { graph, stem, pin }: Branched, faults: readonly Fault[]): StuckLine[] {
  const lines = new Map<number, Omit<StuckLine, 'value'>>();
  stem.forEach((line, node) => {
    lines.set(line, { node });
    faninsOf(design, node).forEach((_, index) => lines.set(pin[design.faninStart[node] + index], { node, pin: index }));
  });
  const endpoints = endpointsOf(design);
  endpointsOf(graph).forEach((line, index) => lines.set(line, { node: endpoints[index] }));
  return faults.map((fault) => ({
    ...(lines.get(faultNode(fault)) as Omit<StuckLine, 'value'>),
    value: faultValue(fault),
  }));
}
