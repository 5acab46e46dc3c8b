import type { Failures } from '../../analysis/failures.ts';
import { Aig } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import type { Dice } from '../../engines/random.ts';
import type { Answer, NewSolver } from '../../engines/sat/solver.ts';
import { ALWAYS, type Row, type Signatures } from '../../engines/signatures.ts';
import { endpointsOf, sourcesOf } from '../../netlist/netlist.ts';
import { faninCone, fanoutCone } from '../../netlist/traverse.ts';
import { type Literal, literalOf } from '../../prove/detection/watch.ts';
import type { Checks } from '../detect/checks.ts';
import type { Subject } from '../detect/subject.ts';

/** Values of some nets that never come together without a fault. */
export type Cube = readonly Literal[];

const CONFLICTS = 5000;
/** In guesses and queries. */
const MOST_EFFORT = 6000;
/** After this many counterexamples, a cube starts again from the whole pattern, and only drops literals. */
const MOST_LESSONS = 12;

/** Widens patterns that only a fault gives into cubes, each proved by SAT to be false of the design. */
export class CubeMaker {
  private effort = 0;
  private readonly aig = new Aig();
  private readonly nets: Int32Array;
  private readonly sources: readonly number[];
  private readonly solver: ConeSolver;
  private readonly scratch: readonly Row[];

  constructor(
    private readonly subject: Subject,
    private readonly sample: { rows: Signatures; failures: Failures; checks: Checks; dice: Dice },
    newSolver: NewSolver,
  ) {
    const { design } = subject;
    this.sources = sourcesOf(design);
    this.nets = this.aig.addGraph(design, new Map(this.sources.map((node) => [node, this.aig.input()])));
    this.solver = new ConeSolver(this.aig, newSolver);
    this.scratch = [sample.rows.take(), sample.rows.take()];
  }

  get isSpent(): boolean {
    return this.effort >= MOST_EFFORT;
  }

  /** Under a fault, the values of the wrong endpoints, of the sources behind them, and of the endpoints that those feed. */
  patternOf(right: (net: number) => number, faulty: (net: number) => number): Cube {
    const { design, isTap } = this.subject;
    const ends = endpointsOf(design);
    const behind = faninCone(
      design,
      ends.filter((net) => right(net) !== faulty(net)),
    );
    const sources = this.sources.filter((node) => behind[node]);
    const related = fanoutCone(design, ...sources);
    const nets = new Set([...sources, ...ends.filter((net) => related[net] || behind[net])]);
    return [...nets].filter((net) => isTap[net]).map((net) => literalOf(net, faulty(net) === 0));
  }

  /** Writes the columns on which a cube holds. */
  holds(out: Row, cube: Cube, span = this.sample.rows.span(this.sample.rows.bits)): Row {
    span.copy(out, ALWAYS);
    for (const literal of cube) span.and(out, out, this.rowOf(literal));
    return out;
  }

  /** A short cube from the literals of `pattern`, which holds on many columns of `wanted`. None if the pattern is legal. */
  widen(pattern: Cube, wanted: Row): Cube | undefined {
    for (let lessons = 0; lessons < MOST_LESSONS; lessons++) {
      const cube = this.guess(pattern, wanted);
      if (!cube) return undefined;
      const answer = this.canHold(cube);
      if (answer !== 'satisfiable') return answer === 'unsatisfiable' ? this.shortened(cube) : undefined;
    }
    return this.canHold(pattern) === 'unsatisfiable' ? this.shortened(pattern) : undefined;
  }

  /** Whether some vector with no fault makes a cube true. Such a vector joins the checks. */
  canHold(cube: Cube): Answer {
    const { rows, failures, checks } = this.sample;
    const span = rows.span(checks.bits);
    if (span.meets(this.holds(this.scratch[0], cube, span), ALWAYS)) return 'satisfiable';
    if (checks.isExhaustive) return 'unsatisfiable';
    this.effort++;
    const answer = this.solver.solve(
      cube.map((literal) => this.nets[literal >> 1] ^ (literal & 1)),
      CONFLICTS,
    );
    if (answer === 'satisfiable') {
      checks.learn(this.sources.map((node) => this.solver.valueOf(this.nets[node])));
      checks.writeTo(rows, failures);
    }
    return answer;
  }

  dispose(): void {
    this.solver.dispose();
    for (const row of this.scratch) this.sample.rows.release(row);
  }

  /** Takes the literal that rules out the most checks for the wanted columns that it loses, until no check is left. */
  private guess(pattern: Cube, wanted: Row): Cube | undefined {
    const { rows, checks, dice } = this.sample;
    const [lead, whole] = [rows.span(checks.bits), rows.span(rows.bits)];
    const [legal, kept] = [lead.copy(this.scratch[0], ALWAYS), whole.copy(this.scratch[1], wanted)];
    const cube: Literal[] = [];
    this.effort++;
    for (let left = checks.bits; left > 0; left = lead.count(legal)) {
      const all = whole.count(kept);
      let [best, most] = [-1, 0];
      for (const literal of pattern) {
        const still = lead.count(legal, this.rowOf(literal));
        if (still === left) continue;
        const loss = Math.log((all + 1) / (whole.count(kept, this.rowOf(literal)) + 1));
        const merit = (Math.log((left + 0.5) / (still + 0.5)) * (1 + dice.fraction())) / (0.3 + loss);
        if (merit > most) [best, most] = [literal, merit];
      }
      if (best < 0) return undefined;
      cube.push(best);
      lead.and(legal, legal, this.rowOf(best));
      whole.and(kept, kept, this.rowOf(best));
    }
    return cube;
  }

  private shortened(given: Cube): Cube {
    return given.reduce((cube: Cube, literal) => {
      const shorter = cube.filter((other) => other !== literal);
      return this.canHold(shorter) === 'unsatisfiable' ? shorter : cube;
    }, given);
  }

  private rowOf(literal: Literal): Row {
    return this.sample.failures.bad.value[literal >> 1] ^ (literal & 1);
  }
}
