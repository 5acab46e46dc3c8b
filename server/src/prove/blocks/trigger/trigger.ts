import { Aig, FALSE, TRUE } from '../../../engines/aig/aig.ts';
import { anyOf } from '../../../engines/aig/words.ts';
import type { Netlist } from '../../../netlist/netlist.ts';
import type { Goal } from '../../storage/invariant.ts';
import type { Verdict } from '../../verdict.ts';
import { type Bench, firstFailure, proved } from '../bench.ts';
import { type Bus, differs, freeBus, Instance } from '../instance.ts';

const TESTING = { test_mode: TRUE, rst: FALSE };

export async function proveTrigger(netlist: Netlist, delay: number, bench: Bench): Promise<Verdict> {
  const aig = new Aig();
  const [{ reads, reading }, other] = [receive(aig, netlist, delay), receive(aig, netlist, delay)];
  const goals = [
    ...transparent(aig, netlist),
    { violated: differs(aig, reads, other.reads), failure: 'two arrivals in the window are read in different cycles' },
    ...reads.map((read, at) => ({
      violated: read ^ Number(at + 1 === delay),
      failure: at + 1 === delay ? `the packet is not read in cycle ${delay}` : `a packet is read in cycle ${at + 1}`,
    })),
    ...waits(aig, netlist, reading),
  ];
  const window = delay > 1 ? `any of cycles 1 to ${delay}` : 'cycle 1';
  return (
    (await firstFailure(aig, goals, bench)) ??
    proved(
      [
        'with test_mode low, packet_ready is buffer_ready and pin_to_core is pin, in any state',
        `in test mode, two copies in any states, whose packets are first seen in ${window} after the trigger, both read them in cycle ${delay}`,
        'in test mode an early packet waits: after a reset, a read, or a cycle with test_mode low, packet_ready stays low until a trigger has come',
      ],
      [
        'pin, test_mode and buffer_ready are synchronous to clk, and the buffer stays ready until the core has seen packet_ready',
        'from a trigger to its read, rst is low and test_mode high, and the next trigger comes no sooner than that read',
      ],
    )
  );
}

function transparent(aig: Aig, netlist: Netlist): Goal[] {
  const [pin, ready] = freeBus(aig, 2);
  const cycle = new Instance(aig, netlist, { test_mode: FALSE, pin, buffer_ready: ready });
  const violated = differs(aig, [cycle.bit('pin_to_core'), cycle.bit('packet_ready')], [pin, ready]);
  return [{ violated, failure: 'the block changes a signal with test mode off' }];
}

/** A trigger in any state, and a buffer whose one packet comes in any cycle from 1 to `delay`. `reading` is the state in the last. */
function receive(aig: Aig, netlist: Netlist, delay: number): { reads: Bus; reading: Bus } {
  let state = new Instance(aig, netlist, { ...TESTING, pin: TRUE }).next();
  const reads: number[] = [];
  let [before, hasArrived] = [state, FALSE];
  for (let at = 1; at <= delay; at++) {
    hasArrived = at === delay ? TRUE : aig.or(hasArrived, aig.input());
    const inputs = {
      pin: at === delay ? aig.input() : FALSE,
      buffer_ready: aig.and(hasArrived, anyOf(aig, reads) ^ 1),
    };
    const cycle = new Instance(aig, netlist, { ...TESTING, ...inputs }, { state });
    reads.push(cycle.bit('packet_ready'));
    [before, state] = [state, cycle.next()];
  }
  return { reads, reading: before };
}

/** There is one idle state: every way to it ends there, it stays without a trigger, and it lets nothing through. */
function waits(aig: Aig, netlist: Netlist, reading: Bus): Goal[] {
  const idle = new Instance(aig, netlist, { rst: TRUE }).next();
  const endsIdle = (what: string, inputs: Record<string, number>, state?: Bus): Goal => ({
    violated: differs(aig, new Instance(aig, netlist, inputs, { state }).next(), idle),
    failure: `${what} does not leave the block idle`,
  });
  return [
    endsIdle('a reset', { rst: TRUE }),
    endsIdle('a cycle with test mode off', { test_mode: FALSE }),
    endsIdle('a read', { ...TESTING, pin: FALSE }, reading),
    endsIdle('a cycle with no trigger', { ...TESTING, pin: FALSE }, idle),
    {
      violated: new Instance(aig, netlist, { test_mode: TRUE }, { state: idle }).bit('packet_ready'),
      failure: 'a packet is read with no trigger',
    },
  ];
}
