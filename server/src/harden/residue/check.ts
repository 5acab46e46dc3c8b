import { HIGH, isFixed, LOW, type Net } from '../../netlist/word-level.ts';
import type { Watch } from '../../prove/detection/watch.ts';
import {
  type Identity,
  moveResidueClaim,
  negated,
  operandNodes,
  type ResidueClaim,
  type Sum,
  sumOf,
  type Term,
  withBits,
  withNets,
} from '../../prove/residue/claim.ts';
import { lowBits } from '../../prove/residue/columns.ts';
import type { Gates } from './gates.ts';
import type { Reducer } from './reducer.ts';
import type { Destination } from './routes.ts';

/** One mod-3 check, in the nets of a stock of gates. */
export interface Check {
  readonly claim: Omit<ResidueClaim, 'watch'>;
  readonly watch: Required<Pick<Watch, 'when'>> & Pick<Watch, 'odd'>;
}

export type NoCheck = 'unreadable' | 'nothing to compare';

/**
 * `y = a + b` gains a watch on `a + b - y - carry`, modulo 3. If the result goes into a register, the residue of the
 * operands waits a cycle for it, in two flip-flops, beside a third that says whether the register was loaded.
 */
export function buildCheck(
  gates: Gates,
  reducer: Reducer,
  title: string,
  identity: Identity,
  { when, seen, like }: Destination,
): Check | NoCheck {
  const { split, hasBorrows } = identity;
  const nodes = operandNodes(identity);
  const read = [...when, ...nodes.map((node) => 2 * node)].map((net) => gates.read(net));
  if (!read.every((net) => net !== undefined)) return 'unreadable';
  const conditions = read.slice(0, when.length);
  const operands = new Map(nodes.map((node, at) => [node, read[when.length + at]]));
  const [low, high] = [identity.low, identity.high].map((terms) =>
    withBits(terms, (net) => (isFixed(net) ? net : (operands.get(net >> 1) as Net) ^ (net & 1))),
  );
  const waiting = (sum: Sum): Term[] => withBits([[sum]], (net) => (like ? gates.delayed(net, like) : net));

  const upper = seen.slice(split);
  const expected = like ? waiting(sumOf(lowBits(gates, high, upper.length))) : high;
  const carries = lowBits(gates, [[sumOf(upper)], ...negated(expected)], upper.length);
  const carried = sumOf(carries, split, hasBorrows);
  // A result that cannot wrap is reduced whole, as it is where it is an operand.
  const words =
    high.length === 0 ? [[...sumOf(seen.slice(0, split)), ...carried]] : [sumOf(seen.slice(0, split)), carried];
  const found = reducer.ofTerms(words.map((word) => [word]));
  const rest = reducer.ofTerms([...waiting(reducer.ofTerms(low)), ...negated([[found]])]);
  if (rest.every(({ bit }) => isFixed(bit))) return 'nothing to compare';

  const all = (nets: readonly Net[]): Net => nets.reduce((both, net) => gates.and(both, net), HIGH);
  const due = like ? [gates.flag(all(conditions), like)] : conditions;
  const bits = rest.map(({ bit }) => bit);
  const watch =
    rest.length === 2 && rest[0].isNegative !== rest[1].isNegative && !bits.some(isFixed)
      ? { when: due, odd: bits }
      : { when: [...due, all(bits.map((bit) => bit ^ 1)) ^ 1] };
  if (watch.when.some(isFixed)) return 'nothing to compare';
  const isStored = like !== undefined;
  return { claim: { title, identity, isStored, due, operands: [...operands], seen, carries, rest }, watch };
}

export function netsOf({ watch }: Check): Net[] {
  return [...watch.when, ...(watch.odd ?? [])];
}

/** The claim in the nodes that were placed. A bit whose weight is a multiple of 3 is not among them. */
export function placedClaim(
  gates: Gates,
  { claim }: Check,
  watch: number,
  placed: ReadonlyMap<number, number>,
): ResidueClaim {
  const isPlaced = (net: Net | undefined): boolean => placed.has((net ?? LOW) >> 1);
  const operands = claim.operands.filter(([, net]) => isPlaced(net));
  const seen = claim.seen.map((net) => (isPlaced(net) ? net : undefined));
  const lasting = withNets({ ...claim, watch, operands, seen }, (net) => gates.lasting(net, placed));
  return moveResidueClaim(lasting, (node) => placed.get(node) as number);
}
