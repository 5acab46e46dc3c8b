import { randomWords, scramble } from '../random.ts';
import type { NewSolver } from '../sat/solver.ts';
import { Aig, FALSE } from './aig.ts';
import { ConeSolver } from './cone-solver.ts';

const RANDOM_WORDS = 64;
const CONFLICTS_PER_PAIR = 1000;

export interface Swept {
  readonly aig: Aig;
  /** The new literal for an old one in the cone of the roots. */
  readonly moved: (literal: number) => number;
}

/** Copies the cones of `roots`, and merges the nodes that SAT proves equal. Simulation only nominates the pairs. */
export function sweep(source: Aig, roots: readonly number[], newSolver: NewSolver): Swept {
  const cone = source.cone(roots);
  const classes = new Classes(source, cone);
  const aig = new Aig();
  const solver = new ConeSolver(aig, newSolver);
  const copies = new Int32Array(source.size);
  const moved = (literal: number): number => copies[literal >> 1] ^ (literal & 1);

  const inputs = cone.filter((node) => !source.isAnd(node));
  for (const node of inputs) copies[node] = aig.input();
  for (const node of cone) {
    if (!source.isAnd(node)) continue;
    const copy = (copies[node] = aig.and(moved(source.left[node]), moved(source.right[node])));
    for (let twin = classes.twinOf(node); twin !== undefined && moved(twin) !== copy; twin = classes.twinOf(node)) {
      let answer = solver.solve([copy, moved(twin) ^ 1], CONFLICTS_PER_PAIR);
      if (answer === 'unsatisfiable') answer = solver.solve([copy ^ 1, moved(twin)], CONFLICTS_PER_PAIR);
      if (answer === 'unsatisfiable') copies[node] = moved(twin);
      if (answer !== 'satisfiable') break;
      classes.refineNear((input) => solver.valueOf(copies[input]));
    }
  }
  solver.dispose();
  return { aig, moved };
}

/** Groups the nodes that no vector so far has told apart, complements included. */
class Classes {
  private readonly random = randomWords(1);
  private readonly values: Int32Array;
  /** All ones for a node that was 1 on the first vector. */
  private readonly phase: Int32Array;
  /** The first node of each node's class. */
  private readonly leader: Int32Array;
  private followers: number[];

  constructor(
    private readonly aig: Aig,
    private readonly cone: readonly number[],
  ) {
    this.values = new Int32Array(aig.size);
    this.leader = new Int32Array(aig.size);
    this.followers = [...cone];
    this.simulate(() => this.random());
    this.phase = this.values.map((word) => -(word & 1));
    for (let word = 0; word < RANDOM_WORDS; word++) {
      this.split();
      this.simulate(() => this.random());
    }
  }

  /** An earlier literal that may equal the node. */
  twinOf(node: number): number | undefined {
    const leader = this.leader[node];
    if (leader === node) return undefined;
    return (leader === 0 ? FALSE : 2 * leader) | ((this.phase[node] ^ this.phase[leader]) & 1);
  }

  /** Splits by a vector and 31 of its near neighbours. */
  refineNear(valueOf: (input: number) => boolean | undefined): void {
    this.simulate((input) => {
      const value = valueOf(input);
      if (value === undefined) return this.random();
      const word = this.random();
      return (
        -Number(value) ^ (word & scramble(word) & scramble(word + 1) & scramble(word + 2) & scramble(word + 3) & ~1)
      );
    });
    this.split();
  }

  private simulate(inputWord: (input: number) => number): void {
    const { aig, values } = this;
    for (const node of this.cone) {
      const [a, b] = [aig.left[node], aig.right[node]];
      values[node] = aig.isAnd(node) ? (values[a >> 1] ^ -(a & 1)) & (values[b >> 1] ^ -(b & 1)) : inputWord(node);
    }
  }

  private split(): void {
    const { values, phase, leader } = this;
    const leavers = new Map<string, number>();
    for (const node of this.followers) {
      const word = values[node] ^ phase[node];
      if (word === (values[leader[node]] ^ phase[leader[node]])) continue;
      const key = `${leader[node]} ${word}`;
      leader[node] = leavers.get(key) ?? node;
      leavers.set(key, leader[node]);
    }
    this.followers = this.followers.filter((node) => leader[node] !== node);
  }
}
