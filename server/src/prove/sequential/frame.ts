import type { Aig } from '../../engines/aig/aig.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import type { Control, FlipFlop, Netlist } from '../../netlist/netlist.ts';

/** Designs side by side, on inputs that they share by name. A latch is a flip-flop of any of them, by its number. */
export class Product {
  readonly latches: readonly { readonly side: number; readonly flipFlop: FlipFlop }[];
  private readonly numbers: readonly Map<number, number>[];

  constructor(readonly sides: readonly Netlist[]) {
    this.latches = sides.flatMap(({ flipFlops }, side) => flipFlops.map((flipFlop) => ({ side, flipFlop })));
    this.numbers = sides.map(() => new Map<number, number>());
    this.latches.forEach(({ side, flipFlop }, latch) => this.numbers[side].set(flipFlop.node, latch));
  }

  latchOf(side: number, node: number): number | undefined {
    return this.numbers[side].get(node);
  }

  nameOf(latch: number): string {
    const { side, flipFlop } = this.latches[latch];
    return this.sides[side].names[flipFlop.node];
  }
}

export type State = (latch: number) => number;

/** A state that asks `valueOf` once for each latch. */
export function settled(valueOf: State): State {
  const known = new Map<number, number>();
  return (latch) => {
    if (!known.has(latch)) known.set(latch, valueOf(latch));
    return known.get(latch) as number;
  };
}

interface FrameOptions {
  readonly inputs?: Map<string, number>;
  /** For each side, nets that are held at a level whatever drives them. */
  readonly held?: readonly (readonly Control[])[];
  /** For each side, as in `Cycle`. */
  readonly passedOn?: readonly (((node: number, literal: number) => number) | undefined)[];
}

/** One cycle of a product, from a state and with free inputs. Asynchronous resets are inputs like any other. */
export class Frame {
  /** Those that something has read so far. */
  readonly inputs: Map<string, number>;
  private readonly cycles: readonly Cycle[];

  constructor(
    readonly aig: Aig,
    readonly product: Product,
    readonly state: State,
    { inputs = new Map<string, number>(), held = [], passedOn = [] }: FrameOptions = {},
  ) {
    this.inputs = inputs;
    this.cycles = product.sides.map((netlist, side) => {
      const sourceOf = (node: number): number => {
        const [latch, name] = [product.latchOf(side, node), netlist.names[node]];
        if (latch !== undefined) return this.cycles[side].afterResets(product.latches[latch].flipFlop, state(latch));
        if (!inputs.has(name)) inputs.set(name, aig.input());
        return inputs.get(name) as number;
      };
      return new Cycle(
        aig,
        netlist,
        sourceOf,
        held.at(side)?.map(({ input, level }) => [input, level] as const),
        passedOn.at(side),
      );
    });
  }

  at(side: number, node: number): number {
    return this.cycles[side].at(node);
  }

  next(latch: number): number {
    const { side, flipFlop } = this.product.latches[latch];
    return this.cycles[side].nextOf(flipFlop);
  }

  /** The same cycle, with other values in some latches. */
  with(changes: ReadonlyMap<number, number>): Frame {
    const { aig, product, state, inputs } = this;
    return new Frame(aig, product, (latch) => changes.get(latch) ?? state(latch), { inputs });
  }

  following(): Frame {
    return new Frame(this.aig, this.product, (latch) => this.next(latch));
  }
}
