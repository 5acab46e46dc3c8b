import { type Edge, hashOf, NodeTable, ONE, ZERO } from './nodes.ts';

export const DEFAULT_NODE_LIMIT = 200_000;

/** An entry holds three operands and their result. */
const ENTRY_WORDS = 4;

export class NodeLimitReached extends Error {}

/** What `compute` gives, or nothing if it runs into the node limit. Edges made before it stay good. */
export function withinLimit<Result>(compute: () => Result): Result | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof NodeLimitReached) return undefined;
    throw error;
  }
}

/** Boolean functions of a fixed set of variables. The complement of `f` is `f ^ 1`. Only `collect` frees nodes. */
export class Bdd {
  readonly table: NodeTable;
  readonly variables: number;
  /** The work so far, in visits to nodes. */
  steps = 0;
  private cache = new Int32Array(0);

  /** `order` lists each variable once, the topmost first. */
  constructor(
    order: readonly number[],
    readonly nodeLimit = DEFAULT_NODE_LIMIT,
  ) {
    this.table = new NodeTable(order);
    this.variables = order.length;
  }

  variable(variable: number): Edge {
    return this.branch(variable, ZERO, ONE);
  }

  /** Both branches must lie below the variable. */
  branch(variable: number, low: Edge, high: Edge): Edge {
    const { table } = this;
    const before = table.size;
    const edge = table.branch(variable, low, high);
    if (table.size === before || table.size <= this.nodeLimit) return edge;
    table.free(edge >> 1);
    throw new NodeLimitReached(`the BDD needs more than ${this.nodeLimit} nodes`);
  }

  topVariable(f: Edge): number {
    return this.table.variable[f >> 1];
  }

  /** That of a constant is below all variables. */
  level(f: Edge): number {
    return this.table.levelOf[this.topVariable(f)];
  }

  /** `f` where a variable at or above its top is 0. */
  low(f: Edge, variable = this.topVariable(f)): Edge {
    return this.topVariable(f) === variable ? this.table.low[f >> 1] ^ (f & 1) : f;
  }

  high(f: Edge, variable = this.topVariable(f)): Edge {
    return this.topVariable(f) === variable ? this.table.high[f >> 1] ^ (f & 1) : f;
  }

  and(f: Edge, g: Edge): Edge {
    return this.mux(Math.min(f, g), Math.max(f, g), ZERO);
  }

  or(f: Edge, g: Edge): Edge {
    return this.and(f ^ 1, g ^ 1) ^ 1;
  }

  xor(f: Edge, g: Edge): Edge {
    return this.mux(f, g ^ 1, g);
  }

  mux(select: Edge, whenOne: Edge, whenZero: Edge): Edge {
    if (select & 1) return this.mux(select ^ 1, whenZero, whenOne);
    if (select === ZERO) return whenZero;
    if (whenOne >> 1 === select >> 1) whenOne = ONE ^ (whenOne & 1);
    if (whenZero >> 1 === select >> 1) whenZero &= 1;
    if (whenOne === whenZero) return whenOne;
    if (whenOne <= ONE && whenZero <= ONE) return select ^ whenZero;
    if (whenZero & 1) return this.mux(select, whenOne ^ 1, whenZero ^ 1) ^ 1;

    if (this.cache.length < ENTRY_WORDS * this.table.capacity)
      this.cache = new Int32Array(ENTRY_WORDS * this.table.capacity);
    const { cache } = this;
    const at = ENTRY_WORDS * (hashOf(select, whenOne, whenZero) & (cache.length / ENTRY_WORDS - 1));
    if (cache[at] === select && cache[at + 1] === whenOne && cache[at + 2] === whenZero) return cache[at + 3];
    this.steps++;
    const top = this.table.variableAt[Math.min(this.level(select), this.level(whenOne), this.level(whenZero))];
    const low = this.mux(this.low(select, top), this.low(whenOne, top), this.low(whenZero, top));
    const high = this.mux(this.high(select, top), this.high(whenOne, top), this.high(whenZero, top));
    const result = this.branch(top, low, high);
    cache[at] = select;
    cache[at + 1] = whenOne;
    cache[at + 2] = whenZero;
    cache[at + 3] = result;
    return result;
  }

  /** The distinct functions that `roots` branch into, themselves included, but no constant. Each precedes its branches. */
  subfunctions(roots: Iterable<Edge>): Edge[] {
    const found = new Set(roots);
    for (const f of found) if (f > ONE) found.add(this.low(f)).add(this.high(f));
    return [...found].filter((f) => f > ONE).sort((f, g) => this.level(f) - this.level(g));
  }

  /** Frees every node that `roots` do not need. All other edges become void. */
  collect(roots: Iterable<Edge>): void {
    const { table } = this;
    this.steps += table.size;
    const isNeeded = new Uint8Array(table.capacity);
    const open = Array.from(roots, (f) => f >> 1);
    for (let node = open.pop(); node !== undefined; node = open.pop()) {
      if (isNeeded[node]) continue;
      isNeeded[node] = 1;
      open.push(table.low[node] >> 1, table.high[node] >> 1);
    }
    for (const node of table.nodesInUse()) if (!isNeeded[node]) table.free(node);
    this.cache.fill(0);
  }
}
