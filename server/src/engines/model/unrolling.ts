import { Aig, FALSE, TRUE } from '../aig/aig.ts';
import { ConeSolver } from '../aig/cone-solver.ts';
import type { Answer } from '../sat/solver.ts';
import { type Engines, patiently } from './patient.ts';
import type { Stimulus, System } from './system.ts';

/** The first cycles of a system as one graph, for bounded model checking. */
export class Unrolling {
  readonly aig = new Aig();
  private readonly cone: readonly number[];
  private readonly inputs: readonly number[];
  private readonly frames: Int32Array[] = [];
  private readonly solver: ConeSolver;
  /** For each cycle: the constraint has held up to it. */
  private readonly allowed: number[] = [];

  /** Only `roots`, and what they depend on, have literals. `fixed` may give an input a value in a cycle. */
  constructor(
    private readonly system: System,
    roots: readonly number[],
    private readonly engines: Engines,
    private readonly fixed: (input: number, cycle: number) => number | undefined = () => undefined,
  ) {
    this.cone = system.cone(roots);
    this.inputs = this.cone.filter((node) => !system.aig.isAnd(node) && !system.next.has(node));
    this.solver = new ConeSolver(this.aig, engines.newSolver);
  }

  at(cycle: number, literal: number): number {
    while (this.frames.length <= cycle) this.extend();
    return this.frames[cycle][literal >> 1] ^ (literal & 1);
  }

  /** Is there a run that ends in `cycle`, in which all of `literals` of the unrolled graph are 1? */
  async solve(cycle: number, literals: readonly number[], conflicts: number): Promise<Answer> {
    this.at(cycle, TRUE);
    const all = [...literals, this.allowed[cycle]];
    if (all.includes(FALSE)) return 'unsatisfiable';
    return patiently((slice) => this.solver.solve(all, slice), conflicts, this.engines.budget);
  }

  /** The run just found. */
  stimulus(cycle: number): Stimulus {
    return this.frames
      .slice(0, cycle + 1)
      .map((frame) => new Set(this.inputs.filter((node) => this.solver.valueOf(frame[node]) ?? frame[node] === TRUE)));
  }

  dispose(): void {
    this.solver.dispose();
  }

  private extend(): void {
    const { aig: source, next, constraint } = this.system;
    const [cycle, before, frame] = [this.frames.length, this.frames.at(-1), new Int32Array(source.size)];
    const within = (values: Int32Array, literal: number): number => values[literal >> 1] ^ (literal & 1);
    for (const node of this.cone) {
      if (source.isAnd(node))
        frame[node] = this.aig.and(within(frame, source.left[node]), within(frame, source.right[node]));
      else if (next.has(node)) frame[node] = before ? within(before, next.get(node) as number) : FALSE;
      else frame[node] = this.fixed(node, cycle) ?? this.aig.input();
    }
    this.frames.push(frame);
    this.allowed.push(this.aig.and(this.allowed.at(-1) ?? TRUE, within(frame, constraint)));
  }
}
