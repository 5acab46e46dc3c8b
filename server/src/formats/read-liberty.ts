import { Refusal } from '../netlist/problem.ts';
import { locate, type Source } from '../netlist/source.ts';
import { quoted, wordSet } from './words.ts';

/** A Liberty group, such as `cell (NAND2X1) { ... }`. */
export interface Group {
  readonly type: string;
  readonly names: readonly string[];
  readonly attributes: Map<string, string>;
  readonly groups: Group[];
}

const TOKEN =
  /\/\*[^]*?(?:\*\/|$)|\/\/[^\r\n]*|\\\s*[\r\n]|"(?:\\[^]|[^"\\])*"|[(){}:;,\r\n]|(?:\[\d+:\d+\]|[^\s(){}:;,"\\/]|\/(?![/*]))+|"/g;
/** Tables make up most of a library, and are of no use here. */
const KEPT = wordSet('library cell pin pg_pin bus bundle ff latch statetable ff_bank latch_bank');

const OTHER_FORMS: readonly [RegExp, string][] = [
  [/\.(gz|zst|xz|bz2|zip)$/i, 'it is compressed; unpack it first'],
  [/\.l?db$/i, 'it is a compiled library; give the .lib file that it was made from'],
];

/** The cells of a library, by name. */
export function readLiberty(source: Source): Map<string, Group> {
  for (const [ending, advice] of OTHER_FORMS)
    if (ending.test(source.path)) throw new Refusal(`cannot read ${source.path}: ${advice}`);
  const root: Group = { type: '', names: [], attributes: new Map(), groups: [] };
  const open = [{ group: root, offset: 0 }];
  let statement: string[] = [];
  const finish = (): void => {
    const { attributes } = open[open.length - 1].group;
    if (statement[1] === ':') attributes.set(statement[0], statement.slice(2).join(' '));
    statement = [];
  };
  for (const { 0: token, index } of source.text.matchAll(TOKEN)) {
    if (token === '"') throw new Refusal('this string never ends', locate(source, index));
    if (token === '{') {
      const start = statement.lastIndexOf('(');
      if (start < 1) throw new Refusal("expected a group such as cell (NAME) before '{'", locate(source, index));
      const names = statement.slice(start + 1).filter((word) => word !== ')' && word !== ',');
      const group: Group = { type: statement[start - 1], names, attributes: new Map(), groups: [] };
      if (KEPT.has(group.type)) open[open.length - 1].group.groups.push(group);
      open.push({ group, offset: index });
      statement = [];
    } else if (token === '}') {
      finish();
      if (open.length === 1) throw new Refusal("this '}' closes no group", locate(source, index));
      open.pop();
    } else if (token === ';' || ((token === '\n' || token === '\r') && statement.length > 2 && statement[1] === ':')) {
      finish();
    } else if (!/^(\/[/*]|[\\\r\n])/.test(token)) {
      if (token === '(' && statement.at(-1) === 'include_file')
        throw new Refusal('include_file is not read; put the text of that file in its place', locate(source, index));
      if (token === ':') statement = statement.slice(-1);
      statement.push(token[0] === '"' ? token.slice(1, -1).replace(/\\\s*[\r\n]/g, '') : token);
    }
  }
  const { group, offset } = open[open.length - 1];
  if (group !== root) throw new Refusal(`the group ${quoted(group.type)} is never closed`, locate(source, offset));
  const cells = root.groups.flatMap(({ groups }) => groups.filter(({ type }) => type === 'cell'));
  if (cells.length === 0) throw new Refusal('this is not a Liberty library: it has no cells', locate(source, 0));
  return new Map(cells.map((cell) => [cell.names[0], cell]));
}
