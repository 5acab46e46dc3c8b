/** Nodes that wait their turn, least rank first. A node is in it once at most. */
export class RankQueue {
  private readonly nodes: number[] = [];
  private readonly ranks: number[] = [];
  private isWaiting = new Uint8Array(1024);
  size = 0;

  add(node: number, rank: number): void {
    if (node >= this.isWaiting.length) {
      const longer = new Uint8Array(2 * node);
      longer.set(this.isWaiting);
      this.isWaiting = longer;
    }
    if (this.isWaiting[node]) return;
    this.isWaiting[node] = 1;
    const { nodes, ranks } = this;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && ranks[parent] > rank; at = parent, parent = (at - 1) >> 1) {
      nodes[at] = nodes[parent];
      ranks[at] = ranks[parent];
    }
    nodes[at] = node;
    ranks[at] = rank;
  }

  next(): number {
    const { nodes, ranks } = this;
    const first = nodes[0];
    const last = --this.size;
    let at = 0;
    for (let child = 1; child < last; at = child, child = 2 * at + 1) {
      if (child + 1 < last && ranks[child + 1] < ranks[child]) child++;
      if (ranks[child] >= ranks[last]) break;
      nodes[at] = nodes[child];
      ranks[at] = ranks[child];
    }
    nodes[at] = nodes[last];
    ranks[at] = ranks[last];
    this.isWaiting[first] = 0;
    return first;
  }

  clear(): void {
    while (this.size > 0) this.isWaiting[this.nodes[--this.size]] = 0;
  }
}
