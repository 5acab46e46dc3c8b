import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { satisfyAny } from '../../engines/aig/satisfy.ts';
import { withinLimit } from '../../engines/bdd/bdd.ts';
import { fold } from '../../engines/bdd/count.ts';
import { MAX_VARIABLES, ONE, ZERO } from '../../engines/bdd/nodes.ts';
import { inOrder } from '../../engines/bdd/paced.ts';
import { exists } from '../../engines/bdd/quantify.ts';
import type { Dice } from '../../engines/random.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import { edgeOf, functionsOf, isNeverTrue, Lanes, toAig, variablesAt } from '../../engines/xor-graph/evaluate.ts';
import { Op, XorGraph } from '../../engines/xor-graph/xor-graph.ts';
import { startValue } from '../../netlist/netlist.ts';
import { AffineHull } from './hull.ts';
import { runFrom } from './run.ts';
import type { Setup } from './setup.ts';

/** A reset may pass through a synchroniser first. */
const RESET_CYCLES = 4;
/** Simulation ends after so many cycles without a new state. */
const IDLE_CYCLES = 24;
const MOST_ROUNDS = 64;
const CONFLICTS = 20_000;
const LONG_XOR = 8;
const XOR_STEPS = 50_000;
const REACH_STEPS = 400_000;
const MOST_DEPTH = 1024;

/**
 * - `reachable`: just the states that a run from reset can be in.
 * - `related`: all that keep every XOR relation between flip-flops which is proved to last. The reachable ones are among them.
 * - `simulated`: the same, but the relations were only seen, and not proved.
 */
export type StateModel = 'reachable' | 'related' | 'simulated' | 'free';

/** Each value of the variables for which `isLegal` holds gives a different state. */
export interface States {
  readonly model: StateModel;
  readonly variables: readonly number[];
  /** For each flip-flop. */
  readonly literals: readonly number[];
  readonly isLegal: number;
}

export function freeStates(logic: XorGraph, { netlist }: Setup): States {
  const variables = netlist.flipFlops.map(() => logic.variable());
  return { model: 'free', variables, literals: variables, isLegal: TRUE };
}

/** The states that a fault-free design can be in, or a few more. */
export function statesFromReset(logic: XorGraph, setup: Setup, dice: Dice, newSolver: NewSolver): States {
  const start = stateAfterReset(setup);
  const hull = new AffineHull(start);
  const own = new XorGraph();
  const now = start.map(() => own.variable());
  const next = runFrom(own, setup.netlist, now, (node) => setup.held.get(node) ?? own.variable()).stateIn(1);
  const lanes = new Lanes(own, next);
  const simulate = (): void => {
    for (let idle = 0, turn = 0; idle < IDLE_CYCLES; turn++) {
      // A counter carries only when nearly all its bits are 1.
      const word = (): number => biased(dice, turn);
      for (const node of lanes.variables) lanes.words[node] = word();
      hull.completeLanes(now.map(word)).forEach((value, bit) => (lanes.words[now[bit] >> 1] = value));
      lanes.run();
      idle = hull.add(next.map((literal) => lanes.at(literal))) ? 0 : idle + 1;
    }
  };

  // Diagrams settle at once the long XORs that a solver finds hard.
  const hasLongXor = (goal: number): boolean => own.cone([goal]).some((node) => own.pins[node].length >= LONG_XOR);
  let [model, after]: [StateModel, number[]] = ['simulated', next];
  for (let round = 0; round < MOST_ROUNDS && model === 'simulated'; round++) {
    simulate();
    const within = hull.complete(now, TRUE, (terms) => own.xor(terms));
    after = next.map(own.substitute(next, new Map(now.map((literal, bit) => [literal >> 1, within[bit]]))));
    const leaves = hull.complete(after, TRUE, (terms) => own.xor(terms)).map((due, bit) => own.xor([due, after[bit]]));
    const goals = leaves.filter((goal) => goal !== FALSE && !(hasLongXor(goal) && isNeverTrue(own, goal, XOR_STEPS)));
    const { aig, moved } = toAig(own, [...goals, ...after]);
    const inputs = own.cone(after).filter((node) => own.op[node] === Op.Variable);
    const query = { aig, goals: goals.map(moved), inputs: inputs.map((node) => moved(2 * node)), conflicts: CONFLICTS };
    const search = satisfyAny(query, newSolver);
    if (search.answer === 'unknown') break;
    if (search.answer === 'unsatisfiable') {
      model = 'related';
      continue;
    }
    const values = new Map(inputs.map((node, at) => [node, Number(search.values[at])]));
    hull.add(after.map(own.substitute(after, values)).map((value) => -value));
  }

  const free = [...now.keys()].filter((bit) => hull.isFree(bit));
  const fresh = now.map((_, bit) => (hull.isFree(bit) ? logic.variable() : FALSE));
  const bits = free.map((bit) => ({ now: now[bit], next: after[bit], start: start[bit], outer: fresh[bit] }));
  const reachable = model === 'related' ? withinLimit(() => reachableSet(own, bits, logic)) : undefined;
  return {
    model: reachable === undefined ? model : 'reachable',
    variables: free.map((bit) => fresh[bit]),
    literals: hull.complete(fresh, TRUE, (terms) => logic.xor(terms)),
    isLegal: reachable ?? TRUE,
  };
}

function stateAfterReset({ netlist, held }: Setup): number[] {
  const active = new Map(netlist.syncResets?.map(({ input, level }) => [input, level]));
  const inputOf = (node: number): number => active.get(node) ?? held.get(node) ?? FALSE;
  return runFrom(new XorGraph(), netlist, netlist.flipFlops.map(startValue), inputOf).stateIn(
    active.size > 0 ? RESET_CYCLES : 0,
  );
}

/** Even bits, or mostly ones, or mostly zeros. */
function biased(dice: Dice, turn: number): number {
  let word = dice.word();
  for (let more = [0, 0, 2, 2, 0, 5][turn % 6]; more > 0; more--) word |= dice.word();
  return turn % 6 === 3 ? ~word : word;
}

interface StateBit {
  readonly now: number;
  readonly next: number;
  readonly start: number;
  /** Its variable in the logic that gets the result. */
  readonly outer: number;
}

/** By image computation. Each bit's next value has the variable below its own. */
function reachableSet(graph: XorGraph, bits: readonly StateBit[], outer: XorGraph): number | undefined {
  const cone = graph.cone(bits.flatMap(({ now, next }) => [next, now]));
  const stored = new Set(bits.map(({ now }) => now >> 1));
  const levelOf = new Map<number, number>();
  let levels = 0;
  for (const node of cone.filter((own) => graph.op[own] === Op.Variable)) {
    levelOf.set(node, levels);
    levels += stored.has(node) ? 2 : 1;
  }
  if (levels > MAX_VARIABLES) return undefined;
  const bdd = inOrder(levels, REACH_STEPS, REACH_STEPS);
  const edges = functionsOf(bdd, graph, cone, variablesAt(bdd, levelOf));
  const placed = bits
    .map((bit) => ({ ...bit, level: levelOf.get(bit.now >> 1) as number }))
    .sort((a, b) => b.level - a.level);
  const inputs = [...levelOf].flatMap(([node, level]) => (stored.has(node) ? [] : [level]));
  const moves = placed.reduce(
    (all, { level, next }) => bdd.and(all, bdd.xor(bdd.variable(level + 1), edgeOf(edges, next)) ^ 1),
    ONE,
  );
  const step = exists(bdd, moves, inputs);
  let reached = placed.reduce((all, { level, start }) => bdd.and(all, bdd.variable(level) ^ start ^ 1), ONE);
  for (let [fresh, depth] = [reached, 0]; fresh !== ZERO; depth++) {
    if (depth > MOST_DEPTH) return undefined;
    const image = exists(
      bdd,
      bdd.and(step, fresh),
      placed.map(({ level }) => level),
    );
    fresh = bdd.and(
      fold(bdd, image, [ZERO, ONE], (low, high, level) => bdd.branch(level - 1, low, high)),
      reached ^ 1,
    );
    reached = bdd.or(reached, fresh);
  }
  const outerOf = new Map(placed.map((bit) => [bit.level, bit.outer]));
  return fold(bdd, reached, [FALSE, TRUE], (low, high, level) => outer.mux(outerOf.get(level) as number, high, low));
}
