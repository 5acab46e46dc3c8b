import type { Range } from '../preprocess/mapped-text.ts';
import type { ModuleSyntax, Outline } from './outline.ts';
import { isWithin } from './tree.ts';

/** A mark is spare if its `case` makes no latch without it: the block is clocked, or has given each variable a value. */
export function fullCasesIn(
  text: string,
  modules: readonly ModuleSyntax[],
): Pick<Outline, 'fullCases' | 'spareFullCases'> {
  const marks = Array.from(text.matchAll(/\bfull_case\b/g), ({ 0: word, index }) => ({
    start: index,
    end: index + word.length,
  }));
  const isSpare = (mark: Range): boolean => {
    const module = modules.find((candidate) => isWithin(mark, candidate));
    const process = module?.processes.find((candidate) => isWithin(mark, candidate));
    if (!module || !process || module.declarations.has('full_case')) return false;
    if (process.clocked) return true;
    const cases = module.statements.filter(({ anchor }) => /case[xz]?$/.test(text.slice(anchor.start, anchor.end)));
    // An attribute stands before its `case`, and a comment inside.
    const marked = text.endsWith('synopsys ', mark.start)
      ? cases.findLast(({ range }) => isWithin(mark, range))
      : cases.find(({ range }) => range.start > mark.start);
    if (!marked) return false;
    const writes = module.uses.filter((use) => use.assignment && isWithin(use, process));
    const given = new Set(writes.flatMap((use) => (use.start < marked.range.start ? [use.text] : [])));
    return writes.every((use) => !isWithin(use, marked.range) || given.has(use.text));
  };
  const spareFullCases = marks.filter(isSpare);
  return { fullCases: marks.filter((mark) => !spareFullCases.includes(mark)), spareFullCases };
}
