import { isXor, inverts, Kind } from './kind.ts';
import { type Limits, limitMessage, widestVector } from './limits.ts';
import { checkMemory, checkRoom } from './memory.ts';
import type { Bit, BusRange, Port } from './netlist.ts';
import { type Problem, type ProblemCode, ReadError } from './problem.ts';
import { locate, type Source, type Span } from './source.ts';
import { SymbolTableBuilder } from './symbols.ts';

/** A net, and the place where it is read. */
export interface Pin {
  readonly net: number;
  readonly span: Span;
}

export interface ControlPin extends Pin {
  readonly level: Bit;
}

export interface Storage {
  readonly init?: Bit;
  readonly clock?: ControlPin;
  readonly resets?: readonly (ControlPin & { readonly value: Bit })[];
}

/** A `wire` joins two nets and is no gate. */
export interface Driver {
  readonly kind: Kind | 'wire';
  readonly pins: readonly Pin[];
  readonly span: Span;
  readonly instance: number;
}

export interface DraftPort {
  readonly name: string;
  readonly direction: Port['direction'];
  readonly range?: BusRange;
  readonly pins: readonly Pin[];
}

const MAX_PROBLEMS = 100;
// Wires and declarations are not gates, but a file can multiply them just as well.
const NETS_PER_GATE = 8;
const LEAST_BYTES_PER_NET = 300;

/** A netlist as a reader finds it: in any order, and perhaps wrong. `finishDraft` checks and sorts it. */
export class Draft {
  readonly symbols = new SymbolTableBuilder();
  readonly problems: Problem[] = [];
  readonly netNames: string[] = [];
  readonly drivers: (Driver | undefined)[] = [];
  /** Nets that the reader made up; they yield when a name is taken. */
  readonly helpers = new Set<number>();
  readonly storage = new Map<number, Storage>();
  readonly ports: DraftPort[] = [];
  name = 'top';
  /** The instance that is being read. */
  instance = 0;
  private readonly constants: (Pin | undefined)[] = [];
  private gates = 0;

  constructor(
    readonly sources: readonly Source[],
    readonly limits: Limits,
  ) {}

  addNet(name: string): number {
    checkMemory(this.drivers.push(undefined));
    return this.netNames.push(name) - 1;
  }

  /** Call before making many nets at once. */
  checkRoomFor(nets: number, span: Span): void {
    const { maxGates } = this.limits;
    if (this.netNames.length + nets > NETS_PER_GATE * maxGates || nets > widestVector(this.limits))
      throw this.tooLarge(span);
    if (nets > 1000) checkRoom(LEAST_BYTES_PER_NET * nets);
  }

  /** Call before flattening a hierarchy. */
  checkRoomForGates(gates: number, span: Span): void {
    if (gates > this.limits.maxGates) throw this.tooLarge(span);
  }

  drive(target: Pin, kind: Driver['kind'], pins: readonly Pin[]): void {
    const earlier = this.drivers[target.net];
    if (earlier) {
      const where = this.describePlace(earlier.span, target.span);
      const first = earlier.kind === Kind.Input ? 'it is an input, declared at' : 'the first is at';
      this.report(
        'multiple-drivers',
        `'${this.netNames[target.net]}' has a second driver; ${first} ${where}`,
        target.span,
      );
      return;
    }
    if (kind !== 'wire' && kind !== Kind.Input && ++this.gates > this.limits.maxGates) throw this.tooLarge(target.span);
    const isBuffer = kind !== 'wire' && isXor(kind) && pins.length === 1;
    this.drivers[target.net] = {
      kind: isBuffer ? (inverts(kind) ? Kind.Not : Kind.Buf) : kind,
      pins,
      span: target.span,
      instance: this.instance,
    };
  }

  addFlipFlop(target: Pin, next: Pin, storage: Storage): void {
    if (!this.drivers[target.net]) this.storage.set(target.net, storage);
    this.drive(target, Kind.FlipFlop, [next]);
  }

  /** A gate that the text implies but does not name. */
  addHelper(name: string, kind: Kind, pins: readonly Pin[], span: Span): Pin {
    const helper = { net: this.addNet(name), span };
    this.helpers.add(helper.net);
    this.drive(helper, kind, pins);
    return helper;
  }

  constant(value: Bit, span: Span): Pin {
    return (this.constants[value] ??= this.addHelper(`const$${value}`, value ? Kind.Const1 : Kind.Const0, [], span));
  }

  addPort(port: DraftPort): void {
    this.ports.push(port);
    if (port.direction === 'input') for (const pin of port.pins) this.drive(pin, Kind.Input, []);
  }

  /** A mistake inside a module is reported once, however many instances repeat it. */
  report(code: ProblemCode, message: string, span: Span): void {
    const repeats = (other: Problem): boolean =>
      other.code === code && other.span.start === span.start && other.span.file === span.file;
    if (this.problems.length > MAX_PROBLEMS || this.problems.some(repeats)) return;
    const overflow: Problem = {
      code: 'limit',
      message: `more than ${MAX_PROBLEMS} problems; the rest are not shown`,
      span,
    };
    this.problems.push(this.problems.length < MAX_PROBLEMS ? { code, message, span } : overflow);
  }

  /** States how something was read, at the first place where it applies. */
  assume(message: string, span: Span, code: 'assumption' | 'mux-order' = 'assumption'): void {
    if (!this.problems.some((problem) => problem.message === message)) this.report(code, message, span);
  }

  private describePlace(span: Span, seenFrom: Span): string {
    const { file, line } = locate(this.sources[span.file], span.start);
    return span.file === seenFrom.file ? `line ${line}` : `${file}:${line}`;
  }

  private tooLarge(span: Span): ReadError {
    return new ReadError('limit', limitMessage('the number of gates', 'maxGates', this.limits), span);
  }
}
