import { GraphBuilder } from '../../../netlist/builder.ts';
import { isXor, Kind } from '../../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf, pinCount } from '../../../netlist/netlist.ts';
import { faninCone } from '../../../netlist/traverse.ts';
import { type Literal, moveWatch, type Watch, watchedNets } from '../../../prove/detection/watch.ts';
import { xorTree } from '../cells.ts';
import type { Detector } from '../detector.ts';

/** A literal that equals the next value of a flip-flop, given by its index. */
export type Prediction = readonly [flipFlop: number, value: Literal];

/** Logic that reads some nets of a design, and says when they are wrong. */
export interface Plan {
  readonly logic: Graph;
  /** For each input of the logic, the net of the design. */
  readonly taps: readonly number[];
  /** Each is 0 unless there is a fault. */
  readonly objections: readonly Literal[];
  /** Each group shares one stored parity bit. */
  readonly groups: readonly (readonly Prediction[])[];
  /** For each node that is a plain copy, the name of its original. */
  readonly names?: readonly string[];
}

export const NO_PLAN: Plan = { logic: new GraphBuilder().graph([], []), taps: [], objections: [], groups: [] };

export function addPlan(detector: Detector, netlist: Graph, plan: Plan): void {
  const { logic, taps, objections, groups, names } = plan;
  const roots = [...objections, ...groups.flat().map(([, value]) => value)].map((literal) => literal >> 1);
  const uses = new Int32Array(logic.size);
  for (const node of roots) uses[node]++;
  faninCone(logic, roots).forEach((isUsed, node) => isUsed && faninsOf(logic, node).forEach((fanin) => uses[fanin]++));
  const watches = objections.map(
    (literal) => (uses[literal >> 1] === 1 && lastGate(logic, literal)) || { when: [literal] },
  );

  const outputs = [...watches.flatMap(watchedNets), ...roots.slice(objections.length)];
  const placed = new Map(detector.place({ ...logic, outputs }, taps, names).map((net, at) => [outputs[at], net]));
  const moved = (node: number): number => placed.get(node) as number;
  for (const watch of watches) detector.watch(moveWatch(watch, moved));
  for (const group of groups) {
    const nets = group.map(([, value]) => moved(value >> 1));
    const isInverted = group.reduce((total, [, value]) => total ^ (value & 1), 0);
    const parity = xorTree((kind, pins) => detector.gate(kind, pins, 'parity'), nets, isInverted === 1);
    detector.compare(
      group.map(([index]) => netlist.outputs.length + index),
      2 * parity + (nets.length > 1 ? 0 : isInverted),
    );
  }
}

/** The gate that does nothing but object belongs to the checker. */
function lastGate(logic: Graph, literal: Literal): Watch | undefined {
  const [node, isLow] = [literal >> 1, literal & 1];
  const [kind, pins] = [kindOf(logic, node), Array.from(faninsOf(logic, node), (fanin) => 2 * fanin)];
  if (isXor(kind) && pinCount(logic, node) === 2)
    return { when: [], odd: [pins[0], pins[1] ^ isLow ^ Number(kind === Kind.Xnor)] };
  return kind === (isLow ? Kind.Nand : Kind.Nor) ? { when: pins.map((pin) => pin ^ isLow ^ 1) } : undefined;
}
