import { diffLines, FILE_HEADERS_ONLY, formatPatch, structuredPatch } from 'diff';
import type { Edit } from '../verilog/preprocess/mapped-text.ts';

/** A unified diff that `patch -p1` and `git apply` take. `name` has forward slashes. */
export function patchOf(name: string, before: string, after: string): string {
  return formatPatch(
    structuredPatch(`a/${name}`, `b/${name}`, before, after, undefined, undefined, { context: 3 }),
    FILE_HEADERS_ONLY,
  );
}

/** The changes of whole lines that turn one text into the other. */
export function lineEdits(before: string, after: string): Edit[] {
  const edits: Edit[] = [];
  let offset = 0;
  for (const { value, added, removed } of diffLines(before, after)) {
    const [start, end] = [offset, added ? offset : offset + value.length];
    offset = end;
    if (!added && !removed) continue;
    const earlier = edits.at(-1)?.end === start ? edits.pop() : undefined;
    edits.push({ start: earlier?.start ?? start, end, text: (earlier?.text ?? '') + (added ? value : '') });
  }
  return edits;
}
