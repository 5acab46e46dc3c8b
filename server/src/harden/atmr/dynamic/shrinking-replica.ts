import type { Tie } from '../approximate.ts';
import type { Expansion } from '../expand.ts';
import { ABSENT, circuitOf, feeds, linesBehind, outputsAfter } from './circuit.ts';
import { type Account, expose } from './exposure.ts';
import { untested } from './filters.ts';
import { Implication, type Showing } from './implication.ts';
import { type Candidate, SubstituteFinder } from './substitution.ts';
import { type Change, rewire, wiringOf } from './wiring.ts';

/** After a change, so many lines are searched for substitutes, in turn. An older find is searched again before use. */
const LINES_SEARCHED = 32;

export interface Rules {
  /** The probability that each source is 1. */
  readonly inputChances: readonly number[];
  readonly substitutes: boolean;
  /** Candidates compete by cost per line saved, in place of cost alone. */
  readonly isPerLine: boolean;
}

/** One replica, as it loses one line after another. */
export class ShrinkingReplica {
  private readonly wiring: Int32Array;
  private replica: Implication;
  private savings: Int32Array;
  /** The faults that can still be tied. */
  private live: Account[];
  /** Faults whose lines a substitution removed. They can no longer be tied, but the original still has them. */
  private readonly bypassed: Account[] = [];
  private readonly found = new Map<Tie, { candidates: Candidate[]; by: SubstituteFinder }>();
  private finder?: SubstituteFinder;
  private turn = 0;

  constructor(
    private readonly expansion: Expansion,
    private readonly original: Implication,
    own: readonly Account[],
    private readonly opposite: readonly Tie[],
    private readonly rules: Rules,
  ) {
    this.wiring = wiringOf(expansion.graph);
    this.replica = this.rebuilt();
    this.savings = linesBehind(this.replica.circuit);
    this.live = own.filter((fault) => this.has(fault));
    this.searchSubstitutes();
  }

  get faultsLeft(): number {
    return this.live.length;
  }

  ties(): Candidate[] {
    return this.live.map(({ line, value, side, masked }) => ({
      change: { line, value, side },
      chance: masked,
      saving: this.savings[this.replica.circuit.pinOf[line]],
    }));
  }

  cheapest(): Candidate | undefined {
    const tie = cheapestOf(this.ties(), this.rules);
    for (;;) {
      const entries = [...this.found];
      const best = cheapestOf([tie, ...entries.flatMap(([, { candidates }]) => candidates)], this.rules);
      const stale = entries.find(
        ([, { candidates, by }]) => by !== this.finder && candidates.some((own) => own === best),
      );
      if (!stale) return best;
      this.search(stale[0]);
    }
  }

  /** Gives the changes made, the first being `change`, and the sum of what the original's faults lose by them. */
  apply(change: Change): { changes: Change[]; lost: number } {
    const counted = [...this.live, ...this.bypassed];
    const outputs = outputsAfter(this.replica.circuit, change.line);
    let lost = 0;
    for (const { output, cube } of this.departures(change, outputs))
      lost += expose(this.original, counted, output, cube);

    rewire(this.wiring, change);
    this.replica = this.rebuilt();
    if (change.substitute !== undefined) for (const fault of this.live) if (!this.has(fault)) this.bypassed.push(fault);
    const changes = [change, ...this.tieRedundant(outputs)];
    this.live = this.live.filter((fault) => this.has(fault));
    this.savings = linesBehind(this.replica.circuit);
    this.searchSubstitutes();
    return { changes, lost };
  }

  /** Where the change makes each output depart, found in the replica as it is and put in the original's nets. */
  private departures(change: Change, outputs: readonly number[]): Showing[] {
    const { circuit, values } = this.replica;
    const { substitute, value } = change;
    const condition =
      substitute === undefined ? [] : [(2 * circuit.nodeOf[substitute >> 1] + (substitute & 1)) ^ 1 ^ value];
    const showings = values.assume(condition)
      ? outputs.flatMap((output) => this.replica.showing(change, output) ?? [])
      : [];
    values.undoTo(0);
    const { nodeOf } = this.original.circuit;
    const moved = (literal: number): number => 2 * nodeOf[circuit.origin[literal >> 1]] + (literal & 1);
    return showings.map(({ output, cube, chance }) => ({ output, cube: cube.map(moved), chance }));
  }

  /** One at a time: of two faults that are each redundant, the second may not be once the first is tied. */
  private tieRedundant(outputs: readonly number[]): Change[] {
    const { circuit } = this.replica;
    const affected = this.live.filter(
      (fault) =>
        this.has(fault) && outputs.some((output) => feeds(circuit, circuit.gateOf[circuit.pinOf[fault.line]], output)),
    );
    const tied: Change[] = [];
    for (const { line, value, side } of untested(circuit, affected)) {
      const tie = { line, value, side };
      if (!this.has(tie) || !this.replica.isRedundant(tie)) continue;
      tied.push(tie);
      rewire(this.wiring, tie);
      this.replica = this.rebuilt();
    }
    return tied;
  }

  private searchSubstitutes(): void {
    if (!this.rules.substitutes) return;
    const finder = (this.finder = new SubstituteFinder(this.replica, this.expansion.parity, this.savings));
    for (const fault of this.found.keys()) if (!finder.canReplace(fault)) this.found.delete(fault);
    const faults = this.opposite.filter((fault) => finder.canReplace(fault));
    for (let count = Math.min(faults.length, LINES_SEARCHED); count > 0; count--)
      this.search(faults[this.turn++ % faults.length]);
  }

  private search(fault: Tie): void {
    const by = this.finder as SubstituteFinder;
    this.found.set(fault, { candidates: by.substitutes(fault), by });
  }

  private has({ line }: Tie): boolean {
    return this.replica.circuit.pinOf[line] !== ABSENT;
  }

  private rebuilt(): Implication {
    return new Implication(circuitOf(this.expansion.graph, this.wiring), this.rules.inputChances);
  }
}

/** Below 0 for the better candidate: the one that costs less, or else saves more. */
export function compareCandidates(a: Candidate, b: Candidate, { isPerLine }: Rules): number {
  const costs = isPerLine ? a.chance / a.saving - b.chance / b.saving : a.chance - b.chance;
  return costs || b.saving - a.saving || a.change.line - b.change.line;
}

export function cheapestOf(candidates: readonly (Candidate | undefined)[], rules: Rules): Candidate | undefined {
  return candidates.reduce(
    (best, next) => (next && (!best || compareCandidates(next, best, rules) < 0) ? next : best),
    undefined,
  );
}
