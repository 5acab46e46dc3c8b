import { RankQueue } from '../../../engines/rank-queue.ts';
import { ALWAYS, type Row } from '../../../engines/signatures.ts';
import type { Voter } from '../../voters.ts';
import { Dangers } from './dangers.ts';
import { Role } from '../../anneal/network.ts';
import type { PairNetwork } from './pair.ts';
import type { Problem } from './problem.ts';
import { Presence, SEATINGS } from './seating.ts';
import { type Stake, type Stakes, stakesOf, weighed } from '../../../analysis/stakes.ts';
import type { PairValues } from './values.ts';

const NO_SEATING = -1;
/** A flip of a replica's last gate stands for this much of the area behind it, when a voter is picked. */
const CONE_FACTOR = 1.5;

/** Sums over the stakes and the endpoints. A rate is area times vectors. */
enum Sum {
  Rate,
  EndRate,
  StoredArea,
  VoterArea,
}

/** The failure rate and the area of a design with the replicas of a network, kept up to date through edits. */
export class Score {
  /** The failure rate with no protection. */
  readonly bareRate: number;
  /** For each endpoint, about what it gains to settle it on one more vector. */
  readonly worth: readonly number[];
  private readonly network: PairNetwork;
  private readonly stakes: Stakes;
  private readonly dangers: Dangers;
  /** By endpoint: where an error of the original gets through and matters. */
  private readonly exposed: Row[];
  private readonly seating: number[];
  /** By kind of sum, its term for each stake or endpoint. */
  private readonly terms: number[][];
  private readonly sums = [0, 0, 0, 0];
  private readonly endpointQueue = new RankQueue();
  private readonly stakeQueue = new RankQueue();
  private readonly scratch: Row;

  constructor(
    private readonly problem: Problem,
    private readonly values: PairValues,
  ) {
    const { design, byPins, style, endpoints } = problem;
    const { network, rows, sample } = values;
    this.network = network;
    this.scratch = rows.take();
    this.stakes = stakesOf(design, values.original, rows, sample, {
      byPins,
      severities: problem.severities,
      countsFlipFlops: !style.isBeforeFlipFlops,
    });
    this.dangers = new Dangers(values);
    this.exposed = this.stakes.matters.map((row) => sample.copy(rows.take(), row));
    this.seating = endpoints.map(() => NO_SEATING);
    this.terms = [this.stakes.all, endpoints, endpoints, endpoints].map((items) => items.map(() => 0));
    const worth = endpoints.map(() => 0);
    this.stakes.all.forEach((stake, index) => {
      const rate = this.rateOf(stake);
      const hits = stake.wrong.map((row) => sample.count(row));
      const allHits = hits.reduce((a, b) => a + b);
      stake.endpoints.forEach((endpoint, at) => (worth[endpoint] += (rate * hits[at]) / allHits / sample.bits));
      this.set(Sum.Rate, index, rate);
    });
    this.worth = worth;
    this.bareRate = this.sums[Sum.Rate];
  }

  get rate(): number {
    return this.sums[Sum.Rate] + this.sums[Sum.EndRate] + this.network.risk;
  }

  get logicArea(): number {
    return this.network.area + this.sums[Sum.StoredArea];
  }

  get voterArea(): number {
    return this.sums[Sum.VoterArea];
  }

  get voters(): (Voter | undefined)[] {
    return this.seating.map((index) => (index === NO_SEATING ? undefined : SEATINGS[index].voter));
  }

  /** Takes in the edit at hand, all but what it does to the dangers of the gates that stay. False if it cannot be built. */
  update(): boolean {
    const { network, values, endpointQueue, stakeQueue } = this;
    values.update();
    const visit = (node: number): void => {
      if (network.role[node] === Role.Claim) endpointQueue.add(network.endpointOf(node), 0);
    };
    values.stirred.forEach(visit);
    for (const { node, phase } of network.changes)
      if (phase !== network.phase[node]) network.readers[node].forEach(visit);
    while (endpointQueue.size > 0) if (!this.updateEndpoint(endpointQueue.next())) return false;
    while (stakeQueue.size > 0) {
      const index = stakeQueue.next();
      this.set(Sum.Rate, index, this.rateOf(this.stakes.all[index]));
    }
    return true;
  }

  /** The rest of the update, which costs more and matters less. An alarm sees to all errors of the replicas. */
  updateDangers(): void {
    if (this.countsReplicas) this.dangers.update();
  }

  close(isKept: boolean): void {
    this.endpointQueue.clear();
    this.stakeQueue.clear();
    this.dangers.forget();
    this.values.close(isKept);
    if (isKept) this.network.commit();
    else this.network.undo();
  }

  private get countsReplicas(): boolean {
    return !this.problem.byPins && !this.problem.style.hasAlarm;
  }

  private set(sum: Sum, place: number, term: number): void {
    const { journal } = this.network;
    if (term === this.terms[sum][place]) return;
    journal.set(this.sums, sum, this.sums[sum] + term - this.terms[sum][place]);
    journal.set(this.terms[sum], place, term);
  }

  private rateOf({ endpoints, wrong, weight }: Stake): number {
    const { sample } = this.values;
    let failing = this.exposed[endpoints[0]];
    if (wrong[0] !== ALWAYS) failing = sample.and(this.scratch, failing, wrong[0]);
    for (let at = 1; at < endpoints.length; at++)
      failing = sample.merge(this.scratch, failing, this.exposed[endpoints[at]], wrong[at]);
    return weighed(sample, weight, failing);
  }

  private updateEndpoint(endpoint: number): boolean {
    const { network, values, problem, stakes } = this;
    const { sample, whole, rows } = values;
    const claims = [network.claim(endpoint, 0), network.claim(endpoint, 1)];
    const [under, over] = claims.map((claim) => values.claimed(claim));
    const [one, matters] = [values.truth(claims[0]), stakes.matters[endpoint]];
    if (whole.meets(under, one ^ 1) || whole.meets(over, one) || network.isOneInvertedInput(endpoint)) return false;
    const exposed = sample.and(rows.take(), sample.and(this.scratch, under ^ 1, over ^ 1), matters);
    if (values.store(this.exposed, endpoint, exposed, sample))
      for (const index of stakes.at[endpoint]) this.stakeQueue.add(index, 0);

    const seating = this.pickSeating(endpoint);
    network.journal.set(this.seating, endpoint, seating.index);
    const replicas = claims.filter((claim) => network.pins[claim][0] !== 0);
    const voters = problem.style.rule && seating.index !== NO_SEATING ? SEATINGS[seating.index].area : 0;
    const isTriple = problem.style.isTriple && endpoint >= problem.design.outputs.length;
    this.set(
      Sum.VoterArea,
      endpoint,
      voters * (isTriple ? 1 + replicas.length : 1) + problem.checkArea[replicas.length],
    );
    this.set(Sum.StoredArea, endpoint, replicas.length * problem.storedArea(endpoint));
    let rate = seating.rate;
    for (const claim of this.countsReplicas ? replicas : []) {
      const isLeaking = SEATINGS[seating.index].leak === network.sideOf(claim);
      const through = sample.and(rows.take(), values.truth(claim) ^ 1, isLeaking ? matters : this.exposed[endpoint]);
      if (problem.storedArea(endpoint) > 0) rate += problem.storedArea(endpoint) * sample.count(through);
      this.dangers.setClaim(claim, through);
    }
    this.set(Sum.EndRate, endpoint, rate);
    return true;
  }

  /** The first that fits, or with ordinary voters the one that fails least. */
  private pickSeating(endpoint: number): { index: number; rate: number } {
    const { network, problem, values } = this;
    const claims = [network.claim(endpoint, 0), network.claim(endpoint, 1)];
    const [under, over] = claims.map((claim) =>
      network.pins[claim][0] === 0 ? Presence.Absent : network.isInverted(claim) ? Presence.Inverted : Presence.Plain,
    );
    const fitting = problem.seatings[3 * under + over];
    let best = { index: fitting[0] ?? NO_SEATING, rate: 0, cost: Infinity };
    if (!problem.hasOrdinaryVoters || !problem.style.rule) return best;
    const count = (row: Row): number => values.sample.count(row, this.stakes.matters[endpoint]);
    const settled = claims.map((claim) => count(values.claimed(claim)));
    const [ones, zeros] = claims.map((claim) => count(values.truth(claim)));
    const cases = [settled[1], zeros - settled[1], ones - settled[0], settled[0]];
    for (const index of fitting) {
      const { danger, leak } = SEATINGS[index];
      const rate = danger.reduce((sum, area, at) => sum + area * cases[at], 0);
      const behind = leak === undefined ? 0 : CONE_FACTOR * network.nodeArea[network.pins[claims[leak]][0] >> 1];
      const cost = rate + (leak === undefined ? 0 : (behind + problem.storedArea(endpoint)) * settled[leak ^ 1]);
      if (cost < best.cost) best = { index, rate, cost };
    }
    return best;
  }
}
