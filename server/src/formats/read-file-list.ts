import { Refusal } from '../netlist/problem.ts';
import { locate, type Location, type Source } from '../netlist/source.ts';
import { quoted } from './words.ts';

export type ListItemType =
  | 'file'
  | 'list'
  /** A list whose paths are relative to itself. */
  | 'ownList'
  | 'libraryFile'
  | 'libraryFolder'
  | 'libraryExtension'
  | 'includeFolder'
  | 'define'
  | 'parameter'
  | 'top'
  | 'unknown';

export interface ListItem {
  readonly type: ListItemType;
  readonly value: string;
  readonly location: Location;
}

const WORD = /\/\*[^]*?(?:\*\/|$)|(?:\/\/|#)[^\r\n]*|\\(?=\s)|(?:"[^"\r\n]*"|\\ |\/\/[^\s"]|(?!\/[/*])[^\s"])+|"/g;
const VARIABLE = /\$(?:(\w+)|\((\w+)\)|\{(\w+)\})/g;

const WITH_VALUE = new Map<string, ListItemType>([
  ['-f', 'list'],
  ['-F', 'ownList'],
  ['-v', 'libraryFile'],
  ['-y', 'libraryFolder'],
  ['-I', 'includeFolder'],
  ['-incdir', 'includeFolder'],
  ['-D', 'define'],
  ['-define', 'define'],
  ['-G', 'parameter'],
  ['-top', 'top'],
  ['--top', 'top'],
  ['--top-module', 'top'],
]);
const PLUS_LISTS = new Map<string, ListItemType>([
  ['incdir', 'includeFolder'],
  ['define', 'define'],
  ['libext', 'libraryExtension'],
]);
/** Options of simulators whose value would pass for a file. */
const OTHERS_WITH_VALUE = /^--?(timescale|work|L|l|o|Mdir|CFLAGS|LDFLAGS|prefix|default-language|makelib)$/;

/** The words of a `.f` file, with its comments gone and its variables filled in. Paths are as written. */
export function readFileList(source: Source, environment: Readonly<Partial<Record<string, string>>>): ListItem[] {
  const words = [...source.text.matchAll(WORD)]
    .filter(([word]) => !/^(\/[/*]|#|\\$)/.test(word))
    .map(({ 0: word, index }) => {
      const location = locate(source, index);
      if (word === '"') throw new Refusal('this quote is never closed', location);
      const text = word.replace(VARIABLE, (_, ...names: (string | undefined)[]) => {
        const name = names[0] ?? names[1] ?? names[2] ?? '';
        const value = environment[name];
        if (value === undefined) throw new Refusal(`the environment variable ${quoted(name)} is not set`, location);
        return value;
      });
      // In a define, quotes after the `=` make a Verilog string.
      const unquoted = /^(\+define\+|-[DG])[^"]*=/.test(text) ? text.replaceAll('\\"', '"') : text.replaceAll('"', '');
      return { text: unquoted.replaceAll('\\ ', ' '), location };
    });
  const items: ListItem[] = [];
  for (let at = 0; at < words.length; at++) {
    const { text, location } = words[at];
    const [, plus = '', ...values] = text.startsWith('+') ? text.split('+') : [];
    const [listed, flagged, joined] = [PLUS_LISTS.get(plus), WITH_VALUE.get(text), /^-[IDG]./.test(text)];
    if (listed) {
      for (const value of values.filter(Boolean)) items.push({ type: listed, value, location });
    } else if (flagged) {
      if (++at === words.length) throw new Refusal(`${text} needs a value`, location);
      items.push({ type: flagged, value: words[at].text, location: words[at].location });
    } else if (joined) {
      items.push({ type: WITH_VALUE.get(text.slice(0, 2)) as ListItemType, value: text.slice(2), location });
    } else {
      items.push({ type: /^[-+]/.test(text) ? 'unknown' : 'file', value: text, location });
      if (OTHERS_WITH_VALUE.test(text)) at++;
    }
  }
  return items;
}
