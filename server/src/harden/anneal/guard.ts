import { Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import type { Answer, NewSolver } from '../../engines/sat/solver.ts';
import { type Network, type Pins, Role } from './network.ts';
import type { Proposal } from './rework.ts';

/** The solver does not tell its conflicts, so it gets more of them in steps, and each step is charged in full. */
const CONFLICT_STEPS = [10, 40, 160];
// The work of a proof, in the unit of `Signatures.work`.
const NODE_WORK = 1000;
const LOAD_WORK = 5000;
const CONFLICT_WORK = 5000;
const CONFLICT_WORK_PER_NODE = 70;

/** Proves by SAT that a proposal leaves every claim true, on all vectors. A vector that refutes it joins the checks. */
export abstract class Guard {
  /** What it has spent. */
  work = 0;
  protected readonly aig = new Aig();
  protected readonly inputs: readonly number[];
  private readonly solver: ConeSolver;
  /** By node, for the query at hand. */
  private readonly literals = new Map<number, number>();

  constructor(
    protected readonly network: Network,
    inputs: number,
    private readonly learn: (values: readonly (boolean | undefined)[]) => void,
    newSolver: NewSolver,
  ) {
    this.inputs = Array.from({ length: inputs }, () => this.aig.input());
    this.solver = new ConeSolver(this.aig, newSolver);
  }

  /** Can the proposal flip its holder on a vector where that makes a claim false? `cone` is all that the holder feeds. */
  check(proposal: Proposal, cone: readonly number[], isPressing: boolean): Answer {
    this.literals.clear();
    const goals = [this.flips(proposal), this.breaks(proposal.holder, cone)];
    this.work += NODE_WORK * cone.length;
    return this.solve(goals, isPressing);
  }

  /** Can two literals differ? */
  compare(a: number, b: number): Answer {
    this.literals.clear();
    const goal = this.aig.xor(this.of(a), this.of(b));
    return this.solve(goal === FALSE ? undefined : [goal], false);
  }

  /** The literal of a source. */
  protected abstract sourceOf(node: number): number;

  /** Where a claim is false, given the value of its pin before and after an edit. */
  protected abstract falsifies(claim: number, before: number, after: number): number;

  private solve(goals: readonly number[] | undefined, isPressing: boolean): Answer {
    const { solver } = this;
    this.work += NODE_WORK * this.literals.size;
    if (!goals) return 'unsatisfiable';
    for (const conflicts of isPressing ? CONFLICT_STEPS : CONFLICT_STEPS.slice(0, 1)) {
      const before = solver.size;
      const answer = solver.solve(goals, conflicts);
      const loaded = solver.size >= before ? solver.size - before : solver.size;
      this.work += LOAD_WORK * loaded + conflicts * (CONFLICT_WORK + CONFLICT_WORK_PER_NODE * solver.size);
      if (answer === 'satisfiable') this.learn(this.inputs.map((input) => solver.valueOf(input)));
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
      if (network.role[node] === Role.Claim)
        broken = aig.or(broken, this.falsifies(node, this.of(2 * node), onPin(2 * node)));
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
      else literals.set(path.pop() as number, node === 0 ? FALSE : this.sourceOf(node));
    }
    return known(literal);
  }

  private gate(node: number, pins: readonly number[]): number {
    return this.network.role[node] === Role.Xor
      ? this.aig.xor(pins[0], pins[1])
      : pins.reduce((a, b) => this.aig.and(a, b));
  }
}
