/** A function: twice a node, plus 1 for its complement. Equal functions are equal edges. */
export type Edge = number;
export const ZERO: Edge = 0;
export const ONE: Edge = 1;

/** Operations recurse once for each level, so this bounds the stack. */
export const MAX_VARIABLES = 2048;

const FIRST_CAPACITY = 256;
const FREED = -1;

/** The nodes of reduced, ordered diagrams. Node 0 is the constant, and a low edge is never complemented. */
export class NodeTable {
  /** By node. The constant has the variable after the last. */
  variable = new Int32Array(FIRST_CAPACITY);
  low = new Int32Array(FIRST_CAPACITY);
  high = new Int32Array(FIRST_CAPACITY);
  /** By variable. Level 0 is at the root. */
  readonly levelOf: Int32Array;
  readonly variableAt: Int32Array;
  /** The nodes in use, without the constant. */
  size = 0;
  /** Chains the nodes of a bucket, and the freed ones. */
  private next = new Int32Array(FIRST_CAPACITY);
  private buckets = new Int32Array(FIRST_CAPACITY);
  private end = 1;
  private firstFreed = 0;

  /** `order` lists each variable once, the topmost first. */
  constructor(order: readonly number[]) {
    if (order.length > MAX_VARIABLES) throw new RangeError(`a BDD has at most ${MAX_VARIABLES} variables`);
    this.variableAt = Int32Array.from([...order, order.length]);
    this.levelOf = new Int32Array(order.length + 1);
    this.variableAt.forEach((variable, level) => (this.levelOf[variable] = level));
    this.variable[0] = order.length;
  }

  get capacity(): number {
    return this.variable.length;
  }

  /** The function that is `high` where the variable is 1, else `low`. Both lie below the variable. */
  branch(variable: number, low: Edge, high: Edge): Edge {
    if (low === high) return low;
    if (low & 1) return this.branch(variable, low ^ 1, high ^ 1) ^ 1;
    for (let node = this.buckets[this.bucketOf(variable, low, high)]; node !== 0; node = this.next[node])
      if (this.low[node] === low && this.high[node] === high && this.variable[node] === variable) return 2 * node;
    const node = this.allocate();
    this.link(node, variable, low, high);
    return 2 * node;
  }

  /** Gives a node other fields. They must describe the same function. */
  rewrite(node: number, variable: number, low: Edge, high: Edge): void {
    this.unlink(node);
    this.link(node, variable, low, high);
  }

  free(node: number): void {
    this.unlink(node);
    this.variable[node] = FREED;
    this.next[node] = this.firstFreed;
    this.firstFreed = node;
    this.size--;
  }

  nodesInUse(): number[] {
    const nodes: number[] = [];
    for (let node = 1; node < this.end; node++) if (this.variable[node] !== FREED) nodes.push(node);
    return nodes;
  }

  private allocate(): number {
    this.size++;
    const reused = this.firstFreed;
    if (reused !== 0) {
      this.firstFreed = this.next[reused];
      return reused;
    }
    if (this.end === this.capacity) this.grow();
    return this.end++;
  }

  private grow(): void {
    const capacity = 2 * this.capacity;
    [this.variable, this.low, this.high] = [this.variable, this.low, this.high].map((field) => {
      const larger = new Int32Array(capacity);
      larger.set(field);
      return larger;
    });
    [this.next, this.buckets] = [new Int32Array(capacity), new Int32Array(capacity)];
    for (let node = 1; node < this.end; node++) this.link(node, this.variable[node], this.low[node], this.high[node]);
  }

  private link(node: number, variable: number, low: Edge, high: Edge): void {
    const bucket = this.bucketOf(variable, low, high);
    this.variable[node] = variable;
    this.low[node] = low;
    this.high[node] = high;
    this.next[node] = this.buckets[bucket];
    this.buckets[bucket] = node;
  }

  private unlink(node: number): void {
    const { next, buckets } = this;
    const bucket = this.bucketOf(this.variable[node], this.low[node], this.high[node]);
    let before = buckets[bucket];
    if (before === node) {
      buckets[bucket] = next[node];
      return;
    }
    while (next[before] !== node) before = next[before];
    next[before] = next[node];
  }

  private bucketOf(variable: number, low: Edge, high: Edge): number {
    return hashOf(variable, low, high) & (this.buckets.length - 1);
  }
}

export function hashOf(a: number, b: number, c: number): number {
  const mixed = Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b) + Math.imul(c, 0xc2b2ae35);
  return mixed ^ (mixed >>> 15);
}
