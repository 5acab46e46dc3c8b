import { locate } from '../../netlist/source.ts';
import { declarationIn } from '../../verilog/code/declarations.ts';
import type { Declared, InstanceSyntax } from '../../verilog/rtl/outline.ts';
import { childOf, type SyntaxNode } from '../../verilog/rtl/tree.ts';
import { after, before } from '../rtl/rewrite.ts';
import type { ModuleEditor } from './editor.ts';

/** Adds an output after a module's last port, laid out as that one is. */
export function addOutput(editor: ModuleEditor, name: string, range: string): void {
  const { code } = editor;
  const { portList, isAnsi, ports, declarations, header } = code.module.syntax;
  const typed = ports.flatMap((port) => declarations.get(port)?.at(0) ?? []);
  const directed = typed.map((port) => declarationIn(code, { ...port, places: port.places.slice(0, 1) }));
  const inOrder = directed.toSorted((a, b) => a.node.start - b.node.start);
  const model = inOrder.at(-1);
  if (!portList || !model) throw editor.refusal('the alarm needs a module with a list of ports', header);
  const words = directed.map(({ prefix }) => code.textOf(prefix)).join(' ');
  const keyword = /\blogic\b/.test(words) ? 'logic' : /\bwire\b/.test(words) ? 'wire' : '';
  const prefix = editor.sourceOf(model.prefix);
  const isAligned = directed.some((other) => / {2}/.test(editor.sourceOf(other.prefix))) && !prefix.includes('\t');
  const gap = prefix.includes('\t') ? '\t' : ' ';
  const declaration =
    ['output', keyword, range]
      .filter(Boolean)
      .join(gap)
      .padEnd(isAligned ? prefix.length - 1 : 0) +
    gap +
    name;
  addToList(
    editor,
    { start: portList.start, end: portList.end },
    isAnsi ? declaration : name,
    isAnsi ? model.prefix.start : undefined,
  );
  if (isAnsi) return;
  const last = inOrder.findLast(({ node }) => !editor.isConditional(node)) ?? model;
  const end = code.text.indexOf(';', last.declarators[last.declarators.length - 1].end) + 1;
  editor.linesAfter(end, [`${declaration};`], editor.indentAt(last.node.start));
}

/** `list` ends with a parenthesis. The entry gets a line of its own if the one at `lastEntry` has. */
function addToList(
  editor: ModuleEditor,
  list: { start: number; end: number },
  entry: string,
  lastEntry?: number,
): void {
  const { code, round } = editor;
  const end = code.text.slice(0, list.end - 1).trimEnd().length;
  const start = lastEntry ?? Math.max(code.text.lastIndexOf(',', end), list.start) + 1;
  const first = start + code.text.slice(start, end).search(/\S|$/);
  const { file, start: at } = code.spanOf({ start: first, end: first + 1 });
  const indent = editor.indentAt(first);
  const lead = round.sources[file].text.slice(at - locate(round.sources[file], at).column + 1, at);
  const isEmpty = code.text[end - 1] === '(';
  const closing = { start: list.end - 1, end: list.end };
  // After the `endif, the entry is the last one whichever macros are defined.
  if (!isEmpty && editor.isConditional({ start: end - 1, end: list.end }) && !editor.isConditional(closing)) {
    const outer = editor.indentAt(closing.start);
    return editor.insert(before(closing.start, `${indent.slice(outer.length)}, ${entry}\n${outer}`));
  }
  if (!isEmpty) editor.insert(after(end, ','));
  editor.insert(after(end, isEmpty ? entry : /^\s*(\(\*.*\*\)\s*)?$/.test(lead) ? `\n${indent}${entry}` : ` ${entry}`));
}

export interface Connection {
  readonly isOpen: boolean;
  /** By `.*`. */
  readonly isImplied: boolean;
  /** The net of the parent that it drives, whole or in part. */
  readonly net?: Declared;
}

function entriesOf({ code }: ModuleEditor, { name }: InstanceSyntax): readonly SyntaxNode[] {
  return childOf(code.identifierAt(name).parent?.parent, 'list_of_port_connections')?.children ?? [];
}

function entryFor(editor: ModuleEditor, instance: InstanceSyntax, port: string): SyntaxNode | undefined {
  const entries = entriesOf(editor, instance);
  const place = editor.round.modules.get(instance.module.text)?.syntax.ports.indexOf(port) ?? -1;
  if (entries.at(0)?.type !== 'ordered_port_connection')
    return entries.find(({ children }) => children.length > 0 && editor.code.textOf(children[0]) === port);
  return entries.find((entry, at) => commasBefore(editor, instance, entry.start, at) === place);
}

/** A position that is left open has no entry, so the commas tell. */
function commasBefore(editor: ModuleEditor, instance: InstanceSyntax, offset: number, count: number): number {
  const { text } = editor.code;
  const bounds = [
    text.indexOf('(', instance.name.end),
    ...entriesOf(editor, instance)
      .slice(0, count)
      .flatMap(({ start, end }) => [start, end]),
    offset,
  ];
  return bounds.reduce(
    (commas, from, at) => commas + (at % 2 === 0 ? text.slice(from, bounds[at + 1]).split(',').length - 1 : 0),
    0,
  );
}

export function connectionOf(editor: ModuleEditor, instance: InstanceSyntax, port: string): Connection {
  const { code, round } = editor;
  const entry = entryFor(editor, instance, port);
  const hasPort = round.modules.get(instance.module.text)?.syntax.ports.includes(port) ?? false;
  const isImplied = !entry && hasPort && entriesOf(editor, instance).some((other) => code.textOf(other) === '.*');
  const net = isImplied
    ? code.module.syntax.declarations.get(port)?.at(0)
    : entry && code.usesIn(entry).at(0)?.declared;
  return { isOpen: net === undefined, isImplied, net };
}

/** Connects a port that is open or implied. A new port is the last one of its module. */
export function connect(editor: ModuleEditor, instance: InstanceSyntax, port: string, net: string): void {
  const entries = entriesOf(editor, instance);
  const entry = entryFor(editor, instance, port);
  if (entries.at(0)?.type !== 'ordered_port_connection') {
    if (entry) return editor.replace(entry, `.${port}(${net})`);
    const last = entries.at(-1);
    const model = /^(\.[\w$]+ *)\(( ?)/.exec(last ? editor.sourceOf(last) : '');
    const width = model?.[1].endsWith(' ') ? model[1].length - 1 : 0;
    return addToList(editor, instance.range, `${`.${port}`.padEnd(width)}${width ? ' ' : ''}(${net})`, last?.start);
  }
  const ports = editor.round.modules.get(instance.module.text)?.syntax.ports ?? [];
  const place = ports.includes(port) ? ports.indexOf(port) : ports.length;
  const given = commasBefore(editor, instance, instance.range.end, entries.length) + 1;
  if (place < given)
    throw editor.refusal(`connect the port '${port}' of this instance, or connect its ports by name`, instance.name);
  addToList(editor, instance.range, ', '.repeat(place - given) + net, entries.at(-1)?.start);
}
