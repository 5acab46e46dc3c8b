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
  /** For one bit of a bus, its distance from the left index. */
  readonly bit?: number;
}

/** The nodes of a symbol's bits in one instance of its module; -1 for a bit without a node. */
export interface Binding {
  readonly instance: string;
  readonly nodes: number[];
}

/** The nets as the text names them. Rows are packed, so that a large table crosses threads quickly. */
export interface SymbolTable {
  readonly names: readonly string[];
  readonly buses: ReadonlyMap<number, BusRange>;
  readonly instances: readonly string[];
  /** Rows of symbol, file, start, end, role, bit. */
  readonly mentions: Int32Array;
  /** Rows of symbol, instance, node; the bits of a bus follow each other. */
  readonly bindings: Int32Array;
}

const MENTION_ROW = 6;
const BINDING_ROW = 3;

export class SymbolTableBuilder {
  private readonly names: string[] = [];
  private readonly buses = new Map<number, BusRange>();
  private readonly instances: string[] = [];
  private readonly mentions: number[] = [];
  private readonly bindings: number[] = [];

  addSymbol(name: string, range?: BusRange): number {
    if (range) this.buses.set(this.names.length, range);
    return this.names.push(name) - 1;
  }

  addInstance(path: string): number {
    return this.instances.push(path) - 1;
  }

  mention(symbol: number, span: Span, role: Role, bit = -1): void {
    this.mentions.push(symbol, span.file, span.start, span.end, role, bit);
  }

  bind(symbol: number, instance: number, net: number): void {
    this.bindings.push(symbol, instance, net);
  }

  table(nodeOfNet: (net: number) => number): SymbolTable {
    const bindings = new Int32Array(this.bindings);
    for (let at = BINDING_ROW - 1; at < bindings.length; at += BINDING_ROW) bindings[at] = nodeOfNet(bindings[at]);
    const { names, buses, instances } = this;
    return { names, buses, instances, mentions: new Int32Array(this.mentions), bindings };
  }
}

export function mentionAt({ mentions }: SymbolTable, file: number, offset: number): Mention | undefined {
  for (let at = 0; at < mentions.length; at += MENTION_ROW) {
    if (mentions[at + 2] <= offset && offset <= mentions[at + 3] && mentions[at + 1] === file) {
      return unpackMention(mentions, at);
    }
  }
  return undefined;
}

/** The places that name the symbol, or every symbol if none is given. Labels are left out. */
export function mentionsOf({ mentions }: SymbolTable, symbol?: number): Mention[] {
  const found: Mention[] = [];
  for (let at = 0; at < mentions.length; at += MENTION_ROW) {
    if (symbol === undefined || mentions[at] === symbol) found.push(unpackMention(mentions, at));
  }
  return found.filter(({ role }) => role !== Role.Label);
}

export function bindingsOf({ bindings, instances }: SymbolTable, symbol: number): Binding[] {
  const found = new Map<number, Binding>();
  for (let at = 0; at < bindings.length; at += BINDING_ROW) {
    if (bindings[at] !== symbol) continue;
    const instance = bindings[at + 1];
    const binding = found.get(instance) ?? { instance: instances[instance], nodes: [] };
    binding.nodes.push(bindings[at + 2]);
    found.set(instance, binding);
  }
  return [...found.values()];
}

/** For each symbol, the node of its first bit in its first instance, or -1. */
export function firstNodes({ names, bindings }: SymbolTable): Int32Array {
  const nodes = new Int32Array(names.length).fill(-1);
  for (let at = bindings.length - BINDING_ROW; at >= 0; at -= BINDING_ROW) nodes[bindings[at]] = bindings[at + 2];
  return nodes;
}

function unpackMention(rows: Int32Array, at: number): Mention {
  const [symbol, file, start, end, role, bit] = rows.subarray(at, at + MENTION_ROW);
  return { symbol, span: { file, start, end }, role, bit: bit < 0 ? undefined : bit };
}
