import { locate, type Source } from '../../netlist/source.ts';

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
