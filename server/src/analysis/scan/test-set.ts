import { lowestBit } from '../../engines/bits.ts';
import type { Budget } from '../../engines/model/budget.ts';
import { Dice } from '../../engines/random.ts';
import { withSat } from '../../engines/sat/solver.ts';
import type { Work } from '../../engines/work.ts';
import type { Graph } from '../../netlist/netlist.ts';
import { collapseFaults, type Fault } from '../testability/faults.ts';
import { cellValues, type Chains, directLoading, type Loading, loadingOf, type Mode, modesOf } from './chains.ts';
import type { Decompressor } from './decompressor.ts';
import { newEncoder } from './encoder.ts';
import { type CubeFinding, FaultBench, TESTS_AT_ONCE } from './fault-bench.ts';

/** While it fills up one test, how many faults may get their first search, and how many cubes in a row may not fit. */
const SEARCHES_PER_TEST = 100;
const MISSES_PER_TEST = 1000;
/** Packed between two simulations. More are faster, but aim at more faults that chance has already caught. */
const TESTS_PER_ROUND = 4;

export interface ScanTest {
  readonly bits: Uint8Array;
  /** For each endpoint. */
  readonly response: Uint8Array;
  /** The faults that are credited to it. Each fault has one such test at most. */
  readonly detects: readonly Fault[];
}

export interface TestSet {
  /** In the order of `modesOf`. */
  readonly runs: readonly { readonly mode: Mode; readonly tests: readonly ScanTest[] }[];
  /** The size of a test set that the same search finds with no decompressor. */
  readonly plainTests: number;
  readonly collapsed: number;
  /** Proved to have no test at all. One that merely has none through the decompressor gets a serial test. */
  readonly untestable: readonly Fault[];
  readonly undecided: readonly Fault[];
}

interface Packed {
  readonly bits: Uint8Array;
  readonly taken: readonly Fault[];
  /** No test was found for them under this loading. */
  readonly passedOver: readonly Fault[];
}

interface Context {
  readonly seed: number;
  readonly work: Work;
  readonly budget: Budget;
}

/** Tests for every stuck-at fault of a graph from `withBranches`. Each mode gets the faults that those before it left. */
export function generateTests(
  graph: Graph,
  decompressor: Decompressor,
  chains: Chains,
  { seed, work, budget }: Context,
): Promise<TestSet> {
  return withSat(async (newSolver) => {
    const { faults } = collapseFaults(graph);
    const writer = new TestWriter(new FaultBench(graph, newSolver), new Dice(seed), budget);
    work.step(`Searching for tests of ${faults.length} faults`);
    const { targets, untestable } = await writer.hardestFirst(faults);
    work.step('Packing tests with no decompressor, to compare with');
    const plainTests = (await writer.cover(targets, directLoading(chains.flat().length))).length;
    const runs: TestSet['runs'][number][] = [];
    let open = targets;
    for (const mode of modesOf(decompressor)) {
      work.step(`Packing ${mode === 'serial' ? 'serial tests' : `configuration ${mode}`}: ${open.length} faults left`);
      const tests = await writer.cover(open, loadingOf(decompressor, chains, mode));
      const detected = new Set(tests.flatMap(({ detects }) => detects));
      open = open.filter((fault) => !detected.has(fault));
      runs.push({ mode, tests });
    }
    return { runs, plainTests, collapsed: faults.length, untestable, undecided: open };
  });
}

class TestWriter {
  constructor(
    private readonly bench: FaultBench,
    private readonly dice: Dice,
    private readonly budget: Budget,
  ) {}

  /** Tests for the hard faults catch most easy ones by chance. */
  async hardestFirst(faults: readonly Fault[]): Promise<{ targets: Fault[]; untestable: Fault[] }> {
    const hits = await this.bench.randomDetections(this.dice);
    const ease = new Map<Fault, number>();
    const untestable: Fault[] = [];
    for (const fault of faults) {
      await this.budget.check();
      const cube = hits(fault) > 0 ? undefined : this.bench.cubeOf(fault);
      if (cube === 'impossible') untestable.push(fault);
      else ease.set(fault, typeof cube === 'object' ? -cube.length : hits(fault));
    }
    return { targets: [...ease].sort((a, b) => a[1] - b[1]).map(([fault]) => fault), untestable };
  }

  /** Few tests that detect all the `faults` for which this loading has one. */
  async cover(faults: readonly Fault[], loading: Loading): Promise<ScanTest[]> {
    const found: Uint8Array[] = [];
    for (let open = faults; open.length > 0;) {
      const round: Packed[] = [];
      while (round.length < TESTS_PER_ROUND && open.length > 0) {
        const packed = await this.pack(open, loading);
        const settled = new Set([...packed.taken, ...packed.passedOver]);
        open = open.filter((fault) => !settled.has(fault));
        if (packed.taken.length > 0) round.push(packed);
      }
      if (round.length === 0) break;
      const { detecting } = await this.bench.apply(round.map(({ bits }) => cellValues(loading, bits)));
      if (!round.every(({ taken }, test) => taken.every((fault) => (detecting(fault) >> test) & 1)))
        throw new Error('a test does not detect a fault that it was made for');
      found.push(...round.map(({ bits }) => bits));
      open = open.filter((fault) => !detecting(fault));
    }
    return this.credit(found.reverse(), faults, loading);
  }

  /** One test. The first fault that can be loaded is always taken, and then each other whose cube still fits. */
  private async pack(open: readonly Fault[], loading: Loading): Promise<Packed> {
    const { bench, budget } = this;
    const encoder = newEncoder(loading);
    const fits = (cube: CubeFinding): boolean => typeof cube === 'object' && encoder.add(cube);
    const [taken, passedOver]: Fault[][] = [[], []];
    let [searches, misses] = [0, 0];
    for (const fault of open) {
      const isFirst = taken.length === 0;
      if (isFirst || !bench.knows(fault)) {
        if (!isFirst && searches++ >= SEARCHES_PER_TEST) continue;
        await budget.check();
      }
      const cube = bench.cubeOf(fault);
      if (fits(cube) || (isFirst && typeof cube === 'object' && fits(bench.search(fault, loading)))) {
        taken.push(fault);
        misses = 0;
      } else if (isFirst) passedOver.push(fault);
      else if (++misses === MISSES_PER_TEST) break;
    }
    return { bits: encoder.solve(this.dice), taken, passedOver };
  }

  /** Gives each fault to the first test that detects it. Taken last first, some tests get none, and are dropped. */
  private async credit(found: readonly Uint8Array[], faults: readonly Fault[], loading: Loading): Promise<ScanTest[]> {
    const tests: ScanTest[] = [];
    for (let first = 0, open = faults; first < found.length; first += TESTS_AT_ONCE) {
      await this.budget.check();
      const group = found.slice(first, first + TESTS_AT_ONCE);
      const { responseTo, detecting } = await this.bench.apply(group.map((bits) => cellValues(loading, bits)));
      const own = group.map((bits, test) => ({ bits, response: responseTo(test), detects: [] as Fault[] }));
      for (const fault of open) if (detecting(fault)) own[lowestBit(detecting(fault))].detects.push(fault);
      open = open.filter((fault) => !detecting(fault));
      tests.push(...own.filter(({ detects }) => detects.length > 0));
    }
    return tests;
  }
}
