import { Refusal } from '../../netlist/problem.ts';
import { locate, type Source, type Span } from '../../netlist/source.ts';
import { type Edit, MappedText, type Range } from '../../verilog/preprocess/mapped-text.ts';
import type { ModuleInUnit, Unit } from '../../verilog/rtl/outline.ts';

const LAST_COMMENT = /[ \t]*(?:\/\/[^\r\n]*|\/\*(?:(?!\*\/).)*\*\/[ \t]*(?=[\r\n]))/y;

/** An edit of a module's expanded text. An insertion keeps to the text before it, or to that after it. */
export interface ModuleEdit extends Edit {
  readonly keepsTo?: 'before' | 'after';
}

export const after = (offset: number, text: string): ModuleEdit => ({
  start: offset,
  end: offset,
  text,
  keepsTo: 'before',
});
export const before = (offset: number, text: string): ModuleEdit => ({
  start: offset,
  end: offset,
  text,
  keepsTo: 'after',
});
export const replace = ({ start, end }: Range, text: string): ModuleEdit => ({ start, end, text });

export function cannotEdit(why: string, sources: readonly Source[], span: Span): Refusal {
  const advice = "harden a module further in, or the gates that 'redoubt convert' writes";
  return new Refusal(`cannot harden this text: ${why}; ${advice}`, locate(sources[span.file], span.start));
}

/** The blanks that start the line on which a stretch of the expanded text stands. */
export function indentAt({ unit }: ModuleInUnit, sources: readonly Source[], offset: number): string {
  const { file, start } = unit.expanded.spanOf({ start: offset, end: offset + 1 });
  const lineStart = start - locate(sources[file], start).column + 1;
  return /^[ \t]*/.exec(sources[file].text.slice(lineStart, start))?.[0] ?? '';
}

/** Where an edit lands in the user's file. Nowhere if it is in the text of a macro. */
export function inSource(
  { expanded }: Unit,
  { start, end, text, keepsTo }: ModuleEdit,
  sources: readonly Source[],
): Span | undefined {
  const anchor = { start: start - Number(keepsTo === 'before'), end: end + Number(keepsTo === 'after') };
  if (!expanded.isVerbatim(anchor)) return undefined;
  const span = expanded.spanOf(anchor);
  const [from, to] = [keepsTo === 'before' ? span.end : span.start, keepsTo === 'after' ? span.start : span.end];
  // A comment at the end of the line stays with it.
  LAST_COMMENT.lastIndex = to;
  const shift =
    keepsTo === 'before' && text[0] === '\n' ? (LAST_COMMENT.exec(sources[span.file].text)?.[0].length ?? 0) : 0;
  return { file: span.file, start: from + shift, end: to + shift };
}

/**
 * The module with its edits, in the user's own text if they can be made there. Otherwise it is the expanded text,
 * which has no comments. `keepsMacros` says whether the result will stand where its macros are defined.
 */
export function rewritten(
  { unit, syntax }: ModuleInUnit,
  edits: readonly ModuleEdit[],
  sources: readonly Source[],
  keepsMacros: boolean,
): { text: string; isExpanded: boolean } {
  const { expanded } = unit;
  const whole = expanded.spanOf(syntax);
  const own = sources[whole.file].text.slice(whole.start, whole.end);
  const inOrder = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  const moved = inOrder.flatMap((edit): Edit[] => {
    const span = inSource(unit, edit, sources);
    return span?.file === whole.file
      ? [{ start: span.start - whole.start, end: span.end - whole.start, text: edit.text }]
      : [];
  });
  const isDistinct = new Set(moved.map(({ start, end, text }) => `${start} ${end} ${text}`)).size === moved.length;
  if (moved.length === edits.length && isDistinct && (keepsMacros || !own.includes('`')))
    return { text: MappedText.of(own, 0).edited(moved).text, isExpanded: false };
  const shifted = inOrder.map((edit) => ({ ...edit, start: edit.start - syntax.start, end: edit.end - syntax.start }));
  const { text } = MappedText.of(expanded.text.slice(syntax.start, syntax.end), 0).edited(shifted);
  return { text: text.replace(/ +$/gm, '').replace(/\n{3,}/g, '\n\n'), isExpanded: true };
}
