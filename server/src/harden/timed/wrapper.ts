import { withSat } from '../../engines/sat/solver.ts';
import { commentLine } from '../../formats/written.ts';
import { moveFlipFlop, NetlistBuilder } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { NamePool } from '../../netlist/names.ts';
import { faninsOf, kindOf, type Netlist, type Port } from '../../netlist/netlist.ts';
import { DEFAULT_CONFLICTS } from '../../prove/prove.ts';
import { Product } from '../../prove/sequential/frame.ts';
import { clockFault, startAssumptions, twinsOf } from '../../prove/sequential/pairing.ts';
import { faultFreeProperties } from '../../prove/sequential/properties.ts';
import { DESIGN, ORIGINAL, type Pairing } from '../../prove/sequential/protection.ts';
import { checkSafety, type Property } from '../../prove/sequential/safety.ts';
import { afterReset } from '../../prove/sequential/starts.ts';
import type { Verdict } from '../../prove/verdict.ts';
import { wrapped } from '../../verilog/emit-logic.ts';
import { identifier, plainName } from '../../verilog/identifiers.ts';
import { KEEP_MODULE } from '../../verilog/keep.ts';
import { xorTree } from '../detect/cells.ts';
import { emitAndReadBack } from '../emit.ts';
import { withResetsOf } from '../prepare.ts';
import type { TimingBudget } from './budget.ts';

/** In the model of a detector, in ps. */
const DETECTOR_PULSE = 20;
/** By this start a later run tells its own constraints from the user's. */
export const CONSTRAINTS_MARK = 'Timing of the time-redundant parity of';

/** The ports that the core and the wrapper add. */
export interface Names {
  readonly taps: string;
  readonly masters: string;
  readonly parities: string;
  readonly clock: string;
  readonly detectorClock: string;
  readonly alarm: string;
}

/** The original with the parity trees, as it was read back. The custom cells come between its `taps` and its `masters`. */
export interface Core extends Pairing {
  readonly text: string;
  readonly groups: readonly (readonly number[])[];
  readonly names: Names;
}

export function coreOf(original: Netlist, groups: readonly (readonly number[])[], header: readonly string[]): Core {
  const pool = new NamePool([...original.names, ...original.ports.map(({ name }) => name)]);
  const clock = original.flipFlops.at(0)?.clock;
  const [taps, masters, parities, detectorClock, alarm] = ['taps', 'masters', 'parities', 'detector_clk', 'alarm'].map(
    (name) => pool.claim(name),
  );
  const names = {
    taps,
    masters,
    parities,
    detectorClock,
    alarm,
    clock: clock ? original.names[clock.input] : pool.claim('clk'),
  };
  const builder = new NetlistBuilder();
  original.names.forEach((name, node) => builder.add(kindOf(original, node), faninsOf(original, node), name));
  const nets = groups.flat();
  const held = nets.map((_, at) => builder.add(Kind.Input, [], `${masters}[${at}]`));
  const gate = (kind: Kind, pins: readonly number[]): number => builder.add(kind, pins, pool.claim('check_parity'));
  let first = 0;
  const trees = groups.map(({ length }) => xorTree(gate, held.slice(first, (first += length))));
  const bus = (name: string, direction: Port['direction'], nodes: readonly number[]): Port[] =>
    nodes.length > 0
      ? [{ name, direction, range: { left: nodes.length - 1, right: 0 }, nodes: nodes.toReversed() }]
      : [];
  const ports = [
    ...original.ports,
    ...bus(taps, 'output', nets),
    ...bus(masters, 'input', held),
    ...bus(parities, 'output', trees),
  ];
  const flipFlops = original.flipFlops.map((flipFlop) => moveFlipFlop(flipFlop, (node) => node));
  const name = nets.length > 0 ? plainName(`${original.name}_core`) : original.name;
  const {
    text,
    netlist: read,
    moved,
  } = emitAndReadBack(builder.netlist(name, ports, flipFlops), 'verilog', { header });
  const design = withResetsOf(original, read);
  return { original, design, copies: new Map(flipFlops.map(({ node }) => [moved(node), node])), text, groups, names };
}

export async function proveCore(core: Core): Promise<Verdict> {
  const { original, design, groups, names } = core;
  const product = new Product([original, design]);
  const twins = twinsOf(core, product);
  const bitsOf = (port: string): number[] => design.ports.find(({ name }) => name === port)?.nodes.toReversed() ?? [];
  const [taps, masters, parities] = [names.taps, names.masters, names.parities].map(bitsOf);
  const nets = groups.flat();
  const properties: Property[] = [
    ...faultFreeProperties(core),
    ...nets.map((net, at): Property => ({
      failure: `the tap of '${original.names[net]}' is another net`,
      violated: (frame) => frame.aig.xor(frame.at(ORIGINAL, net), frame.at(DESIGN, taps[at])),
    })),
    ...groups.map((group, at): Property => ({
      failure: `tree ${at} is not the parity of its group`,
      violated: (frame) =>
        frame.aig.xor(
          frame.at(DESIGN, parities[at]),
          frame.aig.gate(
            Kind.Xor,
            group.map((net) => frame.at(DESIGN, masters[nets.indexOf(net)])),
          ),
        ),
    })),
  ];
  const fault = clockFault(product, [...twins]);
  if (fault) return { status: 'refuted', reason: fault };
  const start = afterReset(product, [[], []]);
  const failure = await withSat((newSolver) =>
    checkSafety({ product, starts: [start], properties, twins, clusters: [] }, DEFAULT_CONFLICTS, newSolver),
  );
  const claims = [
    'the outputs of the core equal those of the original',
    ...(nets.length > 0 ? ['each tap is the net that it is said to be, and each tree is the XOR of its group'] : []),
  ];
  const assumptions = [
    ...(original.flipFlops.length > 0 ? startAssumptions(original, start) : []),
    ...(nets.length > 0
      ? [
          'the custom cells work, and the timing budget is met; they, the top module that wires them and the alarm are not part of the proof',
        ]
      : []),
  ];
  return failure ?? { status: 'proved', claims, assumptions };
}

/** The core, the top around it, and the custom cells as black boxes. */
export function wrapperText({ original, design, text, groups, names }: Core, timing: TimingBudget): string {
  if (groups.length === 0) return text;
  const { taps, masters, parities, detectorClock, alarm } = names;
  const clock = original.flipFlops.at(0)?.clock;
  const pool = new NamePool([...design.ports.map(({ name }) => name), ...Object.values<string>({ ...names })]);
  const cell = (role: string): string => plainName(`${original.name}_${role}`);
  const added: Port[] = [...(clock ? [] : [names.clock]), detectorClock].map((name) => ({
    name,
    direction: 'input',
    nodes: [],
  }));
  const ports = [...original.ports, ...added, { name: alarm, direction: 'output', range: undefined }];
  const [count, edges] = [groups.flat().length, pool.claim('edges')];
  const edge = `${clock?.level === 0 ? '!' : ''}${spelt(original, names.clock)}`;
  const top = [
    wrapped(
      `module ${identifier(original.name)} (`,
      ports.map(({ name }) => identifier(name)),
      ');',
    ),
    ...ports.map(
      ({ name, direction, range }) =>
        `  ${direction.padEnd(6)} ${range ? `[${range.left}:${range.right}] ` : ''}${identifier(name)};`,
    ),
    '',
    `  wire [${count - 1}:0] ${taps}, ${masters};`,
    `  wire [${groups.length - 1}:0] ${parities}, ${edges};`,
    wrapped(
      `  ${design.name} ${pool.claim('u_core')} (\n    `,
      design.ports.map(({ name }) => `.${identifier(name)}(${identifier(name)})`),
      ');',
    ),
    `  ${cell('master_tap')} ${pool.claim('u_tap')} [${count - 1}:0] (.clk(${edge}), .d(${taps}), .master(${masters}));`,
    `  ${cell('edge_detector')} ${pool.claim('u_detector')} [${groups.length - 1}:0] (.parity(${parities}), .moved(${edges}));`,
    `  ${cell('alarm_latch')} ${pool.claim('u_alarm')} (.clk(${detectorClock}), .set(|${edges}), .alarm(${alarm}));`,
    'endmodule',
  ];
  const blackBox = (role: string, comment: string, pins: string, model: readonly string[]): string =>
    [
      commentLine('//', `A custom cell. ${comment}`),
      `${KEEP_MODULE.before.replace('(* ', '(* black_box, ')}module ${cell(role)} (${pins}) /* synthesis syn_black_box */;`,
      '  // synthesis translate_off',
      ...model.map((line) => `  ${line}`),
      '  // synthesis translate_on',
      'endmodule',
    ].join('\n');
  const pulse = Math.min(DETECTOR_PULSE, timing.detectorDelay / 2);
  return [
    // Simulators object if only some modules of a file have one.
    text.trimEnd().replace(/^(?!\/\/)/m, '`timescale 1ps / 1ps\n'),
    top.join('\n'),
    blackBox(
      'master_tap',
      "It stands for the master latch of the flip-flop on d, which must bring that latch's output out.",
      'input clk, input d, output reg master',
      ['always @* if (!clk) master = d;'],
    ),
    blackBox(
      'edge_detector',
      'It compares its input with a delayed copy, which synthesis would reduce to 0.',
      'input parity, output moved',
      [
        '// The delay of a tree is here too, since the gates have none.',
        'reg now, earlier;',
        `always @(parity) now <= #${timing.detectorDelay - pulse} parity;`,
        `always @(now) earlier <= #${pulse} now;`,
        "assign moved = (now ^ earlier) === 1'b1;",
      ],
    ),
    blackBox(
      'alarm_latch',
      `It is set while clk is high; read it as clk next rises. clk is the design's clock, shifted by ${timing.clockShift} ps.`,
      'input clk, input set, output reg alarm',
      ['initial alarm = 0;', 'always @(posedge clk) alarm <= set;', 'always @(posedge set) if (clk) alarm <= 1;'],
    ),
    '`resetall\n',
  ].join('\n\n');
}

/** A bit of a bus keeps its select. */
function spelt({ ports }: Netlist, net: string): string {
  const [, bus = net, select = ''] = ports.some(({ name }) => name === net)
    ? []
    : (/^(.*)(\[-?\d+\])$/.exec(net) ?? []);
  return identifier(bus) + select;
}

/** SDC, with times in ns. */
export function constraintsText({ original, names }: Core, timing: TimingBudget): string {
  const { period, quietFrom, clockShift, detectorDelay, mostOrDelay } = timing;
  const ns = (ps: number): string => String(Number((ps / 1000).toFixed(4)));
  const port = (name: string): string => `[get_ports "${name.replace(/[^\w.]/g, '\\$&')}"]`;
  const edge = original.flipFlops.at(0)?.clock?.level === 0 ? period / 2 : 0;
  const rise = (((edge + clockShift) % period) + period) % period;
  return [
    commentLine('#', `${CONSTRAINTS_MARK} ${original.name}, in ns. No timing tool has been tried on it.`),
    `create_clock -name design_clock -period ${ns(period)} ${port(names.clock)}`,
    `create_clock -name detector_clock -period ${ns(period)} -waveform {${ns(rise)} ${ns(rise + period / 2)}} ${port(names.detectorClock)}`,
    '# The tapped nets must be quiet for the rest of the cycle.',
    `set_max_delay ${ns(quietFrom)} -to [get_pins u_tap*/d]`,
    '# Pad every tree to this one delay.',
    ...['max', 'min'].map(
      (bound) =>
        `set_${bound}_delay ${ns(detectorDelay)} -from [get_pins u_tap*/master] -to [get_pins u_detector*/moved]`,
    ),
    `set_max_delay ${ns(mostOrDelay)} -from [get_pins u_detector*/moved] -to [get_pins u_alarm*/set]`,
    'set_dont_touch [get_cells {u_tap* u_detector* u_alarm*}]\n',
  ].join('\n');
}
