import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import type { Dice } from '../../engines/random.ts';
import { ALWAYS, type Row } from '../../engines/signatures.ts';
import type { Editor } from './editor.ts';
import { INVERTER_AREA, type Network, PIN_AREA, type Pins, Role } from './network.ts';
import { LOWERS, opposite, type Probe, RAISES, through } from './probe.ts';
import type { Values } from './values.ts';

const MOST_ADDED = 3;
const MOST_CLAUSE_PINS = 4;
// How often a proposal is for one pin alone, drops every factor, or makes up a clause.
const EDGE = 0.35;
const ALL = 0.1;
const CLAUSE = 0.3;
/** Estimates are rough, so choices by them are hotter than the search. */
const NOISE = 1.5;

/** New logic for a literal: an AND of ORs. */
export interface Proposal {
  readonly literal: number;
  /** The probed gate or claim. If the literal is on one of its pins, it alone gets the new logic. */
  readonly holder: number;
  readonly isEdge: boolean;
  readonly clauses: readonly Pins[];
  /** It can only give claims up, so it needs no proof. */
  readonly isSafe: boolean;
}

export interface Prices {
  /** Of a transistor, as a failure rate. */
  readonly area: number;
  readonly temperature: number;
}

/** Thinks up other logic for a net, such that no vector at hand makes a claim false. */
export class Rework {
  private readonly network: Network;
  /** The vectors on which the literal must be 1, must be 0, had better be 1, and had better be 0. */
  private readonly mustRise: Row;
  private readonly mustFall: Row;
  private readonly mayRise: Row;
  private readonly mayFall: Row;
  private readonly rest: Row;
  private readonly scratch: readonly Row[];
  private perVector = 0;
  private prices: Prices = { area: 0, temperature: 0 };

  constructor(
    private readonly values: Values,
    private readonly editor: Editor,
    private readonly dice: Dice,
  ) {
    const take = (): Row => values.rows.take();
    this.network = values.network;
    [this.mustRise, this.mustFall, this.mayRise, this.mayFall, this.rest] = [take(), take(), take(), take(), take()];
    this.scratch = [take(), take(), take(), take(), take()];
  }

  propose(probe: Probe, divisors: readonly number[], prices: Prices): Proposal | undefined {
    const { network, editor, dice } = this;
    const holder = probe.node;
    const isEdge = network.role[holder] === Role.Claim || dice.chance(EDGE);
    const net = isEdge ? dice.pick(network.pins[holder]) : 2 * holder;
    // An AND is mostly seen as one; seen as a factor of its complement, it can grow by an OR.
    const complement =
      net === FALSE ? dice.below(2) : (net & 1) ^ Number(dice.chance(editor.isAnd(net & ~1) ? 0.2 : 0.5));
    const literal = net ^ complement;
    const effect = isEdge ? through(network, holder, 0, probe.effect) : probe.effect;
    this.prices = prices;
    this.perVector = probe.worth;
    this.aim(probe, literal, isEdge ? net : undefined);

    const old = this.spreadOut(literal, isEdge);
    const kept = dice.shuffle([...old]);
    const dropped = kept.splice(0, dice.chance(ALL) ? kept.length : dice.pick([0, 0, 1, 1, 1, 1, 1, 2]));
    const barred = dropped.length > 1 && dice.chance(0.5) ? dropped.slice(0, 1) : dropped;
    const clauses = this.complete(kept, divisors, barred);
    if (!clauses) return undefined;
    const keeps = old.filter((pin) => clauses.some((clause) => clause.length === 1 && clause[0] === pin)).length;
    const [canRise, canFall] = [keeps < old.length, keeps < clauses.length];
    if (!canRise && !canFall) return undefined;
    const onRise = complement ? opposite(effect) : effect;
    const isSafe = !(canRise && onRise & RAISES) && !(canFall && onRise & LOWERS);
    return { literal, holder, isEdge, clauses, isSafe };
  }

  /** Gives a claim that has nothing an AND, which is 1 on vectors of `gains`. */
  proposeClause(probe: Probe, divisors: readonly number[]): Proposal | undefined {
    this.aim(probe, TRUE, FALSE);
    this.product([]);
    const clause = this.invent(divisors, false);
    return clause && { literal: TRUE, holder: probe.node, isEdge: true, clauses: [clause], isSafe: false };
  }

  apply({ literal, holder, isEdge, clauses }: Proposal): void {
    const { network, editor } = this;
    const readers = [...network.readers[holder]];
    editor.subject = holder;
    const made = editor.and(clauses.map((clause) => editor.or(clause))) ^ (literal & 1);
    if (!isEdge) return editor.redirect(readers, holder, made);
    network.change(
      holder,
      network.pins[holder].map((pin) => (pin >> 1 === literal >> 1 ? made ^ (pin & 1) : pin)),
    );
  }

  private aim({ care, node }: Probe, literal: number, pin?: number): void {
    const { values, network, scratch } = this;
    const { whole, sample, checks } = values;
    let passes = ALWAYS;
    if (pin !== undefined && network.role[node] === Role.And)
      for (const other of network.pins[node])
        if (other !== pin) passes = whole.and(scratch[0], passes, values.of(other));
    const [high, low] = [0, 1].map((value) => whole.and(scratch[1 + value], passes, values.of(literal) ^ value));
    checks.and(this.mustRise, high, care.forbidden);
    checks.and(this.mustFall, low, care.forbidden);
    const [harms, helps] = [scratch[3], scratch[4]];
    sample.and(harms, sample.and(harms, care.loses, care.gains ^ 1), care.forbidden ^ 1);
    sample.and(helps, sample.and(helps, care.gains, care.loses ^ 1), care.forbidden ^ 1);
    sample.merge(this.mayRise, sample.and(this.mayRise, high, harms), low, helps);
    sample.merge(this.mayFall, sample.and(this.mayFall, low, harms), high, helps);
  }

  /** The factors of a literal, sometimes with one of them in its own factors. A shared AND is mostly left whole. */
  private spreadOut(literal: number, isEdge: boolean): Pins {
    const { editor, dice, network } = this;
    if (isEdge && literal > 1 && network.readers[literal >> 1].length > 1 && dice.chance(0.5)) return [literal];
    const factors = editor.factorsOf(literal);
    const inner = factors.find(
      (pin) => editor.isAnd(pin) && dice.chance(network.readers[pin >> 1].length > 1 ? 0.25 : 0.9),
    );
    if (inner === undefined) return factors;
    return [...new Set([...factors.filter((pin) => pin !== inner), ...editor.factorsOf(inner)])];
  }

  /** Adds factors until the AND is 0 where it must be, and while they pay; then drops those that no longer do. */
  private complete(kept: number[], divisors: readonly number[], barred: Pins): Pins[] | undefined {
    const { values, dice, rest } = this;
    const { whole, checks } = values;
    const rowsOf = kept.map((pin) => values.of(pin));
    const clauses: Pins[] = kept.map((pin) => [pin]);
    const taken: Row[] = [];
    let covers: number[] | undefined;
    let isDone = false;
    this.product(rowsOf);
    for (let added = 0; added <= MOST_ADDED && !isDone; added++) {
      const isShort = checks.meets(rest, this.mustFall);
      isDone = !isShort && (added > 0 || barred.length > 0) && dice.chance(added > 0 ? 0.8 : 0.4);
      if (isDone || added === MOST_ADDED) break;
      covers ??= this.coversAmong(divisors, barred);
      const invents = taken.length === 0 && dice.chance(CLAUSE);
      const pin = invents
        ? undefined
        : isShort
          ? this.mending(covers)
          : this.paying(covers, added === 0 && barred.length === 0);
      const clause = pin !== undefined ? [pin] : invents ? this.invent(divisors, isShort) : undefined;
      isDone = !clause && !isShort;
      if (!clause) break;
      let row = values.of(clause[0]);
      if (clause.length > 1) {
        taken.push(values.rows.take());
        for (const other of clause.slice(1)) row = whole.and(taken[0], row ^ 1, values.of(other) ^ 1) ^ 1;
      }
      clauses.push(clause);
      rowsOf.push(row);
      whole.and(rest, rest, row);
    }
    isDone ||= !checks.meets(rest, this.mustFall);
    if (isDone && clauses.length > kept.length) this.prune(clauses, rowsOf);
    for (const row of taken) values.rows.release(row);
    return isDone ? clauses : undefined;
  }

  private product(factors: readonly Row[], without = -1): Row {
    const { whole } = this.values;
    let row = ALWAYS;
    for (let at = 0; at < factors.length; at++) if (at !== without) row = whole.and(this.rest, row, factors[at]);
    return row === ALWAYS ? whole.copy(this.rest, ALWAYS) : row;
  }

  /** The literals that are 1 wherever the AND must be. */
  private coversAmong(divisors: readonly number[], barred: Pins): number[] {
    const { values, mustRise } = this;
    const covers: number[] = [];
    for (const node of divisors) {
      for (let literal = 2 * node; literal <= 2 * node + 1; literal++)
        if (!values.checks.meets(mustRise, values.of(literal) ^ 1) && !barred.includes(literal)) covers.push(literal);
    }
    return covers;
  }

  /** The best factor that leaves nothing to do, or else the one that leaves least. */
  private mending(covers: readonly number[]): number | undefined {
    const { values, dice } = this;
    const left = values.checks.and(this.scratch[0], this.rest, this.mustFall);
    const whole = covers.filter((pin) => !values.checks.meets(left, values.of(pin)));
    if (whole.length > 0) return this.paying(whole, true);
    let [best, most]: [number | undefined, number] = [undefined, 0];
    for (const pin of covers) {
      const mended = values.checks.count(left, values.of(pin) ^ 1) * (1 + dice.fraction());
      if (mended > most) [best, most] = [pin, mended];
    }
    return best;
  }

  /** The factor that gains most for its area, by lot. Unless one is a must, it has to beat none. */
  private paying(covers: readonly number[], isMust: boolean): number | undefined {
    const { values, network, prices, scratch } = this;
    const { sample } = values;
    const [rises, falls] = [
      sample.and(scratch[1], this.rest, this.mayRise),
      sample.and(scratch[2], this.rest, this.mayFall),
    ];
    let [best, most]: [number | undefined, number] = [undefined, isMust ? -Infinity : this.noise()];
    for (const pin of covers) {
      const low = values.of(pin) ^ 1;
      if (!values.whole.meets(this.rest, low)) continue;
      const area = PIN_AREA + (network.hasNet(pin) && network.hasNet(pin ^ 1) ? 0 : INVERTER_AREA / 2);
      const gain =
        this.perVector * (sample.count(falls, low) - sample.count(rises, low)) - prices.area * area + this.noise();
      if (gain > most) [best, most] = [pin, gain];
    }
    return best;
  }

  private noise(): number {
    return -NOISE * this.prices.temperature * Math.log(-Math.log(this.dice.fraction()));
  }

  /** An OR that is 1 wherever the AND must be, and 0 on a vector where it had better be 0, and on many like that. */
  private invent(divisors: readonly number[], isShort: boolean): Pins | undefined {
    const { values, dice, scratch } = this;
    const { checks } = values;
    const span = isShort ? checks : values.sample;
    const wanted = span.and(scratch[0], this.rest, isShort ? this.mustFall : this.mayFall);
    const seed = values.rows.someVector(wanted, span.bits, dice.word());
    if (seed === undefined) return undefined;
    const uncovered = checks.copy(scratch[1], this.mustRise);
    let pins = divisors.map((node) => 2 * node + values.rows.bit(values.row[node], seed));
    const clause: number[] = [];
    for (
      let left = checks.count(uncovered);
      left > 0 && clause.length < MOST_CLAUSE_PINS;
      left = checks.count(uncovered)
    ) {
      const all = span.count(wanted);
      let [best, most] = [-1, 0];
      pins = pins.filter((pin) => {
        const covered = checks.count(uncovered, values.of(pin));
        // Progress is what it covers, less what it gives up, both on a scale of halvings.
        const progress = Math.log((left + 0.5) / (left - covered + 0.5));
        const merit =
          covered &&
          (progress * (1 + 0.5 * dice.fraction())) / (0.3 + Math.log(all / span.count(wanted, values.of(pin) ^ 1)));
        if (merit > most) [best, most] = [pin, merit];
        return covered > 0;
      });
      if (best < 0) return undefined;
      clause.push(best);
      checks.and(uncovered, uncovered, values.of(best) ^ 1);
      span.and(wanted, wanted, values.of(best) ^ 1);
    }
    return clause.length > 0 && !checks.meets(uncovered, ALWAYS) ? clause : undefined;
  }

  /** The last factor stays: it is what the proposal is about. */
  private prune(clauses: Pins[], factors: Row[]): void {
    const { values, scratch, prices } = this;
    for (let at = clauses.length - 2; at >= 0; at--) {
      const rises = values.whole.and(scratch[0], this.product(factors, at), factors[at] ^ 1);
      if (values.checks.meets(rises, this.mustFall)) continue;
      const loss =
        this.perVector * (values.sample.count(rises, this.mayFall) - values.sample.count(rises, this.mayRise));
      const saved = clauses[at].reduce((area, pin) => area + PIN_AREA + this.ownArea(pin >> 1), 0);
      if (loss + this.noise() - this.noise() > prices.area * saved) continue;
      clauses.splice(at, 1);
      factors.splice(at, 1);
    }
  }

  /** About what goes with a node if one reader leaves. */
  private ownArea(first: number): number {
    const { network } = this;
    let area = 0;
    const pending = [first];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (network.readers[node].length > 1) continue;
      area += network.nodeArea[node];
      for (const pin of network.pins[node]) pending.push(pin >> 1);
    }
    return area;
  }
}
