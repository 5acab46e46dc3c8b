import type { VectorPool } from '../../analysis/vector-pool.ts';
import { GraphSignatures } from '../../engines/graph-signatures.ts';
import type { Dice } from '../../engines/random.ts';
import { type Row, Signatures } from '../../engines/signatures.ts';
import { GraphBuilder } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { gatesOf, type Graph, sourcesOf } from '../../netlist/netlist.ts';
import { fanoutCone } from '../../netlist/traverse.ts';
import { type AddGate, countOnes, twoRailTree, xorTree } from './cells.ts';

/** The most gates that one ordering evaluates, and how often each pair of places is tried if that allows. */
const MOST_EVALUATIONS = 2e6;
const TRIES_PER_PAIR = 12;
const VECTORS = 2048;
/** In toggles for each vector. */
const [HOT, COLD] = [0.08, 0.002];

/** The gates of a checker over some nets. */
export type Shape = (add: AddGate, nets: readonly number[]) => unknown;

export const SHAPES = {
  parity: (add, nets) => xorTree(add, nets),
  berger: (add, nets) => countOnes(add, nets),
  // Each net meets the complement of its copy.
  twoRail: (add, nets) =>
    twoRailTree(
      add,
      nets.map((net) => [net, add(Kind.Not, [net])]),
    ),
} satisfies Record<string, Shape>;

export interface Ordering {
  /** Indices into the rows that were given. */
  readonly order: readonly number[];
  /** Toggles for each vector, each counted once for each pin that it drives: as given, and as ordered. */
  readonly before: number;
  readonly after: number;
}

/** Orders the nets of one design for its checkers. */
export class CheckerOrders {
  private readonly rows = new Signatures(VECTORS);
  private readonly nets: GraphSignatures;

  constructor(
    design: Graph,
    pool: VectorPool,
    private readonly dice: Dice,
  ) {
    this.nets = new GraphSignatures(design, this.rows, pool.someRows(this.rows, sourcesOf(design).length));
  }

  /** `share` is this checker's part of the effort. */
  find(shape: Shape, nets: readonly number[], share = 1): Ordering {
    if (nets.length === 0) return { order: [], before: 0, after: 0 };
    return orderForPower(
      shape,
      this.rows,
      nets.map((net) => this.nets.value[net]),
      this.dice,
      share,
    );
  }
}

export function checkerGraph(shape: Shape, count: number): Graph {
  const builder = new GraphBuilder();
  const inputs = Array.from({ length: count }, () => builder.add(Kind.Input));
  shape((kind, pins) => builder.add(kind, pins), inputs);
  return builder.graph(inputs, []);
}

/** How often a net that is 1 with this probability differs from one vector to the next. */
export function activity(probability: number): number {
  return 2 * probability * (1 - probability);
}

/**
 * Anneals the order of a checker's inputs, so that its gates toggle little. Nets that move together then meet early.
 * `nets` has their values on some vectors.
 */
function orderForPower(shape: Shape, rows: Signatures, nets: readonly Row[], dice: Dice, share: number): Ordering {
  const span = rows.span(rows.bits);
  const graph = checkerGraph(shape, nets.length);
  const places = nets.map((row) => span.copy(rows.take(), row));
  const checker = new GraphSignatures(graph, rows, places);
  const { start } = checker.readers;
  const togglesOf = (nodes: readonly number[]): number =>
    nodes.reduce(
      (total, node) =>
        total + Math.max(1, start[node + 1] - start[node]) * activity(span.count(checker.value[node]) / rows.bits),
      0,
    );
  const gates = gatesOf(graph);
  const cones = graph.inputs.map((input) => {
    const fed = fanoutCone(graph, input);
    return gates.filter((gate) => fed[gate]);
  });
  const order = [...nets.keys()];
  const swap = (a: number, b: number, cone: readonly number[]): void => {
    [order[a], order[b]] = [order[b], order[a]];
    for (const place of [a, b]) span.copy(places[place], nets[order[place]]);
    checker.resimulate(cone);
  };
  const before = togglesOf([...graph.inputs, ...gates]);
  let [toggles, best] = [before, { order: [...order], after: before }];
  const steps =
    nets.length < 3
      ? 0
      : Math.min(TRIES_PER_PAIR * nets.length ** 2, (share * MOST_EVALUATIONS) / (4 * cones[0].length));
  for (let step = 0; step < steps; step++) {
    const [a, b] = [dice.below(nets.length), dice.below(nets.length)];
    const cone = [...new Set([...cones[a], ...cones[b]])].sort((x, y) => x - y);
    const old = togglesOf([a, b, ...cone]);
    swap(a, b, cone);
    const change = togglesOf([a, b, ...cone]) - old;
    if (change > -HOT * (COLD / HOT) ** (step / steps) * Math.log(dice.fraction())) swap(a, b, cone);
    else if ((toggles += change) < best.after - 1e-9) best = { order: [...order], after: toggles };
  }
  return { ...best, before };
}
