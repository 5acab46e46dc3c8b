import type { TextEdit } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Language } from '../verilog/languages.ts';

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
