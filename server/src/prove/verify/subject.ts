import { type AlarmOptions, likelyAlarmOf, watchedIn } from '../../analysis/campaign/alarm.ts';
import { quoted } from '../../formats/words.ts';
import { Kind } from '../../netlist/kind.ts';
import type { Bit, Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { resetLevels } from '../sequential/starts.ts';
import { type PortBit, portBits } from './miter.ts';

export const NO_ALARM = 'none';

export interface SubjectOptions extends AlarmOptions {
  readonly design: Netlist;
  readonly original?: Netlist;
  /** Inputs that keep one level, as in `scan_enable=0`. */
  readonly hold?: readonly string[];
}

/** The designs as they are proved. */
export interface Subject {
  /** With constants for the inputs that are held, and perhaps a gate for the alarm after its own. */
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
}

export function subjectOf(options: SubjectOptions): Subject {
  const held = heldInputs(options);
  const original = options.original && holding(options.original, held);
  const design = withResetsOf(original, holding(options.design, held));
  const asked =
    options.alarm === NO_ALARM
      ? {}
      : options.alarm === undefined && !options.twoRail
        ? addedAlarm(design, original)
        : options;
  const { graph, raised } = watchedIn(design, asked);
  const all = portBits(design, 'output');
  if (raised === undefined) return { design, original, outputs: all, held };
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
  };
}

/** An output that the original lacks is an alarm if it is named like one, or is the only one. */
function addedAlarm(design: Netlist, original?: Netlist): AlarmOptions {
  if (!original || design.outputs.length === original.outputs.length) return {};
  const known = new Set(original.ports.map(({ name }) => name));
  const ports = design.ports.filter(({ name, direction }) => direction === 'output' && !known.has(name));
  const port =
    likelyAlarmOf({ ...design, ports }) ?? (ports.length === 1 && ports[0].nodes.length === 1 ? ports[0] : undefined);
  return port ? { alarm: /_n$/.test(port.name) ? `${port.name}=0` : port.name, twoRail: port.nodes.length === 2 } : {};
}

function heldInputs({ design, hold = [] }: SubjectOptions): Map<string, Bit> {
  const held = new Map<string, Bit>();
  for (const text of hold) {
    const [, name, digit] = /^(.+)=([01])$/s.exec(text) ?? [];
    if (!name)
      throw new Refusal(`--hold: give an input and its level, as in ${quoted(`${text.replace(/=.*/s, '')}=0`)}`);
    const level = digit === '1' ? 1 : 0;
    const nodes = design.inputs.filter(
      (node) => design.names[node] === name || design.names[node].startsWith(`${name}[`),
    );
    if (nodes.length === 0) throw new Refusal(`--hold: ${quoted(design.name)} has no data input ${quoted(name)}`);
    if (resetLevels(design).some(({ input }) => nodes.includes(input)))
      throw new Refusal(`--hold: ${quoted(name)} is a reset, which a proof needs at both its levels`);
    if (nodes.some((node) => held.get(design.names[node]) === 1 - level))
      throw new Refusal(`--hold: no run can have ${quoted(name)} at both 0 and 1`);
    for (const node of nodes) held.set(design.names[node], level);
  }
  return held;
}

function holding(netlist: Netlist, held: ReadonlyMap<string, Bit>): Netlist {
  const resets = new Set(resetLevels(netlist).map(({ input }) => input));
  const isHeld = (node: number): boolean => held.has(netlist.names[node]) && !resets.has(node);
  const kind = netlist.kind.slice();
  for (const node of netlist.inputs.filter(isHeld))
    kind[node] = held.get(netlist.names[node]) ? Kind.Const1 : Kind.Const0;
  return held.size > 0 ? { ...netlist, kind, inputs: netlist.inputs.filter((node) => !isHeld(node)) } : netlist;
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
