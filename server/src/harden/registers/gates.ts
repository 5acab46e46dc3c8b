import { registerOf } from '../../analysis/campaign/faults.ts';
import { listed } from '../../engines/lists.ts';
import type { Part } from '../../formats/written.ts';
import { moveFlipFlop, movePorts, NetlistBuilder } from '../../netlist/builder.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { NamePool } from '../../netlist/names.ts';
import {
  type Bit,
  faninsOf,
  type FlipFlop,
  kindOf,
  type Netlist,
  nodesWhere,
  outputNames,
} from '../../netlist/netlist.ts';
import type { Decoder, Store } from '../../prove/storage/storage.ts';
import type { OutputLanguage } from '../../verilog/languages.ts';
import { type AddGate, xorTree } from '../detect/cells.ts';
import { domainOf } from '../detect/detector.ts';
import { emitAndReadBack } from '../emit.ts';
import { withResetsOf } from '../prepare.ts';
import { pairSyndromes } from '../../engines/codes/linear-code.ts';
import { areasOf, type Code, isPlainVote } from './codes.ts';
import type { Choice, Draft, Predicate, Unit, Workshop } from './workshop.ts';

/** Flip-flops that belong to no bus share words of this width, and a longer bus is cut into words of twice that. */
const WORD_BITS = 32;
const [OWN, CHECKS, DECODERS] = [0, 1, 2];
const PARTS: readonly Part[] = [
  { name: 'core', description: 'The original design.' },
  { name: 'checks', description: 'The added flip-flops, and what they store.' },
  { name: 'guard', description: 'The voters and decoders.' },
];

export interface Output {
  readonly language: OutputLanguage;
  readonly header: readonly string[];
}

/** Protects flip-flops of a netlist, which must fit the language. With `isByBit`, the bits of a bus are chosen one by one. */
export function gateWorkshop(original: Netlist, code: Code, output: Output, isByBit: boolean): Workshop {
  const registers = new Map<string, number[]>();
  for (const { node } of original.flipFlops)
    listed(registers, isByBit ? original.names[node] : registerOf(original.names[node]).register).push(node);
  const units = Array.from(registers, ([name, flipFlops]): Unit => {
    const width = flipFlops.length > 1 ? Math.min(flipFlops.length, 2 * WORD_BITS) : WORD_BITS;
    const { storage, encoder, decoder } = areasOf(code, width);
    return {
      name,
      aliases: [registerOf(name).register],
      flipFlops,
      area: ((storage + encoder + decoder) * flipFlops.length) / width,
    };
  });
  return { original, units, draft: (choices) => Promise.resolve(new Protector(original, code).draft(choices, output)) };
}

interface Word {
  readonly members: readonly FlipFlop[];
  readonly enable?: Predicate;
}

/** A word is clocked and reset as one. */
function wordsOf({ flipFlops }: Netlist, choices: readonly Choice[]): Word[] {
  const byNode = new Map(flipFlops.map((flipFlop) => [flipFlop.node, flipFlop]));
  const words: Word[] = [];
  const open = new Map<string, FlipFlop[]>();
  for (const { unit, enable } of choices) {
    const isLoose = unit.flipFlops.length === 1 && !enable;
    for (const flipFlop of unit.flipFlops.map((node) => byNode.get(node) as FlipFlop)) {
      const key = `${isLoose ? '' : unit.name} ${domainOf(flipFlop)}`;
      const members = listed(open, key);
      if (members.length === 0) words.push({ members, enable });
      if (members.push(flipFlop) === (isLoose ? 1 : 2) * WORD_BITS) open.delete(key);
    }
  }
  return words;
}

class Protector {
  private readonly builder = new NetlistBuilder();
  private readonly pool: NamePool;
  private readonly partOf: number[] = [];
  /** By node of the original: what stores it, and what the logic reads. */
  private readonly stored: number[] = [];
  private readonly read: number[] = [];
  /** The added flip-flops get their D pins once the logic is there. */
  private readonly pending: (() => FlipFlop)[] = [];
  private readonly validBits = new Map<string, number>();
  private readonly enables = new Map<string, number>();

  constructor(
    private readonly original: Netlist,
    private readonly code: Code,
  ) {
    this.pool = new NamePool([...original.names, ...outputNames(original), ...original.ports.map(({ name }) => name)]);
  }

  draft(choices: readonly Choice[], { language, header }: Output): Draft {
    const { original, code, builder, read, stored } = this;
    const words = wordsOf(original, choices);
    const voted = new Set(code.corrects ? words.flatMap(({ members }) => members.map(({ node }) => node)) : []);
    const outputs = new Set(outputNames(original));
    const copy = (node: number): void => {
      const name = original.names[node];
      const pins = Array.from(faninsOf(original, node), (fanin) => read[fanin]);
      read[node] = stored[node] = this.add(
        OWN,
        kindOf(original, node),
        pins,
        voted.has(node) && outputs.has(name) ? this.pool.claim(`${name}_raw`) : name,
      );
    };
    nodesWhere(original, (node) => !isGate(kindOf(original, node))).forEach(copy);
    const decoders = words.map((word) => this.protect(word));
    nodesWhere(original, (node) => isGate(kindOf(original, node))).forEach(copy);
    const flipFlops = [
      ...original.flipFlops.map((flipFlop) => ({
        ...moveFlipFlop(flipFlop, (node) => read[node]),
        node: stored[flipFlop.node],
      })),
      ...this.pending.map((finish) => finish()),
    ];
    const errors = decoders.flatMap(({ error }) => error ?? []);
    const port = errors.length > 0 ? this.pool.claim('alarm') : undefined;
    const alarm =
      port === undefined
        ? []
        : [
            {
              name: port,
              direction: 'output' as const,
              nodes: [this.add(DECODERS, errors.length > 1 ? Kind.Or : Kind.Buf, errors, port)],
            },
          ];
    const netlist = builder.netlist(
      original.name,
      [...movePorts(original.ports, (node) => read[node]), ...alarm],
      flipFlops,
    );
    const partition = { parts: PARTS, partOf: Uint8Array.from(this.partOf) };
    const {
      text,
      moved,
      netlist: design,
    } = emitAndReadBack(netlist, language, { header, partition, hasAlarm: port !== undefined });

    const stores = decoders.map((decoder, at): Store => {
      const [data, checks, expected, corrected] = [
        decoder.data,
        decoder.checks,
        decoder.expected,
        decoder.corrected ?? [],
      ].map((nodes) => (nodes as number[]).map(moved));
      const [valid, error] = [decoder.valid, decoder.error].map((node) => (node === undefined ? node : moved(node)));
      return {
        name: original.names[words[at].members[0].node],
        words: [{ data, checks, valid: code.isSwitched ? undefined : valid }],
        decoders: [{ data, checks, expected, corrected, valid, error }],
        isScrubbed: true,
        clears: [],
      };
    });
    return {
      storage: {
        original,
        design: withResetsOf(original, design),
        alarm: port === undefined ? undefined : { port, latency: 0 },
        copies: new Map(original.flipFlops.map(({ node }) => [moved(stored[node]), node])),
        stores,
        ...{ corrects: code.corrects, alarmAt: code.alarmAt, isSwitched: code.isSwitched },
        correctedPairs: code.correctedPairs,
      },
      checkers: new Set(this.partOf.flatMap((part, node) => (part === DECODERS ? [moved(node)] : []))),
      text,
      notes:
        language === 'verilog'
          ? []
          : [
              `${language.toUpperCase()} has no keep attributes, so synthesis would remove the protection; write Verilog for synthesis`,
            ],
    };
  }

  private protect({ members, enable }: Word): Decoder {
    const { code, original, read } = this;
    const [first] = members;
    const stem = original.names[first.node];
    const gate: AddGate = (kind, pins) =>
      this.add(DECODERS, kind, pins, this.pool.claim(`${code.corrects ? 'vote' : 'check'}_${stem}`));
    const rows = code.rows(members.length).filter((row) => row.length > 0);
    const data = members.map(({ node }) => this.stored[node]);
    const checks = rows.map((row) => this.checkBit(row.map((bit) => members[bit])));
    const expected = rows.map((row) =>
      xorTree(
        gate,
        row.map((bit) => data[bit]),
      ),
    );
    const correct = (nodes: number[]): number[] => nodes.map((node, bit) => (read[members[bit].node] = node));
    if (isPlainVote(code)) {
      const majority = (a: number, b: number, c: number): number =>
        gate(Kind.Nand, [gate(Kind.Nand, [a, b]), gate(Kind.Nand, [a, c]), gate(Kind.Nand, [b, c])]);
      return {
        data,
        checks,
        expected,
        corrected: correct(data.map((node, bit) => majority(node, checks[bit], checks[data.length + bit]))),
      };
    }
    const isLoose = first.init === undefined && first.resets.length === 0;
    const valid = enable ? this.enableFor(enable, gate) : isLoose ? this.validBit(first) : undefined;
    const joined = (kind: Kind, pins: readonly number[]): number => (pins.length > 1 ? gate(kind, pins) : pins[0]);
    const ifValid = (pins: readonly number[]): number =>
      joined(Kind.And, valid === undefined ? pins : [...pins, valid]);
    const syndrome = checks.map((check, at) => gate(Kind.Xor, [check, expected[at]]));
    const ecc = code.ecc?.(members.length);
    const zeros = ecc ? syndrome.map((bit) => gate(Kind.Not, [bit])) : [];
    const matching = (isSet: (row: number) => boolean): number =>
      ifValid(syndrome.flatMap((bit, at) => (isSet(at) ? bit : (zeros.at(at) ?? []))));
    const singles = code.corrects ? data.map((_, bit) => matching((at) => rows[at].includes(bit))) : [];
    const pairs = (ecc ? pairSyndromes(ecc) : []).map((value) => matching((at) => ((value >> at) & 1) === 1));
    const flips = singles.map((single, bit) =>
      joined(Kind.Or, [single, ...pairs.slice(Math.max(0, bit - 1), bit + 1)]),
    );
    const corrected = code.corrects ? correct(data.map((node, bit) => gate(Kind.Xor, [node, flips[bit]]))) : undefined;
    const isUnknown = (): number =>
      pairs.length === 0
        ? xorTree(gate, syndrome, true)
        : gate(Kind.Nor, [...singles, ...pairs, ...rows.map((_, row) => matching((at) => at === row))]);
    const isBeyondRepair = code.alarmAt === 2 ? [isUnknown()] : [];
    return {
      data,
      checks,
      expected,
      corrected,
      valid,
      error: code.alarmAt && ifValid([joined(Kind.Or, syndrome), ...isBeyondRepair]),
    };
  }

  /** It stores the XOR of what some flip-flops store. */
  private checkBit(members: readonly FlipFlop[]): number {
    const [first] = members;
    const name = (): string =>
      this.pool.claim(`${this.code.copies > 0 ? 'copy' : 'code'}_${this.original.names[first.node]}`);
    const parity = (valueOf: (member: FlipFlop) => Bit): Bit =>
      members.reduce((all: Bit, member) => (all ^ valueOf(member)) as Bit, 0);
    const node = this.add(CHECKS, Kind.FlipFlop, [], name());
    this.pending.push(() => {
      const { clock, resets } = moveFlipFlop(first, (own) => this.read[own]);
      return {
        node,
        next: xorTree(
          (kind, pins) => this.add(CHECKS, kind, pins, name()),
          members.map(({ next }) => this.read[next]),
        ),
        clock,
        init: first.init === undefined ? undefined : parity(({ init }) => init ?? 0),
        resets: resets.map((reset, at) => ({ ...reset, value: parity((member) => member.resets[at].value) })),
      };
    });
    return node;
  }

  /** It is 0 until the first clock edge. */
  private validBit(like: FlipFlop): number {
    const key = domainOf(like);
    if (!this.validBits.has(key)) {
      const [next, node] = [Kind.Const1, Kind.FlipFlop].map((kind) =>
        this.add(CHECKS, kind, [], this.pool.claim('valid')),
      );
      this.pending.push(() => ({ ...moveFlipFlop(like, (own) => this.read[own]), node, next, init: 0 }));
      this.validBits.set(key, node);
    }
    return this.validBits.get(key) as number;
  }

  private enableFor(predicate: Predicate, gate: AddGate): number | undefined {
    const key = JSON.stringify(predicate);
    if (predicate.length > 0 && !this.enables.has(key)) {
      const pins = predicate.map(({ node, value }) =>
        value ? this.stored[node] : gate(Kind.Not, [this.stored[node]]),
      );
      this.enables.set(key, pins.length > 1 ? gate(Kind.And, pins) : pins[0]);
    }
    return this.enables.get(key);
  }

  private add(part: number, kind: Kind, pins: Iterable<number>, name: string): number {
    this.partOf.push(part);
    return this.builder.add(kind, pins, name);
  }
}
