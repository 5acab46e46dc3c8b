import { chooseStimulus } from '../../analysis/sampling.ts';
import { optimiseEach } from '../../engines/optimise.ts';
import { scramble } from '../../engines/random.ts';
import type { Work } from '../../engines/work.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { exactCopy, replicaArea, type ReplicaLogic, takesPart } from '../replica.ts';
import { boundsOf, candidateTies, type Side, type Tie, vectorsLost, withTies } from './approximate.ts';
import { expand, type Expansion } from './expand.ts';

const SIDES: readonly Side[] = [0, 1];

export interface RankedTie extends Tie {
  /** The share of vectors on which this tie alone changes an output or a D pin. */
  readonly loss: number;
}

export function tiesBelow(ties: readonly RankedTie[], threshold: number): RankedTie[] {
  return ties.filter(({ loss }) => loss < threshold);
}

/** Static selection: the ties are ranked once, and a replica pair applies the first so many. */
export class StaticSelection {
  /** By side and number of ties. */
  private readonly replicas = new Map<string, ReplicaLogic>();

  private constructor(
    private readonly netlist: Netlist,
    private readonly expansion: Expansion,
    /** Least loss first. */
    readonly ties: readonly RankedTie[],
    private readonly exact: ReplicaLogic,
    private readonly work: Work,
  ) {}

  static async of(netlist: Netlist, seed: number, work: Work): Promise<StaticSelection> {
    const expansion = expand(netlist);
    const ties = candidateTies(expansion);
    // The result is judged on other vectors than those that chose it.
    const stimulus = chooseStimulus(expansion.graph, { seed: scramble(seed + 1) });
    const lost = await vectorsLost(expansion, ties, stimulus, work);
    const ranked = ties
      .map((tie, index) => ({ ...tie, loss: lost[index] / stimulus.vectors }))
      .sort((a, b) => a.loss - b.loss);

    const copy = exactCopy(netlist);
    const [logic] = await optimiseEach([copy.logic], work);
    const exact =
      replicaArea(netlist, { logic, bounds: copy.bounds }) < replicaArea(netlist, copy)
        ? { logic, bounds: copy.bounds }
        : copy;
    return new StaticSelection(netlist, expansion, ranked, exact, work);
  }

  /** F and H with the first `count` ties. A replica that the ties do not make smaller is an exact one instead. */
  async pair(count: number): Promise<ReplicaLogic[]> {
    const { netlist, expansion, exact, replicas } = this;
    const wanted = SIDES.map((side) => {
      const ties = this.ties.slice(0, count).filter((tie) => tie.side === side);
      return { side, ties, key: `${side} ${ties.length}` };
    });
    const missing = wanted.filter(({ key, ties }) => ties.length > 0 && !replicas.has(key));
    const optimised = await optimiseEach(
      missing.map(({ ties }) => withTies(expansion, ties)),
      this.work,
    );
    missing.forEach(({ side, key }, index) => {
      const replica = { logic: optimised[index], bounds: boundsOf(expansion, side) };
      const area = replicaArea(netlist, replica);
      const isEmpty = replica.bounds.every((_, endpoint) => !takesPart(replica, endpoint));
      replicas.set(key, isEmpty || area < replicaArea(netlist, exact) ? replica : exact);
    });
    return wanted.map(({ key }) => replicas.get(key) ?? exact);
  }
}
