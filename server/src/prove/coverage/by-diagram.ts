import { withinLimit } from '../../engines/bdd/bdd.ts';
import { mintermCount } from '../../engines/bdd/count.ts';
import { MAX_VARIABLES, ONE } from '../../engines/bdd/nodes.ts';
import { inOrder } from '../../engines/bdd/paced.ts';
import { somePath } from '../../engines/bdd/quantify.ts';
import { sift } from '../../engines/bdd/sift.ts';
import { WeightedCounter } from '../../engines/bdd/weighted-count.ts';
import { subsets } from '../../engines/lists.ts';
import { edgeOf, functionsOf, nodeFunction, variablesAt } from '../../engines/xor-graph/evaluate.ts';
import { Op } from '../../engines/xor-graph/xor-graph.ts';
import { syndromeOf } from './syndrome.ts';
import { choose, type Space, Tally } from './tally.ts';

/** The steps that are allowed for each node of the limit: to one diagram, and to all the cases of a split. */
const STEPS_WHOLE = 2;
const STEPS_SPLIT = 16;
/** A split is given up as soon as it is this far behind its pace. */
const HEAD_START = 1 / 16;
const FIRST_SIFT_NODES = 4000;
const MOST_SELECTS = 6;
/** A visit to a gate that stays as it is, in steps. */
const VISIT = 1 / 16;

export interface Counted {
  readonly tally: Tally;
  readonly method: 'syndrome' | 'bdd';
}

/** One diagram for each class, over the data and the masks. */
export function countAtOnce(space: Space, nodeLimit: number): Counted | undefined {
  const tally = new Tally();
  const done = addCases(space, tally, [], nodeLimit, STEPS_WHOLE * nodeLimit);
  return done && { tally, method: done.rank > 0 ? 'syndrome' : 'bdd' };
}

/** The same for each value of the variables that steer the most multiplexers, such as the address of a memory. */
export function countBySelects(space: Space, nodeLimit: number): Counted | undefined {
  const { logic, classes, masks } = space;
  const steered = new Map(space.variables.map((node) => [node, 0]));
  for (const node of logic.cone(classes)) {
    const select = logic.op[node] === Op.Mux ? logic.pins[node][0] >> 1 : 0;
    if (steered.has(select)) steered.set(select, 1 + (steered.get(select) as number));
  }
  const busiest = [...steered].filter(([, muxes]) => muxes > 1).sort(([, a], [, b]) => b - a);
  const selects = busiest.slice(0, MOST_SELECTS).map(([node]) => node);
  if (selects.length === 0 || masks.length > MAX_VARIABLES) return undefined;
  const variables = space.variables.filter((node) => !selects.includes(node));
  const tally = new Tally();
  for (let [value, steps] = [0, 0]; value < 2 ** selects.length; value++) {
    const fixed = new Map(selects.map((node, bit) => [node, (value >> bit) & 1]));
    const part = { ...space, variables, classes: classes.map(logic.substitute(classes, fixed)) };
    const allowed = STEPS_SPLIT * nodeLimit * (HEAD_START + value / 2 ** selects.length);
    const done = addCases(
      part,
      tally,
      selects.filter((node) => fixed.get(node)),
      nodeLimit,
      allowed - steps,
    );
    if (!done) return undefined;
    steps += done.steps;
  }
  return { tally, method: 'bdd' };
}

/** `fixed` are the variables outside the space that are 1. */
function addCases(
  space: Space,
  tally: Tally,
  fixed: readonly number[],
  nodeLimit: number,
  steps: number,
): { rank: number; steps: number } | undefined {
  const { logic, masks, flips } = space;
  const { bits, columns, classes } = syndromeOf(space);
  const cone = logic.cone(classes);
  const order = [...new Set([...bits, ...orderOf(space, cone), ...masks])];
  if (order.length > MAX_VARIABLES) return undefined;
  const levelOf = new Map(order.map((node, level) => [node, level]));
  const unread = BigInt(space.variables.filter((node) => !levelOf.has(node)).length);
  const bdd = inOrder(order.length, nodeLimit, steps);
  const marked = new Map(masks.map((mask) => [levelOf.get(mask) as number, columns.get(mask) ?? 0]));
  const counter = new WeightedCounter(bdd, { weight: flips, rank: bits.length, columns: marked });
  return withinLimit(() => {
    const edges = functionsOf(bdd, logic, cone, variablesAt(bdd, levelOf));
    classes.forEach((literal, type) => {
      const f = edgeOf(edges, literal);
      tally.add(type, counter.count(f) << unread, [], () => [
        ...fixed,
        ...counter.example(f).map((level) => order[level]),
      ]);
      for (const [level, count] of counter.countsWithEach(f)) tally.addTo(order[level], type, count << unread);
    });
    return { rank: bits.length, steps: bdd.steps };
  });
}

/** The variables of a cone, with each mask right below the data that it inverts. */
function orderOf({ logic, masks, variables: data }: Space, cone: readonly number[]): number[] {
  const isMask = new Set(masks);
  const variables = cone.filter((node) => logic.op[node] === Op.Variable);
  const place = new Map(data.map((node, at) => [node, at]));
  const lastData = new Int32Array(logic.size).fill(-1);
  const beside = new Map<number, number>();
  for (const node of cone) {
    const pins = logic.pins[node].map((pin) => pin >> 1);
    lastData[node] = pins.reduce((last, pin) => Math.max(last, lastData[pin]), place.get(node) ?? -1);
    if (logic.op[node] !== Op.Xor || lastData[node] < 0) continue;
    for (const pin of pins)
      if (isMask.has(pin)) beside.set(pin, Math.min(lastData[node] + 0.5, beside.get(pin) ?? Infinity));
  }
  const rank = (node: number): number => beside.get(node) ?? place.get(node) ?? data.length;
  return variables.sort((a, b) => rank(a) - rank(b));
}

/** Diagrams over the data alone, for each choice of flips. Only what the flips change is built again. */
export function countByFlips(
  { logic, variables, masks, flips, classes }: Space,
  nodeLimit: number,
): Counted | undefined {
  const cone = logic.cone(classes);
  const isData = new Set(variables);
  const order = cone.filter((node) => isData.has(node));
  const gates = cone.filter((node) => logic.op[node] !== Op.Variable);
  const [choices, steps] = [Number(choose(masks.length, flips)), STEPS_SPLIT * nodeLimit];
  if (order.length > MAX_VARIABLES || choices * (VISIT * gates.length + order.length) > steps) return undefined;
  const bdd = inOrder(order.length, nodeLimit, steps * HEAD_START);
  const unread = BigInt(variables.length - order.length);
  return withinLimit(() => {
    const good = new Int32Array(logic.size);
    order.forEach((node, level) => (good[node] = bdd.variable(level)));
    let siftAt = FIRST_SIFT_NODES;
    for (const node of gates) {
      good[node] = nodeFunction(bdd, logic, good, node);
      if (bdd.table.size < siftAt) continue;
      const before = bdd.steps;
      sift(bdd, [...good], nodeLimit);
      bdd.stepLimit += bdd.steps - before;
      siftAt = Math.max(siftAt, 2 * bdd.table.size);
    }
    // The first sites lie near the inputs, and change the most.
    bdd.stepLimit += steps / 4;
    const tally = new Tally();
    const edges = new Int32Array(good.length);
    let tidyAt = (bdd.table.size + nodeLimit) / 2;
    for (const flipped of subsets(masks, flips)) {
      bdd.stepLimit += steps / choices;
      bdd.steps += VISIT * gates.length;
      edges.set(good);
      for (const mask of flipped) edges[mask] = ONE;
      for (const node of gates)
        if (logic.pins[node].some((pin) => edges[pin >> 1] !== good[pin >> 1]))
          edges[node] = nodeFunction(bdd, logic, edges, node);
      classes.forEach((literal, type) => {
        const f = edgeOf(edges, literal);
        const example = (): number[] =>
          [...somePath(bdd, f)].flatMap(([variable, value]) => (value ? [order[variable]] : []));
        tally.add(type, mintermCount(bdd, f) << unread, flipped, () => [...flipped, ...example()]);
      });
      if (bdd.table.size > tidyAt) {
        bdd.collect(good);
        tidyAt = (bdd.table.size + nodeLimit) / 2;
      }
    }
    return { tally, method: 'bdd' as const };
  });
}
