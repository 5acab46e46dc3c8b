import { constantBits } from '../../engines/bits.ts';
import { quoted } from '../../formats/words.ts';
import type { Bit } from '../../netlist/netlist.ts';
import { ReadError } from '../../netlist/problem.ts';
import type { Span } from '../../netlist/source.ts';
import { isEqual, resized, selected, sum } from './arithmetic.ts';
import type { Trigger } from './flat.ts';
import { type Bits, type Logic, WIRE, ZERO } from './logic.ts';
import type { ModuleScope } from './module-scope.ts';
import { type Process, textOf } from './outline.ts';
import { declarationOf, isKept } from './signals.ts';
import { isWithin } from './tree.ts';
import { numberIn, type WordBit, type WordCell, type WordMemory, type WordModule } from './words.ts';

export interface MemoryHost {
  readonly logic: Logic;
  readonly scope: ModuleScope;
  spanOf(source: string | undefined): Span | undefined;
  drive(wires: Bits, nodes: Bits): void;
}

export interface MemoryPorts {
  readonly reads: readonly WordCell[];
  readonly writes: readonly WordCell[];
  readonly inits: readonly WordCell[];
}

export function portsOf({ cells }: WordModule, name: string): MemoryPorts {
  const own = Object.values(cells).filter(({ parameters: { MEMID } }) => MEMID === name || MEMID === `\\${name}`);
  const ofType = (type: string, order: string): WordCell[] =>
    own.filter((cell) => cell.type.startsWith(type)).sort((a, b) => numberIn(a, order) - numberIn(b, order));
  return { reads: ofType('$memrd', ''), writes: ofType('$memwr', 'PORTID'), inits: ofType('$meminit', 'PRIORITY') };
}

/** A flip-flop for each bit, a decoder for each write port, and a tree of multiplexers for each read port. */
export function addMemory(
  host: MemoryHost,
  name: string,
  memory: WordMemory,
  { reads, writes, inits }: MemoryPorts,
): void {
  const { logic, scope } = host;
  const { instance } = scope;
  const { width, size, start_offset: first } = memory;
  const span = host.spanOf(memory.attributes.src);
  const contents = initialContents(memory, inits);
  const words = Array.from({ length: size }, (_, word): Bits =>
    Array.from({ length: width }, (__, bit) =>
      writes.length > 0 ? logic.add(WIRE) : (contents.get(word * width + bit) ?? ZERO),
    ),
  );
  const declaration = declarationOf(name, scope.source, scope.modules);
  const range = width > 1 ? { left: width - 1, right: 0 } : undefined;
  words.forEach((bits, at) => {
    const word = first + at;
    if (!memory.hide_name)
      scope.addSignal({
        instance,
        local: `${name}[${word}]`,
        range,
        bits,
        isKept: isKept(memory),
        ...declaration,
        word,
      });
  });

  for (const read of reads) {
    logic.origin = { instance, span: host.spanOf(read.attributes.src) ?? span, sharesGates: true };
    const address = scope.nodes(read.connections.ADDR);
    const index = first === 0 ? address : sum(logic, address, constantBits(-first, address.length));
    host.drive(scope.nodes(read.connections.DATA), selected(logic, words, index));
  }
  if (writes.length === 0) return;
  if (writes.some((write) => !numberIn(write, 'CLK_ENABLE')) && span)
    throw new ReadError('unsupported', `the memory ${quoted(name)} is written without a clock`, span);

  const next = words.map((bits) => [...bits]);
  for (const write of writes) {
    logic.origin = { instance, span: host.spanOf(write.attributes.src) ?? span, sharesGates: true, isChoice: true };
    const [given, data, enables] = [write.connections.ADDR, write.connections.DATA, write.connections.EN].map((bits) =>
      scope.nodes(bits),
    );
    const address = resized(given, Math.max(given.length, Math.ceil(Math.log2(Math.abs(first) + size))), first < 0);
    next.forEach((bits, word) => {
      const isAddressed = isEqual(logic, address, constantBits(first + word, address.length));
      if (isAddressed !== ZERO)
        bits.forEach((old, bit) => (bits[bit] = logic.mux(logic.and(isAddressed, enables[bit]), data[bit], old)));
    });
  }
  const trigger: Trigger = {
    node: scope.nodes(writes[0].connections.CLK)[0],
    level: numberIn(writes[0], 'CLK_POLARITY') ? 1 : 0,
  };
  const { source } = scope;
  const process = source?.syntax.processes.find(
    (candidate) => scope.assigns(candidate, declaration) && /edge\b/.test(textOf(source.unit, candidate)),
  );
  // slang makes a memory even of an array that is only written at fixed places, each perhaps by a block of its own.
  const isInMemory = writes.some(({ connections }) => connections.ADDR.some((bit) => typeof bit !== 'string'));
  const writers = new Map<number, Process>();
  for (const use of source && !isInMemory ? source.syntax.uses : []) {
    if (use.declared !== declaration.declared || use.assignment !== 'nonblocking' || !use.select) continue;
    const writer = source?.syntax.processes.find((candidate) => isWithin(use, candidate));
    if (writer) writers.set(use.select.left - first, writer);
  }
  words.forEach((wires, word) => {
    logic.origin = { instance, span };
    const stored = wires.map((wire, bit) =>
      scope.addStorage(
        wire,
        {
          type: 'flipFlop',
          data: next[word][bit],
          trigger,
          overrides: [],
          process: writers.get(word) ?? process,
          isInMemory,
        },
        contents.get(word * width + bit),
      ),
    );
    host.drive(wires, stored);
  });
}

function initialContents({ width, start_offset: first }: WordMemory, inits: readonly WordCell[]): Map<number, Bit> {
  const contents = new Map<number, Bit>();
  for (const { connections } of inits) {
    const start = (parseInt(connections.ADDR.toReversed().join(''), 2) | 0) - first;
    const enables: readonly WordBit[] | undefined = connections.EN;
    connections.DATA.forEach((value, bit) => {
      if ((value === '0' || value === '1') && enables?.[bit % width] !== '0')
        contents.set(start * width + bit, value === '1' ? 1 : 0);
    });
  }
  return contents;
}

/** Yosys repeats a write's condition for each bit of the word. These are the cells that do so. */
export function writeEnableCells({ cells }: WordModule): Set<WordCell> {
  const all = Object.values(cells);
  const bits = new Set(all.flatMap(({ type, connections }) => (type.startsWith('$memwr') ? connections.EN : [])));
  const found = new Set<WordCell>();
  if (bits.size === 0) return found;
  const driverOf = new Map(
    all.flatMap((cell) =>
      /^\$(p?mux|and)$/.test(cell.type) ? cell.connections.Y.map((bit) => [bit, cell] as const) : [],
    ),
  );
  for (const bit of bits) {
    const cell = driverOf.get(bit);
    if (!cell || found.has(cell)) continue;
    found.add(cell);
    if (cell.type !== '$and') for (const operand of [...cell.connections.A, ...cell.connections.B]) bits.add(operand);
  }
  return found;
}
