import type { Range } from '../preprocess/mapped-text.ts';
import type { Declared } from '../rtl/outline.ts';
import { enclosing, isIdentifier, type SyntaxNode } from '../rtl/tree.ts';
import type { ModuleCode } from './module-code.ts';

/** Where a name is declared with its type. */
export interface Declaration {
  /** The statement, or the entry in the module's list of ports. */
  readonly node: SyntaxNode;
  readonly isInHeader: boolean;
  /** Direction and type. In the header it may stand before an earlier port. */
  readonly prefix: Range;
  /** Each name that shares the prefix, with its dimensions and initial value. */
  readonly declarators: readonly Range[];
  readonly index: number;
}

const STATEMENTS = new Set(
  'net_declaration data_declaration port_declaration ansi_port_declaration tf_port_item tf_port_declaration'.split(' '),
);
const KEYWORDS = /^(?:\s*(?:input|output|inout|var|wire|reg|logic|bit|tri|wand|wor|uwire|automatic|static)\b)+/;
const ATOMS: Partial<Record<string, string>> = {
  integer: 'signed [31:0]',
  int: 'signed [31:0]',
  'int unsigned': '[31:0]',
  byte: 'signed [7:0]',
  shortint: 'signed [15:0]',
  longint: 'signed [63:0]',
};

export function declarationIn(code: ModuleCode, { places }: Declared): Declaration {
  const place = places[places.length - 1];
  const name = code.identifierAt(place);
  const node = enclosing(name, STATEMENTS);
  if (!node) return { node: name, isInHeader: false, prefix: { start: 0, end: 0 }, declarators: [place], index: 0 };
  const isInHeader = node.type === 'ansi_port_declaration';
  const declarators = isInHeader ? portsSharingType(node) : declaratorsBeside(name);
  const opening = isInHeader ? (code.identifierAt(declarators[0]).parent as SyntaxNode) : node;
  const index = declarators.findIndex(({ start }) => start === place.start);
  return { node, isInHeader, prefix: { start: opening.start, end: declarators[0].start }, declarators, index };
}

function portsSharingType(port: SyntaxNode): Range[] {
  const ports = port.parent?.children.filter(({ type }) => type === port.type) ?? [port];
  const hasType = ({ children }: SyntaxNode): boolean => !isIdentifier(children[0]);
  const first = ports.findLastIndex((other) => other.start <= port.start && hasType(other));
  const next = ports.findIndex((other) => other.start > port.start && hasType(other));
  return ports
    .slice(Math.max(0, first), next < 0 ? undefined : next)
    .map(({ children, start, end }) => ({ start: children.find(isIdentifier)?.start ?? start, end }));
}

function declaratorsBeside(name: SyntaxNode): Range[] {
  const holder = name.parent as SyntaxNode;
  if (holder.type.endsWith('_assignment')) return holder.parent?.children ?? [holder];
  const declarators: Range[] = [];
  for (const part of holder.children) {
    const start = isIdentifier(part) ? part.start : declarators.pop()?.start;
    if (start !== undefined) declarators.push({ start, end: part.end });
  }
  return declarators;
}

/** What a prefix says beside direction and keyword: a sign and a range, the name of a type, or nothing. */
export function shapeOf(prefix: string): string {
  const shape = prefix
    .replace(KEYWORDS, '')
    .replace(/#\s*(\([^)]*\)|[\w.]+)\s*$/, '')
    .replace(/\s+/g, ' ')
    .trim();
  return ATOMS[shape] ?? shape;
}

export function isVector(shape: string): boolean {
  return /^($|\[|(un)?signed\b)/.test(shape);
}

/** A node with the attributes before it. */
export function withAttributes(node: SyntaxNode): Range {
  const siblings = node.parent?.children ?? [node];
  let first = siblings.indexOf(node);
  while (siblings[first - 1]?.type === 'attribute_instance') first--;
  return { start: siblings[first].start, end: node.end };
}

/** The attributes that stand before a declaration. */
export function attributesOf({ node }: Declaration): Range {
  return { start: withAttributes(node).start, end: node.start };
}

export function typed(keyword: string, shape: string): string {
  return isVector(shape) ? `${keyword} ${shape}`.trim() : shape;
}
