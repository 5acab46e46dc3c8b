import { declarationIn, isVector, shapeOf, typed } from '../../verilog/code/declarations.ts';
import { descendants } from '../../verilog/code/expressions.ts';
import { outwards, routineOf } from '../../verilog/code/items.ts';
import { identifier } from '../../verilog/identifiers.ts';
import type { Declared } from '../../verilog/rtl/outline.ts';
import { childOf, enclosing, isIdentifier, type SyntaxNode } from '../../verilog/rtl/tree.ts';
import { listed } from '../text/layout.ts';
import type { Slice } from './slice.ts';
import { literal } from './subject.ts';

// What a copy of some statements needs around it. An enum of the module cannot cross a port, so the copy has its
// members as parameters, and its variables as plain vectors.

/** Sign and range, or the name of a type that is no enum of this module. */
export function shapeIn(slice: Slice, declared: Declared): string {
  const { code } = slice.subject;
  const { prefix, node } = declarationIn(code, declared);
  if (prefix.end === 0) return '';
  const shape = shapeOf(code.textOf(prefix));
  const named = code.nodes.find((own) => own.type === 'type_declaration' && nameDefinedBy(slice, own) === shape);
  const enumeration = shape.startsWith('enum') || named ? enumIn(named ?? node) : undefined;
  return enumeration ? baseOf(slice, enumeration) : shapeOf(slice.quote(prefix));
}

/** Declares variables, those of one type together. */
export function variableLines(slice: Slice, variables: readonly Declared[]): string[] {
  const { code } = slice.subject;
  return groupedLines(
    variables.map((declared) => {
      const [shape, assignments] = [shapeIn(slice, declared), code.assignmentsTo(declared)];
      const keyword = assignments.some(({ item }) => routineOf(item)) ? 'reg' : 'wire';
      const initial = keyword === 'reg' ? declared.initialiser : undefined;
      const tail = [declared.dimensions, initial].map((part) => (part ? ` ${slice.quote(part)}` : '')).join('');
      const implied = declared === slice.subject.state ? slice.subject.impliedStart : undefined;
      return [
        typed(keyword, shape),
        identifier(declared.name) + tail + (implied && isVector(shape) ? ` = ${literal(implied)}` : ''),
      ];
    }),
  );
}

export function groupedLines(declarations: readonly (readonly [prefix: string, name: string])[]): string[] {
  return [...new Set(declarations.map(([prefix]) => prefix))].map((prefix) =>
    listed(
      `${prefix} `,
      declarations.flatMap(([own, name]) => (own === prefix ? [name] : [])),
      ';',
    ),
  );
}

export interface Definitions {
  /** Imports, parameters and types, which come before the ports. */
  readonly constants: readonly string[];
  readonly functions: readonly string[];
  /** The parameters that the instance must pass on. */
  readonly passed: readonly string[];
}

/** The definitions behind the words of a slice. They may add to its words and inputs. */
export function definitionsFor(slice: Slice): Definitions {
  for (;;) {
    const known = slice.words.size;
    const definitions = definitionsSoFar(slice);
    if (slice.words.size === known) return definitions;
  }
}

function definitionsSoFar(slice: Slice): Definitions {
  const { code, home } = slice.subject;
  const visible = new Set(outwards(home));
  const isVisible = (node: SyntaxNode): boolean => {
    const item = code.itemAt(node);
    const scope = outwards(item).find(({ kind }) => kind !== 'leaf' && kind !== 'region');
    const isInFunction = enclosing(node, new Set(['function_declaration'])) !== undefined;
    return scope !== undefined && visible.has(scope) && !isInFunction;
  };
  const isUsed = (name: SyntaxNode): boolean => slice.words.has(code.textOf(name).replace(/^\\/, ''));
  const counters = [...visible].flatMap(({ kind, node }) => (kind === 'loop' ? [node.children[0].children[0]] : []));
  const passed = counters.filter(isUsed).map((name) => code.textOf(name));
  const constants = passed.map((name) => `parameter ${name} = 0;`);
  const functions: string[] = [];
  for (const node of code.nodes) {
    const { type, children } = node;
    if (!/^(list_of_(param|type)_assignments|data_type|\w+_declaration)$/.test(type) || !isVisible(node)) continue;
    if (type === 'package_import_declaration') constants.push(slice.quote(node));
    if (type === 'genvar_declaration') {
      const names = children[0].children.filter((name) => isUsed(name) && !passed.includes(code.textOf(name)));
      constants.push(...names.map((name) => `genvar ${code.textOf(name)};`));
    }
    if (type === 'function_declaration') {
      const name = childOf(node, 'function_body_declaration')?.children.find(isIdentifier);
      if (name && isUsed(name)) functions.push(slice.quote(node));
    }
    if (type === 'type_declaration' && slice.words.has(nameDefinedBy(slice, node))) {
      const enumeration = enumIn(node);
      constants.push(
        enumeration
          ? `typedef ${typed('logic', baseOf(slice, enumeration))} ${nameDefinedBy(slice, node)};`
          : slice.quote(node),
      );
    }
    if (type === 'data_type' && childOf(node, 'enum_name_declaration'))
      constants.push(...memberLines(slice, node, isUsed));
    const used = type.startsWith('list_of') ? children.filter((assignment) => isUsed(assignment.children[0])) : [];
    if (used.length === 0) continue;
    const isOpen = code.module.syntax.parameters.some(({ name }) => name.start === used[0].start);
    const typeText = slice
      .quote({ start: node.parent?.start ?? node.start, end: node.start })
      .replace(/^(localparam|parameter)\b|\/\/.*/g, '');
    const prefix = `${isOpen ? 'parameter' : 'localparam'} ${typeText}`.replace(/\s+/g, ' ').trim();
    const values = used.map(
      (assignment) => slice.quote(assignment).replace(/\s+=/, ' =') + (assignment.children.length > 1 ? '' : ' = 1'),
    );
    constants.push(listed(`${prefix} `, values, ';'));
    if (isOpen) passed.push(...used.map((assignment) => slice.subject.editor.quote(assignment.children[0])));
  }
  return { constants, functions, passed };
}

function memberLines(slice: Slice, enumeration: SyntaxNode, isUsed: (name: SyntaxNode) => boolean): string[] {
  const { editor } = slice.subject;
  const members = enumeration.children.filter(({ type }) => type === 'enum_name_declaration');
  if (!members.some(({ children }) => isUsed(children[0]))) return [];
  let [base, offset] = ['', -1];
  const values = members.map((member) => {
    const [name, given] = [editor.quote(member.children[0]), childOf(member, 'constant_expression')];
    [base, offset] = given ? [name, 0] : [base, offset + 1];
    return `${name} = ${given ? slice.quote(given) : `${base && `${base} + `}${offset}`}`;
  });
  return [listed(`${typed('localparam', baseOf(slice, enumeration))} `, values, ';')];
}

function nameDefinedBy({ subject: { code } }: Slice, typedef: SyntaxNode): string {
  const name = typedef.children.findLast(isIdentifier);
  return name ? code.textOf(name) : '';
}

function enumIn(node: SyntaxNode): SyntaxNode | undefined {
  const type = descendants(node).find((own) => own.type === 'data_type');
  return childOf(type, 'enum_name_declaration') && type;
}

function baseOf(slice: Slice, enumeration: SyntaxNode): string {
  const base = childOf(enumeration, 'enum_base_type');
  return shapeOf(base ? slice.quote(base) : 'int');
}
