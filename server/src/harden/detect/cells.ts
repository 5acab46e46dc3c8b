import { Kind } from '../../netlist/kind.ts';

// The trees of the standard checkers. Each joins neighbours in the order given, so that order decides what toggles.

export type AddGate = (kind: Kind, pins: readonly number[]) => number;

/** Two nets that differ unless there is an error. */
export type Pair = readonly [number, number];

function joinNeighbours<Item>(items: readonly Item[], join: (a: Item, b: Item, isLast: boolean) => Item): Item {
  const queue = [...items];
  for (let at = 0; at + 1 < queue.length; at += 2) queue.push(join(queue[at], queue[at + 1], at + 2 === queue.length));
  return queue[queue.length - 1];
}

/** Only two nets or more can be inverted. */
export function xorTree(add: AddGate, nets: readonly number[], isInverted = false): number {
  return joinNeighbours(nets, (a, b, isLast) => add(isLast && isInverted ? Kind.Xnor : Kind.Xor, [a, b]));
}

export function twoRailTree(add: AddGate, pairs: readonly Pair[]): Pair {
  const either = (first: Pair, second: Pair): number => add(Kind.Nand, [add(Kind.Nand, first), add(Kind.Nand, second)]);
  return joinNeighbours(pairs, ([a0, a1], [b0, b1]): Pair => [either([a0, b1], [a1, b0]), either([a0, b0], [a1, b1])]);
}

/** How many of the nets are 1, lowest digit first, from full adders. */
export function countOnes(add: AddGate, nets: readonly number[]): number[] {
  const digits: number[] = [];
  for (let column = [...nets]; column.length > 0;) {
    const carries: number[] = [];
    while (column.length > 1) {
      const [a, b, ...third] = column.splice(0, 3);
      const half = add(Kind.Xor, [a, b]);
      if (third.length === 0) {
        column.push(half);
        carries.push(add(Kind.And, [a, b]));
      } else {
        column.push(add(Kind.Xor, [half, third[0]]));
        carries.push(add(Kind.Nand, [add(Kind.Nand, [a, b]), add(Kind.Nand, [half, third[0]])]));
      }
    }
    digits.push(column[0]);
    column = carries;
  }
  return digits;
}
