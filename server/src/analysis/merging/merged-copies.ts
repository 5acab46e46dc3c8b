import { TRUE } from '../../engines/aig/aig.ts';
import { listed } from '../../engines/lists.ts';
import type { Work } from '../../engines/work.ts';
import { pinCount } from '../../netlist/netlist.ts';
import type { Span } from '../../netlist/source.ts';
import { copiedNet } from '../../netlist/traverse.ts';
import { declarationSpan, type Flat, type Signal } from '../../verilog/rtl/flat.ts';
import { isWithin } from '../../verilog/rtl/tree.ts';
import { type Circuit, circuitOf, type StoredBit } from './circuit.ts';
import { equalNodesOf, type Merges, mergesOf } from './classes.ts';
import { copiesBehind, meetingsIn, type Pair } from './copies.ts';

/** Why attributes on the text as it stands would not keep the copies apart. */
export type Obstacle = 'memory' | 'memory-block' | 'latch' | 'top-bits' | 'logic';

/** Redundancy that is voted or compared, and of which synthesis leaves one copy. */
export interface MergedCopies {
  readonly kind: 'registers' | 'instances' | 'nets';
  /** As their module has them, in the order of the text. There is one if the copies are parts of one register. */
  readonly names: readonly string[];
  /** The first of them. */
  readonly span: Span;
  /** If not, only gates merge. */
  readonly hasFlipFlops: boolean;
  readonly obstacle?: Obstacle;
}

/** What an edit needs beside. */
export interface MergedParts {
  readonly finding: MergedCopies;
  readonly instances: ReadonlySet<number>;
  readonly bits: readonly StoredBit[];
}

/** A register, an instance or a net. */
interface Holder {
  readonly name: string;
  readonly span: Span;
}

/** One entry for each place in the text, which may stand for many bits and instances. */
export function findMergedCopies(flat: Flat, work: Work): MergedParts[] {
  const circuit = circuitOf(flat);
  const merges = mergesOf(circuit, work);
  const literals = equalNodesOf(circuit, work);
  const meetings = literals ? meetingsIn(circuit, literals) : [];
  if (!literals || meetings.length === 0) return [];
  const copies = copiesBehind(circuit, literals, meetings);
  const findings = new Findings(flat);

  const mergedBits = new Map<string, StoredBit[]>();
  for (const bit of circuit.bits)
    listed(mergedBits, `${copies.leaderOf(bit.node)} ${merges.ofBits[bit.node]}`).push(bit);
  const groups = [...mergedBits.values()].filter(({ length }) => length > 1);
  const redundant = new Set(groups.flatMap((bits) => (isSignExtension(bits) ? [] : bits.map(({ origin }) => origin))));
  for (const bits of groups) if (redundant.has(bits[0].origin)) findings.addBits(bits);

  const mergedGates = new Map<string, number[]>();
  circuit.origins.forEach(({ instance }, gate) => {
    if (isLogic(circuit, merges, gate))
      listed(mergedGates, `${copies.leaderOf(gate)} ${merges.ofGates[gate]}`).push(instance);
  });
  for (const instances of mergedGates.values()) if (instances.length > 1) findings.addInstances(instances, []);

  for (const signals of mergedNets(flat, circuit, merges, meetings)) findings.add('nets', holdersOf(signals), 'logic');
  return findings.all();
}

function isBelowTop(distance: number, { storage: { name } }: StoredBit): boolean {
  return name !== undefined && name.bit === name.signal.bits.length - 1 - distance;
}

/** Tests of a number's range bring its sign bits together, as a voter would. */
function isSignExtension(bits: readonly StoredBit[]): boolean {
  const [{ origin, storage, isKept }] = bits;
  return (
    !isKept &&
    bits.length < (storage.name?.signal.bits.length ?? 0) &&
    bits.every((bit) => bit.origin === origin) &&
    bits.some((top) => isBelowTop(0, top)) &&
    bits.some((bit) => isBelowTop(1, bit))
  );
}

/** Inverters are left out, since most of them are ours, and one that is shared is as the net before it. */
function isLogic({ graph }: Circuit, { ofGates }: Merges, node: number): boolean {
  return pinCount(graph, node) > 1 && ofGates[node] > TRUE;
}

/** Named nets of one instance that are voted or compared as they leave their equal gates. */
function mergedNets(flat: Flat, circuit: Circuit, merges: Merges, meetings: readonly Pair[]): Signal[][] {
  const { graph, origins, nodeOf } = circuit;
  const named = new Map<number, Signal>();
  for (const signal of flat.signals) {
    for (const node of signal.bits.flatMap((wire) => (nodeOf[wire] < 0 ? [] : [copiedNet(graph, nodeOf[wire])])))
      if (origins[node].instance === signal.instance && !named.has(node)) named.set(node, signal);
  }
  const groups = new Map<string, Signal[]>();
  for (const pair of meetings) {
    const [a, b] = pair.map((node) => copiedNet(graph, node));
    const [left, right] = [named.get(a), named.get(b)];
    if (!left || !right || left === right || left.instance !== right.instance) continue;
    if (isLogic(circuit, merges, a) && merges.ofGates[a] === merges.ofGates[b])
      listed(groups, `${left.instance} ${merges.ofGates[a]}`).push(left, right);
  }
  return [...groups.values()];
}

function holdersOf(signals: readonly Signal[]): Holder[] {
  return signals.flatMap((signal) => {
    const span = declarationSpan(signal);
    return span && signal.declared ? [{ name: signal.declared.name, span }] : [];
  });
}

function inTextOrder({ span: a }: { span: Span }, { span: b }: { span: Span }): number {
  return a.file - b.file || a.start - b.start;
}

interface Entry extends Omit<MergedCopies, 'names' | 'hasFlipFlops'> {
  obstacle?: Obstacle;
  readonly holders: Map<string, Holder>;
  readonly instances: Set<number>;
  readonly bits: StoredBit[];
}

class Findings {
  private readonly entries = new Map<string, Entry>();
  private readonly memoryWriters = new Map<StoredBit['storage']['process'], boolean>();

  constructor(private readonly flat: Flat) {}

  all(): MergedParts[] {
    return [...this.entries.values()].sort(inTextOrder).map(({ holders, instances, bits, ...entry }) => {
      const names = [...holders.values()].sort(inTextOrder).map(({ name }) => name);
      return { finding: { ...entry, names, hasFlipFlops: bits.length > 0 }, instances, bits };
    });
  }

  addBits(bits: readonly StoredBit[]): void {
    const byInstance = new Map<number, StoredBit[]>();
    for (const bit of bits) listed(byInstance, bit.origin.instance).push(bit);
    this.addInstances([...byInstance.keys()], bits);
    for (const own of byInstance.values()) {
      if (own.length < 2) continue;
      const holders = holdersOf(own.flatMap(({ storage }) => storage.name?.signal ?? []));
      const entry = this.add('registers', holders, this.obstacleOf(own));
      for (const bit of own) entry?.bits.push(bit);
    }
  }

  /** Names the instances where the ways from the top to these part. */
  addInstances(owners: readonly number[], bits: readonly StoredBit[]): void {
    const { instances } = this.flat;
    const ways = [...new Set(owners)].map((owner) => {
      const way = [owner];
      while (instances[way[0]].parent >= 0) way.unshift(instances[way[0]].parent);
      return way;
    });
    if (ways.length < 2) return;
    let depth = 0;
    while (ways.every((way) => way[depth] === ways[0][depth])) depth++;
    const apart = [...new Set(ways.flatMap((way) => way.at(depth) ?? []))];
    const outer = instances[ways[0][depth - 1]].path;
    const holders = apart.flatMap((at) => {
      const { path, span } = instances[at];
      return span ? [{ name: path.slice(outer === '' ? 0 : outer.length + 1), span }] : [];
    });
    const entry = this.add('instances', holders);
    for (const at of apart) entry?.instances.add(at);
    for (const bit of bits) entry?.bits.push(bit);
  }

  add(kind: MergedCopies['kind'], holders: Holder[], obstacle?: Obstacle): Entry | undefined {
    const span = holders.sort(inTextOrder).at(0)?.span;
    if (!span) return undefined;
    const key = `${span.file} ${span.start}`;
    const entry: Entry = this.entries.get(key) ?? { kind, span, holders: new Map(), instances: new Set(), bits: [] };
    this.entries.set(key, entry);
    entry.obstacle ??= obstacle;
    for (const holder of holders) entry.holders.set(holder.name, holder);
    return entry;
  }

  private obstacleOf(bits: readonly StoredBit[]): Obstacle | undefined {
    if (bits.some(({ storage }) => storage.isInMemory)) return 'memory';
    if (bits.some(({ storage }) => storage.type === 'latch')) return 'latch';
    if (bits.some((top) => isBelowTop(0, top) && bits.some((bit) => bit.origin === top.origin && isBelowTop(1, bit))))
      return 'top-bits';
    return bits.some((bit) => !bit.isKept && this.writesMemory(bit)) ? 'memory-block' : undefined;
  }

  /** Yosys 0.23 may crash on a kept block that writes a memory. An array that became flip-flops is none. */
  private writesMemory({ storage: { process, name } }: StoredBit): boolean {
    if (!process) return false;
    if (!this.memoryWriters.has(process)) {
      const plain = new Set(
        [...this.flat.storage.values()].flatMap((other) => (other.isInMemory ? [] : [other.name?.signal.declared])),
      );
      const writes = name?.signal.owner?.syntax.uses.filter((use) => use.assignment && isWithin(use, process)) ?? [];
      this.memoryWriters.set(
        process,
        writes.some(({ declared }) => declared?.dimensions && !plain.has(declared)),
      );
    }
    return this.memoryWriters.get(process) as boolean;
  }
}
