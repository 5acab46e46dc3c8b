import { Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { listed } from '../../engines/lists.ts';
import type { Work } from '../../engines/work.ts';
import { isGate, Kind } from '../../netlist/kind.ts';
import { faninsOf, type Graph, kindOf } from '../../netlist/netlist.ts';
import type { Circuit, StoredBit } from './circuit.ts';

/** Nodes looked at, over all rounds. A pipeline takes a round for each stage. */
const MOST_VISITS = 3e7;

export const STEP = 'Looking for copies that synthesis merges';

/** A literal for each node, which is the same for gates that are built alike from the same nets. */
class Hashing {
  readonly literals: Int32Array;
  readonly aig = new Aig();
  private readonly isChanged: Uint8Array;
  private visits = 0;

  constructor(
    private readonly graph: Graph,
    private readonly seesThroughBoundaries: boolean,
  ) {
    this.literals = Int32Array.from(graph.kind, (kind) => (this.isComputed(kind) ? -1 : this.aig.input()));
    this.isChanged = new Uint8Array(graph.size);
  }

  get isSpent(): boolean {
    return this.visits > MOST_VISITS;
  }

  /** Says whether that is news. */
  set(node: number, literal: number): boolean {
    if (this.literals[node] === literal) return false;
    this.literals[node] = literal;
    this.isChanged[node] = 1;
    return true;
  }

  /** Hashes anew the gates behind what was set. */
  propagate(): void {
    const { graph, literals, isChanged } = this;
    const { faninStart, fanins } = graph;
    for (let node = 0; node < graph.size; node++) {
      let isDue = literals[node] < 0;
      for (let pin = faninStart[node]; pin < faninStart[node + 1]; pin++) isDue ||= isChanged[fanins[pin]] === 1;
      if (!isDue || !this.isComputed(kindOf(graph, node))) continue;
      const pins = Array.from(faninsOf(graph, node), (fanin) => literals[fanin]);
      if (kindOf(graph, node) !== Kind.Mux) pins.sort((a, b) => a - b);
      this.set(node, this.aig.gate(kindOf(graph, node), pins));
      this.visits += 10;
    }
    this.visits += graph.size;
    isChanged.fill(0);
  }

  /** Equal for bits that take the same value at the same moments. */
  keyOf({ controls, forced, levels }: StoredBit, data: number): string {
    this.visits += 10;
    return `${this.literals[data]} ${levels} ${[...controls, ...forced].map((node) => this.literals[node]).join()}`;
  }

  private isComputed(kind: Kind): boolean {
    return isGate(kind) && (kind !== Kind.Buf || this.seesThroughBoundaries);
  }
}

export interface Merges {
  /** Gates with the same literal merge, whatever happens to the flip-flops. */
  readonly ofGates: Int32Array;
  /** Stored bits with the same literal become one. */
  readonly ofBits: Int32Array;
}

/** What Yosys's `synth -flatten` merges: equal gates, then flip-flops with equal inputs, and so on behind those. */
export function mergesOf({ graph, bits }: Circuit, work: Work): Merges {
  const hashing = new Hashing(graph, false);
  const { literals } = hashing;
  hashing.propagate();
  const ofGates = literals.slice();
  const keptWords = new Map<StoredBit['origin'], StoredBit[]>();
  for (const bit of bits) if (bit.isKept) listed(keptWords, bit.origin).push(bit);
  const keyOf = (bit: StoredBit, data: number): string =>
    `${hashing.keyOf(bit, data)} ${bit.region} ${bit.storage.init}`;

  // Equal top bits look like a sign extension, and that is taken out even of a kept register.
  for (const word of keptWords.values()) {
    const [top, ...lower] = word.sort((a, b) => placeOf(b) - placeOf(a));
    if (placeOf(top) + 1 !== top.storage.name?.signal.bits.length) continue;
    const end = lower.findIndex(
      (bit, at) => placeOf(bit) !== placeOf(top) - 1 - at || keyOf(bit, bit.written) !== keyOf(top, top.written),
    );
    for (const bit of lower.slice(0, end < 0 ? undefined : end)) hashing.set(bit.node, literals[top.node]);
  }

  // A bit that is not kept merges into one that is, so those go first.
  let open = bits.toSorted((a, b) => Number(b.isKept) - Number(a.isKept));
  const mergedInto: [StoredBit, StoredBit][] = [];
  for (let known = -1; known < mergedInto.length && !hashing.isSpent;) {
    known = mergedInto.length;
    work.step(STEP);
    hashing.propagate();
    const first = new Map<string, StoredBit>();
    open = open.filter((bit) => {
      const keys = [...new Set([bit.next, bit.written])].map((data) => keyOf(bit, data));
      const twin = bit.isKept ? undefined : keys.map((key) => first.get(key)).find(Boolean);
      if (twin) mergedInto.push([bit, twin]);
      else for (const key of keys) if (!first.has(key)) first.set(key, bit);
      return !twin;
    });
    for (const [bit, twin] of mergedInto.toReversed()) hashing.set(bit.node, literals[twin.node]);
  }
  return { ofGates, ofBits: literals };
}

function placeOf({ storage }: StoredBit): number {
  return storage.name?.bit ?? -1;
}

/**
 * Literals that are equal for nodes which are equal in every run without a fault, kept or not. All bits with one start
 * value are first taken as equal, and then told apart until that holds by induction. Nothing if that takes too long.
 */
export function equalNodesOf({ graph, bits }: Circuit, work: Work): Int32Array | undefined {
  const hashing = new Hashing(graph, true);
  const groupedBy = (members: readonly StoredBit[], keyOf: (bit: StoredBit) => string): StoredBit[][] => {
    const groups = new Map<string, StoredBit[]>();
    for (const bit of members) listed(groups, keyOf(bit)).push(bit);
    return [...groups.values()].sort((a, b) => b.length - a.length);
  };
  let fresh = groupedBy(withoutConstants(hashing, bits), ({ storage, levels }) => `${storage.init ?? 0} ${levels}`);
  let classes = fresh;
  do {
    if (hashing.isSpent) return undefined;
    work.step(STEP);
    for (const members of fresh) {
      const literal = hashing.aig.input();
      for (const { node } of members) hashing.set(node, literal);
    }
    hashing.propagate();
    // The largest part of a class keeps its literal, so that little is hashed again.
    const parts = classes.map((members) => groupedBy(members, (bit) => hashing.keyOf(bit, bit.next)));
    fresh = parts.flatMap((split) => split.slice(1));
    classes = parts.flat().filter(({ length }) => length > 1);
  } while (fresh.length > 0);
  return hashing.literals;
}

/** Sets the bits that never leave their start value, as in a feature that a parameter turns off. Gives the others. */
function withoutConstants(hashing: Hashing, bits: readonly StoredBit[]): StoredBit[] {
  const { literals } = hashing;
  for (const { node, storage } of bits) hashing.set(node, storage.init ? TRUE : FALSE);
  const stays = ({ node, next, forced }: StoredBit): boolean =>
    [next, ...forced].every((value) => literals[value] === literals[node]);
  let [constant, leaving] = [bits, bits];
  while (leaving.length > 0 && !hashing.isSpent) {
    hashing.propagate();
    [constant, leaving] = [constant.filter(stays), constant.filter((bit) => !stays(bit))];
    for (const { node } of leaving) hashing.set(node, hashing.aig.input());
  }
  return bits.filter(({ node }) => literals[node] > TRUE);
}
