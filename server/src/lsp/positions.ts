import type { Location, Position, Range } from 'vscode-languageserver';
import { locate, type Source, type Span } from '../netlist/source.ts';
import { type Mention, mentionAt, mentionsOf, type SymbolTable } from '../netlist/symbols.ts';
import type { UriOf } from './view.ts';

const NAME_CHARACTER = /[^\s(),=;#[\]{}~!&|^?:]/;

export function positionOf({ line, column }: { line: number; column: number }): Position {
  return { line: line - 1, character: column - 1 };
}

export function rangeOf(sources: readonly Source[], { file, start, end }: Span): Range {
  return { start: positionOf(locate(sources[file], start)), end: positionOf(locate(sources[file], end)) };
}

export function locationOf(sources: readonly Source[], span: Span, uriOf: UriOf): Location {
  return { uri: uriOf(sources[span.file].path), range: rangeOf(sources, span) };
}

/** A place in the text as it is now, and the text of the same file when it was analysed. */
export interface Pointer {
  readonly file: number;
  readonly offset: number;
  readonly then: string;
  readonly now: string;
}

/** What `find` has at the pointer. The text before and after the edits has only moved, and the result's span moves with it. */
export function foundSince<Found extends { readonly span: Span }>(
  { offset, then, now }: Pointer,
  find: (offset: number) => Found | undefined,
): Found | undefined {
  if (then === now) return find(offset);
  for (const shift of [0, now.length - then.length]) {
    const found = find(offset - shift);
    if (!found) continue;
    const { file, start, end } = found.span;
    const isUntouched =
      shift === 0
        ? sameText(then, now, 0, end + 1, 0)
        : sameText(then, now, Math.max(0, start - 1), then.length, shift);
    if (isUntouched) return { ...found, span: { file, start: start + shift, end: end + shift } };
  }
  return undefined;
}

/** Between the edits, the spelling of a name is all there is to go by. */
export function mentionSince(symbols: SymbolTable, pointer: Pointer): Mention | undefined {
  const { file, offset, then, now } = pointer;
  const moved = foundSince(pointer, (at) => mentionAt(symbols, file, at));
  if (moved || then === now) return moved;
  let [start, end] = [offset, offset];
  while (start > 0 && NAME_CHARACTER.test(now[start - 1])) start--;
  while (end < now.length && NAME_CHARACTER.test(now[end])) end++;
  const name = now.slice(start, end);
  const namesakes = symbols.names
    .flatMap((other, symbol) => (other === name ? mentionsOf(symbols, symbol).slice(0, 1) : []))
    .filter(({ span }) => span.file === file);
  return namesakes.length === 1 ? { ...namesakes[0], select: undefined, span: { file, start, end } } : undefined;
}

function sameText(then: string, now: string, start: number, end: number, shift: number): boolean {
  return start + shift >= 0 && then.slice(start, end) === now.slice(start + shift, end + shift);
}
