import { type AsyncReset, type Bit, endpointsOf, type Graph, startValue } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import * as memory from './layout.ts';
import { lower, type Lowered } from './lower.ts';
import { schedule, type Schedule } from './schedule.ts';

const ADDRESS_SPACE = 2 ** 32;

/** Its input and its flip-flop are indices into those of the graph. */
export type IndexedReset = AsyncReset & { readonly flipFlop: number };

/** A graph compiled for the kernel. It is plain data, so it can be sent to other threads. */
export interface Program {
  readonly sizes: memory.Sizes;
  readonly layout: memory.Layout;
  /** The words to load at `layout.gates`. */
  readonly tables: Uint32Array;
  readonly inputs: number;
  readonly startState: Uint8Array;
  /** The inputs that are asynchronous resets, by their index among the sources, each with its inactive value. */
  readonly held: ReadonlyMap<number, Bit>;
  readonly asyncResets: readonly IndexedReset[];
  /** For each node, twice the row of the line table that counts it, plus 1 if the node is the stored value inverted. */
  readonly rowOf: Int32Array;
  /** For each of the endpoints, the place of its gate in the gate table, or -1 if it is a source. */
  readonly endpointGates: Int32Array;
}

export function compile(graph: Graph, endpoints: readonly number[] = endpointsOf(graph)): Program {
  const lowered = lower(graph);
  const { literalOf, storage } = lowered;
  const plan = schedule(
    lowered,
    endpoints.map((node) => literalOf[node] >> 1),
  );
  const place = new Int32Array(plan.order.length);
  plan.order.forEach((gate, index) => (place[gate] = index));
  const { rows, rowOfLine } = lineRows(lowered, plan, place);

  const sizes = {
    gates: place.length,
    lines: rows.length,
    sources: lowered.sources.length,
    flipFlops: graph.flipFlops.length,
  };
  const layout = memory.layOut(sizes);
  if (layout.end > ADDRESS_SPACE)
    throw new Refusal('the design needs more than the 4 GB that the simulator can address');
  const writer = new TableWriter(lowered, plan, place, layout);
  const rowOf = literalOf.map((literal) => 2 * rowOfLine[literal >> 1] + (literal & 1));
  writer.writeGates();
  writer.writeLines(rows, rowOf);
  writer.write(
    layout.nextState,
    graph.flipFlops.map(({ next }) => writer.operand(literalOf[next])),
  );

  return {
    sizes,
    layout,
    tables: writer.tables,
    inputs: graph.inputs.length,
    startState: Uint8Array.from(graph.flipFlops, startValue),
    held: heldInputs(graph),
    asyncResets: asyncResetsOf(graph),
    rowOf,
    endpointGates: Int32Array.from(endpoints, (node) => place[storage[literalOf[node] >> 1]] ?? -1),
  };
}

/** Those of each flip-flop come lowest priority first. */
export function asyncResetsOf({ flipFlops, inputs }: Graph): IndexedReset[] {
  return flipFlops.flatMap(({ resets }, flipFlop) =>
    resets.map((reset) => ({ ...reset, input: inputs.indexOf(reset.input), flipFlop })).reverse(),
  );
}

export function heldInputs(graph: Graph): Map<number, Bit> {
  const inactive = new Map(
    graph.flipFlops.flatMap(({ resets }) => resets.map(({ input, level }) => [input, level ? 0 : 1] as const)),
  );
  return new Map(
    graph.inputs.flatMap((input, index) => (inactive.has(input) ? [[index, inactive.get(input) as Bit]] : [])),
  );
}

/** The lines to simulate, last gate first. A buffer that feeds all that its input does shares that input's row. */
function lineRows(
  { storage, parent }: Lowered,
  { observed, readers }: Schedule,
  place: Int32Array,
): { rows: number[]; rowOfLine: Int32Array } {
  const sameAsParent = (line: number): boolean =>
    parent[line] >= 0 && (observed[line] > 0 || (!observed[parent[line]] && readers[line] === readers[parent[line]]));
  const position = storage.map((stored) => (stored < 0 ? stored : place[stored]));
  const rows = storage.map((_, line) => line).filter((line) => !sameAsParent(line));
  rows.sort((a, b) => position[b] - position[a]);
  const rowOfLine = new Int32Array(storage.length);
  rows.forEach((line, row) => (rowOfLine[line] = row));
  for (let line = 0; line < storage.length; line++) if (sameAsParent(line)) rowOfLine[line] = rowOfLine[parent[line]];
  return { rows, rowOfLine };
}

class TableWriter {
  readonly tables: Uint32Array;
  /** For each line, where its readers start in the slot table. Those of its buffers lie inside that range. */
  private readonly firstSlot: Int32Array;
  private readonly freeSlot: Int32Array;

  constructor(
    private readonly lowered: Lowered,
    private readonly plan: Schedule,
    private readonly place: Int32Array,
    private readonly layout: memory.Layout,
  ) {
    this.tables = new Uint32Array((layout.hits - layout.gates) / 4);
    this.firstSlot = new Int32Array(lowered.parent.length);
    this.freeSlot = new Int32Array(lowered.parent.length);
    let used = 0;
    lowered.parent.forEach((parent, line) => {
      this.firstSlot[line] = this.freeSlot[line] = parent < 0 ? used : this.freeSlot[parent];
      if (parent < 0) used += plan.readers[line];
      else this.freeSlot[parent] += plan.readers[line];
    });
  }

  write(address: number, words: readonly number[]): void {
    const first = (address - this.layout.gates) / 4;
    for (let at = 0; at < words.length; at++) this.tables[first + at] = words[at];
  }

  operand(literal: number): number {
    const { layout, place } = this;
    const stored = this.lowered.storage[literal >> 1];
    return (
      (stored < 0
        ? layout.sources + ~stored * memory.BLOCK_BYTES
        : layout.values + place[stored] * memory.BLOCK_BYTES) +
      (literal & 1)
    );
  }

  writeGates(): void {
    const { operands, gateIsXor, gateLine, storage } = this.lowered;
    const { order, root, live, observed } = this.plan;
    const reach = new Int32Array(order.length);
    for (let index = order.length - 1; index >= 0; index--) {
      const gate = order[index];
      const line = gateLine[gate];
      if (observed[line]) reach[gate] = 0;
      const flags = (gateIsXor[gate] ? memory.IS_XOR : 0) | (observed[line] ? memory.IS_OBSERVED : 0);
      const record = [
        memory.ZERO,
        memory.ZERO,
        this.operand(operands[2 * gate]),
        this.operand(operands[2 * gate + 1]),
        this.slotAddress(line, 0),
        this.slotAddress(line, this.plan.readers[line]),
        4 * this.place[root[gate]] + flags,
        reach[gate],
      ];
      this.write(this.layout.gates + 4 * memory.GATE_WORDS * index, record);
      for (let pin = 0; live[gate] && pin < 2; pin++) {
        const read = operands[2 * gate + pin] >> 1;
        this.write(this.layout.slots + 4 * this.freeSlot[read]++, [4 * (memory.GATE_WORDS * index + pin)]);
        if (storage[read] >= 0) reach[storage[read]] = Math.max(reach[storage[read]], reach[gate], index);
      }
    }
  }

  writeLines(rows: readonly number[], rowOf: Int32Array): void {
    const { storage, parent } = this.lowered;
    const counted = new Uint8Array(rows.length);
    for (const row of rowOf) counted[row >> 1] = 1;
    rows.forEach((line, row) => {
      const isGate = parent[line] < 0 && storage[line] >= 0;
      const result = isGate ? this.layout.results + this.place[storage[line]] * memory.BLOCK_BYTES : memory.SPARE;
      const flags =
        (this.plan.observed[line] ? memory.LINE_IS_OBSERVED : 0) | (counted[row] ? memory.LINE_IS_COUNTED : 0);
      this.write(this.layout.lines + 4 * memory.LINE_WORDS * row, [
        this.operand(2 * line),
        result,
        this.slotAddress(line, 0),
        this.slotAddress(line, this.plan.readers[line]),
        flags,
      ]);
    });
  }

  private slotAddress(line: number, reader: number): number {
    return this.layout.slots + 4 * (this.firstSlot[line] + reader);
  }
}
