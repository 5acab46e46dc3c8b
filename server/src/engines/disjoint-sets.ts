/** A partition of the numbers below a size. Each set goes by its least member. */
export class DisjointSets {
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.parent = Int32Array.from({ length: size }, (_, member) => member);
  }

  leaderOf(member: number): number {
    const { parent } = this;
    for (; parent[member] !== member; member = parent[member]) parent[member] = parent[parent[member]];
    return member;
  }

  /** Says whether the two were apart. */
  join(a: number, b: number): boolean {
    const [left, right] = [this.leaderOf(a), this.leaderOf(b)];
    this.parent[Math.max(left, right)] = Math.min(left, right);
    return left !== right;
  }
}
