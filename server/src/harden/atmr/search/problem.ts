import type { Dice } from '../../../engines/random.ts';
import { Kind } from '../../../netlist/kind.ts';
import { cellArea, logicDepth } from '../../../netlist/measures.ts';
import { endpointsOf, faninsOf, type Graph, type Netlist, pinCount, sourcesOf } from '../../../netlist/netlist.ts';
import { faninCone, fanoutCone } from '../../../netlist/traverse.ts';
import type { VoteRule } from '../../../prove/claims.ts';
import { hasOrdinaryVoters } from '../../choose.ts';
import type { OptionValues } from '../../scheme.ts';
import { OVER, termArea, UNDER } from '../../voters.ts';
import { checkTerm, VOTER, votingStyle, type VotingStyle } from '../../voting-style.ts';
import { hasOwnLogic } from '../../voting.ts';
import { seatingsByPresence } from './seating.ts';

/** A replica has no wider gates than this, unless the design has. */
const USUAL_PINS = 4;
const MOST_PINS = 8;
const MOST_BACK = 8;

/** What a search is about, and what stays the same while it runs. */
export class Problem {
  readonly style: VotingStyle;
  readonly endpoints: readonly number[];
  readonly sources: readonly number[];
  /** The endpoints that a voter can protect. */
  readonly open: readonly number[];
  readonly widest: number;
  /** No edit makes a replica deeper than this. Left free, depth can double for no gain. */
  readonly deepest: number;
  readonly hasOrdinaryVoters: boolean;
  readonly seatings: readonly (readonly number[])[];
  /** The area of the checker at an endpoint, by the number of replicas there. */
  readonly checkArea: readonly number[];
  private readonly isOpen: Uint8Array;
  private readonly supports: (readonly number[] | undefined)[] = [];

  constructor(
    readonly design: Netlist,
    /** The design's logic as the replicas start from it. */
    readonly exact: Graph,
    values: OptionValues,
    /** The aim is the error probability of the original's pins, and not the failure rate. */
    readonly byPins: boolean,
    readonly severities?: Float64Array,
  ) {
    const style = (this.style = votingStyle(values));
    this.endpoints = endpointsOf(design);
    this.sources = sourcesOf(design);
    const met = new Set<number>();
    this.isOpen = Uint8Array.from(this.endpoints, (node, endpoint) =>
      Number(
        this.storedArea(endpoint) > 0 || (hasOwnLogic(design, node) && !met.has(node) && met.add(node) !== undefined),
      ),
    );
    this.open = [...this.endpoints.keys()].filter((endpoint) => this.isOpen[endpoint]);
    this.widest = Math.min(
      MOST_PINS,
      design.kind.reduce((most, _, node) => Math.max(most, pinCount(design, node)), USUAL_PINS),
    );
    this.deepest = Math.max(logicDepth(design), logicDepth(exact));
    this.hasOrdinaryVoters = hasOrdinaryVoters(values);
    const isRuleFree = this.hasOrdinaryVoters && values[VOTER.key] === undefined;
    const rules: VoteRule[] = isRuleFree ? ['majority', 'and-or', 'or-and'] : [style.rule ?? 'majority'];
    this.seatings = seatingsByPresence(rules);
    this.checkArea = [[], [UNDER] as const, [UNDER, OVER] as const].map((replicas) =>
      style.hasAlarm && replicas.length > 0 ? termArea(checkTerm(replicas)) + cellArea(Kind.Not, 1) : 0,
    );
  }

  takes(endpoint: number, side: number): boolean {
    return this.isOpen[endpoint] === 1 && this.style.sides.includes(side ? OVER : UNDER);
  }

  /** The flip-flop that each replica with a say at an endpoint needs. */
  storedArea(endpoint: number): number {
    return endpoint >= this.design.outputs.length && !this.style.isBeforeFlipFlops ? cellArea(Kind.FlipFlop, 0) : 0;
  }

  /** A flip-flop starts like the original's, and a checker has one shape. */
  isPolarityFixed(endpoint: number): boolean {
    return this.storedArea(endpoint) > 0 || this.style.hasAlarm;
  }

  /** The endpoints that some gate behind this one feeds. */
  relativesOf(endpoint: number, dice: Dice): number[] {
    const { exact } = this;
    let node = exact.outputs[endpoint];
    for (let back = dice.below(MOST_BACK); back > 0 && pinCount(exact, node) > 0; back--) {
      const behind = faninsOf(exact, node).filter((fanin) => pinCount(exact, fanin) > 0);
      node = behind.length > 0 ? behind[dice.below(behind.length)] : node;
    }
    const fed = fanoutCone(exact, node);
    return this.open.filter((other) => fed[exact.outputs[other]]);
  }

  /** The indices of the sources that an endpoint depends on. */
  supportOf(endpoint: number): readonly number[] {
    const { exact, supports } = this;
    if (!supports[endpoint]) {
      const cone = faninCone(exact, [exact.outputs[endpoint]]);
      supports[endpoint] = [...exact.inputs.keys()].filter((index) => cone[exact.inputs[index]]);
    }
    return supports[endpoint];
  }
}
