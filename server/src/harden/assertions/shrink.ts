import { Aig } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { randomWords } from '../../engines/random.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import type { Graph } from '../../netlist/netlist.ts';
import type { Cube } from '../rules/cubes.ts';

const CONFLICTS = 200;
/** In nodes simulated or loaded into the solver. After that, cubes stay as they are. */
const MOST_WORK = 2e8;
const SOLVER_WORK_PER_NODE = 20;

/** Takes out the literals that reconvergent paths leave in a cube without need. */
export class Shrinker {
  private readonly aig = new Aig();
  private readonly cycle: Cycle;
  private readonly solver: ConeSolver;
  private readonly cones = new Map<number, number[]>();
  private readonly word = randomWords(1);
  private words = new Int32Array(0);
  private work = 0;

  constructor(graph: Graph, newSolver: NewSolver) {
    this.cycle = new Cycle(this.aig, graph, () => this.aig.input());
    this.solver = new ConeSolver(this.aig, newSolver);
  }

  /** Part of a cube of sources that still rules out `broken`. Its literals are tried in the order given. */
  shrink(cube: Cube, broken: number): Cube {
    const inAig = (literal: number): number => this.cycle.at(literal >> 1) ^ (literal & 1);
    const goal = inAig(broken);
    let kept = cube;
    for (const literal of cube) {
      if (this.work > MOST_WORK) break;
      const rest = kept.filter((other) => other !== literal);
      const assumed = [...rest, literal ^ 1].map(inAig);
      if (this.isSeenWith(goal, assumed)) continue;
      const answer = this.solver.solve([goal, ...assumed], CONFLICTS);
      this.work += SOLVER_WORK_PER_NODE * this.solver.size;
      if (answer === 'unsatisfiable') kept = rest;
    }
    return kept.toSorted((a, b) => a - b);
  }

  dispose(): void {
    this.solver.dispose();
  }

  /** Does the goal hold on one of a word of vectors, with these inputs true and the others random? */
  private isSeenWith(goal: number, assumed: readonly number[]): boolean {
    const { aig } = this;
    if (!this.cones.has(goal >> 1)) this.cones.set(goal >> 1, aig.cone([goal]));
    const cone = this.cones.get(goal >> 1) as number[];
    if (this.words.length < aig.size) this.words = new Int32Array(2 * aig.size);
    const { words } = this;
    const valueOf = (literal: number): number => words[literal >> 1] ^ -(literal & 1);
    for (const node of cone) if (!aig.isAnd(node)) words[node] = this.word();
    for (const literal of assumed) words[literal >> 1] = (literal & 1) - 1;
    for (const node of cone) if (aig.isAnd(node)) words[node] = valueOf(aig.left[node]) & valueOf(aig.right[node]);
    this.work += cone.length;
    return valueOf(goal) !== 0;
  }
}
