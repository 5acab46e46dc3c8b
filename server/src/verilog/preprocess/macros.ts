import { quoted, syntaxError } from '../../formats/words.ts';
import type { Span } from '../../netlist/source.ts';
import { MappedText, type Range } from './mapped-text.ts';

export interface Macro {
  /** Absent if it takes no parentheses. */
  readonly formals?: readonly { readonly name: string; readonly fallback?: string }[];
  readonly body: string;
}

export const STRING = String.raw`"(?:\\[^]|[^"\\\r\n])*"`;
export const COMMENT = String.raw`//[^\r\n]*|/\*[^]*?(?:\*/|$)`;

const DEFINITION_PART = new RegExp(String.raw`\\[ \t]*(?:\r\n?|\n)|[\r\n]|\x60\\?\x60?"|${STRING}|${COMMENT}|[^]`, 'y');
const ARGUMENT_PART = new RegExp(String.raw`${STRING}|${COMMENT}|\\\S+|[()[\]{},]`, 'g');
const BODY_PART = new RegExp(String.raw`\x60\\\x60"|\x60"|\x60\x60|${STRING}|[A-Za-z_][\w$]*|\d\w*`, 'g');
const OPERATORS = new Map([
  ['`\\`"', '\\"'],
  ['`"', '"'],
  ['``', ''],
]);

/** Reads what follows the name in a `define, up to the end of its last line. */
export function readDefinition(text: string, start: number, span: Span): { macro: Macro; end: number } {
  let body = '';
  let end = start;
  let isQuoting = false;
  while (end < text.length) {
    DEFINITION_PART.lastIndex = end;
    let [part] = DEFINITION_PART.exec(text) as RegExpExecArray;
    if (part === '\r' || part === '\n') break;
    if (part === '`"') isQuoting = !isQuoting;
    else if (isQuoting && part[0] === '/') part = '/';
    // A comment may end in the backslash that continues the line.
    if (part.startsWith('//')) part = part.replace(/\\[ \t]*$/, '');
    end += part.length;
    body += /^(\/[/*]|\\.*[\r\n])/.test(part) ? '\n' : part;
  }
  if (body[0] !== '(') return { macro: { body: body.trim() }, end };
  const list = argumentList(body, 0);
  if (!list) throw syntaxError("the macro's list of arguments is never closed", span);
  const formals = list.ranges
    .map(({ start: from, end: to }) => /^([^=]*)(?:=([^]*))?$/.exec(body.slice(from, to)) as RegExpExecArray)
    .map((match) => ({ name: match[1].trim(), fallback: match.at(2)?.trim() }))
    .filter(({ name }) => name !== '');
  return { macro: { formals, body: body.slice(list.end).trim() }, end };
}

/**
 * The text that a use stands for. The arguments keep their own places; the rest has that of the whole use.
 * It is cut short once its weight is above `room`.
 */
export function expandUse(
  macro: Macro,
  input: MappedText,
  name: Range,
  room: number,
): { expansion: MappedText; end: number } {
  const { values, end } = macro.formals ? readArguments(macro.formals, input, name) : { values: undefined, ...name };
  const use = input.spanOf({ start: name.start, end });
  const expansion = new MappedText();
  let done = 0;
  for (const { 0: part, index } of macro.body.matchAll(BODY_PART)) {
    const value = OPERATORS.get(part) ?? values?.get(part);
    if (value === undefined) continue;
    expansion.insert(macro.body.slice(done, index), use);
    if (typeof value === 'string') expansion.insert(value, use);
    else expansion.copy(input, value.start, value.end);
    done = index + part.length;
    if (expansion.weight > room) break;
  }
  expansion.insert(macro.body.slice(done), use);
  return { expansion, end };
}

function readArguments(
  formals: NonNullable<Macro['formals']>,
  input: MappedText,
  name: Range,
): { values: Map<string, Range | string>; end: number } {
  const { text } = input;
  const fail = (problem: string): Error =>
    syntaxError(`the macro ${quoted(text.slice(name.start + 1, name.end))} ${problem}`, input.spanOf(name));
  let open = name.end;
  while (/\s/.test(text[open] ?? '')) open++;
  if (text[open] !== '(') throw fail('needs arguments in parentheses');
  const list = argumentList(text, open);
  if (!list) throw fail("has a '(' that is never closed");
  const given = list.ranges.map(({ start, end }) => {
    const argument = text.slice(start, end);
    // A line comment needs its line end.
    const last = argument.includes('//') ? end : start + argument.trimEnd().length;
    return { start: Math.min(last, end - argument.trimStart().length), end: last };
  });
  const isEmpty = (range?: Range): boolean => !range || range.start === range.end;
  const hasTooMany = given.length > formals.length && !(given.length === 1 && isEmpty(given[0]));
  if (hasTooMany || formals.slice(given.length).some(({ fallback }) => fallback === undefined))
    throw fail(`takes ${formals.length} arguments, not ${given.length}`);
  const values = formals.map(
    ({ name: formal, fallback = '' }, index) => [formal, isEmpty(given.at(index)) ? fallback : given[index]] as const,
  );
  return { values: new Map<string, Range | string>(values), end: list.end };
}

function argumentList(text: string, open: number): { ranges: Range[]; end: number } | undefined {
  const ranges: Range[] = [];
  let start = open + 1;
  let depth = 0;
  ARGUMENT_PART.lastIndex = open;
  for (let match = ARGUMENT_PART.exec(text); match; match = ARGUMENT_PART.exec(text)) {
    const { 0: part, index } = match;
    if ('([{'.includes(part)) depth++;
    if (')]}'.includes(part)) depth--;
    if (depth === 0 || (depth === 1 && part === ',')) {
      ranges.push({ start, end: index });
      start = index + 1;
    }
    if (depth === 0) return { ranges, end: start };
  }
  return undefined;
}
