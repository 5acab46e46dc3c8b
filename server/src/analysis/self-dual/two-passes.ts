import { Aig, FALSE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { AigLanes } from '../../engines/aig/lanes.ts';
import { randomWords } from '../../engines/random.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import type { Bit, Graph } from '../../netlist/netlist.ts';

const RANDOM_WORDS = 8;

/** Values of some sources in the first pass. The others may have any. */
export type Example = readonly (readonly [node: number, value: Bit])[];

export type Finding = Example | 'never' | 'undecided';

/** The fault-free logic on free sources, and on their inverse. Only the cones that are asked for are built. */
export class TwoPasses {
  readonly aig = new Aig();
  readonly cycles: readonly Cycle[];
  private readonly sources = new Map<number, number>();

  /** The `held` sources have the same value in both passes. */
  constructor(
    graph: Graph,
    held: ReadonlySet<number>,
    private readonly newSolver: NewSolver,
    private readonly conflicts: number,
  ) {
    const source = (node: number): number => {
      if (!this.sources.has(node)) this.sources.set(node, this.aig.input());
      return this.sources.get(node) as number;
    };
    this.cycles = [0, 1].map(
      (pass) => new Cycle(this.aig, graph, (node) => source(node) ^ (held.has(node) ? 0 : pass)),
    );
  }

  /** Does the node have one value in both passes? */
  failsToInvert(node: number): number {
    return this.aig.xor(this.cycles[0].at(node), this.cycles[1].at(node)) ^ 1;
  }

  /** Random vectors find most examples; only SAT says that there is none. */
  find(goal: number): Finding {
    if (goal === FALSE) return 'never';
    const cone = this.aig.cone([goal]);
    const inside = new Set(cone);
    const sources = [...this.sources].filter(([, literal]) => inside.has(literal >> 1)).sort(([a], [b]) => a - b);
    const example = (isHigh: (literal: number) => unknown): Example =>
      sources.map(([node, literal]) => [node, isHigh(literal) ? 1 : 0]);
    const [lanes, random] = [new AigLanes(this.aig, cone), randomWords(1)];
    for (let word = 0; word < RANDOM_WORDS; word++) {
      for (const [, literal] of sources) lanes.set(literal, random());
      lanes.settle();
      const hits = lanes.get(goal);
      if (hits !== 0) return example((literal) => lanes.get(literal) & hits & -hits);
    }
    const solver = new ConeSolver(this.aig, this.newSolver);
    try {
      const answer = solver.solve([goal], this.conflicts);
      if (answer === 'satisfiable') return example((literal) => solver.valueOf(literal));
      return answer === 'unknown' ? 'undecided' : 'never';
    } finally {
      solver.dispose();
    }
  }
}
