import type { Range } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Span } from '../netlist/source.ts';
import { type Mention, mentionAt, mentionsOf, type SymbolTable } from '../netlist/symbols.ts';

const NAME_CHARACTER = /[^\s(),=;#[\]{}~!&|^?:]/;

export function rangeOf(document: TextDocument, { start, end }: Span): Range {
  return { start: document.positionAt(start), end: document.positionAt(end) };
}

/** What the name at `offset` in `now` meant in the earlier text `then`. Its span is in `now`. */
export function mentionSince(symbols: SymbolTable, then: string, now: string, offset: number): Mention | undefined {
  if (then === now) return mentionAt(symbols, 0, offset);
  // The text before and after the edits has only moved. Between them, the spelling is all there is to go by.
  for (const shift of [0, now.length - then.length]) {
    const mention = mentionAt(symbols, 0, offset - shift);
    if (!mention) continue;
    const { start, end } = mention.span;
    const isUntouched =
      shift === 0
        ? sameText(then, now, 0, end + 1, 0)
        : sameText(then, now, Math.max(0, start - 1), then.length, shift);
    if (isUntouched) return { ...mention, span: { file: 0, start: start + shift, end: end + shift } };
  }
  let [start, end] = [offset, offset];
  while (start > 0 && NAME_CHARACTER.test(now[start - 1])) start--;
  while (end < now.length && NAME_CHARACTER.test(now[end])) end++;
  const name = now.slice(start, end);
  const symbol = symbols.names.indexOf(name);
  if (symbol < 0 || symbols.names.lastIndexOf(name) !== symbol) return undefined;
  const mention = mentionsOf(symbols, symbol).at(0);
  return mention && { ...mention, bit: undefined, span: { file: 0, start, end } };
}

function sameText(then: string, now: string, start: number, end: number, shift: number): boolean {
  return start + shift >= 0 && then.slice(start, end) === now.slice(start + shift, end + shift);
}
