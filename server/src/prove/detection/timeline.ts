import type { Aig } from '../../engines/aig/aig.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { heldInputs } from '../../engines/simulator/program.ts';
import { type FlipFlop, type Graph, startValue } from '../../netlist/netlist.ts';

type Cuts = Iterable<readonly [node: number, literal: number]>;
/** The literal of a flip-flop. */
export type State = (flipFlop: FlipFlop) => number;

/** Cycles of one design, built as far as they are asked for. */
export class Timeline {
  private readonly flipFlops: ReadonlyMap<number, FlipFlop>;
  private readonly held: ReadonlyMap<number, number>;

  /** With `hasResets`, asynchronous resets may come at any time. Otherwise they stay inactive. */
  constructor(
    private readonly aig: Aig,
    private readonly design: Graph,
    private readonly hasResets: boolean,
  ) {
    this.flipFlops = new Map(design.flipFlops.map((flipFlop) => [flipFlop.node, flipFlop]));
    this.held = new Map(Array.from(hasResets ? [] : heldInputs(design), ([at, value]) => [design.inputs[at], value]));
  }

  /** A literal for each node that it is asked about, the same each time. */
  anything(): (node: number) => number {
    const known = new Map(this.held);
    return (node) => known.get(node) ?? (known.set(node, this.aig.input()).get(node) as number);
  }

  anyState(): State {
    const free = this.anything();
    return ({ node }) => free(node);
  }

  /** Out of reset, or as the initial values say, by turns: a design with both may start either way. */
  startStates(): State[] {
    const free = this.anyState();
    const isLoose = ({ init, resets }: FlipFlop): boolean => init === undefined && resets.length === 0;
    const fromReset: State = (flipFlop) => (isLoose(flipFlop) ? free(flipFlop) : startValue(flipFlop));
    return [fromReset, (flipFlop) => flipFlop.init ?? fromReset(flipFlop)];
  }

  cycle(state: State, inputs = this.anything(), cuts: Cuts = []): Cycle {
    const pulses = this.hasResets ? new Cycle(this.aig, this.design, this.anything()) : undefined;
    const cycle: Cycle = new Cycle(
      this.aig,
      this.design,
      (node) => {
        const flipFlop = this.flipFlops.get(node);
        if (!flipFlop) return inputs(node);
        // A reset may have come and gone since the clock edge.
        return cycle.afterResets(flipFlop, pulses?.afterResets(flipFlop, state(flipFlop)) ?? state(flipFlop));
      },
      cuts,
    );
    return cycle;
  }

  after(earlier: Cycle, inputs = this.anything()): Cycle {
    return this.cycle((flipFlop) => earlier.nextOf(flipFlop), inputs);
  }
}
