import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { anyOf } from '../../engines/aig/words.ts';
import { listed } from '../../engines/lists.ts';
import { Runner } from '../../engines/model/runner.ts';
import { type Stimulus, System } from '../../engines/model/system.ts';
import type { Bit } from '../../netlist/netlist.ts';
import type { Invariant } from './invariant.ts';
import { isAllowed, isResetting, type Machine, startLiterals } from './machine.ts';
import type { Pair, Run, Site, Watch } from './question.ts';
import { reachedOverTime } from './reach.ts';
import { stepOf } from './step.ts';

/** A design twice on the same inputs, and in one of the two a single fault, at any of some sites and in any cycle. */
export class Harness {
  readonly system = new System();
  readonly inputs: readonly number[];
  /** For each latch, its literal in the first cycle. */
  readonly start: readonly number[];
  /** For each latch, its fault-free value. */
  readonly state: readonly number[];
  /** For each site, the input that asks for its fault. The first to ask gets it. */
  readonly requests: readonly number[];
  /** For each site: its fault comes in this cycle. */
  readonly strikes: readonly number[];
  readonly fails: number;
  /** From a node to the literal that inverts it. */
  private readonly flips: ReadonlyMap<number, number>;

  constructor(
    readonly machine: Machine,
    invariant: Invariant,
    watch: Watch,
    readonly sites: readonly Site[],
  ) {
    const { graph } = machine;
    const { system } = this;
    const { aig } = system;
    this.inputs = graph.inputs.map(() => aig.input());
    this.start = startLiterals(aig, machine.start);
    this.requests = sites.map(() => aig.input());

    const drivers = new Map<number, (next: number) => void>();
    const state = invariant.stateOf(aig, (latch) => {
      const [value, drive] = system.register(this.start[latch]);
      drivers.set(latch, drive);
      return value;
    });
    this.state = state;
    const good = stepOf(aig, graph, this.inputs, state);
    for (const [latch, drive] of drivers) drive(good.next[latch]);
    system.constraint = isAllowed(aig, machine, good);

    const { flips, strikes, isStriking, hasStruck } = this.injector(watch);
    [this.flips, this.strikes] = [flips, strikes];
    // Where the two are not compared, a faulty design of its own lets the good one fall out of the cone.
    const isAlone = !watch.monitor && !watch.compared?.length;
    if (!isAlone || !flips.size) system.known = invariant.restOf(aig, state);
    const isReached = reachedOverTime(graph, [...flips.keys()]);
    const stored = graph.flipFlops.map(({ node }, latch) =>
      isReached[node] ? system.register(isAlone ? this.start[latch] : FALSE) : undefined,
    );
    const flipped = (node: number, literal: number): number => aig.xor(literal, flips.get(node) ?? FALSE);
    const faultyState = graph.flipFlops.map(({ node }, latch) => {
      const own = stored[latch]?.[0];
      if (own === undefined) return state[latch];
      return isAlone ? flipped(node, own) : aig.xor(state[latch], flipped(node, own));
    });
    const faulty = flips.size > 0 ? stepOf(aig, graph, this.inputs, faultyState, flipped) : good;
    stored.forEach((own, latch) =>
      own?.[1](isAlone ? faulty.next[latch] : aig.xor(good.next[latch], faulty.next[latch])),
    );
    const differences = graph.flipFlops.map(({ node }, latch) => flipped(node, stored[latch]?.[0] ?? FALSE));
    const pair = {
      system,
      good,
      faulty,
      hasStruck,
      isStriking,
      differences,
      isResetting: isResetting(aig, graph, good),
    };
    this.fails = aig.and(hasStruck, watch.monitor ? watch.monitor(pair) : silentFailure(pair, watch));
  }

  /** All that a run is read from. */
  get probes(): number[] {
    return [this.fails, ...this.inputs, ...this.start, ...this.strikes, ...this.flips.values()];
  }

  /** The run that a stimulus gives, up to its failure, and the place of its site. */
  read(stimulus: Stimulus): { site: number; run: Run } {
    const runner = new Runner(this.system, this.probes);
    const bitOf = (literal: number): Bit => (runner.get(literal) & 1) as Bit;
    const [cycles, flips]: [Bit[][], Run['flips'][number][]] = [[], []];
    let [site, start]: [number, Bit[]] = [0, []];
    for (const [cycle, ones] of stimulus.entries()) {
      for (const input of runner.inputs) runner.set(input, Number(ones.has(input >> 1)));
      runner.settle();
      if (!bitOf(this.system.constraint)) break;
      if (cycle === 0) start = this.start.map(bitOf);
      cycles.push(this.inputs.map(bitOf));
      const nodes = [...this.flips].flatMap(([node, flip]) => (bitOf(flip) ? [node] : []));
      if (nodes.length > 0) flips.push({ cycle, nodes });
      site = Math.max(site, this.strikes.findIndex(bitOf));
      if (bitOf(this.fails)) return { site, run: { start, cycles, flips } };
      runner.clock();
    }
    throw new Error('a failing run does not replay');
  }

  private injector({ sparesStart }: Watch): Pick<Pair, 'isStriking' | 'hasStruck'> & {
    flips: Map<number, number>;
    strikes: number[];
  } {
    const { system, sites } = this;
    const { aig } = system;
    if (sites.every(({ nodes }) => nodes.length === 0))
      return { flips: new Map(), strikes: sites.map(() => TRUE), isStriking: FALSE, hasStruck: TRUE };
    const [isOver, driveOver] = system.register();
    const [causes, waiting] = [new Map<number, number[]>(), new Map<number, number[]>()];
    const choices = new Map<number, number>();
    const choiceOf = (node: number): number =>
      choices.get(node) ?? (choices.set(node, aig.input()).get(node) as number);
    let isOpen = aig.and(isOver ^ 1, sparesStart ? system.hasStarted : TRUE);
    const strikes = sites.map(({ nodes, isWhole, later }, at) => {
      const chosen = nodes.map((node) => (isWhole || nodes.length === 1 ? TRUE : choiceOf(node)));
      const strike = aig.and(isOpen, aig.and(this.requests[at], anyOf(aig, chosen)));
      isOpen = aig.and(isOpen, strike ^ 1);
      nodes.forEach((node, bit) => listed(causes, node).push(aig.and(strike, chosen[bit])));
      if (later !== undefined) listed(waiting, later).push(strike);
      return strike;
    });
    const isStriking = anyOf(aig, strikes);
    const hasStruck = aig.or(isOver, isStriking);
    driveOver(hasStruck);
    const isDue = waiting.size > 0 ? aig.input() : FALSE;
    for (const [node, firsts] of waiting) {
      const [isArmed, drive] = system.register();
      drive(aig.or(anyOf(aig, firsts), aig.and(isArmed, isDue ^ 1)));
      listed(causes, node).push(aig.and(isArmed, isDue));
    }
    const flips = new Map(Array.from(causes, ([node, literals]) => [node, anyOf(aig, literals)]));
    return { flips, strikes, isStriking, hasStruck };
  }
}

/** A reset clears a registered alarm, so one that comes before the alarm is due ends the wait. */
function silentFailure(
  { system, good, faulty, hasStruck, isResetting }: Pair,
  { compared = [], low = [], alarm }: Watch,
): number {
  const { aig } = system;
  let isWrong = anyOf(aig, [
    ...compared.map((node) => aig.xor(good.nodes[node], faulty.nodes[node])),
    ...low.map((node) => faulty.nodes[node]),
  ]);
  if (!alarm) return isWrong;
  for (let left = alarm.latency; left > 0; left--)
    isWrong = aig.and(system.delayed(aig.and(isWrong, isResetting ^ 1)), isResetting ^ 1);
  return aig.and(isWrong, system.ever(aig.and(hasStruck, faulty.nodes[alarm.node])) ^ 1);
}
