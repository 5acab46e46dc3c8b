import { watchedIn } from '../../analysis/campaign/alarm.ts';
import { registerOf } from '../../analysis/campaign/faults.ts';
import { ambiguousRegister, bitsOfOption, unknownRegister } from '../../analysis/named.ts';
import { listed } from '../../engines/lists.ts';
import { quoted } from '../../formats/words.ts';
import { Kind } from '../../netlist/kind.ts';
import { type Named, type NamedBit, NetLookup } from '../../netlist/lookup.ts';
import { type Bit, type Graph, kindOf, type Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { reachedFrom } from '../../netlist/traverse.ts';

export const UPSETS = ['bit', 'word', 'mask'] as const;
export const MOST_HORIZON = 64;
/** The longest horizon that is chosen unasked. */
const DEFAULT_HORIZON = 3;

export interface ExplainRequest {
  /** A register, a memory, or some bits or a row of one. */
  readonly register: string;
  /** One bit at a time (the default), all bits of a word, or any bits of it. */
  readonly upset?: (typeof UPSETS)[number];
  /** The cycles that are followed. By default, the fewest in which the register can reach what is observed. */
  readonly horizon?: number;
  /** Each `net` or `net@cycle`. By default the outputs, in every cycle. */
  readonly observe?: readonly string[];
  /** Each `net=value` or `net@cycle=value`, for inputs and for the state in cycle 0. */
  readonly given?: readonly string[];
  /** Nets that are left at X. */
  readonly unknown?: readonly string[];
  /** An upset that raises it in time does no harm. */
  readonly alarm?: string;
  readonly twoRail?: boolean;
  readonly latency?: number;
  readonly seed?: number;
}

/** A bit of a register, or that bit in each row of a memory. */
export interface Column {
  readonly index?: number;
  /** The flip-flop of each row. A register has only row 0. */
  readonly cells: ReadonlyMap<number, number>;
}

/** A request, in nodes. */
export interface Question {
  readonly netlist: Netlist;
  readonly lookup: NetLookup;
  /** The netlist, perhaps with a gate for the alarm. */
  readonly graph: Graph;
  readonly register: string;
  /** Present for a memory. */
  readonly rows?: readonly number[];
  readonly columns: readonly Column[];
  readonly horizon: number;
  /** By cycle, like the next two. */
  readonly observed: readonly (readonly number[])[];
  readonly given: readonly ReadonlyMap<number, Bit>[];
  /** The nodes that an error in the register could reach. */
  readonly reach: readonly Uint8Array[];
  readonly unknown: ReadonlySet<number>;
  readonly alarm?: number;
  readonly latency: number;
}

interface Timed extends NamedBit {
  readonly cycle?: number;
}

export function questionOf(design: Named, request: ExplainRequest): Question {
  const { netlist } = design;
  const lookup = new NetLookup(design);
  const sites = flipFlopsNamed(netlist, lookup, request.register);
  const { graph, outputs, raised: alarm } = watchedIn(netlist, request);
  const latency = alarm === undefined ? 0 : (request.latency ?? 0);
  const watched: readonly Omit<Timed, 'name'>[] =
    request.observe?.flatMap((text) => timedBits(lookup, '--observe', text)) ?? outputs.map((node) => ({ node }));

  const reach = [reachedFrom(graph, sites)];
  const reachIn = (cycle: number): Uint8Array => {
    for (let last = reach.length - 1; last < cycle; last++) {
      const stored = graph.flipFlops.flatMap(({ node, next }) => (reach[last][next] ? [node] : []));
      reach.push(reachedFrom(graph, stored));
    }
    return reach[cycle];
  };
  const least = 1 + watched.reduce((latest, { cycle = 0 }) => Math.max(latest, cycle), 0);
  let horizon = request.horizon ?? least;
  if (horizon < least) throw new Refusal(`--observe names cycle ${least - 1}, so --horizon must be ${least} or more`);
  const isSeen = (): boolean => watched.some(({ node, cycle }) => reachIn(cycle ?? horizon - 1)[node]);
  if (request.horizon === undefined) while (horizon < DEFAULT_HORIZON && !isSeen()) horizon++;
  if (horizon + latency > MOST_HORIZON)
    throw new Refusal(`the horizon and the latency may take ${MOST_HORIZON} cycles together`);
  reachIn(horizon + latency);
  return {
    netlist,
    lookup,
    graph,
    ...layoutOf(netlist, sites),
    horizon,
    observed: Array.from({ length: horizon }, (_, now) =>
      watched.flatMap(({ node, cycle = now }) => (cycle === now ? [node] : [])),
    ),
    given: givenValues(netlist, lookup, request.given ?? [], horizon + latency),
    reach,
    unknown: new Set(
      request.unknown?.flatMap((name) => bitsOfOption(lookup, '--unknown', name).map(({ node }) => node)),
    ),
    alarm,
    latency,
  };
}

function flipFlopsNamed(netlist: Netlist, lookup: NetLookup, name: string): number[] {
  const stored = (bits: readonly NamedBit[]): number[] => [
    ...new Set(bits.flatMap(({ node }) => (kindOf(netlist, node) === Kind.FlipFlop ? [node] : []))),
  ];
  const found = [lookup.nodesNamed(name), lookup.bits(name)].map(stored).find(({ length }) => length > 0);
  if (found) return found;
  const all = [...new Set(netlist.flipFlops.map(({ node }) => netlist.names[node].replace(/(\[-?\d+\])+$/, '')))];
  const meant = all.filter((other) => other.endsWith(`.${name}`));
  if (meant.length === 1) return stored(lookup.nodesNamed(meant[0]));
  throw meant.length > 1 ? ambiguousRegister(name, meant) : unknownRegister(name, all);
}

function layoutOf({ names }: Netlist, sites: readonly number[]): Pick<Question, 'register' | 'rows' | 'columns'> {
  const bits = sites.map((node) => ({ node, ...registerOf(names[node]) }));
  const words = [...new Set(bits.map(({ register }) => register))];
  if (words.length === 1) {
    const columns = bits.map(({ node, register, index }) => ({
      index: register === names[node] ? undefined : index,
      cells: new Map([[0, node]]),
    }));
    return { register: words[0], columns };
  }
  const rows = words.map(registerOf);
  const { register } = rows[0];
  if (rows.some((row, at) => row.register !== register || row.register === words[at] || row.index < 0))
    throw new Refusal(`that is neither one register nor a memory with rows from 0 up; name one, such as ${words[0]}`);
  const byIndex = new Map<number, [number, number][]>();
  for (const bit of bits) listed(byIndex, bit.index).push([registerOf(bit.register).index, bit.node]);
  return {
    register,
    rows: rows.map(({ index }) => index).sort((a, b) => a - b),
    columns: Array.from(byIndex, ([index, cells]) => ({ index, cells: new Map(cells) })),
  };
}

function timedBits(lookup: NetLookup, option: string, text: string): Timed[] {
  const [, name = text, digits] = /^(.+)@(\d+)$/s.exec(text) ?? [];
  const cycle = digits ? Number(digits) : undefined;
  return bitsOfOption(lookup, option, name).map((bit) => ({ ...bit, cycle }));
}

/** Resets are inactive, unless they are given. */
function givenValues(
  netlist: Netlist,
  lookup: NetLookup,
  texts: readonly string[],
  cycles: number,
): Map<number, Bit>[] {
  const given = Array.from({ length: cycles }, () => new Map<number, Bit>());
  const asynchronous = netlist.flipFlops.flatMap(({ resets }) => resets);
  for (const text of texts) {
    const [, target, digits] = /^(.+)=(\d+|0x[\da-f]+|0b[01]+)$/is.exec(text) ?? [];
    if (!target) throw new Refusal(`--given takes NET=VALUE or NET@CYCLE=VALUE, and not ${quoted(text)}`);
    const bits = timedBits(lookup, '--given', target).reverse();
    const bus = target.replace(/@\d+$/, '');
    const range = lookup.rangeOf(bus);
    if (BigInt(digits) >> BigInt(range ? Math.abs(range.left - range.right) + 1 : bits.length))
      throw new Refusal(`--given: ${digits} does not fit ${quoted(bus)}`);
    bits.forEach(({ name, node, cycle }, at) => {
      const place = range ? Math.abs(registerOf(name).index - range.right) : at;
      const value = Number((BigInt(digits) >> BigInt(place)) & 1n) as Bit;
      const isInput = kindOf(netlist, node) === Kind.Input;
      if (!isInput && (kindOf(netlist, node) !== Kind.FlipFlop || cycle))
        throw new Refusal(`--given: ${quoted(name)} is neither an input nor a flip-flop in cycle 0`);
      if ((cycle ?? 0) >= cycles) throw new Refusal(`--given: ${quoted(target)} lies beyond the horizon`);
      if (asynchronous.some(({ input, level }) => input === node && level === value))
        throw new Refusal(`--given: the asynchronous reset ${quoted(name)} is always inactive here`);
      for (const values of cycle === undefined && isInput ? given : [given[cycle ?? 0]]) {
        if (values.get(node) === 1 - value) throw new Refusal(`--given: conflict: ${quoted(name)} is both 0 and 1`);
        values.set(node, value);
      }
    });
  }
  for (const values of given)
    for (const { input, level } of [...asynchronous, ...(netlist.syncResets ?? [])])
      if (!values.has(input)) values.set(input, level ? 0 : 1);
  return given;
}
