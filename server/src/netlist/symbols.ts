import { IntList } from './int-list.ts';
import type { BusRange } from './netlist.ts';
import type { Span } from './source.ts';

/** Why a name stands in the text. A `Label` is other text that stands for the net, such as its gate's type. */
export enum Role {
  Use,
  Declaration,
  Driver,
  Label,
}

export interface Mention {
  readonly symbol: number;
  readonly span: Span;
  readonly role: Role;
  /** The constant index or range that follows the name. */
  readonly select?: BusRange;
}

/** The nodes of a symbol in one instance, from the left index; -1 for a bit without a node. */
export interface Binding {
  readonly symbol: number;
  readonly instance: number;
  /** An array has a binding for each word. */
  readonly word?: number;
  readonly range?: BusRange;
  readonly nodes: readonly number[];
}

/** An instance of a module, or a generate block inside one. The top comes first, and a parent before its children. */
export interface Instance {
  readonly path: string;
  /** -1 for the top. */
  readonly parent: number;
  /** Absent for a generate block. */
  readonly module?: { readonly name: string; readonly span: Span };
  /** Its name in the parent's text. */
  readonly span?: Span;
}

/** A stretch of RTL whose sites add up. The pointer asks for it on its `anchor`: an operator or a keyword. */
export interface Region {
  readonly kind: 'operator' | 'statement';
  readonly span: Span;
  readonly anchor: Span;
}

/** The design as the text names it. Rows are packed, so that a large table crosses threads quickly. */
export interface SymbolTable {
  readonly names: readonly string[];
  readonly instances: readonly Instance[];
  /** For each node, the instance whose text made it. */
  readonly instanceOf: Int32Array;
  /** Rows of symbol, file, start, end, role, left, right. */
  readonly mentions: Int32Array;
  /** Rows of symbol, instance, word, left, right, and where its bits start in `nodes`. */
  readonly bindings: Int32Array;
  readonly nodes: Int32Array;
  /** Rows of kind, file, start, end, and the start and end of the anchor. */
  readonly regions: Int32Array;
}

const MENTION_ROW = 7;
const BINDING_ROW = 6;
const REGION_ROW = 6;
const NONE = -(2 ** 30);

export class SymbolTableBuilder {
  readonly instances: Instance[] = [];
  private readonly names: string[] = [];
  private readonly mentions = new IntList();
  private readonly bindings = new IntList();
  private readonly nets = new IntList();
  private readonly regions = new IntList();

  addSymbol(name: string): number {
    return this.names.push(name) - 1;
  }

  addInstance(instance: Instance): number {
    return this.instances.push(instance) - 1;
  }

  addRegion({ kind, span, anchor }: Region): void {
    this.regions.push(Number(kind === 'statement'), span.file, span.start, span.end, anchor.start, anchor.end);
  }

  mention(symbol: number, span: Span, role: Role, select?: BusRange): void {
    this.mentions.push(symbol, span.file, span.start, span.end, role, select?.left ?? NONE, select?.right ?? NONE);
  }

  bind(symbol: number, instance: number, nets: readonly number[], range?: BusRange, word = NONE): void {
    this.bindings.push(symbol, instance, word, range?.left ?? NONE, range?.right ?? NONE, this.nets.length);
    for (const net of nets) this.nets.push(net);
  }

  table(nodeOfNet: (net: number) => number, instanceOf: readonly number[]): SymbolTable {
    return {
      names: this.names,
      instances: this.instances,
      instanceOf: new Int32Array(instanceOf),
      mentions: this.mentions.toArray(),
      bindings: this.bindings.toArray(),
      nodes: this.nets.toArray().map(nodeOfNet),
      regions: this.regions.toArray(),
    };
  }
}

/** The narrowest, since a macro's use covers its arguments. */
export function mentionAt({ mentions }: SymbolTable, file: number, offset: number): Mention | undefined {
  const width = (at: number): number => mentions[at + 3] - mentions[at + 2];
  let found = -1;
  for (let at = 0; at < mentions.length; at += MENTION_ROW) {
    if (mentions[at + 2] > offset || offset > mentions[at + 3] || mentions[at + 1] !== file) continue;
    if (found < 0 || width(at) < width(found)) found = at;
  }
  return found < 0 ? undefined : unpackMention(mentions, found);
}

/** The places that name the symbol, or every symbol if none is given. Labels are left out. */
export function mentionsOf({ mentions }: SymbolTable, symbol?: number): Mention[] {
  const found: Mention[] = [];
  for (let at = 0; at < mentions.length; at += MENTION_ROW) {
    if (symbol === undefined || mentions[at] === symbol) found.push(unpackMention(mentions, at));
  }
  return found.filter(({ role }) => role !== Role.Label);
}

/** Those that overlap a span, or that an empty one lies in. */
export function mentionsAcross({ mentions }: SymbolTable, { file, start, end }: Span): Mention[] {
  const found: Mention[] = [];
  const reach = Number(start === end);
  for (let at = 0; at < mentions.length; at += MENTION_ROW) {
    if (mentions[at + 1] === file && mentions[at + 2] < end + reach && start < mentions[at + 3] + reach)
      found.push(unpackMention(mentions, at));
  }
  return found;
}

/** Those of one symbol, of some, or of all. */
export function bindingsOf({ bindings, nodes }: SymbolTable, wanted?: number | ReadonlySet<number>): Binding[] {
  const found: Binding[] = [];
  for (let at = 0; at < bindings.length; at += BINDING_ROW) {
    if (typeof wanted === 'number' ? bindings[at] !== wanted : wanted?.has(bindings[at]) === false) continue;
    const [symbol, instance, word, left, right, first] = bindings.subarray(at, at + BINDING_ROW);
    found.push({
      symbol,
      instance,
      word: word === NONE ? undefined : word,
      range: left === NONE ? undefined : { left, right },
      nodes: Array.from(nodes.subarray(first, bindings.at(at + 2 * BINDING_ROW - 1))),
    });
  }
  return found;
}

/** For each symbol, the node of its first bit in its first instance, or -1. */
export function firstNodes({ names, bindings, nodes }: SymbolTable): Int32Array {
  const first = new Int32Array(names.length).fill(-1);
  for (let at = bindings.length - BINDING_ROW; at >= 0; at -= BINDING_ROW)
    first[bindings[at]] = nodes[bindings[at + 5]];
  return first;
}

export function regionsOf({ regions }: SymbolTable, file?: number): Region[] {
  const found: Region[] = [];
  for (let at = 0; at < regions.length; at += REGION_ROW) {
    const own = regions[at + 1];
    if (file !== undefined && own !== file) continue;
    found.push({
      kind: regions[at] ? 'statement' : 'operator',
      span: { file: own, start: regions[at + 2], end: regions[at + 3] },
      anchor: { file: own, start: regions[at + 4], end: regions[at + 5] },
    });
  }
  return found;
}

function unpackMention(rows: Int32Array, at: number): Mention {
  const [symbol, file, start, end, role, left, right] = rows.subarray(at, at + MENTION_ROW);
  return { symbol, span: { file, start, end }, role, select: left === NONE ? undefined : { left, right } };
}
