import { attributesOf, type Declaration, declarationIn, isVector, shapeOf } from '../../verilog/code/declarations.ts';
import { markText } from '../../verilog/code/marks.ts';
import { identifier } from '../../verilog/identifiers.ts';
import { KEEP_PROCESS, KEEP_STATE } from '../../verilog/keep.ts';
import type { Range } from '../../verilog/preprocess/mapped-text.ts';
import type { Declared } from '../../verilog/rtl/outline.ts';
import type { Item } from '../../verilog/code/items.ts';
import { after, before } from '../rtl/rewrite.ts';
import type { ModuleEditor } from './editor.ts';

/** Gives a name a declaration of its own, with `prefix` for its direction and type. The names beside it keep theirs, except `peers`, which get the same in calls of their own. */
export function isolate(
  editor: ModuleEditor,
  declaration: Declaration,
  prefix: string,
  attributes = '',
  peers: readonly number[] = [],
): void {
  const { code } = editor;
  const { declarators, index, isInHeader, node } = declaration;
  const shared = editor.quote(declaration.prefix);
  const restart = (at: number, text: string): void => restartAt(editor, declaration, at, text);
  const indent = editor.indentAt(declaration.prefix.start);
  const lead = (text: string): string =>
    attributes ? `${attributes}${isInHeader ? ' ' : `\n${indent}`}${text}` : text;
  const inherited = isInHeader ? '' : editor.quote(attributesOf(declaration));
  const again = (text: string): string => (inherited ? `${inherited} ${text}` : text);
  if (index > 0 && !peers.includes(index - 1)) restart(index, lead(again(prefix)));
  if (index === 0) {
    if (attributes) editor.insert(before(node.start, lead('')));
    const end = declaration.prefix.start + code.textOf(declaration.prefix).length;
    if (prefix !== shared) editor.replace({ start: declaration.prefix.start, end }, prefix);
  }
  if (index < declarators.length - 1 && !peers.includes(index + 1) && (!isInHeader || prefix !== shared))
    restart(index + 1, again(shared));
}

/** Gives each of some names a declaration of its own, so that later edits of them do not meet. */
export function declareApart(editor: ModuleEditor, all: readonly Declared[]): void {
  const done = new Set<number>();
  for (const declared of all) {
    const declaration = declarationIn(editor.code, declared);
    const { declarators, index, isInHeader, prefix } = declaration;
    const text = `${isInHeader ? '' : editor.quote(attributesOf(declaration))} ${editor.quote(prefix)}`.trim();
    for (const at of [index, index + 1].filter((cut) => cut > 0 && cut < declarators.length)) {
      if (!done.has(declarators[at].start)) restartAt(editor, declaration, at, text);
      done.add(declarators[at].start);
    }
  }
}

/** Ends a declaration before one of its names, and starts another with `text`. */
function restartAt(
  editor: ModuleEditor,
  { declarators, isInHeader, prefix }: Declaration,
  at: number,
  text: string,
): void {
  const { code } = editor;
  const { start } = declarators[at];
  if (isInHeader) return editor.insert(before(start, `${text} `));
  const comma = code.text.indexOf(',', declarators[at - 1].end);
  const blanks = { start: Math.max(comma + 1, code.text.lastIndexOf('\n', start) + 1), end: start };
  const opening = `${blanks.start === comma + 1 ? '\n' : ''}${editor.indentAt(prefix.start)}${text} `;
  editor.replace({ start: comma, end: comma + 1 }, ';');
  if (blanks.end > blanks.start && editor.sourceOf(blanks).trim() === '') editor.replace(blanks, opening);
  else editor.insert(before(start, opening));
}

/** The first place in the body where they can use it. */
export function linesAfterDeclaration(editor: ModuleEditor, declared: Declared, lines: readonly string[]): void {
  const { code } = editor;
  const { declarators, index, isInHeader, node } = declarationIn(code, declared);
  if (isInHeader) editor.linesAfter(code.module.syntax.header.end, lines, editor.indentAt(code.root.children[0].start));
  else editor.linesAfter(code.text.indexOf(';', declarators[index].end) + 1, lines, editor.indentAt(node.start));
}

export function keptAttributes(marks: readonly string[]): string {
  return KEEP_STATE.before.replace(' *) ', `, ${markText(marks)} *)`);
}

/** Declares a register of a guard. */
export function keptCheck(declaration: string): string[] {
  return [KEEP_STATE.before.trim(), `${declaration}${KEEP_STATE.after};`];
}

/** Tells synthesis to leave a register and its code as they are, and marks it as hardened. */
export function keepRegister(editor: ModuleEditor, declared: Declared, marks: readonly string[]): void {
  const { code } = editor;
  const declaration = declarationIn(code, declared);
  const given = attributesOf(declaration);
  const valueOf = (name: string): Range | undefined => {
    const match = new RegExp(String.raw`\b${name}\s*=\s*"[^"]*"`).exec(code.text.slice(given.start, given.end));
    return match ? { start: given.start + match.index, end: given.start + match.index + match[0].length } : undefined;
  };
  const [mark, encoding] = [valueOf('redoubt'), valueOf('fsm_encoding')];
  if (mark) return editor.replace(mark, markText(marks));
  if (encoding) editor.replace(encoding, 'fsm_encoding = "none"');
  const attributes = keptAttributes(marks).replace(encoding ? 'fsm_encoding = "none", ' : '', '');
  isolate(editor, declaration, editor.quote(declaration.prefix), attributes);
  editor.insert(after(declaration.declarators[declaration.index].end, KEEP_STATE.after));
}

/** An enum that is declared on its variables gets a name, since they are to be declared apart. */
export function nameEnum(editor: ModuleEditor, declared: Declared): void {
  const { prefix, declarators, node } = declarationIn(editor.code, declared);
  const type = editor.claim(`${declared.name}_e`);
  editor.insert(before(prefix.start, 'typedef '));
  editor.insert(before(declarators[0].start, `${type};\n${editor.indentAt(node.start)}${type} `));
}

export function keepBlock(editor: ModuleEditor, block: Item): void {
  const isKept = /\(\*[^()]*\bkeep\b[^()]*\*\)\s*$/.test(
    editor.code.text.slice(Math.max(0, block.node.start - 200), block.node.start),
  );
  if (!isKept) editor.insert(before(block.node.start, KEEP_PROCESS.before));
}

/**
 * Makes a variable a net that something else can drive, and declares `name` with its type and initial value. With
 * `marks`, the new variable is kept. The caller renames the uses.
 */
export function splitVariable(editor: ModuleEditor, declared: Declared, name: string, marks?: readonly string[]): void {
  const { code } = editor;
  const declaration = declarationIn(code, declared);
  const prefix = editor.quote(declaration.prefix);
  const dimensions = declared.dimensions ? ` ${editor.quote(declared.dimensions)}` : '';
  const initial = declared.initialiser && ` ${editor.quote(declared.initialiser)}`;
  if (declared.initialiser) editor.replace(declared.initialiser, '');
  const [, direction = '', type] = /^(output\s+)?(.*)$/s.exec(`${prefix} `) as RegExpExecArray;
  const shape = shapeOf(type);
  if (/^(reg|integer)\b/.test(type)) {
    const net = /^reg\b/.test(type) ? type.replace(/^reg ?(?= )|^reg/, 'wire') : `wire ${shape}`;
    isolate(editor, declaration, (direction + net).trim());
  }
  const own = (isVector(shape) && !/^[a-z]/.test(type.replace(/^(un)?signed/, '')) ? `wire ${type}` : type).trim();
  const lines = [
    ...(marks ? [keptAttributes(marks)] : []),
    `${own.replace(/\s+/g, ' ')} ${identifier(name)}${dimensions}${initial ?? ''}${marks ? KEEP_STATE.after : ''};`,
  ];
  linesAfterDeclaration(editor, declared, lines);
}
