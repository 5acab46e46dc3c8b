import { likelyAlarmOf } from '../../analysis/campaign/alarm.ts';
import { bitsOfOption } from '../../analysis/named.ts';
import { quoted } from '../../formats/words.ts';
import { Kind } from '../../netlist/kind.ts';
import { type Named, type NamedBit, NetLookup } from '../../netlist/lookup.ts';
import { type Bit, bitNames, kindOf, type Netlist, sitesOf } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';

export const METHODS = ['auto', 'bdd', 'enumerate', 'sample'] as const;

const LIKELY_ERROR = /(^|_)(err|error|fault|mismatch|uncorrectable)(_[no])?$/i;
const LIKELY_CORRECTED = /(^|_)corrected(_[no])?$/i;
const NONE = 'none';

export interface CoverageRequest {
  readonly flips: number;
  /** A net, with `=0` after it if it is active low, or `none`. By default, an output that is named like one. */
  readonly alarm?: string;
  readonly twoRail?: boolean;
  /** The same, for the net that reports a correction. */
  readonly corrected?: string;
  readonly latency?: number;
  /** Each is `flip-flops`, `gates`, `inputs`, a net, an instance, or a name with `*`. */
  readonly sites?: readonly string[];
  readonly exclude?: readonly string[];
  /** Only the sites in this stage of a pipeline. */
  readonly stage?: number;
  /** The nets that must be right. By default, the other outputs. */
  readonly data?: readonly string[];
  /** Nets that are 1, or with `=0` 0, in every case that counts. */
  readonly assume?: readonly string[];
  readonly state?: 'reachable' | 'free';
  readonly cycles?: number;
  readonly method?: (typeof METHODS)[number];
  readonly samples?: number;
  readonly nodeLimit?: number;
  readonly seed?: number;
}

/** A condition on some nets, as a gate would compute it. */
export interface Flag {
  readonly name: string;
  readonly kind: Kind;
  readonly bits: readonly NamedBit[];
}

/** The nets of a request. */
export interface Setup {
  readonly netlist: Netlist;
  readonly lookup: NetLookup;
  readonly alarm?: Flag;
  readonly corrected?: Flag;
  readonly assumed: readonly Flag[];
  readonly data: readonly NamedBit[];
  /** The resets, inactive. */
  readonly held: ReadonlyMap<number, Bit>;
}

export function setupOf(design: Named, request: CoverageRequest): Setup {
  const { netlist } = design;
  const lookup = new NetLookup(design);
  const outputs = netlist.ports.filter(({ direction }) => direction === 'output');
  const bitsOf = (option: string, name: string): NamedBit[] => bitsOfOption(lookup, option, name);

  const flagOf = (option: string, text: string, [high, low]: readonly Kind[]): Flag => ({
    name: text,
    kind: text.endsWith('=0') ? low : high,
    bits: bitsOf(option, text.replace(/=[01]$/, '')),
  });
  const guess = (option: string, pattern: RegExp): string => {
    const names = outputs.flatMap(({ name, nodes }) => (nodes.length === 1 && pattern.test(name) ? [name] : []));
    if (names.length > 1) throw new Refusal(`${names.map(quoted).join(' and ')} look alike; choose with ${option}`);
    return names.length === 0 ? NONE : `${names[0]}${/_n$/i.test(names[0]) ? '=0' : ''}`;
  };

  const likely = request.alarm === undefined ? likelyAlarmOf(netlist) : undefined;
  const alarmName = request.alarm ?? likely?.name ?? guess('--alarm', LIKELY_ERROR);
  const isPair = request.twoRail ?? likely?.nodes.length === 2;
  const anyBit = [Kind.Or, Kind.Nand];
  const alarm = alarmName === NONE ? undefined : flagOf('--alarm', alarmName, isPair ? [Kind.Xnor, Kind.Xor] : anyBit);
  if (isPair && alarm?.bits.length !== 2) throw new Refusal('--two-rail needs an alarm of two bits');
  const correctedName = request.corrected ?? guess('--corrected', LIKELY_CORRECTED);
  const isAlarm = request.corrected === undefined && correctedName === alarmName;
  const corrected = correctedName === NONE || isAlarm ? undefined : flagOf('--corrected', correctedName, anyBit);
  const assumed = (request.assume ?? []).map((text) => flagOf('--assume', text, [Kind.And, Kind.Nor]));

  const flagged = new Set([alarm, corrected].flatMap((flag) => flag?.bits.map(({ name }) => name) ?? []));
  const data = (
    request.data?.flatMap((name) => bitsOf('--data', name)) ??
    outputs.flatMap((port) => bitNames(port).map((name, at) => ({ name, node: port.nodes[at] })))
  ).filter(({ name }) => !flagged.has(name));
  if (data.length === 0)
    throw new Refusal('no output is left for the data; name the nets that must be right with --data');
  const resets = [...netlist.flipFlops.flatMap((flipFlop) => flipFlop.resets), ...(netlist.syncResets ?? [])];
  const held = new Map(resets.map(({ input, level }): [number, Bit] => [input, level ? 0 : 1]));
  return { netlist, lookup, alarm, corrected, assumed, data, held };
}

export function sitesNamed({ netlist, lookup, held }: Setup, option: string, texts: readonly string[]): Set<number> {
  const inputs = netlist.inputs.filter((node) => !held.has(node));
  const own = sitesOf(netlist);
  const isStored = (node: number): boolean => kindOf(netlist, node) === Kind.FlipFlop;
  const all = new Set([...inputs, ...own]);
  const named = (text: string): number[] => {
    if (text === 'inputs') return inputs;
    if (text === 'flip-flops' || text === 'gates') return own.filter((node) => isStored(node) === (text !== 'gates'));
    const nets = lookup.bits(text).map(({ node }) => node);
    const parts = (text.includes('*') ? text : `${text}.*`).split('*');
    return nets.length > 0
      ? nets.filter((node) => all.has(node))
      : [...all].filter((node) => matches(netlist.names[node], parts));
  };
  return new Set(
    texts.flatMap((text) => {
      const nodes = named(text);
      if (nodes.length === 0) throw new Refusal(`${option}: ${quoted(text)} names no site of ${quoted(netlist.name)}`);
      return nodes;
    }),
  );
}

/** Whether a name is these parts with anything between them. */
function matches(name: string, parts: readonly string[]): boolean {
  let at = name.startsWith(parts[0]) ? parts[0].length : -1;
  for (const part of parts.slice(1, -1)) {
    const found = at < 0 ? -1 : name.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && name.slice(at).endsWith(parts[parts.length - 1]);
}
