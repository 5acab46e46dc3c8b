import { type ModuleInUnit, textOf } from '../../verilog/rtl/outline.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import { isWithin } from '../../verilog/rtl/tree.ts';
import type { Source } from '../../netlist/source.ts';
import { type ModuleEdit, replace } from './rewrite.ts';

// Some text lets synthesis build other values than a simulator shows. The added logic expects those of our model, so
// the alarm would rise with no fault. In a watched design that text has to say what the model has.

const CASE_COMMENT = /(\/[/*]\s*)(?:synthesis|synopsys)(?=\s[^\r\n]*?\b(?:full|parallel)_case\b)[^\r\n*]*/g;

export interface Pins {
  readonly edits: readonly ModuleEdit[];
  /** Takes the marks that are comments out of the module's text. */
  readonly unmarked: (text: string) => string;
  readonly isNeeded: boolean;
}

export function pinnedValues({ unit, syntax }: ModuleInUnit, rtl: RtlOrigin, sources: readonly Source[]): Pins {
  const { unknowns, fullCases, spareFullCases, parallelCases } = unit.outline;
  const trusted = [...fullCases, ...(rtl.trustsMarks ? spareFullCases : [])];
  const hasTrusted = trusted.some((mark) => isWithin(mark, syntax));
  const marks = [...parallelCases, ...(rtl.trustsMarks ? [] : spareFullCases)].filter(
    (mark) => hasTrusted || unit.expanded.isVerbatim(mark),
  );
  const edits = [
    ...unknowns.map((range) => replace(range, textOf(unit, range).replace(/x/gi, '0'))),
    ...marks.map((mark) => replace(mark, unit.expanded.isVerbatim(mark) ? `was_${textOf(unit, mark)}` : 'unmarked')),
  ].filter((edit) => isWithin(edit, syntax));
  const unmarked = (text: string): string =>
    text.replace(CASE_COMMENT, (comment, opening: string) =>
      hasTrusted && comment.includes('full_case')
        ? comment.replace(/\s*\bparallel_case\b/, '')
        : `${opening}the first arm that matches is taken${opening.includes('*') ? ' ' : ''}`,
    );
  const { file, start, end } = unit.expanded.spanOf(syntax);
  const own = sources[file].text.slice(start, end);
  return { edits, unmarked, isNeeded: edits.length > 0 || unmarked(own) !== own };
}
