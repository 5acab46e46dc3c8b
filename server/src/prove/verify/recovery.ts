import { TRUE } from '../../engines/aig/aig.ts';
import { unlessSpent } from '../../engines/model/budget.ts';
import { listStates, longestStay, MOST_INPUTS } from '../../engines/model/states.ts';
import { Harness } from '../upsets/harness.ts';
import type { Induction } from '../upsets/induction.ts';
import { isResetting, latchesByNode } from '../upsets/machine.ts';
import type { Prover } from '../upsets/prover.ts';
import type { Pair, Site } from '../upsets/question.ts';
import { settleSites } from '../upsets/settle.ts';
import { hasNotRecovered, lastsFor, loopsInError } from './lasting.ts';
import { persists } from './persistence.ts';

const FEW_CYCLES = 4;
const MOST_CYCLES = 64;
const MOST_UNROLLED_NODES = 2_000_000;
const LISTING_WORK = 100_000_000;
const ROUNDS = 2;
const MOST_SUSPECTS = 16;
const MOST_CHECKED = 128;

export type Recovery =
  /** Unless it `isLeast`, fewer cycles may do. */
  | { readonly status: 'proved'; readonly cycles: number; readonly isLeast: boolean }
  /** The error of this site can stay for ever. */
  | { readonly status: 'refuted'; readonly site: Site }
  | { readonly status: 'undecided'; readonly reason: string };

/** With no reset, do all flip-flops have their fault-free values again some cycles after a fault, whatever the inputs? */
export async function settleRecovery(prover: Prover, sites: readonly Site[]): Promise<Recovery> {
  const recovery = await unlessSpent(() => new RecoveryProof(prover, sites).settle());
  const reason = prover.provers.budget.spent ?? 'neither a bound on the cycles nor an error that stays was found';
  return recovery ?? { status: 'undecided', reason };
}

class RecoveryProof {
  /** All sites but the `open` ones recover in so many cycles. */
  private cycles = 1;
  /** Some run takes so many. */
  private least = 1;
  private canList: boolean;

  constructor(
    private readonly prover: Prover,
    private open: readonly Site[],
  ) {
    this.canList = prover.machine.graph.inputs.length < MOST_INPUTS;
  }

  async settle(): Promise<Recovery | undefined> {
    const { prover } = this;
    const stuck = await prover.byInduction(async (induction) => {
      this.open = slowestOf(induction, this.open);
      await this.bound(induction, 1);
      for (const site of this.suspects()) if (await persists(induction, site)) return site;
      return undefined;
    });
    const slow = this.open;
    let lasting: Site | 'never' | undefined = stuck ?? (await this.failing(this.suspects(), 0));
    if (lasting === undefined && this.open.length > 0) {
      await prover.strengthen();
      lasting = await prover.byInduction((induction) => this.boundOrList(induction));
    }
    // Recovery only informs, so the model checker gets many sites only in the hope of one that fails.
    if (this.open.length > MOST_CHECKED) lasting ??= await this.failing(this.suspects(), 1);
    else {
      if (lasting === undefined) await this.boundByModelChecking(FEW_CYCLES, 1);
      lasting ??= await this.ask(this.open, loopsInError, this.open.length > MOST_SUSPECTS ? 1 : ROUNDS);
    }
    if (typeof lasting === 'object') return { status: 'refuted', site: lasting };
    if (lasting === 'never') await this.boundByModelChecking(MOST_CYCLES, ROUNDS);
    if (this.open.length > 0) return undefined;
    for (; this.cycles > this.least; this.cycles--) {
      const slower = await this.ask(slow, lastsFor(this.cycles - 1), ROUNDS);
      if (slower !== 'never') return { status: 'proved', cycles: this.cycles, isLeast: slower !== undefined };
    }
    return { status: 'proved', cycles: this.cycles, isLeast: true };
  }

  /** Some of the open upsets, and some of the transients. */
  private suspects(): Site[] {
    const latches = latchesByNode(this.prover.machine.graph);
    return [true, false].flatMap((isUpset) =>
      spreadOver(
        this.open.filter(({ nodes }) => latches.has(nodes[0]) === isUpset),
        MOST_SUSPECTS,
      ),
    );
  }

  private async failing(sites: readonly Site[], rounds: number): Promise<Site | undefined> {
    const lasting = await this.ask(sites, loopsInError, rounds);
    return lasting === 'never' ? undefined : lasting;
  }

  /** A site whose fault makes the monitor 1. */
  private async ask(
    sites: readonly Site[],
    monitor: (pair: Pair) => number,
    rounds: number,
  ): Promise<Site | 'never' | undefined> {
    const outcomes = await settleSites(this.prover, { monitor }, sites, { rounds, roundsAfterFailure: 0 });
    const failing = sites.find((_, at) => outcomes[at].status === 'vulnerable');
    return failing ?? (outcomes.every(({ status }) => status === 'safe') ? 'never' : undefined);
  }

  private async boundByModelChecking(most: number, rounds: number): Promise<void> {
    for (let { cycles } = this; this.open.length > 0 && cycles <= most; cycles++) {
      const slower = await this.ask(this.open, lastsFor(cycles), rounds);
      if (slower === undefined) return;
      if (slower === 'never') [this.open, this.cycles] = [[], cycles];
      else this.least = Math.max(this.least, cycles + 1);
    }
  }

  /** Gives a site whose error can stay, if it meets one. */
  private async boundOrList(induction: Induction): Promise<Site | undefined> {
    const { prover } = this;
    for (;;) {
      await this.bound(induction, this.canList ? FEW_CYCLES : MOST_CYCLES);
      const site = this.open.at(0);
      if (!site || !this.canList) return undefined;
      const { system, fails } = new Harness(prover.machine, await prover.invariant(), { monitor: hasNotRecovered }, [
        site,
      ]);
      const states = await listStates(
        system,
        fails,
        { work: LISTING_WORK, stopsAtFirst: false },
        prover.provers.budget,
      );
      const stay = longestStay(states);
      if (stay === Infinity) return site;
      this.least = Math.max(this.least, stay);
      this.canList = states.isWhole;
      if (states.isWhole) [this.open, this.cycles] = [this.open.slice(1), Math.max(this.cycles, stay)];
    }
  }

  /** Takes sites off the list, up to the first that induction cannot bound by `most` cycles. */
  private async bound(induction: Induction, most: number): Promise<void> {
    let settled = 0;
    while (settled < this.open.length && (await this.diesOut(induction, this.open[settled], most))) settled++;
    this.open = this.open.slice(settled);
  }

  private async diesOut(induction: Induction, site: Site, most: number): Promise<boolean> {
    await induction.pause();
    const { spread, machine } = induction;
    const { aig } = spread;
    const { latches, gate } = induction.struckBy(site);
    let [errors, isRunning] = [induction.errorsIn(latches, site.isWhole), TRUE];
    for (let cycle = 0; cycle < most && aig.size < MOST_UNROLLED_NODES; cycle++) {
      const good = spread.good(cycle);
      isRunning = aig.and(isRunning, isResetting(aig, machine.graph, good) ^ 1);
      errors = spread.follow(cycle, errors, cycle === 0 ? gate : undefined).next;
      // The solver is needed only where the bound would grow.
      if (errors.size > 0 && cycle + 1 >= Math.min(this.cycles, most)) {
        const next = [...errors];
        const differs = next.map(([latch, literal]) => aig.xor(literal, good.next[latch]));
        const wrong = await induction.possible(
          differs,
          aig.and(spread.given(cycle), isRunning),
          cycle + 1 === most ? 1 : Infinity,
        );
        errors = new Map(wrong.map((place) => next[place]));
      }
      if (errors.size > 0) continue;
      this.cycles = Math.max(this.cycles, cycle + 1);
      return true;
    }
    return false;
  }
}

/** Without the gates whose transient can only pass through another of the sites. */
function slowestOf(induction: Induction, sites: readonly Site[]): Site[] {
  const gates = new Set(sites.flatMap((site) => induction.struckBy(site).gate ?? []));
  return sites.filter(({ nodes: [node] }) => {
    const readers = gates.has(node) ? induction.spread.readersOf(node) : [];
    return !(readers.length === 1 && gates.has(readers[0]));
  });
}

function spreadOver<Item>(items: readonly Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, at) => at % stride === 0);
}
