import { Lanes } from '../../engines/lanes/lanes.ts';
import { planOf } from '../../engines/lanes/plan.ts';
import { listed } from '../../engines/lists.ts';
import type { Wave, Waves } from '../../formats/write-vcd.ts';
import { NamePool } from '../../netlist/names.ts';
import type { Netlist, Port } from '../../netlist/netlist.ts';
import { Cycle } from '../../netlist/workload.ts';
import { type Fault, registerOf } from './faults.ts';
import { Follower, type Outcome } from './follow.ts';
import { checkpointsOf, type Moment, randomMoment, stateAt } from './moments.ts';
import type { Campaign } from './runs.ts';

/** Under a trace the waves start so many cycles before the fault. They go on for some after the outcome is known. */
const CYCLES_BEFORE = 32;
const CYCLES_AFTER = 4;

export interface Replay {
  readonly outcome: Outcome;
  /** When the fault strikes, and when its outcome is known. */
  readonly struck: number;
  readonly ended: number;
  /** The ports and registers, with no fault and with it. */
  readonly waves: Omit<Waves, 'comment'>;
}

type Signal = Pick<Port, 'name' | 'range' | 'nodes'>;

/** One fault in one run of a campaign. */
export function replay(campaign: Campaign, fault: Fault, run: number): Replay {
  const moment = momentOf(campaign, run);
  const follower = new Follower(campaign.rules, fault.nodes.length);
  let [outcome, ended]: [Outcome, number] = ['masked', moment.cycle];
  const strike = { ...moment, state: stateAt(follower.lanes, moment) };
  follower.follow([fault], strike, { ended: (_, how, cycle) => ([outcome, ended] = [how, cycle]) });
  return {
    outcome,
    struck: moment.cycle,
    ended,
    waves: wavesOf(campaign.netlist, fault, moment, ended + CYCLES_AFTER),
  };
}

function momentOf({ netlist, timing, rules }: Campaign, run: number): Moment {
  if (timing.type === 'random')
    return randomMoment(timing, rules.plan.inputs, run, rules.horizon + rules.latency + CYCLES_AFTER);
  const [cycle, { trace }] = [timing.cycles[run], timing];
  const from = Math.max(cycle - CYCLES_BEFORE, trace.kinds.lastIndexOf(Cycle.Restart, cycle) + 1);
  return { drive: trace, state: checkpointsOf(netlist, trace, Uint32Array.of(from))[0], from, cycle };
}

function wavesOf(netlist: Netlist, fault: Fault, { drive, state, from, cycle }: Moment, last: number): Replay['waves'] {
  const clocks = new Set(netlist.flipFlops.flatMap(({ clock }) => clock?.input ?? []));
  const signals = signalsOf(netlist, [fault.site]).filter(({ nodes }) => !nodes.every((node) => clocks.has(node)));
  const plan = planOf(
    netlist,
    signals.flatMap(({ nodes }) => nodes),
    true,
  );
  const lanes = new Lanes(plan, 0, fault.nodes.length);
  const patches = fault.nodes.map((node) => ({ node, lane: 1, value: fault.value }));
  const values = [0, 1].map(() => signals.map((): string[] => []));
  const isStruck: string[] = [];
  lanes.use(2);
  lanes.load(state);
  for (
    let now = from;
    now <= last && now < drive.kinds.length && (drive.kinds[now] as Cycle) !== Cycle.Restart;
    now++
  ) {
    const isOn = fault.value === 'flipped' ? now === cycle : now >= cycle;
    lanes.setPatches(isOn ? patches : []);
    const hasEdge = lanes.settle(drive, now);
    isStruck.push(isOn ? '1' : '0');
    values.forEach((own, lane) =>
      signals.forEach(({ nodes }, at) =>
        own[at].push(nodes.map((node) => lanes.bit(plan.operandOf[node], lane)).join('')),
      ),
    );
    if (hasEdge) lanes.clock(drive, now);
  }
  const waves = ['fault_free', 'faulty'].flatMap((scope, lane): Wave[] =>
    signals.map(({ name, range }, at) => ({ scope, name, range, values: values[lane][at] })),
  );
  const pool = new NamePool(signals.map(({ name }) => name));
  return {
    firstCycle: from,
    cycles: isStruck.length,
    clock: pool.claim(clocks.size > 0 ? netlist.names[[...clocks][0]] : 'clk'),
    waves: [...waves, { scope: 'faulty', name: pool.claim('fault'), values: isStruck }],
  };
}

/** The ports, the registers that are none, and `nets`. A register with a gap in its bits comes bit by bit. */
export function signalsOf({ ports, flipFlops, names }: Netlist, nets: readonly number[]): Signal[] {
  const portNames = new Set(ports.map(({ name }) => name));
  const registers = new Map<string, { node: number; index: number }[]>();
  for (const node of new Set([...flipFlops.map((flipFlop) => flipFlop.node), ...nets])) {
    const { register, index } = registerOf(names[node]);
    if (!portNames.has(register)) listed(registers, register).push({ node, index });
  }
  const inner = [...registers].flatMap(([name, bits]): Signal[] => {
    const nodes = bits.sort((a, b) => b.index - a.index).map(({ node }) => node);
    const range = { left: bits[0].index, right: bits[bits.length - 1].index };
    return bits.length > 1 && range.left - range.right + 1 === bits.length
      ? [{ name, range, nodes }]
      : nodes.map((node) => ({ name: names[node], nodes: [node] }));
  });
  return [...ports, ...inner];
}
