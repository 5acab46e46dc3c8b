import { type Interval, proportionInterval } from '../../analysis/intervals.ts';
import { Aig } from '../../engines/aig/aig.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { mintermCount } from '../../engines/bdd/count.ts';
import { type Edge, ZERO } from '../../engines/bdd/nodes.ts';
import { holdsAt } from '../../engines/bdd/quantify.ts';
import { Dice } from '../../engines/random.ts';
import type { Trajectory } from './trajectory.ts';

const BATCHES = 128;
const LANES = 32;

/** Of all rows, states and inputs. It has a `fraction` if it is exact, and an `interval` if it is sampled. */
export interface Share {
  readonly value: number;
  readonly fraction?: string;
  readonly interval?: Interval;
}

export function exactShare(part: bigint, whole: bigint): Share {
  let [divisor, rest] = [whole, part];
  while (rest > 0n) [divisor, rest] = [rest, divisor % rest];
  const excess = BigInt(Math.max(0, whole.toString(2).length - 1000));
  const value = Math.min(Number(part >> excess) / Number(whole >> excess), part < whole ? 1 - Number.EPSILON : 1);
  return { value, fraction: `${part / divisor}/${whole / divisor}` };
}

/** The shares of a trajectory's functions. Those over inner nets are sampled, since such nets are not independent. */
export class Shares {
  private readonly aig = new Aig();
  private readonly cycles: Cycle[] = [];
  /** The values of each node of the and-inverter graph so far. */
  private readonly words = [new Int32Array(BATCHES)];
  private readonly literals = new Map<number, number>();
  private readonly dice: Dice;

  constructor(
    private readonly trajectory: Trajectory,
    private readonly seed: number,
  ) {
    const { graph, given } = trajectory.question;
    const nextOf = new Map(graph.flipFlops.map(({ node, next }) => [node, next]));
    this.dice = new Dice(seed);
    given.forEach((fixed, cycle) => {
      const sourceOf = (node: number): number =>
        cycle > 0 && nextOf.has(node) ? this.cycles[cycle - 1].at(nextOf.get(node) as number) : this.aig.input();
      this.cycles.push(new Cycle(this.aig, graph, sourceOf, fixed));
    });
  }

  of(f: Edge, care: Edge): Share {
    const { bdd, hasCuts, variables, question, rowBits } = this.trajectory;
    const part = bdd.and(f, care);
    if (!hasCuts || part === ZERO || part === care) return exactShare(mintermCount(bdd, part), mintermCount(bdd, care));
    const rows = (question.rows ?? [0]).filter((row) => holdsAt(bdd, care, (bit) => (row >> rowBits.indexOf(bit)) & 1));
    const dice = new Dice(~this.seed);
    let hits = 0;
    for (let sample = 0; sample < BATCHES * LANES; sample++) {
      const row = dice.pick(rows);
      const valueOf = (number: number): number => {
        const variable = variables[number];
        if (variable.kind === 'row') return (row >> variable.bit) & 1;
        if (variable.kind === 'net') return this.sampled(variable.node, variable.cycle, sample);
        const node = variable.kind === 'cell' ? variable.column.cells.get(row) : undefined;
        return node === undefined ? dice.below(2) : this.sampled(node, 0, sample);
      };
      hits += Number(holdsAt(bdd, part, valueOf));
    }
    return { value: hits / (BATCHES * LANES), interval: proportionInterval(hits, BATCHES * LANES) };
  }

  private sampled(node: number, cycle: number, sample: number): number {
    const { aig, words, dice } = this;
    const key = cycle * this.trajectory.question.graph.size + node;
    let literal = this.literals.get(key);
    if (literal === undefined) this.literals.set(key, (literal = this.cycles[cycle].at(node)));
    const wordOf = (of: number, batch: number): number => words[of >> 1][batch] ^ -(of & 1);
    for (let next = words.length; next < aig.size; next++)
      words.push(
        words[0].map((_, at) =>
          aig.isAnd(next) ? wordOf(aig.left[next], at) & wordOf(aig.right[next], at) : dice.word(),
        ),
      );
    return (wordOf(literal, Math.floor(sample / LANES)) >>> (sample % LANES)) & 1;
  }
}
