import { nameOf } from '../rtl/outline-names.ts';
import type { ModuleInUnit } from '../rtl/outline.ts';
import { childOf, type SyntaxNode } from '../rtl/tree.ts';
import { bare, descendants, isChoice, operatorOf, partsOf } from './expressions.ts';
import { type ModuleCode, treeOf } from './module-code.ts';

export interface Value {
  readonly number: bigint;
  /** Absent for a plain integer. */
  readonly width?: number;
}

/** A parameter or a member of an enum. */
export interface NamedConstant {
  readonly name: string;
  readonly node: SyntaxNode;
  /** A module or package in whose file it stands. */
  readonly owner: ModuleInUnit;
}

const LITERAL = /^(?:(\d+)?\s*'s?([bodh])\s*)?([\da-f][\da-f_]*)$/i;
const NAME = /^(?:[\w$]+\s*::\s*)?(?:([A-Za-z_][\w$]*)|\\(\S+)\s*)$/;
const RADIX: Record<string, string> = { b: '0b', o: '0o', d: '', h: '0x' };
const WIDEST_SHIFT = 4096n;

const OPERATORS: Partial<Record<string, (a: bigint, b: bigint) => bigint | undefined>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0n ? undefined : a / b),
  '**': (a, b) => (b < 0n || b > WIDEST_SHIFT ? undefined : a ** b),
  '<<': (a, b) => (b > WIDEST_SHIFT ? undefined : a << b),
  '>>': (a, b) => (b < 0n ? undefined : a >> b),
  '|': (a, b) => a | b,
  '&': (a, b) => a & b,
  '^': (a, b) => a ^ b,
};

/** The constants that a module can name: its own, those of its file, and those of the design's packages. */
export async function constantsOf(code: ModuleCode, modules: ReadonlyMap<string, ModuleInUnit>): Promise<Constants> {
  const named = new Map<string, NamedConstant>();
  const add = (owner: ModuleInUnit, nodes: readonly SyntaxNode[]): void => {
    for (const node of nodes) {
      if (node.type !== 'param_assignment' && node.type !== 'enum_name_declaration') continue;
      const name = nameOf(owner.unit.expanded.text, node.children[0]).text;
      named.set(name, { name, node, owner });
    }
  };
  const imported = new Set(
    [...code.module.syntax.imports, ...code.module.unit.outline.imports].map(({ text }) => text),
  );
  const packages = [...modules.values()].filter(({ syntax }) => syntax.kind === 'package');
  packages.sort((a, b) => Number(imported.has(a.syntax.name.text)) - Number(imported.has(b.syntax.name.text)));
  for (const owner of [...packages, code.module]) {
    const outside = (await treeOf(owner)).children.filter(({ type }) => !/^(module|interface)_/.test(type));
    add(owner, outside.flatMap(descendants));
  }
  add(code.module, code.nodes);
  return new Constants(named);
}

/** Works out the constants that people write states with, from the default values. It only names and finds things: no proof rests on it. */
export class Constants {
  private readonly values = new Map<SyntaxNode, Value | undefined>();

  constructor(readonly named: ReadonlyMap<string, NamedConstant>) {}

  /** The constant that an expression is, with nothing around it. */
  namedAt(expression: SyntaxNode, text: string): NamedConstant | undefined {
    const { start, end } = bare(expression);
    const match = NAME.exec(text.slice(start, end));
    return this.named.get(match?.at(1) ?? match?.at(2) ?? '');
  }

  valueOf({ node, owner }: NamedConstant): Value | undefined {
    return this.declared(node, owner.unit.expanded.text);
  }

  evaluate(expression: SyntaxNode, text: string): Value | undefined {
    const node = bare(expression);
    const own = text.slice(node.start, node.end);
    const named = this.namedAt(node, text);
    if (named) return this.valueOf(named);
    if (node.type === 'primary_literal') return literalValue(own);
    if (node.type.endsWith('cast')) return this.evaluate(node.children[node.children.length - 1], text);
    const argument =
      /^\$clog2\b/.test(own) &&
      /call$/.test(node.type) &&
      descendants(node).find(({ type }) => type.endsWith('expression'));
    if (argument) return ceilingLog(this.evaluate(argument, text));
    if (node.type.endsWith('multiple_concatenation')) {
      const [count, part] = node.children.map((child) => this.evaluate(child, text));
      return count && part && count.number > 0n && count.number < WIDEST_SHIFT
        ? Array<Value>(Number(count.number)).fill(part).reduce(joined)
        : undefined;
    }
    const isOperation = isChoice(node) || partsOf(node) !== undefined || operatorOf(node, text) !== undefined;
    const operands = isOperation ? node.children.map((child) => this.evaluate(child, text)) : [];
    if (!isOperation || !operands.every((value) => value !== undefined)) return undefined;
    if (isChoice(node)) return operands[operands[0].number ? 1 : 2];
    if (partsOf(node)) return operands.reduce(joined);
    const number = OPERATORS[operatorOf(node, text) as string]?.(operands[0].number, operands[1].number);
    return number === undefined ? undefined : { number };
  }

  private declared(node: SyntaxNode, text: string): Value | undefined {
    if (this.values.has(node)) return this.values.get(node);
    // A constant that is defined by itself has no value.
    this.values.set(node, undefined);
    const given = node.children.find(({ type }) => type.endsWith('expression'));
    const members = node.parent?.children.filter(({ type }) => type === 'enum_name_declaration') ?? [];
    const earlier = members.indexOf(node) > 0 ? this.declared(members[members.indexOf(node) - 1], text) : undefined;
    const implied = members[0] === node ? { number: 0n } : earlier && { number: earlier.number + 1n };
    const value: Value | undefined = given ? this.evaluate(given, text) : implied;
    const type = childOf(node.parent, 'enum_base_type') ?? childOf(node.parent?.parent, 'data_type_or_implicit');
    const range = type && descendants(type).find((part) => part.type === 'constant_range');
    const [left, right] = range?.children.map((bound) => this.evaluate(bound, text)?.number) ?? [];
    const width = left !== undefined && right !== undefined ? Math.abs(Number(left - right)) + 1 : value?.width;
    this.values.set(node, value && { number: value.number, width });
    return this.values.get(node);
  }
}

function literalValue(text: string): Value | undefined {
  if (/^'[01]$/.test(text)) return { number: -BigInt(text[1]) };
  const match = LITERAL.exec(text);
  if (!match) return undefined;
  const [size, radix, digits] = [match.at(1), match.at(2) ?? 'd', match[3].replaceAll('_', '')];
  try {
    return {
      number: BigInt(RADIX[radix.toLowerCase()] + digits),
      width: size === undefined ? undefined : Number(size),
    };
  } catch {
    return undefined;
  }
}

function joined(high: Value, { number, width = 32 }: Value): Value {
  return { number: (high.number << BigInt(width)) | BigInt.asUintN(width, number), width: (high.width ?? 32) + width };
}

function ceilingLog(value: Value | undefined): Value | undefined {
  return value && { number: BigInt(value.number <= 1n ? 0 : (value.number - 1n).toString(2).length) };
}
