import type { Vectors } from '../../../analysis/vectors.ts';
import { Aig, FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { ConeSolver } from '../../../engines/aig/cone-solver.ts';
import type { Answer, NewSolver } from '../../../engines/sat/solver.ts';
import { type Network, type Pins, Role } from './network.ts';
import type { Problem } from './problem.ts';
import type { Proposal } from './rework.ts';

/** The solver does not tell its conflicts, so it gets more of them in steps, and each step is charged in full. */
const CONFLICT_STEPS = [10, 40, 160];
// The work of a proof, in the unit of `Signatures.work`.
const NODE_WORK = 1000;
const LOAD_WORK = 5000;
const CONFLICT_WORK = 5000;
const CONFLICT_WORK_PER_NODE = 70;

/** Proves by SAT that a proposal leaves every claim true, on all vectors. A vector that refutes it joins the checks. */
export class Guard {
  /** What it has spent. */
  work = 0;
  private readonly aig = new Aig();
  private readonly inputs: readonly number[];
  private readonly truths: readonly number[];
  private readonly solver: ConeSolver;
  /** By node, for the query at hand. */
  private readonly literals = new Map<number, number>();

  constructor(
    { exact }: Problem,
    private readonly network: Network,
    private readonly vectors: Vectors,
    newSolver: NewSolver,
  ) {
    this.inputs = exact.inputs.map(() => this.aig.input());
    const literals = this.aig.addGraph(exact, new Map(exact.inputs.map((node, index) => [node, this.inputs[index]])));
    this.truths = exact.outputs.map((node) => literals[node]);
    this.solver = new ConeSolver(this.aig, newSolver);
  }

  /** Can the proposal flip its holder on a vector where that makes a claim false? `cone` is all that the holder feeds. */
  check(proposal: Proposal, cone: readonly number[], isPressing: boolean): Answer {
    const { solver } = this;
    this.literals.clear();
    const goals = [this.flips(proposal), this.breaks(proposal.holder, cone)];
    this.work += NODE_WORK * (this.literals.size + cone.length);
    for (const conflicts of isPressing ? CONFLICT_STEPS : CONFLICT_STEPS.slice(0, 1)) {
      const before = solver.size;
      const answer = solver.solve(goals, conflicts);
      const loaded = solver.size >= before ? solver.size - before : solver.size;
      this.work += LOAD_WORK * loaded + conflicts * (CONFLICT_WORK + CONFLICT_WORK_PER_NODE * solver.size);
      if (answer === 'satisfiable') this.vectors.learn(this.inputs.map((input) => solver.valueOf(input)));
      if (answer !== 'unknown') return answer;
    }
    return 'unknown';
  }

  dispose(): void {
    this.solver.dispose();
  }

  private flips({ literal, holder, isEdge, clauses }: Proposal): number {
    const { aig, network } = this;
    const anyOf = (clause: Pins): number => clause.reduce((any, pin) => aig.or(any, this.of(pin)), FALSE);
    const made = clauses.reduce((all, clause) => aig.and(all, anyOf(clause)), TRUE) ^ (literal & 1);
    const onPin = (pin: number): number => (pin >> 1 === literal >> 1 ? made ^ (pin & 1) : this.of(pin));
    return aig.xor(isEdge ? this.gate(holder, network.pins[holder].map(onPin)) : made, this.of(2 * holder));
  }

  private breaks(holder: number, cone: readonly number[]): number {
    const { aig, network } = this;
    const flipped = new Map([[holder, this.of(2 * holder + 1)]]);
    const onPin = (pin: number): number => (flipped.get(pin >> 1) ?? this.of(pin & ~1)) ^ (pin & 1);
    let broken = FALSE;
    for (const node of cone.toSorted((a, b) => network.level[a] - network.level[b])) {
      if (node !== holder) flipped.set(node, this.gate(node, network.pins[node].map(onPin)));
      if (network.role[node] !== Role.Claim) continue;
      // That the claim was not made before is implied, but spares the solver most of the proof.
      const rises = aig.and(onPin(2 * node), this.of(2 * node + 1));
      broken = aig.or(broken, aig.and(rises, this.truths[network.endpointOf(node)] ^ network.sideOf(node) ^ 1));
    }
    return broken;
  }

  private of(literal: number): number {
    const { network, literals } = this;
    const known = (pin: number): number => (literals.get(pin >> 1) as number) ^ (pin & 1);
    for (const path = [literal >> 1]; !literals.has(literal >> 1);) {
      const node = path[path.length - 1];
      const pins = network.pins[node];
      const missing = pins.find((pin) => !literals.has(pin >> 1));
      if (missing !== undefined) path.push(missing >> 1);
      else if (pins.length > 0) literals.set(path.pop() as number, this.gate(node, pins.map(known)));
      else literals.set(path.pop() as number, node === 0 ? FALSE : this.inputs[network.sourceIndex(node)]);
    }
    return known(literal);
  }

  private gate(node: number, pins: readonly number[]): number {
    return this.network.role[node] === Role.Xor
      ? this.aig.xor(pins[0], pins[1])
      : pins.reduce((a, b) => this.aig.and(a, b));
  }
}
