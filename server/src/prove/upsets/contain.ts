import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { anyOf } from '../../engines/aig/words.ts';
import type { Induction } from './induction.ts';
import { isResetting } from './machine.ts';
import type { Site, Watch } from './question.ts';
import type { Errors } from './spread.ts';

const MOST_FOLLOWED = 4;

/** Errors at the start of a cycle, in the runs in which no alarm has come. */
interface Moment {
  readonly cycle: number;
  readonly errors: Errors;
  readonly isQuiet: number;
}

interface Course {
  readonly gate?: number;
  /** Latches whose errors need not be listed. */
  readonly inside?: ReadonlySet<number>;
  /** Latches in which an error ends the attempt. */
  readonly fatal: ReadonlySet<number>;
  /** It may list latches that cannot be wrong. */
  readonly isRough?: boolean;
}

/**
 * Proves a fault harmless by finding latches that its error never leaves: whatever they hold, either the alarm comes in
 * time, or all that is watched and all other latches are right. They are one copy of a register, or a whole domain.
 */
export class Containment {
  private readonly watched: ReadonlySet<number>;
  /** For a latch, the largest set with it that is known to contain its errors. */
  private readonly pens = new Map<number, ReadonlySet<number>>();
  /** Latches that are in no such set. */
  private readonly loose = new Set<number>();
  private readonly vulnerable = new Set<number>();
  private readonly safeGates = new Set<number>();

  constructor(
    private readonly induction: Induction,
    private readonly watch: Watch,
  ) {
    this.watched = new Set([...(watch.compared ?? []), ...(watch.low ?? [])]);
  }

  /** Spares the search for a latch whose upset is known to fail. */
  exclude(site: Site): void {
    this.mark(site, this.loose);
    this.mark(site, this.vulnerable);
  }

  private mark({ nodes, later }: Site, latches: Set<number>): void {
    const latch = this.induction.latches.get(nodes[0]);
    if (latch !== undefined && nodes.length === 1 && later === undefined) latches.add(latch);
  }

  async holds(site: Site): Promise<boolean> {
    const { induction } = this;
    await induction.pause();
    const { latches, gate } = induction.struckBy(site);
    if (site.later !== undefined) return this.isPenned([...latches, induction.latches.get(site.later) as number]);
    if (gate === undefined && this.isInPen(latches)) return true;
    if (gate !== undefined && this.safeGates.has(this.soleReaderOf(gate))) return this.clear(gate);
    if (gate !== undefined) {
      // Most gates feed one domain, and all that they feed may be penned with no solver to say which bits go wrong.
      const fed = await this.advance(
        { cycle: 0, errors: new Map(), isQuiet: TRUE },
        { gate, fatal: this.loose, isRough: true },
      );
      if (fed && (await this.isPenned([...fed.errors.keys()]))) return this.clear(gate);
    }
    const wrong = await this.wrongNext(induction.errorsIn(latches, site.isWhole), gate);
    if (gate === undefined && latches.length === 1 && wrong?.every((latch) => latch === latches[0]))
      return this.pen(new Set(latches));
    if (wrong && (await this.isPenned(wrong))) return this.clear(gate);
    this.mark(site, this.loose);
    return (await this.passes(site)) && this.clear(gate);
  }

  private clear(gate?: number): true {
    if (gate !== undefined) this.safeGates.add(gate);
    return true;
  }

  /** A transient that can only pass through one gate is at worst a transient of that gate. */
  private soleReaderOf(gate: number): number {
    const readers = this.induction.spread.readersOf(gate);
    return readers.length === 1 && !this.watched.has(gate) && gate !== this.watch.alarm?.node ? readers[0] : -1;
  }

  private isInPen(latches: readonly number[]): boolean {
    const pen = this.pens.get(latches[0]);
    return latches.every((latch) => pen?.has(latch));
  }

  private pen(latches: ReadonlySet<number>): true {
    for (const latch of latches) if (latches.size > (this.pens.get(latch)?.size ?? 0)) this.pens.set(latch, latches);
    return true;
  }

  /** Errors in a known pen may go anywhere in it, so it is first tried whole. */
  private async isPenned(first: readonly number[]): Promise<boolean> {
    if (this.isInPen(first)) return true;
    const joined = { isJoined: false };
    return (await this.grow(first, joined)) || (joined.isJoined && (await this.grow(first)));
  }

  private async grow(first: readonly number[], joining?: { isJoined: boolean }): Promise<boolean> {
    const pen = new Set<number>();
    for (let more: readonly number[] | undefined = first; more;) {
      if (more.length === 0) return this.pen(pen);
      if (more.some((latch) => this.loose.has(latch))) return false;
      for (const known of new Set(more.map((latch) => joining && this.pens.get(latch))))
        if (joining && known && known.size > 1) {
          for (const latch of known) pen.add(latch);
          joining.isJoined = true;
        }
      for (const latch of more) pen.add(latch);
      await this.induction.pause();
      more = await this.wrongNext(this.induction.errorsIn([...pen]), undefined, pen);
    }
    return false;
  }

  /** An error may cross into a second domain for a cycle and then die out, which no pen shows. */
  private async passes(site: Site): Promise<boolean> {
    const { induction } = this;
    await induction.pause();
    const { latches, gate } = induction.struckBy(site);
    let moment: Moment | undefined = { cycle: 0, errors: induction.errorsIn(latches, site.isWhole), isQuiet: TRUE };
    while (moment && moment.cycle < MOST_FOLLOWED) {
      moment = await this.advance(moment, { gate: moment.cycle === 0 ? gate : undefined, fatal: this.vulnerable });
      if (moment && this.isInPen([...moment.errors.keys()])) return true;
    }
    return false;
  }

  private async wrongNext(errors: Errors, gate?: number, inside?: ReadonlySet<number>): Promise<number[] | undefined> {
    const next = await this.advance({ cycle: 0, errors, isQuiet: TRUE }, { gate, inside, fatal: this.loose });
    return next && [...next.errors.keys()];
  }

  /** The errors a cycle later, in the runs with no alarm. Nothing if a watched net can be wrong in those. */
  private async advance(now: Moment, { gate, inside, fatal, isRough }: Course): Promise<Moment | undefined> {
    const { induction, watched } = this;
    const { spread, machine } = induction;
    const { aig } = spread;
    const { alarm } = this.watch;
    const last = now.cycle + (alarm?.latency ?? 0);
    const first = spread.follow(now.cycle, now.errors, gate);
    let [isQuiet, isRunning] = [aig.and(now.isQuiet, spread.given(last)), TRUE];
    for (let [cycle, faulty] = [now.cycle, first]; alarm && cycle <= last && isQuiet !== FALSE; cycle++) {
      const good = spread.good(cycle);
      if (cycle > now.cycle) faulty = spread.follow(cycle, faulty.next);
      isQuiet = aig.and(isQuiet, (faulty.nodes.get(alarm.node) ?? good.nodes[alarm.node]) ^ 1);
      if (alarm.latency > 0) isRunning = aig.and(isRunning, isResetting(aig, machine.graph, good) ^ 1);
    }
    const cycle = now.cycle + 1;
    if (isQuiet === FALSE) return { cycle, errors: new Map(), isQuiet };
    const good = spread.good(now.cycle);
    const seen = [...first.nodes].flatMap(([node, literal]) =>
      watched.has(node) ? [aig.xor(literal, good.nodes[node])] : [],
    );
    const others = [...first.next].filter(([latch]) => !inside?.has(latch));
    const differs = others.map(([latch, literal]) => aig.xor(literal, good.next[latch]));
    const ends = [aig.and(isRunning, anyOf(aig, seen)), ...differs.filter((_, at) => fatal.has(others[at][0]))];
    if (await induction.isPossible(ends, isQuiet)) return undefined;
    if (isRough) return { cycle, errors: new Map(others), isQuiet };
    return { cycle, errors: new Map((await induction.possible(differs, isQuiet)).map((at) => others[at])), isQuiet };
  }
}
