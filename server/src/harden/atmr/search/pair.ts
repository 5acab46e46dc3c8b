import { Network, type Pins, type Role } from '../../anneal/network.ts';

/** Both replicas in one network. Each has sources of its own, and each endpoint two claims. */
export class PairNetwork extends Network {
  /** By node. */
  readonly replica: number[] = [];

  /** `isPolarityFixed` says for each endpoint whether its replicas must come as they are. */
  constructor(
    readonly sources: number,
    private readonly isPolarityFixed: readonly boolean[],
  ) {
    super(
      2 * sources,
      isPolarityFixed.flatMap((isFixed) => (isFixed ? [0, 1] : [undefined, undefined])),
    );
    for (let node = 0; node < this.size; node++) this.replica.push(Number(node > sources && node < this.firstClaim));
  }

  source(replica: number, index: number): number {
    return 1 + replica * this.sources + index;
  }

  sourceIndex(node: number): number {
    return (node - 1) % this.sources;
  }

  /** Its pin is 1 where a replica settles the endpoint. Side 0 claims that the endpoint is 1, and side 1 that it is 0. */
  claim(endpoint: number, side: number): number {
    return this.firstClaim + 2 * endpoint + side;
  }

  endpointOf(claim: number): number {
    return (claim - this.firstClaim) >> 1;
  }

  sideOf(claim: number): number {
    return (claim - this.firstClaim) & 1;
  }

  /** Whether the voter reads the replica's complement. */
  isInverted(claim: number): boolean {
    const [literal] = this.pins[claim];
    if (literal < 2 || this.isPolarityFixed[this.endpointOf(claim)]) return false;
    return ((literal & 1) ^ this.sideOf(claim)) !== this.phase[literal >> 1];
  }

  /** A voter cannot read one net as two complemented replicas. */
  isOneInvertedInput(endpoint: number): boolean {
    const claim = this.claim(endpoint, 0);
    const [under, over] = [this.pins[claim][0] >> 1, this.pins[claim + 1][0] >> 1];
    return (
      over > 0 &&
      Math.max(under, over) < this.firstClaim &&
      Math.abs(under - over) === this.sources &&
      this.isInverted(claim)
    );
  }

  override addGate(role: Role, pins: Pins, phase: number): number {
    const node = super.addGate(role, pins, phase);
    this.replica[node] = this.replica[pins[0] >> 1];
    return node;
  }
}
