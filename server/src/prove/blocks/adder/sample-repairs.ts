// Simulates the whole adder, controller and all, with one net stuck.
import { Aig, FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { Cycle } from '../../../engines/aig/cycle.ts';
import { AigLanes } from '../../../engines/aig/lanes.ts';
import { anyOf } from '../../../engines/aig/words.ts';
import { constantBits } from '../../../engines/bits.ts';
import { randomWords } from '../../../engines/random.ts';
import { Kind } from '../../../netlist/kind.ts';
import { assigned } from '../../obligations.ts';
import { differs, freeBus, portNodes } from '../instance.ts';
import { CorePasses, type CoreView, PARITIES, RAILS } from './core-view.ts';
import { STATUS, STATUS_BITS } from './rule.ts';

const MOST_FAULTS = 512;
const WORDS_PER_FAULT = 2;
export const ADDITIONS_PER_FAULT = 32 * WORDS_PER_FAULT;

export interface Repairs {
  /** The sampled faults that spoilt some first sum, or some result. */
  readonly harmful: number;
  /** Those of them after which every result was right, bit for bit, and came within the cycles given. */
  readonly repaired: number;
}

export function sampleRepairs(view: CoreView, sites: readonly number[], cycles: number, seed: number): Repairs {
  const aig = new Aig();
  const rails = RAILS.map(() => freeBus(aig, view.layout.digits));
  const [stuckAt, strikes] = [aig.input(), new Map(sites.map((site) => [site, aig.input()]))];
  const { isSpoilt, fails } = faultyRun(aig, view, rails, cycles, (node, literal) =>
    strikes.has(node) ? aig.mux(strikes.get(node) as number, stuckAt, literal) : literal,
  );
  const lanes = new AigLanes(aig, aig.cone([isSpoilt, fails]));
  const random = randomWords(seed);
  const faults = [...strikes.values()]
    .flatMap((strike) => [0, -1].map((value) => ({ strike, value, order: random() })))
    .sort((a, b) => a.order - b.order);
  let [harmful, repaired] = [0, 0];
  for (const { strike, value } of faults.slice(0, MOST_FAULTS)) {
    let [spoilt, failed] = [0, 0];
    lanes.set(strike, -1);
    lanes.set(stuckAt, value);
    for (let word = 0; word < WORDS_PER_FAULT; word++) {
      for (const line of rails.flat()) lanes.set(line, random());
      lanes.settle();
      spoilt |= lanes.get(isSpoilt);
      failed |= lanes.get(fails);
    }
    lanes.set(strike, 0);
    if (spoilt || failed) harmful++;
    if (spoilt && !failed) repaired++;
  }
  return { harmful, repaired };
}

function faultyRun(
  aig: Aig,
  view: CoreView,
  rails: readonly (readonly number[])[],
  cycles: number,
  faulty: (node: number, literal: number) => number,
): { isSpoilt: number; fails: number } {
  const { netlist } = view;
  const driven = (port: string, bus: readonly number[]): (readonly [number, number])[] =>
    assigned(portNodes(netlist, port), bus);
  const inputs = [
    ...RAILS.flatMap((rail, at) => driven(rail, rails[at])),
    ...PARITIES.flatMap((port, at) => {
      const odd = rails[2 * at].map((bit, digit) => aig.xor(bit, rails[2 * at + 1][digit]));
      return driven(port, view.parities[at].length > 1 ? odd : [aig.gate(Kind.Xor, odd)]);
    }),
    ...driven('start', [TRUE]),
    ...driven('rst', [FALSE]),
  ];
  const good = new CorePasses(view).cycle(aig, (rail, digit) => rails[rail][digit], 0);
  const wanted = view.sum.map((node) => good.at(node));
  // All flip-flops at 0 is an idle controller.
  const run = [new Cycle(aig, netlist, () => FALSE, inputs, faulty)];
  for (let at = 0; at < cycles; at++) {
    const state = netlist.flipFlops.map((flipFlop) => [flipFlop.node, run[at].nextOf(flipFlop)] as const);
    run.push(new Cycle(aig, netlist, () => FALSE, [...inputs, ...state], faulty));
  }
  const fails = run.reduceRight((later, cycle) => {
    const bus = (port: string): number[] => portNodes(netlist, port).map((node) => cycle.at(node));
    const givesUp = differs(aig, bus('status'), constantBits(STATUS.uncorrectable, STATUS_BITS)) ^ 1;
    return aig.mux(bus('valid')[0], anyOf(aig, [givesUp, differs(aig, [...bus('z_p'), ...bus('z_m')], wanted)]), later);
  }, TRUE);
  const firstSum = view.sum.map((node) => run[0].at(node));
  return { isSpoilt: differs(aig, firstSum, wanted), fails };
}
