import { TRUE } from '../../engines/aig/aig.ts';
import { anyOf } from '../../engines/aig/words.ts';
import { lowestBit } from '../../engines/bits.ts';
import { unlessSpent } from '../../engines/model/budget.ts';
import { checkByPdr } from '../../engines/model/pdr.ts';
import { listStates, MOST_INPUTS } from '../../engines/model/states.ts';
import type { Stimulus } from '../../engines/model/system.ts';
import { Unrolling } from '../../engines/model/unrolling.ts';
import { Dice } from '../../engines/random.ts';
import { sequentialCone } from '../../netlist/traverse.ts';
import { Containment } from './contain.ts';
import { Harness } from './harness.ts';
import type { Prover } from './prover.ts';
import type { Outcome, Run, Site, Watch } from './question.ts';
import { LANES, Shaker, type Trial } from './shake.ts';

export const MOST_ROUNDS = 6;
const FIRST_DEPTH = 12;
const FIRST_CONFLICTS = 3000;
const FIRST_STEPS = 4000;
const MOST_UNROLLED_NODES = 3_000_000;
/** Gate evaluations for the first simulation, beyond one trial of each site. */
const FIRST_SIMULATION = 3_000_000;
/** Nodes that the solver may assign for sites that induction then fails on. */
const FIRST_WASTE = 400_000;
const FIRST_LISTING = 20_000_000;
const MOST_UNLISTED = 2;
const MOST_AFTER_FAILURE = 32;
const AFTER_GUIDE = 6;

export interface Effort {
  /** Each round of search works some times harder than the one before. With 0 there is only simulation and induction. */
  readonly rounds?: number;
  /** Once a site has failed, stop after so many rounds, and start none for many sites. With 0, stop at once. */
  readonly roundsAfterFailure?: number;
  readonly seed?: number;
  /** Hears of each site as it is settled. */
  readonly settled?: (site: number, outcome: Outcome) => void;
}

/** The outcome of each site. When the budget runs out, those that are left are undecided. */
export async function settleSites(
  prover: Prover,
  watch: Watch,
  sites: readonly Site[],
  effort: Effort = {},
): Promise<Outcome[]> {
  const search = new Search(prover, watch, sites, effort);
  await unlessSpent(() => search.run());
  const reason = prover.provers.budget.spent ?? search.limit;
  return search.outcomes.map((outcome) => outcome ?? { status: 'undecided', reason });
}

/** Do the `low` nodes stay 0 without a fault? Or is the `monitor` never 1? */
export async function settleFaultFree(
  prover: Prover,
  watch: Pick<Watch, 'low' | 'monitor'>,
  effort?: Effort,
): Promise<Outcome> {
  return (await settleSites(prover, watch, [{ nodes: [] }], effort))[0];
}

class Search {
  readonly outcomes: (Outcome | undefined)[];
  limit = 'induction did not prove it, and simulation did not refute it';
  private readonly dice: Dice;
  private hasFailure = false;
  private inductions = 0;
  /** Induction has failed on every open site, and not for lack of effort. */
  private hasTriedAll = false;
  /** For each site, how often induction has tried it. */
  private readonly tries: number[];
  /** It has all the open sites, by their numbers, and perhaps some that have been settled since. */
  private shaking: { readonly shaker: Shaker; readonly numbers: readonly number[] } | undefined;

  constructor(
    private readonly prover: Prover,
    private readonly watch: Watch,
    private readonly sites: readonly Site[],
    private readonly effort: Effort,
  ) {
    this.outcomes = sites.map(() => undefined);
    this.tries = sites.map(() => 0);
    this.dice = new Dice(effort.seed ?? 1);
  }

  async run(): Promise<void> {
    const { rounds = MOST_ROUNDS } = this.effort;
    this.clearOutsideCone();
    await this.simulate(0);
    await this.induce();
    await this.simulate(1);
    if (this.goesOn(0) && !this.watch.monitor && (await this.prover.strengthen())) await this.induce();
    for (let round = 0; round < rounds && this.goesOn(round); round++) {
      const parts = round === 0 ? 1 : 2 ** (2 * round - 1);
      if (round > 0) await this.simulate(round + 1);
      if (round > 0 || !this.watch.monitor) await this.list(round);
      await this.unroll(round);
      if (this.tries.some((tries, site) => tries === 0 && !this.outcomes[site])) await this.induce();
      if (this.sites[0].nodes.length > 0 && !this.hasTriedAll) await this.induce(FIRST_STEPS * 3 ** round);
      for (const part of split(this.open(), parts)) await this.reach(part, round);
      this.limit = `no run was found to fail, and no invariant was found in ${FIRST_STEPS * 2 ** round} steps`;
    }
  }

  private get isOver(): boolean {
    return this.hasFailure && this.effort.roundsAfterFailure === 0;
  }

  private open(): number[] {
    return this.isOver ? [] : [...this.sites.keys()].filter((site) => !this.outcomes[site]);
  }

  private goesOn(round: number): boolean {
    const [open, { roundsAfterFailure }] = [this.open().length, this.effort];
    if (!this.hasFailure || roundsAfterFailure === undefined) return open > 0;
    return open > 0 && round < roundsAfterFailure && open <= MOST_AFTER_FAILURE;
  }

  private settle(site: number, outcome: Outcome): void {
    if (this.outcomes[site]) return;
    this.outcomes[site] = outcome;
    this.hasFailure ||= outcome.status === 'vulnerable';
    this.effort.settled?.(site, outcome);
  }

  private async harnessOf(numbers: readonly number[]): Promise<Harness> {
    const { prover, watch, sites } = this;
    return new Harness(
      prover.machine,
      await prover.invariant(),
      watch,
      numbers.map((site) => sites[site]),
    );
  }

  private clearOutsideCone(): void {
    const { compared = [], low = [], monitor } = this.watch;
    if (monitor) return;
    const isInside = sequentialCone(this.prover.machine.graph, [...compared, ...low]);
    this.sites.forEach(({ nodes, later = nodes[0] }, site) => {
      if (nodes.length > 0 && !isInside[later] && nodes.every((node) => !isInside[node]))
        this.settle(site, { status: 'safe', reason: 'cone' });
    });
  }

  private async induce(steps = 0): Promise<void> {
    const { sites, watch, outcomes } = this;
    if (watch.monitor || this.open().length === 0) return;
    await this.prover.byInduction(async (induction) => {
      const containment = new Containment(induction, watch);
      sites.forEach((site, at) => outcomes[at]?.status === 'vulnerable' && containment.exclude(site));
      const staysLow = async (): Promise<boolean> => {
        const { spread } = induction;
        return !(await induction.isPossible(
          (watch.low ?? []).map((node) => spread.good(0).nodes[node]),
          spread.given(0),
        ));
      };
      // Where many sites fail, most tries are wasted. The next call goes on where this one has given up.
      let patience = FIRST_WASTE * 2 ** this.inductions++;
      for (const site of this.open().sort((a, b) => this.tries[a] - this.tries[b])) {
        if (induction.reachable?.hasGivenUp || patience < 0) break;
        const before = induction.work;
        this.tries[site]++;
        if (await (sites[site].nodes.length > 0 ? containment.holds(sites[site]) : staysLow()))
          this.settle(site, { status: 'safe', reason: steps > 0 ? 'reachability' : 'induction' });
        else patience -= induction.work - before;
      }
      this.hasTriedAll = patience >= 0 && induction.reachable?.misses === 0;
    }, steps);
  }

  /** Passes over the open sites: one at least, and more while they are cheap or find something. */
  private async simulate(level: number): Promise<void> {
    let work = FIRST_SIMULATION * 6 ** level;
    for (let pass = 0; pass < 8 * 4 ** level && work > 0 && this.open().length > 0; pass++) {
      const before = this.open().length;
      const length = 2 ** (level === 0 ? Math.min(pass, 4) : 2 + (pass % (3 + level)));
      const cost = await this.tryEach({ lead: length, following: 4 + length + (this.watch.alarm?.latency ?? 0) });
      if (this.open().length > 0.95 * before) work -= cost;
    }
  }

  /** Gives about how many gates it evaluated. */
  private async tryEach(shape: Omit<Trial, 'seed' | 'sites'>): Promise<number> {
    const open = this.open();
    if (open.length === 0) return 0;
    if (!this.shaking || this.shaking.numbers.length > 2 * open.length)
      this.shaking = { shaker: new Shaker(await this.harnessOf(open)), numbers: open };
    const { shaker, numbers } = this.shaking;
    const places = this.dice.shuffle([...numbers.keys()].filter((place) => !this.outcomes[numbers[place]]));
    for (let first = 0; first < places.length; first += LANES) {
      await this.prover.provers.budget.check();
      const sites = Array.from({ length: LANES }, (_, lane) => places[(first + lane) % places.length]);
      const trial = { ...shape, seed: this.dice.word(), sites };
      for (let lanes = shaker.failures(trial); lanes !== 0; lanes &= lanes - 1) {
        const lane = lowestBit(lanes);
        this.settle(numbers[sites[lane]], { status: 'vulnerable', run: () => shaker.runOf(trial, lane) });
      }
      if (this.isOver) break;
    }
    return Math.ceil(places.length / LANES) * (shape.lead + shape.following) * shaker.harness.system.aig.size;
  }

  /** The inputs that show one fault often show its neighbours too. */
  private async found(harness: Harness, numbers: readonly number[], stimulus: Stimulus): Promise<void> {
    const { site, run } = harness.read(stimulus);
    this.settle(numbers[site], { status: 'vulnerable', run: (): Run => run });
    await this.tryEach({ lead: 1, following: AFTER_GUIDE, guide: run });
  }

  /** Site by site, until a few have had too many states. */
  private async list(round: number): Promise<void> {
    const { machine, provers } = this.prover;
    let misses = machine.graph.inputs.length < MOST_INPUTS ? 0 : MOST_UNLISTED;
    for (const site of this.open()) {
      if (misses === MOST_UNLISTED) return;
      if (this.outcomes[site] || this.isOver) continue;
      const harness = await this.harnessOf([site]);
      const listing = { work: FIRST_LISTING * 4 ** round, stopsAtFirst: true };
      const { isWhole, stimulus } = await listStates(harness.system, harness.fails, listing, provers.budget);
      if (stimulus) await this.found(harness, [site], stimulus);
      else if (isWhole) this.settle(site, { status: 'safe', reason: 'reachability' });
      else misses++;
    }
  }

  /** Bounded model checking of all open sites at once, shortest runs first. */
  private async unroll(round: number): Promise<void> {
    const numbers = this.open();
    if (numbers.length === 0) return;
    const harness = await this.harnessOf(numbers);
    const unrolling = new Unrolling(harness.system, [harness.fails, ...harness.requests], this.prover.provers);
    const { aig } = unrolling;
    try {
      for (
        let cycle = 0;
        cycle < FIRST_DEPTH * 2 ** round && aig.size < MOST_UNROLLED_NODES && this.open().length > 0;
      ) {
        const asked = harness.requests.filter((_, place) => this.outcomes[numbers[place]]);
        const barred = Array.from(
          { length: cycle + 1 },
          (_, at) =>
            anyOf(
              aig,
              asked.map((request) => unrolling.at(at, request)),
            ) ^ TRUE,
        );
        const answer = await unrolling.solve(
          cycle,
          [unrolling.at(cycle, harness.fails), ...barred],
          FIRST_CONFLICTS * 3 ** round,
        );
        if (answer === 'unknown') return;
        if (answer === 'satisfiable') await this.found(harness, numbers, unrolling.stimulus(cycle));
        else cycle++;
      }
    } finally {
      unrolling.dispose();
    }
  }

  /** One invariant clears all the sites. */
  private async reach(part: readonly number[], round: number): Promise<void> {
    for (;;) {
      const open = new Set(this.open());
      const numbers = part.filter((site) => open.has(site));
      if (numbers.length === 0) return;
      const harness = await this.harnessOf(numbers);
      const result = await checkByPdr(
        harness.system,
        harness.fails,
        FIRST_STEPS * 2 ** round * (this.sites.length > 1 ? 1 : 2 ** round),
        this.prover.provers,
      );
      if (result.status === 'proved')
        for (const site of numbers) this.settle(site, { status: 'safe', reason: 'reachability' });
      if (result.status !== 'refuted') return;
      await this.found(harness, numbers, result.stimulus);
    }
  }
}

/** Neighbours stay together, since the bits of a register have one proof. */
function split(items: readonly number[], parts: number): number[][] {
  const size = Math.ceil(items.length / parts);
  return Array.from({ length: size > 0 ? Math.ceil(items.length / size) : 0 }, (_, part) =>
    items.slice(part * size, (part + 1) * size),
  );
}
