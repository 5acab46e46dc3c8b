import { FALSE } from '../../../engines/aig/aig.ts';
import type { Dice } from '../../../engines/random.ts';
import type { NewSolver } from '../../../engines/sat/solver.ts';
import type { Row, Signatures } from '../../../engines/signatures.ts';
import { areaOf, nodeDepths } from '../../../netlist/measures.ts';
import type { Annealing, Climate } from '../../anneal/cooling.ts';
import { Depths } from '../../anneal/depths.ts';
import { Editor } from '../../anneal/editor.ts';
import { Metropolis } from '../../anneal/metropolis.ts';
import { Role } from '../../anneal/network.ts';
import { RESTRUCTURINGS } from '../../anneal/restructure.ts';
import { type Proposal, Rework } from '../../anneal/rework.ts';
import { Values } from '../../anneal/values.ts';
import { MOST_PINS } from '../checker.ts';
import type { Failures, FailureSampler } from '../../../analysis/failures.ts';
import type { Checks } from '../checks.ts';
import { divisorsAround } from './divisors.ts';
import { load, planOf } from './exchange.ts';
import { QuietGuard } from './guard.ts';
import { Moves, type Tools } from './moves.ts';
import type { Plan } from './plan.ts';
import { AlarmProbe, Score } from './score.ts';
import { type Slots, tapOf } from './slots.ts';
import type { Subject } from '../subject.ts';
import { Twins } from './twins.ts';

/** How often each move is drawn. */
const SHARES = {
  rework: 14,
  invent: 3,
  restructure: 20,
  deepen: 14,
  retract: 8,
  cover: 12,
  abandon: 5,
  merge: 6,
  split: 4,
};
type Move = keyof typeof SHARES;
const MOVES = (Object.keys(SHARES) as Move[]).flatMap((move) => Array<Move>(SHARES[move]).fill(move));
const PROPOSALS_PER_PROBE = 4;
/** How many gates an objection may come after the design's own last net. */
const EXTRA_DEPTH = 3;
// The work that is not on signatures, in their unit.
const MOVE_WORK = 20_000;
const CHANGE_WORK = 1500;

export interface Bench {
  readonly subject: Subject;
  readonly slots: Slots;
  readonly sampler: FailureSampler;
  readonly checks: Checks;
  readonly rows: Signatures;
  readonly dice: Dice;
}

/** Edits the logic that watches a design, on one sample of failures. */
export class Annealer extends Metropolis<QuietGuard> implements Annealing<Plan> {
  readonly density: number;
  private readonly failures: Failures;
  private readonly values: Values;
  private readonly score: Score;
  private readonly tools: Tools;
  private readonly moves: Moves;
  protected readonly rework: Rework;
  private readonly depths: Depths;
  private readonly deepest: number;
  private readonly scratch: Row;

  constructor(
    protected readonly bench: Bench,
    start: Plan,
    newSolver: NewSolver,
  ) {
    super();
    const { subject, slots, sampler, checks, rows, dice } = bench;
    const { design } = subject;
    rows.clear();
    this.scratch = rows.take();
    this.failures = sampler.draw(rows, checks.bits);
    checks.writeTo(rows, this.failures);
    const network = slots.newNetwork();
    const spans = { sample: rows.span(rows.bits), checks: rows.span(checks.bits) };
    const values = (this.values = new Values(network, rows, spans, this.failures.bad.value));
    this.score = new Score(slots, values, this.failures);
    const editor = new Editor(network, MOST_PINS);
    const areEqual = (a: number, b: number): boolean => this.proves((guard) => guard.compare(a, b));
    const [probe, twins] = [new AlarmProbe(slots, this.score), new Twins(subject, values)];
    this.tools = { subject, slots, network, editor, probe, twins, dice, areEqual };
    this.moves = new Moves(this.tools);
    this.rework = new Rework(values, editor, dice);
    const depths = nodeDepths(design);
    this.depths = new Depths(network, [0, ...depths]);
    this.deepest = depths.reduce((a, b) => Math.max(a, b)) + EXTRA_DEPTH;
    this.density = 1 / areaOf(design);
    if (!checks.isExhaustive) this.guard = new QuietGuard(design, network, checks, newSolver);
    load(editor, slots, start);
    this.depths.update(Infinity);
    this.score.updateArea();
    this.score.update();
    this.close(true);
    this.firstWork = rows.work += (MOVE_WORK / 4) * network.size;
  }

  get choice(): Plan {
    return planOf(this.tools.network, this.bench.slots);
  }

  get area(): number {
    return this.score.area;
  }

  get left(): number {
    return this.score.undetected / this.failureCount;
  }

  get failureCount(): number {
    return Math.max(1, this.score.total);
  }

  get size(): number {
    return this.tools.network.size;
  }

  step(climate: Climate): void {
    const { dice, rows } = this.bench;
    rows.work += MOVE_WORK;
    const move = dice.pick(MOVES);
    const node = this.someNode();
    if (move === 'invent') this.invent(climate);
    else if (move === 'rework' && node !== undefined) this.reworkAt(node, climate);
    else {
      const limit = this.limitIn(climate);
      if (move === 'cover' ? this.cover() : node !== undefined && this.edit(move, node))
        this.close(this.pays(climate, limit));
      this.tools.editor.subject = 0;
    }
  }

  dispose(): void {
    this.guard?.dispose();
  }

  private edit(move: Move, node: number): boolean {
    const { moves } = this;
    const { network, editor, dice } = this.tools;
    if (move === 'deepen') return moves.deepen(node);
    if (move === 'retract') return moves.retract(node);
    if (move === 'abandon') return moves.abandon(dice.chance(0.6) ? this.claimAfter(node) : node);
    if (move === 'merge') return moves.merge(this.claimAfter(node));
    if (move === 'split') return moves.split(this.claimAfter(node));
    editor.subject = node;
    return network.isGate(node) && dice.pick(RESTRUCTURINGS)(editor, node, dice);
  }

  /** A gate, or a claim that is in use. */
  private someNode(): number | undefined {
    const { network, dice } = this.tools;
    for (let tries = 0; tries < 50; tries++) {
      const node = network.firstClaim + dice.below(network.size - network.firstClaim);
      if ((network.pins[node].at(0) ?? FALSE) !== FALSE) return node;
    }
    return undefined;
  }

  private claimAfter(node: number): number {
    const { network, dice } = this.tools;
    while (network.role[node] !== Role.Claim) node = dice.pick(network.readers[node]);
    return node;
  }

  /** The way that some undetected flip takes, from its site to where it ends. */
  private someEscape(): number[] {
    const { rows, subject, dice } = this.bench;
    const { good, bad, fails, sites } = this.failures;
    let column: number | undefined;
    for (let tries = 0; tries < 200 && column === undefined; tries++) {
      const drawn = dice.below(rows.bits);
      if (rows.bit(fails, drawn) && !rows.bit(this.score.alarm, drawn)) column = drawn;
    }
    if (column === undefined) return [];
    const isWrong = (net: number): boolean => rows.bit(good.value[net], column) !== rows.bit(bad.value[net], column);
    const path = [sites[column]];
    for (const net of path) {
      const next = subject.gatesReading(net).filter(isWrong);
      if (next.length > 0 && isWrong(net)) path.push(next[dice.below(next.length)]);
    }
    return path;
  }

  private someNetOn(path: readonly number[]): number | undefined {
    const { subject, dice } = this.bench;
    const taps = path.filter((net) => subject.isTap[net]);
    return taps.at(dice.chance(0.3) ? -1 : Math.floor(taps.length * dice.fraction() ** 2));
  }

  /** Compares a net that an escaping flip passes, or stores a flip-flop that it reaches. */
  private cover(): boolean {
    const { subject, dice } = this.bench;
    const path = this.someEscape();
    const flipFlop = subject.flipFlopAt.get(path[path.length - 1]);
    if (flipFlop !== undefined && (subject.nextOf.has(path[0]) || dice.chance(0.3))) return this.moves.store(flipFlop);
    const net = this.someNetOn(path);
    return net !== undefined && this.moves.compare(net);
  }

  /** Looks for a few values that never come together, but do where an escaping flip passes a net. */
  private invent(climate: Climate): void {
    const { probe } = this.tools;
    const { whole } = this.values;
    const [claim, net] = [this.moves.freeWatch(), this.someNetOn(this.someEscape())];
    if (claim === undefined || net === undefined) return;
    probe.run(claim);
    const { good, bad } = this.failures;
    whole.and(probe.care.gains, probe.care.gains, whole.xor(this.scratch, good.value[net], bad.value[net]));
    const divisors = divisorsAround([tapOf(net) >> 1], this.tools);
    this.tryAtProbe(climate, () => this.rework.proposeClause(probe, divisors));
  }

  private reworkAt(node: number, climate: Climate): void {
    const { probe, network, twins, dice } = this.tools;
    const { area, score } = this;
    const prices = {
      area: score.total * (climate.costOf(area + 1) - climate.costOf(area)),
      temperature: score.total * climate.temperature,
    };
    probe.run(node);
    const seeds = [...network.pins[node], ...(network.isGate(node) ? twins.tapsLike(node) : [])];
    for (let next = node; network.role[next] !== Role.Claim && seeds.length < 12;)
      seeds.push(...network.pins[(next = dice.pick(network.readers[next]))]);
    const divisors = divisorsAround(
      seeds.map((pin) => pin >> 1),
      this.tools,
    );
    this.tryAtProbe(climate, () => this.rework.propose(probe, divisors, prices));
  }

  private tryAtProbe(climate: Climate, propose: () => Proposal | undefined): void {
    this.tryProposals(climate, { tries: PROPOSALS_PER_PROBE, cone: this.tools.probe.cone, propose });
  }

  protected takeUpCounterexample(): void {
    this.bench.checks.writeTo(this.bench.rows, this.failures);
    this.values.refreshChecks();
  }

  protected cost(climate: Climate): number {
    return this.left + climate.costOf(this.area);
  }

  protected pays(climate: Climate, limit: number): boolean {
    const { network, editor } = this.tools;
    editor.tidy();
    this.bench.rows.work += CHANGE_WORK * network.changes.length;
    this.score.updateArea();
    if (climate.costOf(this.area) > limit || !this.depths.update(this.deepest)) return false;
    this.score.update();
    return this.cost(climate) <= limit;
  }

  protected close(isKept: boolean): void {
    const { network, twins } = this.tools;
    if (isKept) twins.note();
    this.values.close(isKept);
    if (isKept) network.commit();
    else network.undo();
  }
}
