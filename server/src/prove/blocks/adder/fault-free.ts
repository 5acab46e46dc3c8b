// With no fault, the core adds, inverts and raises no alarm.
import { type Aig, FALSE } from '../../../engines/aig/aig.ts';
import type { Cycle } from '../../../engines/aig/cycle.ts';
import { isLinear } from '../../../engines/aig/differences.ts';
import { constantBits } from '../../../engines/bits.ts';
import { inverts, Kind } from '../../../netlist/kind.ts';
import { faninsOf, kindOf } from '../../../netlist/netlist.ts';
import { assigned } from '../../obligations.ts';
import type { Goal } from '../../storage/invariant.ts';
import { type Bus, differs } from '../instance.ts';
import { type CorePasses, type CoreView, freeOperands, type Operands } from './core-view.ts';

/** No output of a digit depends on operands further below it. */
const WINDOW = 2;
/** A running difference stays within -3 to 3, and within -6 to 6 before it is halved. */
const DIFFERENCE_BITS = 4;

/** Something that is carried from digit to digit, and must end as 0. */
interface Tally {
  readonly start: Bus;
  readonly steps: number;
  readonly step: (state: Bus, digit: number, core: Cycle) => { state: Bus; violated: number };
  readonly failure: string;
}

export function faultFreeGoals(aig: Aig, view: CoreView, passes: CorePasses): Goal[] {
  const operands = freeOperands(aig);
  const { parities, alarms, layout } = view;
  const parityOf = (operand: number, digit: number): number =>
    aig.xor(operands(2 * operand, digit), operands(2 * operand + 1, digit));
  const digitParities = parities.flatMap((bus, operand) =>
    bus.length > 1
      ? assigned(
          bus,
          bus.map((_, digit) => parityOf(operand, digit)),
        )
      : [],
  );
  const cycles = (layout.inverts ? [0, 1] : [0]).map((pass) => passes.cycle(aig, operands, pass, digitParities));
  const tallied = (tally: Tally, pass: number): Goal[] =>
    tallyGoals(aig, tally, cycles[pass], operands, (some) => passes.cycle(aig, some, pass));
  const falseAlarm = (at: number): string => `${layout.alarms[at]} can rise with no fault`;
  return [
    ...tallied(sumTally(aig, view), 0),
    ...cycles.slice(1).flatMap((second) =>
      view.sum.map((node) => ({
        violated: aig.xor(cycles[0].at(node), second.at(node)) ^ 1,
        failure: `${view.netlist.names[node]} does not invert with the operands`,
      })),
    ),
    ...cycles.flatMap((cycle, pass) =>
      alarms.flatMap((bus, at) =>
        bus.length > 1
          ? bus.map((node) => ({ violated: cycle.at(node), failure: falseAlarm(at) }))
          : tallied(parityTally(aig, view, bus[0], falseAlarm(at)), pass),
      ),
    ),
  ];
}

/**
 * An induction over the digits, so that no query spans the word. The state before each digit is guessed from the few
 * digits below it, with all lower ones 0. Each step must lead from one guess to the next, so a bad guess proves nothing.
 */
function tallyGoals(
  aig: Aig,
  { start, steps, step, failure }: Tally,
  real: Cycle,
  operands: Operands,
  coreOn: (operands: Operands) => Cycle,
): Goal[] {
  const idle = coreOn(() => FALSE);
  const onZeros = [start];
  for (let digit = 0; digit < steps; digit++) onZeros.push(step(onZeros[digit], digit, idle).state);
  const guesses = onZeros.map((_, end) => {
    if (end === steps) return constantBits(0, start.length);
    const from = Math.max(0, end - WINDOW);
    const core = coreOn((rail, digit) => (digit < from ? FALSE : operands(rail, digit)));
    let state = onZeros[from];
    for (let digit = from; digit < end; digit++) state = step(state, digit, core).state;
    return state;
  });
  return guesses.slice(1).map((next, digit) => {
    const { state, violated } = step(guesses[digit], digit, real);
    return { violated: aig.or(violated, differs(aig, state, next)), failure: `${failure}, at digit ${digit}` };
  });
}

/** a + b - z over the digits so far, divided by the weight of the next. It must stay whole. */
function sumTally(aig: Aig, { operands, sum, layout: { digits } }: CoreView): Tally {
  return {
    start: constantBits(0, DIFFERENCE_BITS),
    steps: digits + 1,
    failure: 'the sum can be wrong',
    step(before, digit, core) {
      // Plus and minus rails in turn; those of z are swapped, as it is taken away.
      const nodes = [...operands.flatMap((rail) => rail.at(digit) ?? []), sum[digits + 1 + digit], sum[digit]];
      const total = nodes.reduce((state, node, at) => counted(aig, state, core.at(node), at % 2), before);
      return { state: [...total.slice(1), total[DIFFERENCE_BITS - 1]], violated: total[0] };
    },
  };
}

/** `value` plus `bit`, or minus it if `down` is 1. */
function counted(aig: Aig, value: Bus, bit: number, down: number): Bus {
  let carry = bit;
  return value.map((own) => {
    const result = aig.xor(own, carry);
    carry = aig.and(own ^ down, carry);
    return result;
  });
}

/** The alarm is a tree of XORs. Its leaves are taken digit by digit, with a right parity in place of each reference. */
function parityTally(aig: Aig, view: CoreView, alarm: number, failure: string): Tally {
  const { netlist, operands, parities, topDigit, isInCore, layout } = view;
  const isOdd = new Uint8Array(netlist.size);
  let constant = 0;
  isOdd[alarm] = 1;
  for (let node = alarm; node >= 0; node--) {
    if (!isOdd[node] || !isInCore(node) || !isLinear(kindOf(netlist, node))) continue;
    isOdd[node] = 0;
    constant ^= Number(inverts(kindOf(netlist, node)));
    for (const fanin of faninsOf(netlist, node)) isOdd[fanin] ^= 1;
  }
  parities.forEach((bus, operand) => {
    if (bus.length > 1 || !isOdd[bus[0]]) return;
    isOdd[bus[0]] = 0;
    for (const node of operands.slice(2 * operand, 2 * operand + 2).flat()) isOdd[node] ^= 1;
  });
  const leaves = Array.from({ length: layout.digits }, (): number[] => []);
  isOdd.forEach((isLeaf, node) => isLeaf && leaves[topDigit[node]].push(node));
  return {
    start: [constant],
    steps: layout.digits,
    failure,
    step: (state, digit, core) => ({
      state: [aig.gate(Kind.Xor, [...state, ...leaves[digit].map((node) => core.at(node))])],
      violated: FALSE,
    }),
  };
}
