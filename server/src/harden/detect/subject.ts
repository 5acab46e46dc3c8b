import { isGate, Kind } from '../../netlist/kind.ts';
import { endpointsOf, faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import { gatesReading, type Readers, readersOf } from '../../netlist/traverse.ts';
import { hasOwnLogic } from '../voting.ts';

/** A design, and what added logic can reach of it. */
export class Subject<Design extends Graph = Graph> {
  /** By node. */
  readonly isTap: Uint8Array;
  /** By node: it is a tap, or can be computed from taps. */
  readonly isKnown: Uint8Array;
  /** The watched outputs that can be compared with a copy, each net once. */
  readonly outputs: readonly number[];
  /** The indices of the watched flip-flops that can be read and predicted. */
  readonly flipFlops: readonly number[];
  /** By the node of a flip-flop, that on its D pin. */
  readonly nextOf: ReadonlyMap<number, number>;
  /** By the node of a flip-flop or on its D pin, its index. */
  readonly flipFlopAt: ReadonlyMap<number, number>;
  private readonly readers: Readers;

  constructor(
    readonly design: Design,
    taps: readonly number[],
    readonly endpoints: readonly number[],
  ) {
    this.readers = readersOf(design);
    this.nextOf = new Map(design.flipFlops.map(({ node, next }) => [node, next]));
    this.flipFlopAt = new Map(
      (['next', 'node'] as const).flatMap((end) =>
        design.flipFlops.map((flipFlop, index) => [flipFlop[end], index] as const),
      ),
    );
    this.isTap = new Uint8Array(design.size);
    for (const node of taps) this.isTap[node] = 1;
    this.isKnown = this.isTap.slice();
    for (let node = 0; node < design.size; node++) if (this.canCopy(node)) this.isKnown[node] = 1;
    const nets = endpointsOf(design);
    const count = design.outputs.length;
    const outputs = new Set(endpoints.flatMap((endpoint) => (endpoint < count ? [nets[endpoint]] : [])));
    this.outputs = [...outputs].filter((net) => this.canCompare(net));
    this.flipFlops = endpoints
      .filter((endpoint) => endpoint >= count && this.isKnown[nets[endpoint]])
      .map((endpoint) => endpoint - count)
      .filter((index) => this.isTap[design.flipFlops[index].node]);
  }

  canCopy(node: number): boolean {
    return isGate(kindOf(this.design, node)) && faninsOf(this.design, node).every((fanin) => this.isKnown[fanin]);
  }

  canCompare(node: number): boolean {
    return this.isTap[node] === 1 && hasOwnLogic(this.design, node) && this.canCopy(node);
  }

  /** An inverter or buffer adds nothing to a copy. */
  isWire(node: number): boolean {
    return kindOf(this.design, node) === Kind.Not || kindOf(this.design, node) === Kind.Buf;
  }

  gatesReading(node: number): Int32Array {
    return gatesReading(this.readers, node);
  }
}
