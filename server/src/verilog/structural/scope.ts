import { quoted } from '../../formats/words.ts';
import type { Draft, Pin } from '../../netlist/draft.ts';
import { bitNames, type BusRange } from '../../netlist/netlist.ts';
import { ReadError } from '../../netlist/problem.ts';
import type { Span } from '../../netlist/source.ts';
import { Role } from '../../netlist/symbols.ts';
import type { Token } from './lexer.ts';
import type { Declaration, Expression, Module, NetReference } from './syntax.ts';

/** How an instance sits in its parent. Here and in this layer's other lists of bits, the lowest bit comes first. */
export interface Placement {
  readonly path: string;
  readonly parent: number;
  readonly name?: Token;
  /** The parent's nets on each port; a port's other bits get nets of their own. */
  readonly ports: ReadonlyMap<string, readonly Pin[]>;
  /** For a library cell, the place that stands for all its gates. */
  readonly cellSpan?: Span;
}

export function widthOf(range: BusRange | undefined): number {
  return range ? Math.abs(range.left - range.right) + 1 : 1;
}

const bare = ({ file, start, end }: Span): Span => ({ file, start, end });

/** The nets of one module instance. A port shares the parent's net, so a gate is named as far out as it reaches. */
export class Scope {
  private readonly nets = new Map<string, number[]>();
  private readonly outerSpans = new Map<number, Span>();
  readonly instance: number;
  private readonly recordsMentions: boolean;

  /**
   * Instances of one module share `symbols`; the first of them records where each is mentioned.
   * A built-in cell has none, and no text to point into.
   */
  constructor(
    readonly draft: Draft,
    readonly module: Module,
    readonly placement: Placement,
    private readonly symbols?: Map<string, number>,
  ) {
    this.instance = draft.symbols.addInstance({
      path: placement.path,
      parent: placement.parent,
      module: { name: module.name.text, span: bare(module.name) },
      span: placement.name && bare(placement.name),
    });
    this.recordsMentions = symbols?.size === 0;
    for (const [port, pins] of placement.ports) {
      if (module.declarations.get(port)?.direction !== 'output') continue;
      for (const { net, span } of pins) this.outerSpans.set(net, span);
    }
    for (const { name, range } of module.declarations.values()) {
      this.declare(name, range);
      this.mention(name, name, Role.Declaration);
    }
    for (const port of module.ports) {
      const declared = module.declarations.get(port.text)?.name;
      if (declared && declared !== port) this.mention(port, port, Role.Use);
    }
  }

  qualified(name: string): string {
    return this.placement.path ? `${this.placement.path}.${name}` : name;
  }

  declarationOf({ span }: NetReference): Declaration | undefined {
    return this.module.declarations.get(span.text);
  }

  pinsOf(name: Token): Pin[] {
    const span = this.symbols ? name : this.placed(name);
    return (this.nets.get(name.text) ?? this.declare(name, undefined)).map((net) => ({ net, span }));
  }

  read(reference: NetReference, role = Role.Use): Pin[] {
    const { span, select } = reference;
    if (!select) {
      const pins = this.pinsOf(span);
      this.mention(span, span, role);
      return pins;
    }
    const range = this.declarationOf(reference)?.range;
    const nets = this.nets.get(span.text);
    if (!range || !nets) throw new ReadError('bad-connection', `${quoted(span.text)} is not declared as a bus`, span);
    const direction = range.left >= range.right ? 1 : -1;
    const [high, low] = [select.left, select.right].map((index) => direction * (index - range.right));
    if (low < 0 || low > high || high >= nets.length) {
      const selected = select.left === select.right ? select.left : `${select.left}:${select.right}`;
      throw new ReadError(
        'bad-connection',
        `[${selected}] does not fit ${quoted(span.text)}, which is [${range.left}:${range.right}]`,
        span,
      );
    }
    this.mention(span, span, role, select);
    return nets.slice(low, high + 1).map((net) => ({ net, span }));
  }

  /** The nets that `target` names, each with the place that its driver will be known by. */
  targets(target: Expression, role = Role.Driver): Pin[] {
    if (target.type === 'concatenation' && target.repeat === 1) {
      return target.operands.toReversed().flatMap((operand) => this.targets(operand, role));
    }
    if (target.type !== 'net') throw new ReadError('bad-connection', 'only a net can be driven', target.span);
    return this.read(target, role).map(({ net, span }) => ({
      net,
      span: this.outerSpans.get(net) ?? this.placed(span),
    }));
  }

  placed(span: Span): Span {
    return this.placement.cellSpan ?? span;
  }

  /** Lets `span`, such as the name of a gate, stand for the net that the gate drives. */
  label(target: Expression, span: Span): void {
    if (target.type !== 'net' || widthOf(target.select) > 1) return;
    this.mention(target.span, span, Role.Label, target.select);
  }

  private mention(name: Token, span: Span, role: Role, select?: BusRange): void {
    if (this.recordsMentions) this.draft.symbols.mention(this.symbols?.get(name.text) as number, span, role, select);
  }

  private declare(name: Token, range: BusRange | undefined): number[] {
    const { draft } = this;
    draft.checkRoomFor(widthOf(range), this.placed(name));
    const outer = this.placement.ports.get(name.text);
    const nets = bitNames({ name: this.qualified(name.text), range })
      .reverse()
      .map((bitName, bit) => outer?.at(bit)?.net ?? draft.addNet(bitName));
    this.nets.set(name.text, nets);
    if (!this.symbols) return nets;
    let symbol = this.symbols.get(name.text);
    if (symbol === undefined) this.symbols.set(name.text, (symbol = draft.symbols.addSymbol(name.text)));
    draft.symbols.bind(symbol, this.instance, range ? nets.toReversed() : nets, range);
    return nets;
  }
}
