import { FALSE } from '../../../engines/aig/aig.ts';
import { Kind } from '../../../netlist/kind.ts';
import { areaOf, cellArea } from '../../../netlist/measures.ts';
import { Network, Role } from '../../anneal/network.ts';
import { MOST_PINS } from '../checker.ts';
import type { Subject } from '../subject.ts';

const WATCHES_PER_BUNDLE = 12;
/** There is room for a watch on each this many transistors. */
const AREA_PER_WATCH = 24;
const XOR_AREA = cellArea(Kind.Xor, 2);
/** What one more input costs in a tree of the widest gates, and in a tree of two-rail cells. */
const ONE_RAIL_AREA = cellArea(Kind.Nand, MOST_PINS) / (MOST_PINS - 1);
const TWO_RAIL_AREA = 6 * cellArea(Kind.Nand, 2);

/**
 * The nodes of a network for a design. Its sources are the design's nets. A claim is a watch, whose pin objects, or
 * belongs to a flip-flop, whose next value its pin predicts.
 */
export class Slots {
  readonly watches: readonly number[];
  /** Some watches, or the claims of a group of flip-flops that share a stored parity bit. */
  readonly bundles: readonly (readonly number[])[];
  readonly claimOf = new Map<number, number>();
  private readonly firstClaim: number;
  private readonly flipFlops: (number | undefined)[];
  private readonly bundleIndex: number[] = [];

  constructor(
    private readonly subject: Subject,
    groups: readonly (readonly number[])[],
    private readonly isTwoRail: boolean,
    /** How much of the checker's area counts. */
    readonly checkerShare: number,
  ) {
    const { design } = subject;
    const wanted = 2 * design.outputs.length + design.flipFlops.length + areaOf(design) / AREA_PER_WATCH;
    const free = Array.from({ length: Math.ceil(wanted / WATCHES_PER_BUNDLE) }, () =>
      Array<undefined>(WATCHES_PER_BUNDLE).fill(undefined),
    );
    let claim = (this.firstClaim = design.size + 1);
    this.flipFlops = [...free, ...groups].flat();
    this.bundles = [...free, ...groups].map((members, bundle) =>
      members.map((flipFlop) => {
        this.bundleIndex.push(bundle);
        if (flipFlop !== undefined) this.claimOf.set(flipFlop, claim);
        return claim++;
      }),
    );
    this.watches = this.bundles.slice(0, free.length).flat();
  }

  newNetwork(): Network {
    return new Network(
      this.subject.design.size,
      this.flipFlops.map(() => undefined),
    );
  }

  bundleOf(claim: number): number {
    return this.bundleIndex[claim - this.firstClaim];
  }

  flipFlopOf(claim: number): number | undefined {
    return this.flipFlops[claim - this.firstClaim];
  }

  /** What a bundle adds beside the network's gates. */
  areaOf(network: Network, bundle: number): number {
    const pins = this.bundles[bundle].map((claim) => network.pins[claim][0]).filter((pin) => pin !== FALSE);
    // A two-rail checker takes the two sides of a comparison as they are.
    const comparison = this.isTwoRail ? TWO_RAIL_AREA - XOR_AREA + 1 : ONE_RAIL_AREA;
    if (this.flipFlopOf(this.bundles[bundle][0]) !== undefined)
      return (
        pins.length &&
        cellArea(Kind.FlipFlop, 0) +
          (pins.length - 1) * XOR_AREA +
          this.checkerShare * (pins.length * XOR_AREA + comparison)
      );
    const other = this.isTwoRail ? TWO_RAIL_AREA + 4 : ONE_RAIL_AREA;
    return (
      this.checkerShare *
      pins.reduce((area, pin) => area + (network.role[pin >> 1] === Role.Xor ? comparison : other), 0)
    );
  }

  /** What does not count of the network's own area: the gates that do nothing but object are a part of the checker. */
  discountOf(network: Network): number {
    if (this.checkerShare === 1) return 0;
    let area = 0;
    for (const watch of this.watches) {
      const [pin] = network.pins[watch];
      const gate = pin >> 1;
      if (!network.isGate(gate) || network.readers[gate].length > 1) continue;
      if (network.role[gate] === Role.Xor) area += XOR_AREA;
      else if ((pin & 1) === 0) area += cellArea(Kind.Nand, network.pins[gate].length);
    }
    return (1 - this.checkerShare) * area;
  }
}

/** The literal of a net of the design, in a network. */
export function tapOf(net: number): number {
  return 2 * (net + 1);
}

/** The net of the design that a source of a network is. */
export function netOf(source: number): number {
  return source - 1;
}
