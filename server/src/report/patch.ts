import { diffLines, formatPatch, OMIT_HEADERS, structuredPatch } from 'diff';
import type { Edit } from '../verilog/preprocess/mapped-text.ts';

/** A unified diff that `patch -p1` and `git apply` take. `name` has forward slashes. Its header is ASCII. */
export function patchOf(name: string, before: string, after: string): string {
  const hunks = formatPatch(structuredPatch('', '', before, after, undefined, undefined, { context: 3 }), OMIT_HEADERS);
  return `--- ${spelt(`a/${name}`)}\n+++ ${spelt(`b/${name}`)}\n${hunks}`;
}

/** As Git has it: an odd name is a C string of its bytes, and one with a blank ends at a tab. */
function spelt(name: string): string {
  const escaped = Buffer.from(name)
    .toString('latin1')
    .replace(/[^ -~]|["\\]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
  return escaped === name ? name + (name.includes(' ') ? '\t' : '') : `"${escaped}"`;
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
