import { wordSet } from '../../formats/words.ts';
import type { BusRange } from '../../netlist/netlist.ts';
import type { Range } from '../preprocess/mapped-text.ts';
import type { Declared, ModuleSyntax, Name, Use } from './outline.ts';
import { childOf, enclosing, isIdentifier, isWithin, type SyntaxNode } from './tree.ts';

const DECLARES_SIGNAL = wordSet(
  'net_decl_assignment variable_decl_assignment ansi_port_declaration list_of_port_identifiers ' +
    'list_of_variable_port_identifiers list_of_variable_identifiers',
);
const DECLARES_OTHER = wordSet(
  'param_assignment list_of_tf_variable_identifiers tf_port_item list_of_genvar_identifiers for_variable_declaration',
);
const DECLARATIONS = wordSet(
  'net_declaration data_declaration port_declaration ansi_port_declaration struct_union_member',
);
const ROUTINES = wordSet('function_declaration task_declaration');
const BLOCKS = wordSet('generate_block seq_block loop_statement');
export const SCOPES = new Set([...ROUTINES, ...BLOCKS]);
const NOT_NETS = wordSet('name_of_instance module_instantiation named_parameter_assignment generate_block seq_block');
const BY_POSITION = wordSet('udp_instance');
const ASSIGNMENTS = new Map<string, Use['assignment']>([
  ['nonblocking_assignment', 'nonblocking'],
  ['clocking_drive', 'nonblocking'],
  ['net_assignment', 'continuous'],
  ['output_terminal', 'continuous'],
]);
const SELECT = /\s*\[\s*(\d+)\s*(?::\s*(\d+)\s*)?\]/y;
const MEMBER = /\s*\.\s*([A-Za-z_][\w$]*)/y;

export function nameOf(text: string, { start, end }: Range): Name {
  const spelling = text.slice(start, end).trimEnd();
  return { text: spelling.replace(/^\\/, ''), start, end: start + spelling.length };
}

export const rangeOf = ({ start, end }: Range): Range => ({ start, end });

/** Sorts the identifiers of a module into declarations and uses, and finds the declaration of each use. */
export function addNames(module: ModuleSyntax, identifiers: readonly SyntaxNode[], text: string): void {
  const isDeclaring = ({ parent }: SyntaxNode): boolean =>
    DECLARES_SIGNAL.has(parent?.type ?? '') || DECLARES_OTHER.has(parent?.type ?? '');
  for (const node of identifiers) if (isDeclaring(node)) declare(module, node, text);
  for (const node of identifiers) {
    const parent = node.parent as SyntaxNode;
    const name = nameOf(text, node);
    if (/^\s*::/.test(text.slice(name.end, name.end + 8))) module.imports.push(name);
    else if (parent.type === 'interface_port_header' && parent.children[0] === node) module.imports.push(name);
    const isShorthand = parent.type === 'named_port_connection' && !text.slice(node.end, parent.end).includes('(');
    const isQualified = /[.]\s*$|::\s*$/.test(text.slice(Math.max(0, node.start - 4), node.start));
    if (isDeclaring(node) || NOT_NETS.has(parent.type) || (isQualified && !isShorthand)) continue;
    const assignment = assignmentTo(node);
    const isImplicitNet =
      assignment === 'continuous' || parent.parent?.parent?.parent?.type.endsWith('port_connection');
    const declared = lookUp(module, name) ?? (isImplicitNet ? declareImplicit(module, name) : undefined);
    module.uses.push({
      ...name,
      declared,
      // The grammar takes an instance with connections by position for a primitive's, whose first is an output.
      assignment: assignment && enclosing(node, BY_POSITION) ? undefined : assignment,
      select: selectAt(text, name.end),
      member: memberAt(text, name.end),
    });
  }
}

export function lookUp({ declarations }: ModuleSyntax, name: Name): Declared | undefined {
  let found: Declared | undefined;
  for (const declared of declarations.get(name.text) ?? [])
    if (isWithin(name, declared.scope) && (!found || isWithin(declared.scope, found.scope))) found = declared;
  return found;
}

function declareImplicit(module: ModuleSyntax, name: Name): Declared {
  const declared = {
    name: name.text,
    places: [name],
    scope: rangeOf(module),
    labels: [],
    isSignal: true,
    statement: name,
  };
  module.declarations.set(name.text, [...(module.declarations.get(name.text) ?? []), declared]);
  return declared;
}

function declare(module: ModuleSyntax, node: SyntaxNode, text: string): void {
  const parent = node.parent as SyntaxNode;
  const statement = enclosing(node, DECLARATIONS) ?? parent;
  const holder = parent.type === 'ansi_port_declaration' ? parent : statement;
  if (holder.type === 'struct_union_member') return;
  const name = nameOf(text, node);
  const scope = rangeOf(enclosing(node, SCOPES) ?? module);
  const all = module.declarations.get(name.text) ?? [];
  module.declarations.set(name.text, all);
  let declared = all.find((other) => other.scope.start === scope.start);
  if (!declared) {
    const isSignal = DECLARES_SIGNAL.has(parent.type) && !enclosing(node, ROUTINES);
    all.push(
      (declared = { name: name.text, places: [], scope, labels: labelsOf(node, text), isSignal, statement: name }),
    );
  }
  declared.places.push(name);
  const type = typeOf(holder);
  if (!type && declared.type) return;
  const after = parent.children.slice(parent.children.indexOf(node) + 1);
  const next = after.findIndex(isIdentifier);
  const own = next < 0 ? after : after.slice(0, next);
  const dimensions = own.filter((child) => child.type.endsWith('dimension'));
  const value = own.find((child) => child.type.endsWith('expression'));
  declared.type = type && rangeOf(type);
  declared.statement = rangeOf(holder);
  declared.dimensions =
    dimensions.length > 0 ? { start: dimensions[0].start, end: dimensions[dimensions.length - 1].end } : undefined;
  declared.initialiser = value && { start: dimensions.at(-1)?.end ?? name.end, end: value.end };
}

/** A port with no header of its own has that of the port before it. */
function typeOf(declaration: SyntaxNode): SyntaxNode | undefined {
  let typed = declaration;
  if (declaration.type === 'ansi_port_declaration') {
    const earlier = declaration.parent?.children.filter(({ start }) => start <= declaration.start) ?? [];
    typed = earlier.findLast(({ children }) => children.some(({ type }) => type.endsWith('_header'))) ?? declaration;
  }
  const open = [typed];
  for (const node of open) {
    if (node.type === 'data_type' || node.type === 'interface_port_header') return node;
    open.push(...node.children.filter(({ type }) => /type|_header$|put_declaration$/.test(type)));
  }
  // A type's name in front of a list of names also parses as a net type.
  return typed.type === 'net_declaration' && isIdentifier(typed.children[0])
    ? { ...typed, end: (childOf(typed, 'list_of_net_decl_assignments') ?? typed).start }
    : undefined;
}

function labelsOf(node: SyntaxNode, text: string): string[] {
  const labels: string[] = [];
  for (let block = enclosing(node, BLOCKS); block; block = enclosing(block, BLOCKS)) {
    const label = block.children.at(0);
    if (label && isIdentifier(label)) labels.unshift(nameOf(text, label).text);
  }
  return labels;
}

function assignmentTo(identifier: SyntaxNode): Use['assignment'] {
  let node = identifier;
  if (node.parent?.type === 'hierarchical_identifier' && node.parent.children[0] === node) node = node.parent;
  if (!node.parent?.type.endsWith('_lvalue')) return undefined;
  while (node.parent?.type.endsWith('_lvalue')) node = node.parent;
  return ASSIGNMENTS.get(node.parent?.type ?? '') ?? 'blocking';
}

function selectAt(text: string, offset: number): BusRange | undefined {
  SELECT.lastIndex = offset;
  const match = SELECT.exec(text);
  return match ? { left: Number(match[1]), right: Number(match.at(2) ?? match[1]) } : undefined;
}

function memberAt(text: string, offset: number): Name | undefined {
  MEMBER.lastIndex = offset;
  const member = MEMBER.exec(text)?.[1];
  return member === undefined
    ? undefined
    : { text: member, start: MEMBER.lastIndex - member.length, end: MEMBER.lastIndex };
}
