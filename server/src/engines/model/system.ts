import { Aig, FALSE, TRUE } from '../aig/aig.ts';

/** The inputs that are 1, by their nodes, for each cycle of a run. */
export type Stimulus = readonly ReadonlySet<number>[];

/** A sequential and-inverter graph. Every latch starts at 0, and any other source of the graph is a free input. */
export class System {
  readonly aig = new Aig();
  /** From the node of each latch to the literal of its next value. */
  readonly next = new Map<number, number>();
  /** Only runs count in which this is 1 in every cycle. */
  constraint = TRUE;
  /** Known to be 1 in every cycle of those runs. It only helps a proof. */
  known = TRUE;
  private started: number | undefined;

  /** 1 in every cycle but the first. */
  get hasStarted(): number {
    return (this.started ??= this.delayed(TRUE));
  }

  /** A stored bit, and the means to give its next value. `start` is read in the first cycle. */
  register(start = FALSE): [value: number, drive: (next: number) => void] {
    const latch = this.aig.input();
    this.next.set(latch >> 1, FALSE);
    const inversion = start <= TRUE ? start : 0;
    return [
      start <= TRUE ? latch ^ start : this.aig.mux(this.hasStarted, latch, start),
      (next) => this.next.set(latch >> 1, next ^ inversion),
    ];
  }

  /** What `literal` was in the cycle before. */
  delayed(literal: number): number {
    if (literal === FALSE) return FALSE;
    const [value, drive] = this.register();
    drive(literal);
    return value;
  }

  /** Has `literal` been 1, in this cycle or an earlier one? */
  ever(literal: number): number {
    if (literal <= TRUE) return literal;
    const [before, drive] = this.register();
    const ever = this.aig.or(before, literal);
    drive(ever);
    return ever;
  }

  /** For each of `literals`, whether it is as it was in the last earlier cycle in which `saves` was 1. */
  areAsSaved(literals: readonly number[], saves: number): number[] {
    return literals.map((literal) => {
      const [saved, drive] = this.register();
      drive(this.aig.mux(saves, literal, saved));
      return this.aig.xor(saved, literal) ^ 1;
    });
  }

  /** The nodes that `roots` and the constraint depend on, in this cycle or an earlier one, in order. */
  cone(roots: readonly number[]): number[] {
    const { aig, next } = this;
    const inside = new Uint8Array(aig.size);
    for (const open = [...roots, this.constraint]; open.length > 0;) {
      const node = (open.pop() as number) >> 1;
      if (inside[node]) continue;
      inside[node] = 1;
      if (aig.isAnd(node)) open.push(aig.left[node], aig.right[node]);
      else open.push(next.get(node) ?? FALSE);
    }
    const nodes: number[] = [];
    for (let node = 1; node < aig.size; node++) if (inside[node]) nodes.push(node);
    return nodes;
  }
}
