import { BLOCK_BYTES, GATE_OPERANDS, GATE_REGION, GATE_WORDS, IS_XOR } from './layout.ts';
import { depthFirst } from './lower.ts';
import type { Program } from './program.ts';

/** A table has four pins, and then its 16 values. */
export const TABLE_PINS = 4;
export const TABLE_WORDS = TABLE_PINS + 1;

const PIN_VALUES = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
const ALL_VALUES = 0xffff;

/**
 * The logic behind the flip-flops as look-up tables, for one vector at a time. A pin is a signal: the flip-flops come
 * first, then the tables, a constant 0, and the inputs. The last tables are the next state. Programs that differ only in other
 * logic give the same words.
 */
export function nextStateTables(program: Program): Uint32Array {
  const { layout, tables, sizes, inputs } = program;
  const gateOf = (operand: number): number =>
    operand < layout.values ? -1 : Math.floor((operand - layout.values) / BLOCK_BYTES);
  const pinsOf = (gate: number): number[] => [0, 1].map((pin) => tables[GATE_WORDS * gate + GATE_OPERANDS + pin]);
  const roots = Array.from(tables.subarray((layout.nextState - layout.gates) / 4).subarray(0, sizes.flipFlops));

  const pins = Array.from({ length: sizes.gates }, (_, gate) => pinsOf(gate).map(gateOf)).flat();
  const { order, readers } = depthFirst(pins, roots.map(gateOf));

  // A table takes in the gates that only it reads, while they fit.
  const leavesOf = new Map<number, number[]>();
  const isInside = new Uint8Array(sizes.gates);
  const leavesWith = (operands: readonly number[]): number[] => {
    let leaves = [...new Set(operands.map(plain))];
    for (const leaf of leaves.filter((one) => readers[gateOf(one)] === 1)) {
      const merged = new Set([...leaves.filter((other) => other !== leaf), ...(leavesOf.get(gateOf(leaf)) ?? [])]);
      if (merged.size > TABLE_PINS) continue;
      leaves = [...merged];
      isInside[gateOf(leaf)] = 1;
    }
    return leaves;
  };
  for (const gate of order) leavesOf.set(gate, leavesWith(pinsOf(gate)));
  const rootLeaves = roots.map((root) => leavesWith([root]));
  const valuesOf = (root: number, leaves: readonly number[]): number => {
    const known = new Map(leaves.map((leaf, pin) => [leaf, PIN_VALUES[pin]]));
    const valueOf = (operand: number): number => (known.get(plain(operand)) as number) ^ (operand & 1 ? ALL_VALUES : 0);
    const inside = [plain(root)].filter((node) => !known.has(node));
    for (const node of inside)
      inside.push(
        ...pinsOf(gateOf(node))
          .map(plain)
          .filter((pin) => !known.has(pin)),
      );
    for (const node of inside.reverse()) {
      const [a, b] = pinsOf(gateOf(node));
      const isXor = tables[GATE_WORDS * gateOf(node) + GATE_REGION] & IS_XOR;
      // The readers of an XOR see to the inversions of its pins.
      known.set(node, isXor ? valueOf(plain(a)) ^ valueOf(plain(b)) : valueOf(a) & valueOf(b));
    }
    return valueOf(root);
  };

  // In order of level, neighbours do not wait for each other.
  const kept = order.filter((gate) => !isInside[gate]);
  const level = new Int32Array(sizes.gates);
  for (const gate of kept)
    level[gate] = 1 + Math.max(...(leavesOf.get(gate) ?? []).map((leaf) => level[gateOf(leaf)] ?? 0));
  kept.sort((a, b) => level[a] - level[b]);
  const signalOfGate = new Map(kept.map((gate, index) => [gate, sizes.flipFlops + index]));
  const zero = 2 * sizes.flipFlops + kept.length;
  const tableOf = (root: number, leaves: readonly number[]): number[] => {
    const signals = leaves.map((leaf) => {
      const source = (leaf - layout.sources) / BLOCK_BYTES;
      if (source >= inputs + sizes.flipFlops) return signalOfGate.get(gateOf(leaf)) ?? -1;
      return source < inputs ? zero + 1 + source : source - inputs;
    });
    const pins = PIN_VALUES.map((_, pin) => ((signals.at(pin) ?? -1) < 0 ? zero : signals[pin]));
    return [...pins, valuesOf(root, leaves)];
  };
  return Uint32Array.from([
    ...kept.flatMap((gate) => tableOf(layout.values + gate * BLOCK_BYTES, leavesOf.get(gate) ?? [])),
    ...roots.flatMap((root, index) => tableOf(root, rootLeaves[index])),
  ]);
}

/** An operand without its inversion. */
function plain(operand: number): number {
  return operand - (operand & 1);
}
