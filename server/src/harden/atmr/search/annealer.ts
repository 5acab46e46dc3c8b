import { FALSE } from '../../../engines/aig/aig.ts';
import type { Dice } from '../../../engines/random.ts';
import type { NewSolver } from '../../../engines/sat/solver.ts';
import type { Signatures } from '../../../engines/signatures.ts';
import { areaOf } from '../../../netlist/measures.ts';
import type { Climate } from '../../anneal/cooling.ts';
import { Metropolis } from '../../anneal/metropolis.ts';
import type { Choice } from '../method.ts';
import { Depths } from '../../anneal/depths.ts';
import { Divisors } from './divisors.ts';
import { Editor } from '../../anneal/editor.ts';
import { load, pairOf } from './exchange.ts';
import { PairGuard } from './guard.ts';
import { Role } from '../../anneal/network.ts';
import { PairNetwork } from './pair.ts';
import { PairProbe } from './probe.ts';
import type { Problem } from './problem.ts';
import { abandon, crossOver, giveUp, restore } from './regroup.ts';
import { RESTRUCTURINGS } from '../../anneal/restructure.ts';
import { Rework } from '../../anneal/rework.ts';
import { Score } from './score.ts';
import { PairValues } from './values.ts';
import type { Vectors } from '../../../analysis/vectors.ts';

const REGROUPINGS = [abandon, abandon, restore, crossOver];
const RESTRUCTURE_SHARE = 0.3;
const REGROUP_SHARE = 0.14;
const PROPOSALS_PER_PROBE = 6;
// The work that is not on signatures, in their unit.
const MOVE_WORK = 8000;
const CHANGE_WORK = 1500;

export interface Bench {
  readonly problem: Problem;
  readonly vectors: Vectors;
  readonly rows: Signatures;
  readonly dice: Dice;
  /** How much of the voters' area counts. */
  readonly voterShare: number;
}

/** Edits a pair of replicas at random, on one sample of vectors, and keeps the edits that pay or nearly do. */
export class Annealer extends Metropolis<PairGuard> {
  /** The unprotected design's failure rate for each transistor. */
  readonly density: number;
  private readonly score: Score;
  private readonly network: PairNetwork;
  private readonly editor: Editor<PairNetwork>;
  private readonly depths: Depths;
  private readonly values: PairValues;
  private readonly probe: PairProbe;
  private readonly divisors: Divisors;
  protected readonly rework: Rework;

  constructor(
    protected readonly bench: Bench,
    start: Choice,
    newSolver: NewSolver,
  ) {
    super();
    const { problem, vectors, rows, dice } = bench;
    rows.clear();
    const isFixed = problem.endpoints.map((_, endpoint) => problem.isPolarityFixed(endpoint));
    const network = (this.network = new PairNetwork(problem.sources.length, isFixed));
    this.editor = new Editor(network, problem.widest);
    this.depths = new Depths(network);
    this.values = new PairValues(problem, network, rows, vectors);
    this.score = new Score(problem, this.values);
    this.density = Math.max(1, this.score.bareRate) / vectors.sampleBits / areaOf(problem.design);
    this.probe = new PairProbe(this.values, this.score.worth);
    this.divisors = new Divisors(problem, network, dice);
    this.rework = new Rework(this.values, this.editor, dice);
    if (!vectors.isExhaustive) this.guard = new PairGuard(problem, network, vectors, newSolver);
    load(this.editor, start, (endpoint, side) => problem.takes(endpoint, side));
    giveUp(
      network,
      problem.open.filter((endpoint) => network.isOneInvertedInput(endpoint)),
      [1],
    );
    this.editor.tidy();
    this.depths.update(Infinity);
    if (!this.score.update()) throw new Error('a replica has left its bound');
    this.score.updateDangers();
    this.score.close(true);
    this.firstWork = rows.work += (MOVE_WORK / 2) * network.size;
  }

  get choice(): Choice {
    return { pair: pairOf(this.network), voters: this.score.voters };
  }

  /** The failure rate for each vector. */
  private get rate(): number {
    return this.score.rate / this.values.sample.bits;
  }

  get area(): number {
    return this.score.logicArea + this.bench.voterShare * this.score.voterArea;
  }

  /** The share of the failures that is left. */
  get left(): number {
    return this.score.rate / Math.max(1, this.score.bareRate);
  }

  get size(): number {
    return this.network.size;
  }

  step(climate: Climate): void {
    const { dice, rows, problem } = this.bench;
    rows.work += MOVE_WORK;
    if (problem.open.length === 0) return;
    const lot = dice.fraction();
    const node = this.someNode();
    if (lot < REGROUP_SHARE) this.regroup(node, climate);
    else if (lot > REGROUP_SHARE + RESTRUCTURE_SHARE) this.reworkAt(node, climate);
    else if (this.network.isGate(node)) {
      const limit = this.limitIn(climate);
      this.editor.subject = node;
      if (dice.pick(RESTRUCTURINGS)(this.editor, node, dice)) this.score.close(this.pays(climate, limit));
      this.editor.subject = 0;
    }
  }

  dispose(): void {
    this.guard?.dispose();
  }

  /** A gate or a claim. One that is given up comes less often. */
  private someNode(): number {
    const { network } = this;
    const { dice, problem } = this.bench;
    for (;;) {
      const node = network.firstClaim + dice.below(network.size - network.firstClaim);
      if (network.isGate(node)) return node;
      if (node >= network.firstGate || !problem.takes(network.endpointOf(node), network.sideOf(node))) continue;
      if (network.pins[node][0] !== FALSE || dice.chance(0.5)) return node;
    }
  }

  private regroup(node: number, climate: Climate): void {
    const { network } = this;
    const { dice, problem } = this.bench;
    const cone = new Set([node]);
    for (const gate of cone) for (const reader of network.readers[gate]) cone.add(reader);
    const claims = [...cone].filter((claim) => network.role[claim] === Role.Claim);
    const limit = this.limitIn(climate);
    const move = dice.pick(REGROUPINGS);
    const own = [...new Set(claims.map((claim) => network.endpointOf(claim)))];
    move(
      this.editor,
      move === restore && dice.chance(0.5) ? problem.relativesOf(dice.pick(own), dice) : own,
      dice,
      problem,
    );
    this.score.close(this.pays(climate, limit));
  }

  private reworkAt(node: number, climate: Climate): void {
    const { probe, divisors, rework, area } = this;
    const { bits } = this.values.sample;
    const price = bits * (climate.costOf(area + 1) - climate.costOf(area)) + this.network.danger[node];
    probe.run(node);
    divisors.gather(probe);
    this.tryProposals(climate, {
      tries: PROPOSALS_PER_PROBE,
      cone: probe.cone,
      propose: () => rework.propose(probe, divisors.nodes, { area: price, temperature: bits * climate.temperature }),
    });
  }

  protected close(isKept: boolean): void {
    this.score.close(isKept);
  }

  protected takeUpCounterexample(): void {
    this.values.takeUpChecks();
  }

  protected cost(climate: Climate): number {
    return this.rate + climate.costOf(this.area);
  }

  protected pays(climate: Climate, limit: number): boolean {
    const { score, editor, network } = this;
    const before = this.rate;
    editor.tidy();
    this.bench.rows.work += CHANGE_WORK * network.changes.length;
    if (!this.depths.update(this.bench.problem.deepest) || !score.update()) return false;
    // The dangers move with the protection, but by less.
    if (this.cost(climate) - 0.5 * Math.abs(this.rate - before) - climate.temperature > limit) return false;
    score.updateDangers();
    return this.cost(climate) <= limit;
  }
}
