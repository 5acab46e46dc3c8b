import type { Part } from '../../formats/written.ts';
import { NetlistBuilder } from '../../netlist/builder.ts';
import { Kind } from '../../netlist/kind.ts';
import { NamePool } from '../../netlist/names.ts';
import {
  type Bit,
  clockEdges,
  endpointsOf,
  faninsOf,
  type FlipFlop,
  gatesOf,
  type Graph,
  kindOf,
  type Netlist,
  outputNames,
  type Port,
} from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { faninCone } from '../../netlist/traverse.ts';
import { type AlarmForm, type Detection, type Literal, literalOf, type Watch } from '../../prove/detection/watch.ts';
import { alarmStyleOf } from '../fsm/options.ts';
import type { Construction, OptionValues } from '../scheme.ts';
import { OWN_PART, type ReplicaPart } from '../voting.ts';
import { buildChecker } from './checker.ts';

/** How a flip-flop is clocked and how it starts. */
export type Controls = Omit<FlipFlop, 'node' | 'next'>;

const CHECKER: Part = { name: 'checker', description: 'The checker: it raises the alarm.' };
const [OWN, ADDED, CHECKING] = [0, 1, 2];
const ALARM = 'alarm';

/** Flip-flops with the same key are clocked and reset together, so one check bit can stand for them. */
export function domainOf({ clock, resets, init }: Controls): string {
  return JSON.stringify([clock, resets.map(({ input, level }) => [input, level]), init === undefined]);
}

/** Builds logic and watches beside a design, whose nodes keep their numbers. `construct` adds the checker, once. */
export class Detector {
  private readonly builder = new NetlistBuilder();
  private readonly pool: NamePool;
  private readonly partOf: number[] = [];
  private readonly flipFlops: FlipFlop[];
  private readonly watches: Watch[] = [];
  private readonly validBits = new Map<string, number>();
  private readonly alarmName: string;
  private readonly endpoints: readonly number[];

  constructor(
    private readonly original: Netlist,
    private readonly part: ReplicaPart,
  ) {
    const ports = [...outputNames(original), ...original.ports.map(({ name }) => name)];
    this.pool = new NamePool([...original.names, ...ports, ALARM]);
    this.alarmName = ports.includes(ALARM) ? this.pool.claim(`redoubt_${ALARM}`) : ALARM;
    this.flipFlops = [...original.flipFlops];
    this.endpoints = endpointsOf(original);
    original.names.forEach((name, node) => {
      const free = name === this.alarmName ? this.pool.claim(`${name}_raw`) : name;
      this.add(OWN, kindOf(original, node), faninsOf(original, node), free);
    });
  }

  gate(kind: Kind, pins: Iterable<number>, name: string): number {
    return this.add(ADDED, kind, pins, this.pool.claim(this.part.prefix + name));
  }

  /** Adds the gates behind the outputs of `logic`, whose inputs read `nets`, and gives the nets of those outputs. */
  place(logic: Graph, nets: readonly number[], names?: readonly (string | undefined)[]): number[] {
    const needed = faninCone(logic, logic.outputs);
    const placed: number[] = [];
    logic.inputs.forEach((node, index) => (placed[node] = nets[index]));
    for (const gate of gatesOf(logic).filter((node) => needed[node])) {
      const pins = Array.from(faninsOf(logic, gate), (fanin) => placed[fanin]);
      placed[gate] = this.gate(
        kindOf(logic, gate),
        pins,
        names?.[gate] ?? `n${this.partOf.length - this.original.size}`,
      );
    }
    return logic.outputs.map((node) => placed[node]);
  }

  /** A flip-flop that is 0 at the start and after each reset of `like`, and otherwise holds the last value of `next`. */
  remember(next: Literal, like: Controls, name: string): number {
    const net = next & 1 ? this.gate(Kind.Not, [next >> 1], `${name}_next`) : next >> 1;
    return this.store(ADDED, net, clearedWith(like), this.part.prefix + name);
  }

  /** It is 0 until the first clock edge, and again after each reset of `like`. */
  validBit(like: Controls): number {
    const key = domainOf({ ...like, init: 0 });
    if (!this.validBits.has(key))
      this.validBits.set(key, this.remember(literalOf(this.gate(Kind.Const1, [], 'one')), like, 'valid'));
    return this.validBits.get(key) as number;
  }

  watch(watch: Watch): void {
    this.watches.push(watch);
  }

  /**
   * Watches that the parity of some endpoints is `predicted`, and gives the net that it is compared with. They are all
   * outputs, or all D pins of one domain: then the prediction is stored, and meets the flip-flops a cycle later.
   */
  compare(endpoints: readonly number[], predicted: Literal): number {
    const { outputs, flipFlops, names } = this.original;
    if (endpoints[0] < outputs.length) {
      this.watch({ when: [], odd: [...endpoints.map((at) => literalOf(this.endpoints[at])), predicted] });
      return predicted >> 1;
    }
    const group = endpoints.map((at) => flipFlops[at - outputs.length]);
    const parity = (values: readonly number[]): number => values.reduce((a, b) => a ^ b);
    const { stored, when } = this.checkBit(group, predicted, parity, names[group[0].node]);
    this.watch({ when, odd: [...group.map(({ node }) => literalOf(node)), stored] });
    return stored >> 1;
  }

  /**
   * Stores a prediction of `code` of the next values of some flip-flops, with the start and reset values that fit
   * theirs. Where they start arbitrary, `when` has a valid bit to wait for.
   */
  checkBit(
    group: readonly FlipFlop[],
    predicted: Literal,
    code: (values: readonly number[]) => number,
    name: string,
  ): { stored: Literal; when: Literal[] } {
    const [first] = group;
    // Not every format has flip-flops that start at 1.
    if (group.every(({ init }) => init === 0) && (code(group.map(() => 0)) ^ predicted) & 1)
      predicted = literalOf(this.gate(Kind.Not, [predicted >> 1], `${name}_next`), (predicted & 1) === 0);
    const fitting = (valueOf: (member: FlipFlop) => number): Bit => ((code(group.map(valueOf)) ^ predicted) & 1) as Bit;
    const controls: Controls = {
      clock: first.clock,
      init: first.init === undefined ? undefined : fitting(({ init }) => init ?? 0),
      resets: first.resets.map((reset, at) => ({ ...reset, value: fitting(({ resets }) => resets[at].value) })),
    };
    const stored = this.store(ADDED, predicted >> 1, controls, `${this.part.prefix}${name}_q`);
    const isLoose = first.init === undefined && first.resets.length === 0;
    return { stored: 2 * stored + (predicted & 1), when: isLoose ? [literalOf(this.validBit(first))] : [] };
  }

  /** With nothing to watch there is no alarm, since one that nothing can raise would pass for protection. */
  construct(
    values: OptionValues,
    claimed: Pick<Detection, 'apart' | 'covers' | 'residues'> = {},
  ): Omit<Construction, 'notes'> {
    const { original, watches } = this;
    const { isTwoRail, isRegistered } = alarmStyleOf(values);
    const alarm = watches.length > 0 ? [this.addAlarm({ isTwoRail, isRegistered })] : [];
    const netlist = this.builder.netlist(original.name, [...original.ports, ...alarm], this.flipFlops);
    const names = [...netlist.names];
    // The rails are named last: they may be any gates of the checker.
    for (const { name, nodes, range } of alarm)
      nodes.forEach((node, at) => (names[node] = range ? `${name}[${range.left - at}]` : name));
    return {
      netlist: Object.assign(netlist, { names }),
      partition: { parts: [OWN_PART, this.part, CHECKER], partOf: Uint8Array.from(this.partOf) },
      claims: {
        flipFlops: original.flipFlops.map(({ node }) => node),
        votes: [],
        detection: alarm.length > 0 ? { watches, isTwoRail, isRegistered, ...claimed } : undefined,
      },
      voters: new Set(this.partOf.flatMap((part, node) => (part === CHECKING ? [node] : []))),
    };
  }

  private addAlarm({ isTwoRail, isRegistered }: AlarmForm): Port {
    const { original, partOf } = this;
    if (isRegistered && clockEdges(original) > 1)
      throw new Refusal(
        'the design has several clocks or clock edges, so one register cannot hold its alarm; leave out --registered',
      );
    const first = partOf.length;
    const name = (): string => this.pool.claim(`check_${partOf.length - first}`);
    const add = (kind: Kind, pins: readonly number[]): number => this.add(CHECKING, kind, pins, name());
    const like = original.flipFlops.find(({ resets }) => resets.length > 0) ?? original.flipFlops.at(0);
    const delayed = (net: number): number => this.store(CHECKING, net, clearedWith(like ?? { resets: [] }), name());
    const nodes = buildChecker(add, this.watches, isTwoRail, original.inputs.at(-1)).map((net, rail) => {
      if (!isRegistered) return partOf[net] === CHECKING ? net : add(Kind.Buf, [net]);
      return rail === 0 ? delayed(net) : add(Kind.Not, [delayed(add(Kind.Not, [net]))]);
    });
    return { name: this.alarmName, direction: 'output', nodes, ...(isTwoRail && { range: { left: 1, right: 0 } }) };
  }

  private store(part: number, next: number, controls: Controls, name: string): number {
    const node = this.add(part, Kind.FlipFlop, [], part === CHECKING ? name : this.pool.claim(name));
    this.flipFlops.push({ node, next, ...controls });
    return node;
  }

  private add(part: number, kind: Kind, pins: Iterable<number>, name: string): number {
    this.partOf.push(part);
    return this.builder.add(kind, pins, name);
  }
}

function clearedWith({ clock, resets }: Controls): Controls {
  return { clock, init: 0, resets: resets.map((reset) => ({ ...reset, value: 0 })) };
}
