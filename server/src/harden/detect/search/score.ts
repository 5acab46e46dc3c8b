import { FALSE } from '../../../engines/aig/aig.ts';
import { RankQueue } from '../../../engines/rank-queue.ts';
import { ALWAYS, NEVER, type Row } from '../../../engines/signatures.ts';
import { Role } from '../../anneal/network.ts';
import { LOWERS, Probe, RAISES } from '../../anneal/probe.ts';
import type { Values } from '../../anneal/values.ts';
import type { Failures } from '../../../analysis/failures.ts';
import type { Slots } from './slots.ts';

/** The alarm is kept as a tree of ORs, each over this many rows, so that an edit changes few of them. */
const BRANCHES = 12;

/** How many failures of a sample go undetected, and at what area, kept up to date through edits. */
export class Score {
  readonly total: number;
  /** The leaves are the bundles of `Slots`, and the last is the alarm. */
  private readonly tree: Row[] = [];
  private readonly children: number[][] = [];
  private readonly parents: number[] = [];
  private readonly bundleAreas: number[];
  /** Undetected failures, the area beside the network's, and what does not count of that one. */
  private readonly sums: number[];
  private readonly queue = new RankQueue();

  constructor(
    private readonly slots: Slots,
    readonly values: Values,
    readonly failures: Failures,
  ) {
    this.bundleAreas = slots.bundles.map(() => 0);
    this.children = slots.bundles.map(() => []);
    for (let first = 0; this.children.length - first > 1; first += BRANCHES) {
      const below = [...this.children.keys()].slice(first, first + BRANCHES);
      for (const child of below) this.parents[child] = this.children.length;
      this.children.push(below);
    }
    this.tree = this.children.map(() => NEVER);
    this.total = values.whole.count(failures.fails);
    this.sums = [this.total, 0, 0];
  }

  get undetected(): number {
    return this.sums[0];
  }

  get area(): number {
    return this.values.network.area + this.sums[1] - this.sums[2];
  }

  get alarm(): Row {
    return this.tree[this.tree.length - 1];
  }

  /** Takes in the checker's area after the edit at hand, which needs no simulation. */
  updateArea(): void {
    const { network } = this.values;
    for (const { node } of network.changes) {
      if (network.role[node] !== Role.Claim) continue;
      const bundle = this.slots.bundleOf(node);
      const area = this.slots.areaOf(network, bundle);
      network.journal.set(this.sums, 1, this.sums[1] + area - this.bundleAreas[bundle]);
      network.journal.set(this.bundleAreas, bundle, area);
    }
    network.journal.set(this.sums, 2, this.slots.discountOf(network));
  }

  /** Follows the edit at hand to the alarm. */
  update(): void {
    const { values, queue, tree } = this;
    const { network, whole } = values;
    values.update();
    for (const node of values.stirred)
      if (network.role[node] === Role.Claim) queue.add(this.slots.bundleOf(node), this.slots.bundleOf(node));
    while (queue.size > 0) {
      const at = queue.next();
      if (!values.store(tree, at, this.evaluate(at), whole)) continue;
      if (at < tree.length - 1) queue.add(this.parents[at], this.parents[at]);
      else network.journal.set(this.sums, 0, whole.count(this.failures.fails, this.alarm ^ 1));
    }
  }

  /** Calls `use` with the alarm as it is while some claims have other values. */
  withChanged(claims: readonly number[], use: (alarm: Row) => void): void {
    const { queue, tree } = this;
    const saved = new Map<number, Row>();
    for (const claim of claims) queue.add(this.slots.bundleOf(claim), this.slots.bundleOf(claim));
    while (queue.size > 0) {
      const at = queue.next();
      saved.set(at, tree[at]);
      tree[at] = this.evaluate(at);
      if (at < tree.length - 1) queue.add(this.parents[at], this.parents[at]);
    }
    use(this.alarm);
    for (const [at, own] of saved) {
      this.values.rows.release(tree[at]);
      tree[at] = own;
    }
  }

  private evaluate(at: number): Row {
    const { values, slots, failures } = this;
    const { whole, network } = values;
    const out = values.rows.take();
    let row = NEVER;
    for (const child of this.children[at])
      if (this.tree[child] !== NEVER) row = whole.merge(out, row, this.tree[child], ALWAYS);
    let isStored = false;
    for (const claim of slots.bundles[at] ?? []) {
      if (network.pins[claim][0] === FALSE) continue;
      const flipFlop = slots.flipFlopOf(claim);
      isStored = flipFlop !== undefined;
      if (flipFlop === undefined) row = whole.merge(out, row, values.claimed(claim), ALWAYS);
      else row = whole.xor(out, whole.xor(out, row, values.claimed(claim)), failures.nextState[flipFlop]);
    }
    return row === NEVER || isStored ? whole.and(out, row, failures.canWait) : row;
  }
}

/** A flip loses where it silences the alarm on a failure, and gains where it raises it on one. */
export class AlarmProbe extends Probe {
  private readonly reached: number[] = [];
  private readonly scratch: Row;

  constructor(
    private readonly slots: Slots,
    private readonly score: Score,
  ) {
    super(score.values);
    this.scratch = score.values.rows.take();
  }

  protected reach(claim: number, flipped: Row, own: Row): void {
    const { checks } = this.values;
    checks.merge(this.care.forbidden, this.care.forbidden, checks.xor(this.scratch, flipped, own), ALWAYS);
    this.reached.push(claim);
  }

  protected conclude(): void {
    const { values, score, reached, node } = this;
    const { network } = values;
    const { alarm, failures } = score;
    this.worth = 1;
    if (network.role[node] === Role.Claim) {
      // Only the claim reads the flipped value, and not the others that read its pin.
      const own = network.pins[node];
      network.pins[node] = [own[0] ^ 1];
      score.withChanged([node], (flipped) => this.compare(alarm, flipped, failures.fails));
      network.pins[node] = own;
    } else score.withChanged(reached, (flipped) => this.compare(alarm, flipped, failures.fails));
    reached.length = 0;
  }

  private compare(alarm: Row, flipped: Row, fails: Row): void {
    const {
      care,
      values: { whole },
    } = this;
    whole.and(care.loses, whole.and(care.loses, alarm, flipped ^ 1), fails);
    whole.and(care.gains, whole.and(care.gains, alarm ^ 1, flipped), fails);
  }

  /** A prediction must not change at all. */
  protected effectAt(effect: number, claim: number): number {
    return this.slots.flipFlopOf(claim) === undefined ? effect : RAISES | LOWERS;
  }
}
