import type { Lowered } from './lower.ts';

export interface Schedule {
  /** The gates in the order of simulation. Each fan-out-free region is one run that ends in its root. */
  readonly order: Int32Array;
  /** For each gate, the root of its region. */
  readonly root: Int32Array;
  /** For each gate, whether a difference at its pins can matter. */
  readonly live: Uint8Array;
  /** For each line, whether it or a buffer of it is an endpoint. */
  readonly observed: Uint8Array;
  /** For each line, the pins of live gates that it and its buffers feed. */
  readonly readers: Int32Array;
}

export function schedule(lowered: Lowered, endpointLines: readonly number[]): Schedule {
  const { operands, storage, parent, gateLine } = lowered;
  const gates = gateLine.length;
  const observed = new Uint8Array(storage.length);
  const readers = new Int32Array(storage.length);
  const lastReader = new Int32Array(gates);
  const live = new Uint8Array(gates);
  const root = new Int32Array(gates);
  for (const line of endpointLines) observed[line] = 1;
  for (let line = storage.length - 1; line >= 0; line--) {
    const gate = storage[line];
    if (parent[line] >= 0) {
      observed[parent[line]] |= observed[line];
      readers[parent[line]] += readers[line];
    } else if (gate >= 0) {
      root[gate] = readers[line] === 1 && !observed[line] ? root[lastReader[gate]] : gate;
      live[gate] = Number(observed[line] > 0 || readers[line] > 0);
      for (let pin = 2 * gate; live[gate] && pin < 2 * gate + 2; pin++) {
        const operand = operands[pin] >> 1;
        readers[operand]++;
        if (storage[operand] >= 0) lastReader[storage[operand]] = gate;
      }
    }
  }
  const outputs = endpointLines.map((line) => storage[line]).filter((gate) => gate >= 0);
  return { order: byRegion(depthFirst(lowered, outputs), root), root, live, observed, readers };
}

/** Shallow outputs come first, so that a flip is seen early and those vectors need no more work. */
function depthFirst({ operands, storage, gateLine }: Lowered, outputs: number[]): Int32Array {
  const gates = gateLine.length;
  const operandGate = (gate: number, pin: number): number => storage[operands[2 * gate + pin] >> 1];
  const level = new Int32Array(gates);
  const levelOf = (gate: number): number => (gate < 0 ? 0 : level[gate]);
  for (let gate = 0; gate < gates; gate++)
    level[gate] = 1 + Math.max(levelOf(operandGate(gate, 0)), levelOf(operandGate(gate, 1)));

  const order = new Int32Array(gates);
  const done = new Uint8Array(gates);
  let placed = 0;
  const visit = (start: number): void => {
    const path = done[start] ? [] : [start];
    while (path.length > 0) {
      const gate = path[path.length - 1];
      const a = operandGate(gate, 0);
      const b = operandGate(gate, 1);
      if (a >= 0 && !done[a]) path.push(a);
      else if (b >= 0 && !done[b]) path.push(b);
      else done[(order[placed++] = path.pop() as number)] = 1;
    }
  };
  outputs.sort((a, b) => level[a] - level[b]).forEach(visit);
  for (let gate = 0; gate < gates; gate++) visit(gate);
  return order;
}

function byRegion(order: Int32Array, root: Int32Array): Int32Array {
  const size = new Int32Array(order.length);
  for (const gate of order) size[root[gate]]++;
  const cursor = new Int32Array(order.length);
  let start = 0;
  for (const gate of order) {
    cursor[gate] = start;
    start += size[gate];
  }
  const grouped = new Int32Array(order.length);
  for (const gate of order) grouped[cursor[root[gate]]++] = gate;
  return grouped;
}
