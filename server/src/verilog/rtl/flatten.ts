import { quoted } from '../../formats/words.ts';
import { Kind } from '../../netlist/kind.ts';
import { limitMessage, type Limits } from '../../netlist/limits.ts';
import { ReadError } from '../../netlist/problem.ts';
import type { Source, Span } from '../../netlist/source.ts';
import { unknownModule } from '../top.ts';
import { BITWISE, BLASTERS, NO_HARDWARE, noteWords } from './cells.ts';
import { Drivers } from './drivers.ts';
import type { WordDesign } from './elaborate.ts';
import { type Flat, type FlatInstance, qualified, type Trigger } from './flat.ts';
import type { Gathered } from './gather.ts';
import { type Bits, Logic, UNUSED, ZERO } from './logic.ts';
import { addMemory, type MemoryPorts, portsOf, writeEnableCells } from './memories.ts';
import { ModuleScope } from './module-scope.ts';
import type { Notes } from './notes.ts';
import type { ModuleInUnit } from './outline.ts';
import { rangeOfNet } from './signals.ts';
import { addStorageCell, STORAGE_CELL } from './storage-cells.ts';
import { numberIn, type WordCell, type WordModule } from './words.ts';
import type { YosysInput } from './yosys-input.ts';

/** Folding and sweeping take most of the raw nodes away. */
const NODES_PER_GATE = 6;

export interface Elaborated {
  readonly design: WordDesign;
  readonly gathered: Gathered;
  readonly input: YosysInput;
  readonly sources: readonly Source[];
  readonly limits: Limits;
  readonly notes: Notes;
}

/** Breaks every cell of every instance into gates, each of which remembers its cell's place in the text. */
export function flatten(elaborated: Elaborated, topSpan: Span): Flat {
  return new Flattener(elaborated, topSpan).run();
}

class Flattener {
  private readonly flat: Flat;
  private readonly drivers: Drivers;
  private readonly spans = new Map<string | undefined, Span | undefined>();

  constructor(
    private readonly given: Elaborated,
    private readonly topSpan: Span,
  ) {
    const { limits, notes, sources } = given;
    const logic = new Logic({
      nodes: NODES_PER_GATE * limits.maxGates + 1000,
      exceeded: ({ span }) =>
        new ReadError('limit', limitMessage('the number of gates', 'maxGates', limits), span ?? topSpan),
    });
    const lists = {
      ports: [],
      instances: [],
      signals: [],
      operators: [],
      selections: [],
      assertions: [],
      unknowns: [],
    };
    this.flat = { logic, storage: new Map(), ...lists };
    this.drivers = new Drivers(this.flat, notes, sources, topSpan);
  }

  run(): Flat {
    const { flat, drivers } = this;
    const modules = [...this.given.design.values()];
    const words = modules.find(({ attributes }) => attributes.top !== undefined) ?? modules.at(0);
    if (!words) throw new ReadError('syntax', 'there is no module here', this.topSpan);
    const scope = this.open(words, { path: '', parent: -1 });
    const order = scope.source?.syntax.ports ?? [];
    const place = (name: string): number => order.indexOf(order.includes(name) ? name : name.split('.')[0]);
    for (const [name, net] of Object.entries(words.ports).sort(([a], [b]) => place(a) - place(b))) {
      const { source } = scope;
      const declared = source?.syntax.declarations.get(name)?.at(0)?.places[0];
      const span = (declared && source?.unit.expanded.spanOf(declared)) ?? this.topSpan;
      const range = rangeOfNet(net, words.netnames[name]?.attributes?.single_bit_vector !== undefined);
      drivers.addPort({ name, range, isSigned: net.signed === 1, span, bits: scope.values(net.bits) }, net.direction);
    }
    this.fill(scope, 0);
    drivers.settle();
    return flat;
  }

  private spanOf(source: string | undefined): Span | undefined {
    if (!this.spans.has(source)) {
      const place = this.given.input.place(source);
      this.spans.set(source, place?.unit.expanded.spanOf(place));
    }
    return this.spans.get(source);
  }

  private open(words: WordModule, placement: Omit<FlatInstance, 'module' | 'source'>): ModuleScope {
    const { modules } = this.given.gathered;
    const place = this.given.input.place(words.attributes.src);
    const source = [...modules.values()].find(
      ({ unit, syntax }) => unit === place?.unit && syntax.start <= place.start && place.start < syntax.end,
    );
    const module = source && { name: source.syntax.name.text, span: source.unit.expanded.spanOf(source.syntax.name) };
    const instance = this.flat.instances.push({ ...placement, module, source }) - 1;
    this.flat.logic.origin = { instance };
    return new ModuleScope(this.flat, instance, words, source, modules, this.given.input.rewriter !== undefined);
  }

  private fill(scope: ModuleScope, depth: number): void {
    const { logic } = this.flat;
    const { instance, words } = scope;
    const cells = Object.entries(words.cells);
    const mayFloat = cells.some(
      ([, { type, connections }]) =>
        /^\$(tribuf|_TBUF_)$/.test(type) ||
        (type.endsWith('mux') && Object.values(connections).some((bits) => bits.includes('z'))),
    );
    const enables = writeEnableCells(words);
    for (const [name, cell] of cells) {
      const { type, connections } = cell;
      // A label's comparison is listed at its arm, and at the whole `case`.
      const arm = name.includes('_CMP') ? this.given.input.places(cell.attributes.src).at(-1) : undefined;
      const span = arm ? arm.unit.expanded.spanOf(arm) : this.spanOf(cell.attributes.src);
      const isChoice = type === '$mux' || type === '$pmux' || STORAGE_CELL.test(type);
      logic.origin = { instance, span, sharesGates: enables.has(cell), isBitwise: BITWISE.has(type), isChoice };
      const blast = type.startsWith('$') ? BLASTERS[type === '$_TBUF_' ? '$tribuf' : type] : undefined;
      if (blast) {
        // Outside the multiplexers of a process, `x` comes from an index that is out of range, and reads as 0.
        const known = (bit: number): number =>
          bit === UNUSED && type.endsWith('mux') && !name.includes('$procmux') ? ZERO : bit;
        const pins = [connections.A, connections.B, connections.S ?? connections.EN ?? connections.E, connections.Y];
        const isFree = this.mayReadUnknown(name, cell);
        const [a, b, s, y] = pins.map((bits) => (isFree ? scope.values(bits) : scope.nodes(bits)).map(known));
        const signs = { isASigned: numberIn(cell, 'A_SIGNED') > 0, isBSigned: numberIn(cell, 'B_SIGNED') > 0 };
        const operands = { logic, a, b, s, ...signs, width: y.length, mayFloat };
        this.drive(y, y.length > 0 ? blast(operands) : []);
        if (y.length > 0) noteWords(this.flat, type, operands, y);
      } else if (type === '$buf') {
        // slang fills what nothing drives with `x`.
        const from = scope.nodes(connections.A);
        scope.nodes(connections.Y).forEach((wire, bit) => from[bit] !== UNUSED && this.drivers.add(wire, from[bit]));
      } else if (STORAGE_CELL.test(type)) {
        const process = scope.processAt(this.given.input.place(cell.attributes.src));
        this.drive(scope.nodes(connections.Q), addStorageCell(scope, cell, process));
      } else if (type === '$check') {
        this.addAssertion(scope, cell);
      } else if (!NO_HARDWARE.has(type) && !type.startsWith('$mem')) {
        this.addInstance(scope, name, cell, depth);
      }
    }
    for (const name of Object.keys(words.memories ?? {})) this.addMemory(scope, name);
  }

  /** The multiplexers of a block also have `x` for what no path uses, which would be thousands of idle inputs. */
  private mayReadUnknown(name: string, { type, attributes }: WordCell): boolean {
    const { input } = this.given;
    if (!input.rewriter || type === '$eqx' || type === '$nex') return false;
    return !name.includes('$procmux') || input.rewriter.mayAssignUnknown(input.place(attributes.src));
  }

  private addAssertion(scope: ModuleScope, { connections, parameters, attributes }: WordCell): void {
    const [[holds], [enable], edges] = [connections.A, connections.EN, connections.TRG].map((bits) =>
      scope.nodes(bits),
    );
    const triggers = edges.map((node, at): Trigger => ({
      node,
      level: parameters.TRG_POLARITY.at(-1 - at) === '1' ? 1 : 0,
    }));
    const place = this.given.input.places(attributes.src).at(-1);
    this.flat.assertions.push({ instance: scope.instance, place, enable, holds, triggers });
  }

  private drive(wires: Bits, nodes: Bits): void {
    wires.forEach((wire, bit) => this.drivers.add(wire, nodes[bit] ?? ZERO));
  }

  private addInstance(scope: ModuleScope, name: string, cell: WordCell, depth: number): void {
    const { design, gathered, limits, notes } = this.given;
    const { logic } = this.flat;
    const { syntax, span, typeSpan } = this.instanceSyntax(scope.source, name, cell);
    const path = qualified(this.flat, scope.instance, name);
    const words = design.get(cell.type);
    if (gathered.boxes.has(cell.type)) {
      notes.add('blackBox', span, path);
      for (const [port, bits] of Object.entries(cell.connections))
        this.drivers.addBoxPort(`${path}.${port.replace(/^\\/, '')}`, scope.nodes(bits), span);
      return;
    }
    if (!words && !cell.type.startsWith('$')) throw unknownModule(cell.type, typeSpan);
    if (!words) throw new ReadError('unsupported', `this makes a ${cell.type} cell, which is not hardware`, span);
    if (depth >= limits.maxNesting)
      throw new ReadError('limit', limitMessage('the nesting of modules', 'maxNesting', limits), typeSpan);

    const inner = this.open(words, { path, parent: scope.instance, span, syntax });
    logic.origin = { instance: scope.instance, span };
    for (const [port, bits] of Object.entries(cell.connections)) {
      if (!Object.hasOwn(words.ports, port)) {
        const [module, given] = [
          quoted(syntax?.module.text ?? cell.type),
          syntax?.connections.find((other) => other?.text === port),
        ];
        const problem = port.startsWith('$')
          ? 'has fewer ports than this instance has connections'
          : `has no port ${quoted(port)}`;
        throw new ReadError(
          'bad-connection',
          `${module} ${problem}`,
          (given && scope.source?.unit.expanded.spanOf(given)) ?? span,
        );
      }
      const { direction, bits: innerBits } = words.ports[port];
      const [outside, inside] =
        direction === 'input'
          ? [scope.values(bits), inner.nodes(innerBits)]
          : [scope.nodes(bits), inner.values(innerBits)];
      // Synthesis does not carry a constant out of a module that it is told to keep.
      const isSealed = words.attributes.keep_hierarchy !== undefined;
      inside.slice(0, outside.length).forEach((wire, bit) => {
        if (direction === 'input') this.drivers.add(wire, outside[bit]);
        else if (direction === 'inout') this.drivers.join(wire, outside[bit]);
        else this.drivers.add(outside[bit], isSealed ? this.sealed(wire, inner.instance) : wire);
      });
    }
    this.fill(inner, depth + 1);
  }

  private sealed(wire: number, instance: number): number {
    const { logic } = this.flat;
    const { origin } = logic;
    logic.origin = { instance };
    const node = logic.add(Kind.Buf, [wire]);
    logic.origin = origin;
    return node;
  }

  private instanceSyntax(
    source: ModuleInUnit | undefined,
    name: string,
    cell: WordCell,
  ): Pick<FlatInstance, 'syntax'> & { span: Span; typeSpan: Span } {
    const place = this.given.input.place(cell.attributes.src);
    const namesakes = source?.syntax.instances.filter((other) =>
      `.${name.replace(/(\[\d+\])+$/, '')}`.endsWith(`.${other.name.text}`),
    );
    const syntax =
      namesakes?.find(({ statement }) => place && statement.start <= place.start && place.start < statement.end) ??
      namesakes?.at(0);
    const fallback = this.spanOf(cell.attributes.src) ?? this.topSpan;
    if (!source || !syntax) return { span: fallback, typeSpan: fallback };
    return {
      syntax,
      span: source.unit.expanded.spanOf(syntax.name),
      typeSpan: source.unit.expanded.spanOf(syntax.module),
    };
  }

  private addMemory(scope: ModuleScope, name: string): void {
    const { limits, notes } = this.given;
    const memory = scope.words.memories?.[name];
    if (!memory) return;
    const ports = portsOf(scope.words, name);
    const span = this.spanOf(memory.attributes.src) ?? this.topSpan;
    const path = qualified(this.flat, scope.instance, name);
    if (new Set(ports.writes.map((write) => `${write.connections.CLK[0]} ${write.parameters.CLK_POLARITY}`)).size > 1)
      notes.add('memoryClocks', span, path);
    if (ports.writes.length > 0 && memory.width * memory.size > limits.maxMemoryBits) {
      notes.add('largeMemory', span, path);
      this.addMemoryBox(scope, path, ports, span);
      return;
    }
    const host = { logic: this.flat.logic, scope, spanOf: this.spanOf.bind(this), drive: this.drive.bind(this) };
    addMemory(host, name, memory, ports);
  }

  private addMemoryBox(scope: ModuleScope, path: string, { reads, writes }: MemoryPorts, span: Span): void {
    for (const [use, cells, pins] of [
      ['read', reads, ['ADDR', 'DATA']],
      ['write', writes, ['ADDR', 'DATA', 'EN', 'CLK']],
    ] as const) {
      cells.forEach(({ connections }, index) => {
        for (const pin of pins)
          this.drivers.addBoxPort(`${path}.${use}${index}_${pin.toLowerCase()}`, scope.nodes(connections[pin]), span);
      });
    }
  }
}
