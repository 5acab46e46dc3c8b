import type { Graph } from '../../netlist/netlist.ts';
import { depthFirst, lower } from '../simulator/lower.ts';
import { asyncResetsOf, type IndexedReset } from '../simulator/program.ts';

/** Two operands, a result, and 1 for an XOR. */
export const OPERATION_WORDS = 4;

/**
 * One cycle of a design as operations on rows. The inputs have the first rows, then the flip-flops, and gates take turns
 * in the rest, so that all stay in the cache. An operand is twice a row, plus 1 if inverted. It is plain data.
 */
export interface Plan {
  readonly inputs: number;
  readonly rows: number;
  readonly operations: Int32Array;
  /** The operands that hold the watched nets at the end of a cycle, and the D pins. */
  readonly watched: Int32Array;
  readonly next: Int32Array;
  readonly asyncResets: readonly IndexedReset[];
  /** By node: its operand, after so many operations. It is -1 for a gate that reaches nothing. */
  readonly operandOf: Int32Array;
  readonly readyAfter: Int32Array;
}

/** With `strikesGates`, each gate has a value of its own. */
export function planOf(graph: Graph, watched: readonly number[], strikesGates: boolean): Plan {
  const { sources, operands, gateIsXor, storage, literalOf } = lower(graph, strikesGates);
  const gateOf = (literal: number): number => storage[literal >> 1];
  const roots = [...watched, ...graph.flipFlops.map(({ next }) => next)].map((node) => literalOf[node]);
  const { order, readers } = depthFirst(operands.map(gateOf), roots.map(gateOf));

  const [rowOf, placeOf] = [0, 1].map(() => new Int32Array(gateIsXor.length).fill(-1));
  const operandOf = (literal: number): number => {
    const row = gateOf(literal) < 0 ? ~gateOf(literal) : rowOf[gateOf(literal)];
    return row < 0 ? -1 : 2 * row + (literal & 1);
  };
  const operations: number[] = [];
  const free: number[] = [];
  let rows = sources.length;
  order.forEach((gate, place) => {
    const pins = operands.slice(2 * gate, 2 * gate + 2);
    for (const fanin of pins.map(gateOf)) if (fanin >= 0 && --readers[fanin] === 0) free.push(rowOf[fanin]);
    [rowOf[gate], placeOf[gate]] = [free.pop() ?? rows++, place];
    operations.push(...pins.map(operandOf), 2 * rowOf[gate], Number(gateIsXor[gate]));
  });
  // A flip-flop that feeds another is read before any is written.
  const next = roots.slice(watched.length).map((literal) => {
    if (gateOf(literal) >= 0) return operandOf(literal);
    operations.push(operandOf(literal), operandOf(literal), 2 * rows, 0);
    return 2 * rows++;
  });
  return {
    inputs: graph.inputs.length,
    rows,
    operations: Int32Array.from(operations),
    watched: Int32Array.from(roots.slice(0, watched.length), operandOf),
    next: Int32Array.from(next),
    asyncResets: asyncResetsOf(graph),
    operandOf: literalOf.map(operandOf),
    readyAfter: literalOf.map((literal) => (gateOf(literal) < 0 ? 0 : placeOf[gateOf(literal)] + 1)),
  };
}
