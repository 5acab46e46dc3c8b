import { type Failures, FailureSampler } from '../../analysis/failures.ts';
import { Dice, scramble } from '../../engines/random.ts';
import { Signatures } from '../../engines/signatures.ts';
import { endpointsOf } from '../../netlist/netlist.ts';
import { Checks } from '../detect/checks.ts';
import { CheckerOrders, type Ordering, SHAPES } from '../detect/ordering.ts';
import type { Subject } from '../detect/subject.ts';
import type { BuildContext } from '../scheme.ts';
import { ErrorVectors, type Groups } from './layout.ts';
import type { Code } from './predictor.ts';

const COLUMNS = 16_384;
/** A larger design gets fewer, so that the rows of all its nets fit in this many bits. */
const MOST_BITS = 2 ** 28;
const LEAST_COLUMNS = 2048;

export interface OrderedGroups {
  readonly groups: Groups;
  /** Of all checkers together. */
  readonly toggles: Omit<Ordering, 'order'>;
}

/** One design, with a sample of its failures to choose groups and cubes on. */
export class Designer {
  /** Those that can be predicted and read. */
  readonly endpoints: readonly number[];
  readonly weights: Float64Array;
  readonly errors: ErrorVectors;
  readonly rows: Signatures;
  readonly failures: Failures;
  readonly checks: Checks;
  readonly dice: Dice;
  private readonly orders: CheckerOrders;

  constructor(
    readonly subject: Subject,
    { seed, stimulus, strikes, weights, severities }: BuildContext,
  ) {
    const { design } = subject;
    this.dice = new Dice(scramble(seed + 1));
    this.endpoints = [
      ...subject.outputs.map((net) => design.outputs.indexOf(net)),
      ...subject.flipFlops.map((index) => design.outputs.length + index),
    ];
    this.weights = weights;
    const population = { design, stimulus, weights: strikes, severities, endpoints: subject.endpoints };
    const sampler = new FailureSampler(population, this.dice);
    this.checks = new Checks(design, this.dice);
    const columns = Math.max(LEAST_COLUMNS, Math.min(COLUMNS, 2 ** Math.floor(Math.log2(MOST_BITS / design.size))));
    this.rows = new Signatures(this.checks.bits + columns);
    this.failures = sampler.draw(this.rows, this.checks.bits);
    this.checks.writeTo(this.rows, this.failures);
    this.errors = new ErrorVectors(design, this.endpoints, this.rows, this.failures);
    this.orders = new CheckerOrders(design, sampler.pool, this.dice);
  }

  /** Each group in the order in which its checker toggles least. */
  ordered(groups: Groups, code: Code): OrderedGroups {
    const nets = endpointsOf(this.subject.design);
    const members = groups.flat().length;
    const found = groups.map((group) =>
      this.orders.find(
        SHAPES[code],
        group.map((at) => nets[at]),
        group.length / members,
      ),
    );
    const total = (key: 'before' | 'after'): number => found.reduce((sum, ordering) => sum + ordering[key], 0);
    return {
      groups: groups.map((group, at) => found[at].order.map((place) => group[place])),
      toggles: { before: total('before'), after: total('after') },
    };
  }
}
