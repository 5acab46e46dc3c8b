import { Aig } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { listed } from '../../engines/lists.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import type { FlipFlop, Netlist } from '../../netlist/netlist.ts';
import { HIGH, isFixed, LOW, type Net, type Selection } from '../../netlist/word-level.ts';
import { literalIn } from '../../prove/residue/identity.ts';
import { type Controls, domainOf } from '../detect/detector.ts';

/** Where added logic can see a word while all of `when` hold: on some nets, or a cycle later in a register. */
export interface Destination {
  readonly when: readonly Net[];
  /** It may have only the lowest bits. */
  readonly seen: readonly Net[];
  /** The controls of the register, if it is one. */
  readonly like?: Controls;
}

/** A net that equals another while all of `when` hold. */
interface Stop {
  readonly net: Net;
  readonly when: readonly Net[];
  /** The flip-flop that stores it, if that is how it can be seen. */
  readonly stored?: FlipFlop;
}

const MOST_STOPS = 200;
const CONFLICTS = 2000;

/**
 * Follows words through the selections of a design. The tools split a word between selections as they like, so each
 * bit goes its own way, and SAT says which ways belong together.
 */
export class Routes {
  private readonly onward = new Map<Net, Stop[]>();
  private readonly backward = new Map<Net, Stop[]>();
  private readonly storing = new Map<Net, FlipFlop[]>();
  private readonly aig = new Aig();
  private readonly cycle: Cycle;
  private readonly solver: ConeSolver;

  constructor(
    netlist: Netlist,
    selections: readonly Selection[],
    private readonly taps: ReadonlySet<number>,
    newSolver: NewSolver,
  ) {
    for (const { result, arms } of selections) {
      const live = arms.flatMap(({ when, word }) =>
        when.includes(LOW) ? [] : [{ word, when: when.filter((net) => net !== HIGH) }],
      );
      result.forEach((to, bit) => {
        if (to === undefined || isFixed(to) || live.some(({ word }) => word[bit] === to)) return;
        for (const { word, when } of live) {
          const from = word[bit];
          if (from === undefined) continue;
          listed(this.onward, from).push({ net: to, when });
          listed(this.backward, to).push({ net: from, when });
        }
      });
    }
    for (const flipFlop of netlist.flipFlops)
      if (taps.has(flipFlop.node)) listed(this.storing, 2 * flipFlop.next).push(flipFlop);
    this.cycle = new Cycle(this.aig, netlist, () => this.aig.input());
    this.solver = new ConeSolver(this.aig, newSolver);
  }

  dispose(): void {
    this.solver.dispose();
  }

  canRead(net: Net): boolean {
    return isFixed(net) || this.taps.has(net >> 1);
  }

  /** The places where a word can first be seen. `lead` is a bit that no other word has. */
  destinationsOf(word: readonly Net[], lead: Net): Destination[] {
    const stopsOf = (net: Net): Stop[] =>
      this.walk(net, this.onward).flatMap((stop) =>
        this.canRead(stop.net) ? [stop] : (this.storing.get(stop.net) ?? []).map((stored) => ({ ...stop, stored })),
      );
    const stops = word.map((net) => (isFixed(net) ? [] : stopsOf(net)));
    return stopsOf(lead).flatMap((leading) => {
      const { when, stored: like } = leading;
      if (!this.isPossible(when)) return [];
      const seen: Net[] = [];
      for (const [bit, net] of word.entries()) {
        // A bit that can be read as it is, is stored too.
        const reached = like && !isFixed(net) && this.canRead(net) ? this.storesOf(net) : stops[bit];
        const alike = (net === lead ? [leading] : reached).filter(({ stored }) =>
          stored && like ? domainOf(stored) === domainOf(like) : stored === like,
        );
        const stop = isFixed(net) ? { net, when } : this.fitting(alike, net, leading);
        if (!stop) break;
        seen.push(stop.stored ? 2 * stop.stored.node : stop.net);
      }
      return seen.length > word.indexOf(lead) ? [{ when, seen, like }] : [];
    });
  }

  /** The words that a register is loaded with, itself among them if it holds, as far as they can be read. */
  loadsOf(register: readonly FlipFlop[]): { when: readonly Net[]; word: Net[] }[] {
    const stops = register.map(({ next }) => this.walk(2 * next, this.backward).filter(({ net }) => this.canRead(net)));
    return stops[0].flatMap((leading) => {
      if (!this.isPossible(leading.when)) return [];
      const word = register.flatMap(({ next }, bit) => this.fitting(stops[bit], 2 * next, leading)?.net ?? []);
      return word.length === register.length && !word.every(isFixed) ? [{ when: leading.when, word }] : [];
    });
  }

  private storesOf(net: Net): Stop[] {
    return this.walk(net, this.onward, () => false).flatMap((stop) =>
      (this.storing.get(stop.net) ?? []).map((stored) => ({ ...stop, stored })),
    );
  }

  private walk(start: Net, steps: ReadonlyMap<Net, Stop[]>, isEnd = (net: Net) => this.canRead(net)): Stop[] {
    const stops: Stop[] = [{ net: start, when: [] }];
    for (const { net, when } of stops)
      for (const step of isEnd(net) || stops.length > MOST_STOPS ? [] : (steps.get(net) ?? []))
        stops.push({ net: step.net, when: [...new Set([...when, ...step.when])] });
    return stops;
  }

  /** The stop that equals `net` under the conditions of the leading one. Of several, that in the nearest flip-flop. */
  private fitting(stops: readonly Stop[], net: Net, { when, stored }: Stop): Stop | undefined {
    const distance = (stop: Stop): number =>
      Number(stop.when.join() !== when.join()) * 2 ** 30 + Math.abs((stop.stored?.node ?? 0) - (stored?.node ?? 0));
    const { aig, cycle } = this;
    return stops
      .toSorted((a, b) => distance(a) - distance(b))
      .find((stop) => !this.isPossible(when, aig.xor(literalIn(cycle, net), literalIn(cycle, stop.net))));
  }

  private isPossible(when: readonly Net[], also = 1): boolean {
    const goal = when.reduce((all, net) => this.aig.and(all, literalIn(this.cycle, net)), also);
    return goal <= 1 ? goal === 1 : this.solver.solve([goal], CONFLICTS) !== 'unsatisfiable';
  }
}
