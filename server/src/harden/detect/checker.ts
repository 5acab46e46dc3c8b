import { Kind } from '../../netlist/kind.ts';
import type { Literal, Watch } from '../../prove/detection/watch.ts';
import { type AddGate, countOnes, type Pair, twoRailTree, xorTree } from './cells.ts';

/** The widest gate that a library can be relied on to have. */
export const MOST_PINS = 4;

/**
 * The nets of an alarm for some watches: one that is 1 when a watch objects, or a pair that is then equal. A watch with
 * no second side of its own is paired with `busyNet`, any net that changes in normal operation.
 */
export function buildChecker(add: AddGate, watches: readonly Watch[], isTwoRail: boolean, busyNet?: number): number[] {
  const gates = new LiteralGates(add, busyNet);
  if (isTwoRail)
    return [
      ...twoRailTree(
        add,
        watches.flatMap((watch) => gates.pairsOf(watch)),
      ),
    ];
  return [gates.net(gates.any(watches.map((watch) => gates.objection(watch, watches.length === 1))))];
}

/** Gates over nets that may come complemented. An inverter is added only where no other gate will do, and is shared. */
export class LiteralGates {
  private readonly inverters = new Map<number, number>();

  constructor(
    private readonly add: AddGate,
    private readonly busyNet?: number,
  ) {}

  net(literal: Literal): number {
    const node = literal >> 1;
    if ((literal & 1) === 0) return node;
    if (!this.inverters.has(node)) this.inverters.set(node, this.add(Kind.Not, [node]));
    return this.inverters.get(node) as number;
  }

  any(literals: readonly Literal[]): Literal {
    return this.all(literals.map((literal) => literal ^ 1)) ^ 1;
  }

  objection({ when, odd, miscount }: Watch, isAlone = false): Literal {
    const conditions = [...when];
    if (odd) conditions.push(this.parity(odd, isAlone || when.length > 0));
    if (miscount) conditions.push(this.any(this.digitsOf(miscount).map((digit) => this.parity(digit, true))));
    return this.all(conditions);
  }

  /** Both rails of a pair move in normal operation, so a rail that is stuck shows. */
  pairsOf(watch: Watch): Pair[] {
    const { when, odd, miscount } = watch;
    if (when.length === 0 && miscount && !odd) return this.digitsOf(miscount).map((digit) => this.parityPair(digit));
    if (miscount || (odd ?? when).length === 1) return [this.lonePair(this.objection(watch))];
    if (odd) {
      const [seen, predicted] = this.parityPair(odd);
      if (when.length === 0) return [[seen, predicted]];
      const isDue = this.all(when);
      return [[this.net(this.all([2 * seen, isDue])), this.net(this.all([2 * predicted + 1, isDue]) ^ 1)]];
    }
    const cause = this.all(when.slice(0, -1));
    return [[this.net(cause), this.net(this.all([cause, when[when.length - 1] ^ 1]) ^ 1)]];
  }

  private lonePair(objection: Literal): Pair {
    if (this.busyNet === undefined) return [this.net(objection), this.add(Kind.Const1, [])];
    return this.parityPair([objection, 2 * this.busyNet, 2 * this.busyNet]);
  }

  private parityPair(odd: readonly Literal[]): Pair {
    const last = odd[odd.length - 1];
    const seen = odd.slice(0, -1);
    if (seen.length === 1) return [seen[0] >> 1, this.net(last ^ (seen[0] & 1) ^ 1)];
    const inversions = odd.reduce((total, literal) => total ^ (literal & 1), 1);
    return [
      xorTree(
        this.add,
        seen.map((literal) => literal >> 1),
        inversions === 1,
      ),
      last >> 1,
    ];
  }

  private digitsOf({ ones, digits }: NonNullable<Watch['miscount']>): Literal[][] {
    const counted = countOnes(
      this.add,
      ones.map((literal) => this.net(literal)),
    );
    return counted.map((net, at) => [2 * net, digits[at]]);
  }

  /** An XOR costs the same either way up, so it can come as its reader wants it. */
  private parity(literals: readonly Literal[], isWantedHigh: boolean): Literal {
    if (literals.length === 1) return literals[0];
    const inversions = literals.reduce((total, literal) => total ^ (literal & 1), Number(!isWantedHigh));
    const nets = literals.map((literal) => literal >> 1);
    const sides = [xorTree(this.add, nets.slice(0, -1)), nets[nets.length - 1]];
    return 2 * xorTree(this.add, sides, inversions === 1) + Number(!isWantedHigh);
  }

  /** NANDs take the true nets and NORs the complemented ones, by turns, until one is left. */
  all(literals: readonly Literal[]): Literal {
    const sides = [0, 1].map((side) => literals.filter((literal) => (literal & 1) === side).map((of) => of >> 1));
    while (sides[0].length + sides[1].length > 1) {
      const isFull = (side: number): boolean => sides[side].length >= MOST_PINS;
      const fewer = sides[0].length <= sides[1].length ? 0 : 1;
      const side = isFull(0) ? 0 : isFull(1) ? 1 : sides[fewer].length > 0 ? fewer : 1 - fewer;
      const pins = sides[side].splice(0, MOST_PINS);
      sides[1 - side].push(pins.length === 1 ? this.net(2 * pins[0] + 1) : this.add(side ? Kind.Nor : Kind.Nand, pins));
    }
    return sides[0].length > 0 ? 2 * sides[0][0] : 2 * sides[1][0] + 1;
  }
}
