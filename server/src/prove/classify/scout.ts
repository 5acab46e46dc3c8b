import { Aig } from '../../engines/aig/aig.ts';
import { AigLanes } from '../../engines/aig/lanes.ts';
import { allOf, anyOf } from '../../engines/aig/words.ts';
import { lowestBit } from '../../engines/bits.ts';
import type { Budget } from '../../engines/model/budget.ts';
import { Dice } from '../../engines/random.ts';
import type { Bit } from '../../netlist/netlist.ts';
import { sequentialCone } from '../../netlist/traverse.ts';
import { levelsByReset } from '../sequential/starts.ts';
import { FIRST_ARBITRARY, isAllowed, latchesByNode, type Machine } from '../upsets/machine.ts';
import type { Run, Site, Watch } from '../upsets/question.ts';
import { LANES } from '../upsets/shake.ts';
import { stepOf } from '../upsets/step.ts';

/** A state that a fault-free run has reached, and the way there: one lane of some cycles of an outing. */
interface Camp {
  readonly state: readonly Bit[];
  readonly from?: Camp;
  readonly inputs: readonly Int32Array[];
  readonly lane: number;
  readonly cycle: number;
  visits: number;
}

/** It gives up after so many gate evaluations with no failure, or so many cycles for each latch. */
const PATIENT_GATES = 600_000_000;
const PATIENT_CYCLES = 1000;
/** These follow an error for about 8 cycles, and the others for about 64. */
const IMPATIENT_LANES = 0xffff;
/** The first state that shows something new may be a dead end, so some more are kept. */
const SIGHTINGS = 4;
/** Each value of a register of so many bits is something new. */
const SMALL_REGISTER = 4;
/** Each so many open sites make it worth that many gate evaluations again. */
const SITES_PER_PATIENCE = 64;
const TRIES = 8;
const MOST_CYCLES = 2000;

/**
 * Finds the upsets that do harm only in states that runs from reset seldom get to. It keeps each fault-free state in which
 * some gate or small register had a new value, sets out from those at random, and strikes a copy all along the way.
 */
export class Scout {
  private readonly dice: Dice;
  private readonly good: AigLanes;
  private readonly faulty: AigLanes;
  private readonly inputs: readonly number[];
  private readonly state: readonly number[];
  private readonly next: readonly number[];
  /** The latches that matter. */
  private readonly latches: readonly number[];
  private readonly latchOf: ReadonlyMap<number, number>;
  private readonly compared: readonly number[];
  private readonly isHigh: number;
  private readonly allowed: number;
  private readonly size: number;
  private readonly resets: readonly (Bit | undefined)[];
  private readonly camps: Camp[] = [];
  /** The literals that have been 1 in few outings, and in none of the cycles of this one so far. */
  private unseen: readonly number[] = [];
  /** For each of those, in how many. */
  private readonly sightings: Map<number, number>;

  constructor(
    private readonly machine: Machine,
    { compared = [], low = [] }: Watch,
    seed = 1,
  ) {
    const { graph } = machine;
    const aig = new Aig();
    this.inputs = graph.inputs.map(() => aig.input());
    this.state = graph.flipFlops.map(() => aig.input());
    const step = stepOf(aig, graph, this.inputs, this.state);
    const inside = sequentialCone(graph, [...compared, ...low, ...machine.assumed]);
    this.latches = graph.flipFlops.flatMap(({ node }, latch) => (inside[node] ? [latch] : []));
    this.latchOf = latchesByNode(graph);
    this.next = step.next;
    this.compared = compared.map((node) => step.nodes[node]);
    this.isHigh = anyOf(
      aig,
      low.map((node) => step.nodes[node]),
    );
    this.allowed = isAllowed(aig, machine, step);
    const values = machine.registers
      .filter((own) => own.length <= SMALL_REGISTER && inside[graph.flipFlops[own[0]].node])
      .flatMap((own) =>
        Array.from({ length: 2 ** own.length }, (_, value) =>
          allOf(
            aig,
            own.map((latch, bit) => this.state[latch] ^ ((value >> bit) & 1)),
          ),
        ),
      );
    const cone = aig.cone([
      ...values,
      ...this.latches.map((latch) => step.next[latch]),
      ...this.compared,
      this.isHigh,
      this.allowed,
    ]);
    [this.good, this.faulty, this.size] = [new AigLanes(aig, cone), new AigLanes(aig, cone), cone.length];
    this.sightings = new Map(cone.flatMap((node) => [2 * node, 2 * node + 1]).map((literal) => [literal, 0]));
    const levels = levelsByReset(graph);
    this.resets = graph.inputs.map((node) => levels.get(node));
    this.dice = new Dice(seed);
  }

  /** Tells of each site that fails, by its place. A site's upsets all come in one cycle. */
  async search(
    sites: readonly Site[],
    { budget, patience }: { budget: Budget; patience: number },
    found: (site: number, run: () => Run) => void,
  ): Promise<void> {
    const open = new Set([...sites.keys()].filter((site) => sites[site].later === undefined));
    const cyclesWorth = (): number => (PATIENT_GATES / (this.size + 1)) * (1 + open.size / SITES_PER_PATIENCE);
    const mostIdle = (): number => patience * Math.min(cyclesWorth(), PATIENT_CYCLES * this.latches.length);
    for (let idle = 0; idle < mostIdle() && open.size > 0;) {
      await budget.check();
      const cycles = 8 << this.dice.below(4);
      idle += cycles;
      const leads: (() => Run)[] = [];
      const tell = (site: number, run: () => Run): boolean => {
        if (!open.delete(site)) return false;
        idle = 0;
        found(site, run);
        return true;
      };
      this.setOut(this.camp(), cycles, sites, [...open], (site, run) => tell(site, run) && leads.push(run));
      if (leads.length > 0) this.repeat(this.dice.pick(leads)(), sites, [...open], tell);
    }
  }

  /** The run that shows one upset often shows its neighbours too, so it is tried with each open site. */
  private repeat(
    run: Run,
    sites: readonly Site[],
    open: readonly number[],
    found: (site: number, run: () => Run) => void,
  ): void {
    const { good, faulty, latches, state, next } = this;
    const [{ cycle: first }] = run.flips;
    const settle = (lanes: AigLanes, words: Int32Array, cycle: number): void => {
      for (const latch of latches) lanes.set(state[latch], words[latch]);
      this.inputs.forEach((input, at) => lanes.set(input, -run.cycles[cycle][at]));
      lanes.settle();
      for (const latch of latches) words[latch] = lanes.get(next[latch]);
    };
    const before = Int32Array.from(run.start, (value) => -value);
    for (let cycle = 0; cycle < first; cycle++) settle(good, before, cycle);
    for (let from = 0; from < open.length; from += LANES) {
      const [own, right, wrong] = [open.slice(from, from + LANES), before.slice(), before.slice()];
      own.forEach((site, lane) => this.strike(wrong, sites[site], lane));
      for (let cycle = first; cycle < run.cycles.length; cycle++) {
        settle(good, right, cycle);
        settle(faulty, wrong, cycle);
        for (let lanes = this.failing(); lanes !== 0; lanes &= lanes - 1) {
          const site = own[lowestBit(lanes)];
          found(site, () => ({
            ...run,
            cycles: run.cycles.slice(0, cycle + 1),
            flips: [{ cycle: first, nodes: sites[site].nodes }],
          }));
        }
      }
    }
  }

  private strike(words: Int32Array, { nodes }: Site, lane: number): void {
    for (const node of nodes) words[this.latchOf.get(node) as number] ^= 1 << lane;
  }

  private failing(): number {
    const { good, faulty } = this;
    let lanes = faulty.get(this.isHigh) & ~good.get(this.isHigh);
    for (const literal of this.compared) lanes |= good.get(literal) ^ faulty.get(literal);
    return lanes;
  }

  /** Of a few, the one that has been used least; now and then a new start. */
  private camp(): Camp {
    const { dice, camps } = this;
    if (camps.length === 0 || dice.oneIn(32)) {
      const arbitrary = this.machine.start.map(() => dice.below(2));
      const state = this.machine.start.map(
        (value) => (value < FIRST_ARBITRARY ? value : arbitrary[value % arbitrary.length]) as Bit,
      );
      return { state, inputs: [], lane: 0, cycle: 0, visits: 0 };
    }
    const [camp] = Array.from({ length: 4 }, () => dice.pick(camps)).sort((a, b) => a.visits - b.visits);
    camp.visits++;
    return camp;
  }

  private setOut(
    camp: Camp,
    cycles: number,
    sites: readonly Site[],
    open: readonly number[],
    found: (site: number, run: () => Run) => void,
  ): void {
    const { dice, good, faulty, latches, state, next } = this;
    const right = Int32Array.from(camp.state, (value) => -value);
    const wrong = right.slice();
    const draw = this.manner(camp);
    const history: Int32Array[] = [];
    const upsets: ({ site: number; cycle: number } | undefined)[] = [];
    this.unseen = [...this.sightings.keys()];
    let [alive, differing] = [-1, 0];
    for (let at = 0; at < cycles && alive !== 0; at++) {
      // A lane whose error has died, or has led to nothing for long, takes another upset.
      const struck = camp.cycle + at === 0 ? 0 : ~differing | (this.rare(3) & (this.rare(3) | IMPATIENT_LANES));
      for (const latch of latches) wrong[latch] = (wrong[latch] & ~struck) | (right[latch] & struck);
      for (let lanes = struck; lanes !== 0; lanes &= lanes - 1) {
        const [lane, site] = [lowestBit(lanes), dice.pick(open)];
        upsets[lane] = { site, cycle: camp.cycle + at };
        this.strike(wrong, sites[site], lane);
      }
      for (const latch of latches) {
        good.set(state[latch], right[latch]);
        faulty.set(state[latch], wrong[latch]);
      }
      const words = draw(history.at(-1), alive);
      history.push(words);
      alive &= good.get(this.allowed);
      this.inputs.forEach((input, place) => faulty.set(input, words[place]));
      faulty.settle();
      const reached = (lane: number): Camp => {
        const own = Array.from(right, (word) => ((word >>> lane) & 1) as Bit);
        return { state: own, from: camp, inputs: history.slice(), lane, cycle: camp.cycle + at + 1, visits: 0 };
      };
      for (let failing = this.failing() & alive; failing !== 0; failing &= failing - 1) {
        const lane = lowestBit(failing);
        const [{ site, cycle }, end] = [upsets[lane] as { site: number; cycle: number }, reached(lane)];
        found(site, () => runTo(end, [{ cycle, nodes: sites[site].nodes }]));
      }
      differing = 0;
      for (const latch of latches) {
        [right[latch], wrong[latch]] = [good.get(next[latch]), faulty.get(next[latch])];
        differing |= right[latch] ^ wrong[latch];
      }
      const novel = this.novelLanes(alive);
      for (let lanes = camp.cycle + at < MOST_CYCLES ? novel : 0; lanes !== 0; lanes &= lanes - 1)
        this.camps.push(reached(lowestBit(lanes)));
    }
  }

  /** Few lanes that together show all that is new. */
  private novelLanes(alive: number): number {
    const { good, unseen, sightings } = this;
    let novel = 0;
    for (const literal of unseen) {
      const lanes = good.get(literal) & alive;
      if (lanes === 0) continue;
      if ((lanes & novel) === 0) novel |= lanes & -lanes;
      const count = (sightings.get(literal) as number) + 1;
      if (count < SIGHTINGS) sightings.set(literal, count);
      else sightings.delete(literal);
    }
    if (novel !== 0) this.unseen = unseen.filter((literal) => (good.get(literal) & alive) === 0);
    return novel;
  }

  /**
   * Gives a function that draws the inputs of a cycle and settles the good copy. Each input of each lane is either random,
   * or near what it was on the way to the camp. Resets stay off unless an assumption wants them.
   */
  private manner(camp: Camp): (before: Int32Array | undefined, alive: number) => Int32Array {
    const { dice, good, inputs, resets } = this;
    const way = camp.inputs.map((words) => words.map((word) => -((word >>> camp.lane) & 1)));
    const [calm, echoing] = [dice.word(), dice.word()];
    const steady = inputs.map(() => calm | dice.word());
    const habit = way.at(-1 - dice.below(Math.min(3, way.length || 1))) ?? Int32Array.from(inputs, () => dice.word());
    const halvings = 3 + dice.below(4);
    return (before = habit, alive = -1) => {
      const words = new Int32Array(inputs.length);
      for (let [tries, lanes] = [0, -1]; tries < TRIES && lanes !== 0; tries++) {
        for (let at = 0; at < inputs.length; at++) {
          const [level, noise] = [resets[at], dice.word()];
          const near = ((habit[at] & echoing) | (before[at] & ~echoing)) ^ (noise & this.rare(halvings - 1));
          const free = tries > 0 ? noise : (near & steady[at]) | (noise & ~steady[at]);
          const word = level === undefined ? free : (tries > 2 ? noise : 0) ^ (level - 1);
          good.set(inputs[at], (words[at] = (word & lanes) | (words[at] & ~lanes)));
        }
        good.settle();
        lanes = alive & ~good.get(this.allowed);
      }
      return words;
    };
  }

  private rare(halvings: number): number {
    let word = -1;
    while (halvings-- > 0) word &= this.dice.word();
    return word;
  }
}

function runTo(end: Camp, flips: Run['flips']): Run {
  const legs = [end];
  for (let camp = end.from; camp; camp = camp.from) legs.unshift(camp);
  const cycles = legs.flatMap(({ inputs, lane }) =>
    inputs.map((words) => Array.from(words, (word) => ((word >>> lane) & 1) as Bit)),
  );
  return { start: legs[0].state, cycles, flips };
}
