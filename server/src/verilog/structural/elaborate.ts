import { quoted } from '../../formats/words.ts';
import type { Draft, Pin } from '../../netlist/draft.ts';
import { Kind } from '../../netlist/kind.ts';
import { limitMessage } from '../../netlist/limits.ts';
import { ReadError } from '../../netlist/problem.ts';
import type { MappedText } from '../preprocess/mapped-text.ts';
import { evaluate, selfWidth } from './evaluate.ts';
import { Library, type LibraryOptions } from './library.ts';
import { notStructural } from './parse-expression.ts';
import { addRegisters, initialValues } from './registers.ts';
import { type Placement, Scope, widthOf } from './scope.ts';
import { isSwitch } from './switch-level.ts';
import type { Declaration, Expression, Instance, Item, Module, Primitive } from './syntax.ts';
import { constantTerm, driveWith, pinOf } from './terms.ts';

const PRIMITIVE_KINDS: Record<string, Kind> = {
  and: Kind.And,
  nand: Kind.Nand,
  or: Kind.Or,
  nor: Kind.Nor,
  xor: Kind.Xor,
  xnor: Kind.Xnor,
  buf: Kind.Buf,
  not: Kind.Not,
};

/** Nobody writes this many one-bit statements by hand. */
const STATEMENTS_OF_A_TOOL = 200;

export interface StructuralOptions extends LibraryOptions {
  readonly top?: string;
  /** Hears that the text, though it can be read here, was written as RTL: it has statements, and no gates. */
  readonly onRtl?: () => void;
}

/** Flattens structural Verilog into the draft, one gate for each primitive or operator. */
export function readStructuralVerilog(draft: Draft, units: readonly MappedText[], options: StructuralOptions): void {
  const library = new Library(draft, units, options);
  const top = library.top(options.top);
  if (!top) return options.onRtl?.();
  draft.checkRoomForGates(library.flatSizeOf(top), top.name);
  const elaborator = new Elaborator(draft, library);
  try {
    elaborator.addTop(top);
  } finally {
    if (elaborator.isRtl()) options.onRtl?.();
  }
}

class Elaborator {
  private readonly symbols = new Map<Module, Map<string, number>>();
  private readonly ancestors: Module[] = [];
  private hasGates = false;
  private statements = 0;

  constructor(
    private readonly draft: Draft,
    private readonly library: Library,
  ) {}

  isRtl(): boolean {
    return !this.hasGates && this.statements > 0 && this.statements < STATEMENTS_OF_A_TOOL;
  }

  addTop(module: Module): void {
    this.draft.name = module.name.text;
    const scope = this.open(module, { path: '', parent: -1, ports: new Map() });
    for (const port of module.ports) {
      const { name, direction, range } = declarationOfPort(module, port.text);
      if (direction !== 'input' && direction !== 'output')
        throw notStructural(`the inout port ${quoted(name.text)}`, name);
      this.draft.addPort({ name: name.text, direction, range, pins: scope.pinsOf(name).reverse() });
    }
    this.fill(scope, drained(module.items));
  }

  private open(module: Module, placement: Placement): Scope {
    this.hasGates ||= this.library.isBuiltIn(module);
    if (this.library.isBuiltIn(module)) return new Scope(this.draft, module, placement);
    if (!this.symbols.has(module)) {
      this.hasGates ||= module.isCell || module.items.some(({ type }) => type === 'primitive');
      this.statements += module.items.filter(({ type }) => type === 'always' || type === 'assign').length;
    }
    const symbols = this.symbols.get(module) ?? new Map<string, number>();
    this.symbols.set(module, symbols);
    return new Scope(this.draft, module, placement, symbols);
  }

  private fill(scope: Scope, items: Iterable<Item> = scope.module.items): void {
    this.ancestors.push(scope.module);
    const init = initialValues(scope);
    for (const item of items) {
      this.draft.instance = scope.instance;
      if (item.type === 'primitive') this.addPrimitive(scope, item);
      else if (item.type === 'instance') this.addInstance(scope, item);
      else if (item.type === 'always') addRegisters(scope, item, init);
      else {
        const targets = scope.targets(item.target);
        evaluate(scope, item.value, targets.length).forEach((term, bit) => driveWith(this.draft, targets[bit], term));
      }
    }
    this.ancestors.pop();
  }

  private addPrimitive(scope: Scope, primitive: Primitive): void {
    const { gate, name, terminals } = primitive;
    if (isSwitch(primitive)) throw notStructural('a transistor outside a flip-flop cell', gate);
    if (terminals.length < 2)
      throw new ReadError('bad-connection', `${quoted(gate.text)} needs an output and an input`, gate);
    const bus = terminals.find((terminal) => !isUnsized(terminal) && selfWidth(scope, terminal) !== 1);
    if (bus)
      throw new ReadError(
        'bad-connection',
        `${quoted(gate.text)} takes single bits, but ${describe(bus)} is a bus`,
        bus.span,
      );
    const kind = PRIMITIVE_KINDS[gate.text];
    const outputCount = kind === Kind.Buf || kind === Kind.Not ? terminals.length - 1 : 1;
    const targets = terminals.slice(0, outputCount).map((terminal) => scope.targets(terminal)[0]);
    const owner = this.draft.netNames[targets[0].net];
    const pins = terminals
      .slice(outputCount)
      .map((terminal) =>
        terminal.type === 'net' ? scope.read(terminal)[0] : pinOf(this.draft, evaluate(scope, terminal, 1)[0], owner),
      );
    for (const target of targets) this.draft.drive(target, kind, pins);
    scope.label(terminals[0], name ?? gate);
  }

  private addInstance(scope: Scope, instance: Instance): void {
    const { draft, ancestors } = this;
    const module = this.library.instantiated(instance.module);
    if (ancestors.includes(module))
      throw new ReadError('bad-connection', `${quoted(module.name.text)} instantiates itself`, instance.module);
    if (ancestors.length >= draft.limits.maxNesting) {
      throw new ReadError('limit', limitMessage('the nesting of modules', 'maxNesting', draft.limits), instance.module);
    }
    const path = scope.qualified(instance.name.text);
    draft.addNet(path); // Empty modules must count towards the limit too.
    draft.checkRoomFor(0, instance.name);

    const ports = new Map<string, Pin[]>();
    const values = connectedPorts(module, instance);
    for (const [port, value] of values)
      ports.set(port.name.text, this.connect(scope, `${path}.${port.name.text}`, port, value));
    const outputs = [...values].filter(([port]) => port.direction === 'output');
    if (outputs.length === 1) scope.label(outputs[0][1], instance.name);
    const isCell = module.isCell || this.library.isBuiltIn(module);
    this.fill(
      this.open(module, {
        path,
        parent: scope.instance,
        name: instance.name,
        ports,
        cellSpan: isCell ? scope.placed(instance.name) : scope.placement.cellSpan,
      }),
    );
  }

  private connect(scope: Scope, portPath: string, port: Declaration, value: Expression): Pin[] {
    const { draft } = this;
    const [width, given] = [widthOf(port.range), selfWidth(scope, value)];
    if (given !== width && !isUnsized(value)) {
      if (port.signed && given > width) throw notStructural('sign extension', value.span);
      draft.assume(
        `the port ${quoted(port.name.text)} has ${width} bits, but ${describe(value)} has ${given}`,
        value.span,
      );
    }
    if (port.direction !== 'output') return evaluate(scope, value, width).map((term) => pinOf(draft, term, portPath));
    const targets = scope.targets(value);
    for (const extra of targets.splice(width)) driveWith(draft, extra, constantTerm(0, extra.span));
    return targets;
  }
}

/** The top is filled once, so the syntax of a large netlist can make room for its gates. */
function* drained(items: Item[]): Generator<Item> {
  items.reverse();
  for (let item = items.pop(); item; item = items.pop()) yield item;
}

function declarationOfPort(module: Module, name: string): Declaration {
  const declaration = module.declarations.get(name);
  if (declaration?.direction) return declaration;
  const port = module.ports.find(({ text }) => text === name) ?? module.name;
  throw new ReadError('bad-connection', `the port ${quoted(name)} has no direction`, port);
}

function connectedPorts(module: Module, { name, connections }: Instance): Map<Declaration, Expression> {
  const values = new Map<Declaration, Expression>();
  const known = new Set(module.ports.map(({ text }) => text));
  const seen = new Set<string>();
  connections.forEach(({ span, port, value }, index) => {
    const refuse = (message: string): ReadError => new ReadError('bad-connection', message, span);
    if (!port !== !connections[0].port) throw refuse(`${quoted(name.text)} mixes named and positional connections`);
    const portName = (port ?? module.ports.at(index))?.text;
    if (portName === undefined) {
      throw refuse(
        `${quoted(name.text)} has ${connections.length} connections, but ${quoted(module.name.text)} has ${known.size} ports`,
      );
    }
    if (!known.has(portName)) throw refuse(`${quoted(module.name.text)} has no port ${quoted(portName)}`);
    if (seen.has(portName)) throw refuse(`the port ${quoted(portName)} is connected twice`);
    seen.add(portName);
    if (value) values.set(declarationOfPort(module, portName), value);
  });
  return values;
}

function isUnsized(expression: Expression): boolean {
  return expression.type === 'literal' && !expression.sized;
}

function describe(expression: Expression): string {
  return expression.type === 'net' ? quoted(expression.span.text) : 'this value';
}
