import { type Edge, ONE, ZERO } from '../../engines/bdd/nodes.ts';
import { exists } from '../../engines/bdd/quantify.ts';
import { HIGH, known, LOW, not, type Rails, type Ternary } from '../../engines/bdd/ternary.ts';
import { controllingValue, Kind } from '../../netlist/kind.ts';
import { kindOf } from '../../netlist/netlist.ts';
import type { Column } from './question.ts';
import type { Trajectory } from './trajectory.ts';

/** What becomes of an upset. */
export interface Fate {
  /** The rows that exist. */
  readonly care: Edge;
  /** Nothing observed is wrong, or else the alarm came in time. */
  readonly masked: Edge;
  readonly fails: Edge;
  /** The state is right again at the horizon. */
  readonly erased: Rails;
  /** For each cycle, the nodes that can be wrong. */
  readonly path: readonly (readonly number[])[];
}

/** By node: where it differs from the fault-free run. Absent if it never does. */
type Errors = Map<number, Rails>;

/**
 * Follows an upset of all `columns`, or with `anyBits` of any of them. It carries differences rather than values: one
 * passes an XOR, or the arm of a multiplexer, whatever the data are, so a memory needs no variables for its contents.
 */
export function spread(trajectory: Trajectory, columns: readonly Column[], anyBits: boolean): Fate {
  const { question, logic, bdd } = trajectory;
  const { horizon, latency, observed, alarm } = question;
  const masks: Rails[] = [];
  let errors: Errors = new Map();
  let care = ZERO;
  for (const { cells } of columns.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0))) {
    // A mask bit belongs beside the bit that it inverts.
    if (anyBits) trajectory.value([...cells.values()][0], 0);
    masks.push(anyBits ? trajectory.fresh({ kind: 'mask' }) : HIGH);
    for (const [row, node] of cells) {
      errors.set(node, logic.and(known(trajectory.isRow(row)), masks[masks.length - 1]));
      care = bdd.or(care, trajectory.isRow(row));
    }
  }

  const either = (a: Rails, b: Rails): Rails => trajectory.bounded([a, b], ([one, other]) => logic.or(one, other));
  const anyOf = (nodes: readonly number[]): Rails =>
    nodes.reduce((any, node) => either(any, errors.get(node) ?? LOW), LOW);
  const [wrong, raised]: Rails[][] = [[], []];
  const path: number[][] = [];
  let lingers = LOW;
  for (let cycle = 0; cycle < horizon + latency; cycle++) {
    passOn(trajectory, errors, cycle);
    const before = raised.at(-1) ?? LOW;
    raised.push(
      alarm === undefined ? LOW : logic.or(before, logic.xor(trajectory.value(alarm, cycle), anyOf([alarm]))),
    );
    if (cycle < horizon) {
      wrong.push(anyOf(observed[cycle]));
      path.push([...errors.keys()]);
    }
    const stored: Errors = new Map();
    for (const [next, error] of errors) for (const node of trajectory.storing.get(next) ?? []) stored.set(node, error);
    errors = stored;
    if (cycle === horizon - 1) lingers = anyOf([...errors.keys()]);
  }
  const silent = wrong.reduce((any, now, cycle) => either(any, logic.and(now, not(raised[cycle + latency]))), LOW);

  // It is harmless only if it is for every mask.
  const maskBits = trajectory.variables.flatMap(({ kind }, variable) => (kind === 'mask' ? [variable] : []));
  const isUpset = masks.reduce((any, mask) => logic.or(any, mask));
  const forSomeMask = (value: Rails): Rails => {
    const { one, zero } = logic.and(value, isUpset);
    return { one: exists(bdd, one, maskBits), zero: exists(bdd, zero ^ ONE, maskBits) ^ ONE };
  };
  const { one: fails, zero: masked } = forSomeMask(silent);
  return { care, masked, fails, erased: not(forSomeMask(lingers)), path };
}

function passOn(trajectory: Trajectory, errors: Errors, cycle: number): void {
  const { start, gates } = trajectory.readers;
  const isTouched = new Uint8Array(trajectory.question.graph.size);
  const touch = (node: number): void => {
    for (let at = start[node]; at < start[node + 1]; at++) isTouched[gates[at]] = 1;
  };
  for (const node of errors.keys()) touch(node);
  for (let node = isTouched.indexOf(1); node >= 0; node = isTouched.indexOf(1, node + 1)) {
    const error = errorAfter(trajectory, errors, node, cycle);
    if (error.zero === ONE) continue;
    errors.set(node, error);
    touch(node);
  }
}

function errorAfter(trajectory: Trajectory, errors: Errors, node: number, cycle: number): Rails {
  const { logic, question } = trajectory;
  const kind = kindOf(question.graph, node);
  const { faninStart, fanins } = question.graph;
  const pins: number[] = [];
  for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) pins.push(fanins[pin]);
  const wrong = pins.map((pin) => errors.get(pin) ?? LOW);
  const controlling = controllingValue(kind);
  const matters = (at: number): boolean =>
    kind === Kind.Mux
      ? wrong[0] !== LOW || at === 0
      : controlling !== undefined && wrong.some((error, other) => other !== at && error !== LOW);
  const values = pins.map((pin, at) => (matters(at) ? trajectory.value(pin, cycle) : LOW));
  return trajectory.bounded([...values, ...wrong], (operands) =>
    gateError(logic, kind, operands.slice(0, pins.length), operands.slice(pins.length)),
  );
}

/** Where a gate is wrong, from the right values of its pins and where they are wrong. */
function gateError(logic: Ternary, kind: Kind, values: readonly Rails[], wrong: readonly Rails[]): Rails {
  if (kind === Kind.Mux) {
    const sameArm = logic.mux(values[0], wrong[1], wrong[2]);
    if (wrong[0] === LOW) return sameArm;
    const otherArm = logic.xor(logic.xor(values[1], values[2]), logic.mux(values[0], wrong[2], wrong[1]));
    return logic.mux(wrong[0], otherArm, sameArm);
  }
  const controlling = controllingValue(kind);
  if (controlling === undefined) return wrong.reduce((a, b) => logic.xor(a, b));
  const open = values.map((value) => (controlling ? not(value) : value));
  let [all, error] = [open[0], wrong[0]];
  for (let at = 1; at < open.length; at++) {
    const whenWrong = logic.mux(wrong[at], not(logic.xor(all, open[at])), open[at]);
    error = logic.mux(error, whenWrong, logic.and(wrong[at], all));
    if (at + 1 < open.length) all = logic.and(all, open[at]);
  }
  return error;
}
