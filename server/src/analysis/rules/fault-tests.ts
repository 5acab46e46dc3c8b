import { withinLimit } from '../../engines/bdd/bdd.ts';
import { type Diagrams, diagramsOf, gateFunction } from '../../engines/bdd/from-graph.ts';
import { type Edge, MAX_VARIABLES, ONE, ZERO } from '../../engines/bdd/nodes.ts';
import { Dice } from '../../engines/random.ts';
import { isGate } from '../../netlist/kind.ts';
import { faninsOf, kindOf, nodesWhere, sourcesOf } from '../../netlist/netlist.ts';
import type { StuckAt } from './stuck-at.ts';

/** Draws evenly from all the tests of a fault, however rare they are, out of its BDD. */
export class FaultTests {
  private readonly diagrams?: Diagrams;
  private readonly dice: Dice;

  constructor(
    private readonly stuckAt: StuckAt,
    seed: number,
  ) {
    const { logic } = stuckAt.unrolled;
    this.dice = new Dice(seed);
    if (sourcesOf(logic).length <= MAX_VARIABLES) {
      const diagrams = diagramsOf(
        logic,
        nodesWhere(logic, () => true),
      );
      if (!diagrams.functions.includes(undefined)) this.diagrams = diagrams;
    }
  }

  /**
   * Makes each vector a test of the fault, and gives the share of all vectors that are. If the BDD is too large, it
   * makes them random and gives nothing.
   */
  draw(fault: number): number | undefined {
    const { bank, vectors } = this.stuckAt;
    const sources = bank.sources.map((row) => bank.rows.words(row));
    for (const words of sources) words.forEach((_, at) => (words[at] = this.dice.word()));
    const tests = this.diagrams && withinLimit(() => this.testsOf(this.diagrams as Diagrams, fault));
    let share: number | undefined;
    if (this.diagrams && tests !== undefined) {
      const { bdd } = this.diagrams;
      const shares = new Map([
        [ZERO, 0],
        [ONE, 1],
      ]);
      const shareOf = (f: Edge): number => shares.get(f) as number;
      for (const f of bdd.subfunctions([tests]).reverse())
        shares.set(f, (shareOf(bdd.low(f)) + shareOf(bdd.high(f))) / 2);
      for (let vector = 0; vector < vectors; vector++) {
        for (let f = tests; f > ONE;) {
          const isHigh = this.dice.chance(shareOf(bdd.high(f)) / (2 * shareOf(f)));
          const words = sources[bdd.topVariable(f)];
          words[vector >> 5] = (words[vector >> 5] & ~(1 << vector)) | (Number(isHigh) << vector);
          f = isHigh ? bdd.high(f) : bdd.low(f);
        }
      }
      share = shareOf(tests);
    }
    if (this.diagrams && this.diagrams.bdd.table.size > this.diagrams.bdd.nodeLimit / 2)
      this.diagrams.bdd.collect(this.diagrams.functions as Edge[]);
    bank.values.simulate();
    return share;
  }

  private testsOf({ bdd, functions }: Diagrams, fault: number): Edge {
    const { logic, offset } = this.stuckAt.unrolled;
    const good = functions as readonly Edge[];
    const bad = [...good];
    for (let node = fault >> 1; node < logic.size; node++) {
      const [kind, pins] = [kindOf(logic, node), Array.from(faninsOf(logic, node))];
      if (node === fault >> 1 || node === (fault >> 1) + offset) bad[node] = fault & 1 ? ZERO : ONE;
      else if (isGate(kind) && pins.some((pin) => bad[pin] !== good[pin]))
        bad[node] = gateFunction(
          bdd,
          kind,
          pins.map((pin) => bad[pin]),
        );
    }
    return this.stuckAt.observed.reduce((tests, node) => bdd.or(tests, bdd.xor(good[node], bad[node])), ZERO);
  }
}
