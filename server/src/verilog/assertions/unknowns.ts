import type { Edit, Range } from '../preprocess/mapped-text.ts';
import { textOf, type Unit } from '../rtl/outline.ts';
import { isWithin } from '../rtl/tree.ts';
import { closing, type Tokens } from './tokens.ts';

/**
 * A `case` that is marked as full lets synthesis assign anything when no arm is taken, and an upset is how that comes
 * about. So each one without a `default` gets one that assigns `x`.
 */
export function unknownDefaults(unit: Unit, tokens: Tokens): Edit[] {
  const { fullCases, spareFullCases, uniqueCases } = unit.outline;
  const marks = [...fullCases, ...spareFullCases, ...uniqueCases];
  const open: { at: number; hasDefault: boolean }[] = [];
  const edits: Edit[] = [];
  tokens.forEach(({ text, start, end }, at) => {
    if (/^case[xz]?$/.test(text)) open.push({ at, hasDefault: false });
    else if (text === 'default' && open.length > 0 && !/^[{,]$/.test(tokens[at - 1].text))
      open[open.length - 1].hasDefault = true;
    const closed = text === 'endcase' ? open.pop() : undefined;
    if (!closed || closed.hasDefault) return;
    const head = headOf(tokens, closed.at);
    if (!marks.some((mark) => isWithin(mark, head))) return;
    const assignments = assignmentsIn(unit, { start: tokens[closed.at].start, end });
    edits.push({ start, end: start, text: ` default: begin ${assignments.join(' ')} end ` });
  });
  return edits;
}

/** From the attributes or `unique` before a `case` to its first arm. */
function headOf(tokens: Tokens, keyword: number): Range {
  let first = keyword;
  if (/^(unique|priority)$/.test(tokens[first - 1].text)) first--;
  while (tokens[first - 1].text === ')' && tokens[first - 2].text === '*')
    first = tokens.findLastIndex(({ text }, at) => at < first - 2 && text === '(' && tokens[at + 1].text === '*');
  return { start: tokens[first].start, end: tokens[closing(tokens, keyword + 1) + 1].start };
}

/** Where a select depends on a loop inside, the whole variable is taken. */
function assignmentsIn(unit: Unit, range: Range): string[] {
  const module = unit.outline.modules.find((other) => isWithin(range, other));
  const uses = module?.uses.filter((use) => isWithin(use, range)) ?? [];
  const hasLoop = /\bfor\b/.test(textOf(unit, range));
  const assignments = (module?.statements ?? []).flatMap(({ range: statement, anchor }) => {
    const operator = textOf(unit, anchor);
    if (!isWithin(statement, range) || !/^<?=$/.test(operator)) return [];
    const target = { start: statement.start, end: anchor.start };
    const declared = uses.find((use) => use.assignment && isWithin(use, target))?.declared;
    if (!declared || isWithin(declared.scope, range)) return [];
    const text = textOf(unit, target).replace(/[-+*/%&|^<>]+$/, '');
    return [`${hasLoop && !declared.dimensions ? text.replace(/\[.*\]/s, '') : text} ${operator} 'bx;`];
  });
  return [...new Set(assignments)];
}
