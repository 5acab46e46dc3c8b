import type { Dice } from '../../engines/random.ts';
import { encodeGate } from '../../engines/sat/gates.ts';
import type { NewSolver, Solver } from '../../engines/sat/solver.ts';
import { countFlips, detections, type FlipCounts } from '../../engines/simulator/flips.ts';
import { BLOCK_VECTORS, BLOCK_WORDS } from '../../engines/simulator/layout.ts';
import { compile, heldInputs, type Program } from '../../engines/simulator/program.ts';
import { ON_THIS_THREAD } from '../../engines/work.ts';
import { Kind } from '../../netlist/kind.ts';
import { type Bit, endpointsOf, type Graph, sourcesOf } from '../../netlist/netlist.ts';
import { type Fault, faultNode, faultValue } from '../testability/faults.ts';
import { TestFinder } from '../testability/find-test.ts';
import { type Loading, scanCells } from './chains.ts';
import type { Cube } from './encoder.ts';
import { Relaxer } from './relax.ts';

const CONFLICTS = 100_000;

export const TESTS_AT_ONCE = Math.log2(BLOCK_VECTORS);

export interface Outcome {
  /** For each endpoint. */
  readonly responseTo: (test: number) => Uint8Array;
  /** A bit for each test. */
  readonly detecting: (fault: Fault) => number;
}

export type CubeFinding = Cube | 'impossible' | 'undecided';

/** A design under full scan, with its asynchronous resets off: the search for one fault, and the simulation of all. */
export class FaultBench {
  private readonly program: Program;
  private readonly finder: TestFinder;
  private readonly relaxer: Relaxer;
  private readonly sources: readonly number[];
  private readonly sourceAt: ReadonlyMap<number, number>;
  private readonly cellAt: ReadonlyMap<number, number>;
  private readonly held: ReadonlyMap<number, Bit>;
  private readonly cubes = new Map<Fault, CubeFinding>();

  /** The graph is from `withBranches`. */
  constructor(
    private readonly graph: Graph,
    private readonly newSolver: NewSolver,
  ) {
    this.program = compile(graph);
    this.finder = new TestFinder(graph);
    this.relaxer = new Relaxer(graph);
    this.sources = sourcesOf(graph);
    this.sourceAt = new Map(this.sources.map((node, source) => [node, source]));
    this.cellAt = new Map(scanCells(graph).map((node, cell) => [node, cell]));
    this.held = heldInputs(graph);
  }

  /** With every cell free. It is searched for once. */
  cubeOf(fault: Fault): CubeFinding {
    const cube = this.cubes.get(fault) ?? this.search(fault);
    this.cubes.set(fault, cube);
    return cube;
  }

  knows(fault: Fault): boolean {
    return this.cubes.has(fault);
  }

  /** With a `loading`, the solver's variables are the tester's bits, so the cube can be loaded. */
  search(fault: Fault, loading?: Loading): CubeFinding {
    const solver = this.newSolver();
    try {
      const driver = this.driver(solver, loading);
      const { finding, ...cone } = this.finder.search(fault, solver, CONFLICTS, driver);
      if (typeof finding === 'string') return finding === 'redundant' ? 'impossible' : finding;
      const valueOf = (node: number): Bit => (finding[this.sourceAt.get(node) as number] ? 1 : 0);
      return this.relaxer.neededSources(fault, cone, valueOf).flatMap((node) => {
        const cell = this.cellAt.get(node);
        return cell === undefined ? [] : 2 * cell + valueOf(node);
      });
    } finally {
      solver.dispose();
    }
  }

  /** Says of each fault on how many random vectors it is detected. */
  async randomDetections(dice: Dice): Promise<(fault: Fault) => number> {
    const counts = await this.simulate(BLOCK_VECTORS, dice.word);
    return (fault) => detections(counts, faultNode(fault), faultValue(fault));
  }

  /**
   * Up to `TESTS_AT_ONCE` tests, each as the values of the cells. The simulator only counts vectors, so test i fills
   * 2^i of them: bit i of a count then speaks of that test.
   */
  async apply(tests: readonly Uint8Array[]): Promise<Outcome> {
    const vectors = 2 ** tests.length - 1;
    const lanes = tests.map(() => new Int32Array(BLOCK_WORDS));
    for (let vector = 0; vector < vectors; vector++) lanes[31 - Math.clz32(vector + 1)][vector >> 5] |= 1 << vector;
    const counts = await this.simulate(vectors, (cell, word) => {
      let bits = 0;
      for (let test = 0; test < tests.length; test++) bits |= -tests[test][cell] & lanes[test][word];
      return bits;
    });
    return {
      responseTo: (test) => Uint8Array.from(endpointsOf(this.graph), (node) => (counts.ones[node] >> test) & 1),
      detecting: (fault) => detections(counts, faultNode(fault), faultValue(fault)),
    };
  }

  private simulate(vectors: number, wordOf: (cell: number, word: number) => number): Promise<FlipCounts> {
    const words = new Uint32Array(this.sources.length * BLOCK_WORDS);
    for (let source = 0, cell = 0; source < this.sources.length; source++) {
      const level = this.held.get(source);
      for (let word = 0; 32 * word < vectors; word++)
        words[source * BLOCK_WORDS + word] = level === undefined ? wordOf(cell, word) : -level;
      if (level === undefined) cell++;
    }
    const stimulus = { type: 'given', vectors, words } as const;
    return countFlips({ program: this.program, stimulus, byValue: true }, ON_THIS_THREAD);
  }

  private driver(solver: Solver, loading?: Loading): (node: number) => number | undefined {
    const variables: number[] = [];
    return (node) => {
      const cell = this.cellAt.get(node);
      if (cell === undefined)
        return encodeGate(solver, this.held.get(this.sourceAt.get(node) as number) ? Kind.Const1 : Kind.Const0, []);
      const pins = loading?.cells[cell].map((bit) => (variables[bit] ??= solver.addVariable()));
      return pins && encodeGate(solver, Kind.Xor, pins);
    };
  }
}
