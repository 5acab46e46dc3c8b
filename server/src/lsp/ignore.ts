import type { TextEdit } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { locate, type Source } from '../netlist/source.ts';
import type { Language } from '../verilog/languages.ts';

const DIRECTIVE = /(?:#|\/\/|\/\*)[ \t]*redoubt[ \t]+ignore(-file)?[ \t]+([\w, \t-]+)/g;

/** `redoubt ignore CODE` covers its own line, or the next if it stands alone. `redoubt ignore-file CODE` covers all. */
export function ignoredIn(source: Source): (code: string, line: number) => boolean {
  const ignored = new Set<string>();
  const { text } = source;
  for (const { 1: wholeFile, 2: codes, index } of text.matchAll(DIRECTIVE)) {
    const { line, column } = locate(source, index);
    const standsAlone = text.slice(index - column + 1, index).trim() === '';
    for (const code of codes.split(/[,\s]+/))
      ignored.add(wholeFile ? code : `${code} ${standsAlone ? line + 1 : line}`);
  }
  return (code, line) => ignored.has(code) || ignored.has(`${code} ${line}`);
}

/** Adds the comment at the end of the line, where it moves nothing else. */
export function ignoreEdit(
  document: TextDocument,
  language: Language,
  code: string,
  line: number,
): TextEdit | undefined {
  const text = document
    .getText({ start: { line, character: 0 }, end: { line: line + 1, character: 0 } })
    .replace(/[\r\n]+$/, '');
  // In BLIF, a backslash joins the next line only if nothing follows it.
  if (text.trimEnd().endsWith('\\')) return undefined;
  const end = { line, character: text.length };
  return { range: { start: end, end }, newText: `  ${language === 'verilog' ? '//' : '#'} redoubt ignore ${code}` };
}
