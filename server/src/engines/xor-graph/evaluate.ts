import { Kind } from '../../netlist/kind.ts';
import { Aig } from '../aig/aig.ts';
import { type Bdd, withinLimit } from '../bdd/bdd.ts';
import { type Edge, MAX_VARIABLES, ZERO } from '../bdd/nodes.ts';
import { inOrder } from '../bdd/paced.ts';
import { Op, type XorGraph } from './xor-graph.ts';

export const LANES = 32;

/** Simulates a cone on 32 vectors at once. */
export class Lanes {
  /** By node. The caller sets those of the variables. */
  readonly words: Int32Array;
  readonly variables: readonly number[];
  /** For each gate: its operation, its node, the number of its pins, and those. */
  private readonly program: Int32Array;

  constructor(graph: XorGraph, roots: readonly number[]) {
    const cone = graph.cone(roots);
    this.words = new Int32Array(graph.size);
    this.variables = cone.filter((node) => graph.op[node] === Op.Variable);
    this.program = Int32Array.from(
      cone.flatMap((node) =>
        graph.op[node] === Op.Variable ? [] : [graph.op[node], node, graph.pins[node].length, ...graph.pins[node]],
      ),
    );
  }

  /** The work of one run. */
  get cost(): number {
    return this.program.length + this.variables.length + LANES;
  }

  at(literal: number): number {
    return this.words[literal >> 1] ^ -(literal & 1);
  }

  run(): void {
    const { program, words } = this;
    for (let at = 0; at < program.length; at += 3 + program[at + 2]) {
      const op: Op = program[at];
      let word = this.at(program[at + 3]);
      if (op === Op.And) word &= this.at(program[at + 4]);
      else if (op === Op.Mux) word = (word & this.at(program[at + 4])) | (~word & this.at(program[at + 5]));
      else for (let pin = 1; pin < program[at + 2]; pin++) word ^= this.at(program[at + 3 + pin]);
      words[program[at + 1]] = word;
    }
  }
}

/** The function of a literal, where `edges` has that of its node. */
export function edgeOf(edges: Int32Array, literal: number): Edge {
  return edges[literal >> 1] ^ (literal & 1);
}

export function nodeFunction(bdd: Bdd, graph: XorGraph, edges: Int32Array, node: number): Edge {
  const pins = graph.pins[node].map((pin) => edgeOf(edges, pin));
  if (graph.op[node] === Op.And) return bdd.and(pins[0], pins[1]);
  if (graph.op[node] === Op.Mux) return bdd.mux(pins[0], pins[1], pins[2]);
  return pins.sort((f, g) => bdd.level(g) - bdd.level(f)).reduce((f, g) => bdd.xor(f, g), ZERO);
}

/** The function of each node of a cone. `given` has those of the variables, and of any gate to be cut out. */
export function functionsOf(
  bdd: Bdd,
  graph: XorGraph,
  cone: readonly number[],
  given: (node: number) => Edge | undefined,
): Int32Array {
  const edges = new Int32Array(graph.size);
  for (const node of cone) edges[node] = given(node) ?? nodeFunction(bdd, graph, edges, node);
  return edges;
}

/** Whether a diagram shows that within `steps`. */
export function isNeverTrue(graph: XorGraph, literal: number, steps: number): boolean {
  const cone = graph.cone([literal]);
  const levels = new Map(cone.filter((node) => graph.op[node] === Op.Variable).map((node, level) => [node, level]));
  if (levels.size > MAX_VARIABLES) return false;
  const bdd = inOrder(levels.size, Infinity, steps);
  return withinLimit(() => edgeOf(functionsOf(bdd, graph, cone, variablesAt(bdd, levels)), literal)) === ZERO;
}

/** For `functionsOf`, from the variable of each node that has one. */
export function variablesAt(bdd: Bdd, levels: ReadonlyMap<number, number>): (node: number) => Edge | undefined {
  return (node) => (levels.has(node) ? bdd.variable(levels.get(node) as number) : undefined);
}

/** For a solver. `moved` takes any literal in the cone of `roots`. */
export function toAig(graph: XorGraph, roots: readonly number[]): { aig: Aig; moved: (literal: number) => number } {
  const aig = new Aig();
  const images = new Int32Array(graph.size);
  const moved = (literal: number): number => images[literal >> 1] ^ (literal & 1);
  for (const node of graph.cone(roots)) {
    const op = graph.op[node];
    const kind = op === Op.And ? Kind.And : op === Op.Xor ? Kind.Xor : Kind.Mux;
    images[node] = op === Op.Variable ? aig.input() : aig.gate(kind, graph.pins[node].map(moved));
  }
  return { aig, moved };
}
