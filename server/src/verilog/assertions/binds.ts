import { ReadError } from '../../netlist/problem.ts';
import { MappedText } from '../preprocess/mapped-text.ts';
import type { SourceSet } from '../source-set.ts';
import { isName, nextOf, type Token, tokensOf } from './tokens.ts';

/** Moves the instance of each `bind MODULE` to the end of that module. */
export function inlineBinds(set: SourceSet): void {
  for (const file of set.units.keys()) {
    for (let bind = firstBind(set.expand(file)); bind; bind = firstBind(set.expand(file))) {
      const { keyword, target, last } = bind;
      const from = set.expand(file);
      const span = from.spanOf(target);
      set.units.set(file, from.edited([{ start: keyword.start, end: last.end, text: ' ' }]));
      const library = set.find(target.text, span.file);
      if (library !== undefined && !endOfModule(set, target.text)) set.expand(library);
      const place = bind.isByModule ? endOfModule(set, target.text) : undefined;
      if (!place) throw new ReadError('unsupported', "'bind' is read only with the name of a module after it", span);
      const [into, joined] = [set.expand(place.file), new MappedText()];
      joined.copy(into, 0, place.at);
      joined.copy(from, target.end, last.end);
      joined.insert('\n', span);
      joined.copy(into, place.at, into.text.length);
      set.units.set(place.file, joined);
    }
  }
}

function firstBind({
  text,
}: MappedText): { keyword: Token; target: Token; last: Token; isByModule: boolean } | undefined {
  const tokens = /\bbind\b/.test(text) ? tokensOf(text) : [];
  const at = tokens.findIndex((token, index) => token.text === 'bind' && isName(tokens.at(index + 1)));
  if (at < 0) return undefined;
  const isByModule = isName(tokens.at(at + 2));
  return { keyword: tokens[at], target: tokens[at + 1], last: tokens[nextOf(tokens, at, ';')], isByModule };
}

function endOfModule({ units }: SourceSet, name: string): { file: number; at: number } | undefined {
  for (const [file, { text }] of units) {
    const tokens = text.includes(name) ? tokensOf(text) : [];
    const start = tokens.findIndex((token, at) => token.text === 'module' && tokens.at(at + 1)?.text === name);
    if (start >= 0) return { file, at: tokens[nextOf(tokens, start, 'endmodule')].start };
  }
  return undefined;
}
