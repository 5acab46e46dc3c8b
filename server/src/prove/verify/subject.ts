import { type AlarmOptions, likelyAlarmOf, watchedIn } from '../../analysis/campaign/alarm.ts';
import { quoted } from '../../formats/words.ts';

import type { Bit, Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { resetLevels } from '../sequential/starts.ts';
import {
  heldInputs,
  type PortBit,
  portBits,
  samePorts,
  triplesOf,
  withHeldInputs,
  withTiedInputs,
  withTriplesJoined,
} from './ports.ts';

export const NO_ALARM = 'none';

export interface SubjectOptions extends AlarmOptions {
  readonly design: Netlist;
  readonly original?: Netlist;
  /** Inputs that keep one level, as in `scan_enable=0`. */
  readonly hold?: readonly string[];
  /** Inputs that have one value, as in `rstA,rstB,rstC`. */
  readonly same?: readonly string[];
}

/** The designs as they are proved. */
export interface Subject {
  /** With constants for the inputs that are held. Gates after the named ones stand for its surroundings. */
  readonly design: Netlist;
  readonly original?: Netlist;
  /** Those that are not the alarm. */
  readonly outputs: readonly PortBit[];
  readonly alarm?: {
    readonly name: string;
    readonly node: number;
    readonly isGuessed: boolean;
    readonly bits: ReadonlySet<string>;
  };
  readonly held: ReadonlyMap<string, Bit>;
  /** The names of ports that stand for one: inputs that are equal, and outputs that are voted outside. */
  readonly joined: Readonly<Record<'input' | 'output', readonly (readonly string[])[]>>;
}

export function subjectOf(options: SubjectOptions): Subject {
  const held = heldInputs(options.design, options.hold ?? []);
  const original = options.original && withHeldInputs(options.original, held);
  const triples = triplesOf(options.design, original);
  const groups = [
    ...triples.map(({ ports }) => ports),
    ...(options.same ?? []).map((text) => samePorts(options.design, text)),
  ];
  const [tied, voted] = (['input', 'output'] as const).map((direction) =>
    groups.filter(([port]) => port.direction === direction),
  );
  const [input, output] = [tied, voted].map((own) => own.map((ports) => ports.map(({ name }) => name)));
  const joined = { input, output };
  const design = withResetsOf(
    original,
    withTriplesJoined(withTiedInputs(withHeldInputs(options.design, held), tied), triples),
  );
  const asked =
    options.alarm === NO_ALARM
      ? {}
      : options.alarm === undefined && !options.twoRail
        ? addedAlarm(design, original)
        : options;
  const { graph, raised } = watchedIn(design, asked);
  const all = portBits(design, 'output');
  if (raised === undefined) return { design, original, outputs: all, held, joined };
  const name = (asked.alarm as string).replace(/=[01]$/, '');
  const isAlarm = (bit: PortBit): boolean => bit.name === name || bit.name.startsWith(`${name}[`);
  const outputs = all.filter((bit) => !isAlarm(bit));
  if (outputs.length === 0) throw new Refusal(`${quoted(design.name)} has no output but its alarm`);
  const bits = new Set(all.filter(isAlarm).map((bit) => bit.name));
  const { size, kind, faninStart, fanins } = graph;
  return {
    design: { ...design, size, kind, faninStart, fanins },
    original,
    outputs,
    alarm: { name, node: raised, isGuessed: options.alarm === undefined, bits },
    held,
    joined,
  };
}

/** An output that the original lacks is an alarm if it is named like one, or is the only one. */
function addedAlarm(design: Netlist, original?: Netlist): AlarmOptions {
  if (!original || design.outputs.length <= original.outputs.length) return {};
  const known = new Set(original.ports.map(({ name }) => name));
  const ports = design.ports.filter(({ name, direction }) => direction === 'output' && !known.has(name));
  const port =
    likelyAlarmOf({ ...design, ports }) ?? (ports.length === 1 && ports[0].nodes.length === 1 ? ports[0] : undefined);
  if (port && design.outputs.length - port.nodes.length < original.outputs.length) return {};
  return port ? { alarm: /_n$/.test(port.name) ? `${port.name}=0` : port.name, twoRail: port.nodes.length === 2 } : {};
}

/** A reset that is plain in RTL may be hard to tell in its gates. */
function withResetsOf(original: Netlist | undefined, design: Netlist): Netlist {
  const own = new Set(resetLevels(design).map(({ input }) => input));
  const more = (original?.syncResets ?? []).flatMap(({ input, level }) =>
    design.inputs
      .filter((node) => !own.has(node) && design.names[node] === original?.names[input])
      .map((node) => ({ input: node, level })),
  );
  return more.length > 0 ? { ...design, syncResets: [...(design.syncResets ?? []), ...more] } : design;
}
