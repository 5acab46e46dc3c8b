import type { Draft, Pin } from '../netlist/draft.ts';
import { ReadError } from '../netlist/problem.ts';
import type { Span } from '../netlist/source.ts';
import { Role } from '../netlist/symbols.ts';

export interface Word extends Span {
  readonly text: string;
}

/** Splits the draft's file into lines of words. `pattern` matches a word, a line end, or what `#` or `\` skips. */
export function* linesOfWords(draft: Draft, pattern: RegExp): Generator<Word[]> {
  let line: Word[] = [];
  const source = draft.sources[0].text;
  const words = new RegExp(pattern);
  for (let match = words.exec(source); match; match = words.exec(source)) {
    const text = match[0];
    if (text === '\n' || text === '\r') {
      if (line.length > 0) yield line;
      line = [];
    } else if (text[0] !== '#' && !text.endsWith('\n') && !text.endsWith('\r')) {
      line.push({ text, file: 0, start: match.index, end: match.index + text.length });
    }
  }
  if (line.length > 0) yield line;
}

export function syntaxError(message: string, span: Span): ReadError {
  return new ReadError('syntax', message, span);
}

/** A word as it stands in a message: short, and without control characters. */
export function quoted(text: string): string {
  return `'${(text.length > 60 ? `${text.slice(0, 57)}...` : text).replace(/\p{Cc}/gu, '?')}'`;
}

/** The nets of one flat name space, made on first mention. */
export class NetScope {
  private readonly nets = new Map<string, number>();
  private readonly instance: number;
  private readonly recordsMentions: boolean;

  /** Instances of one model share `symbols`; the first of them records where each is mentioned. */
  constructor(
    private readonly draft: Draft,
    private readonly path = '',
    private readonly symbols = new Map<string, number>(),
    private readonly outerNets?: ReadonlyMap<string, Pin>,
  ) {
    this.instance = draft.symbols.addInstance({ path, parent: path ? 0 : -1 });
    this.recordsMentions = symbols.size === 0;
  }

  pin(word: Word, role = Role.Use): Pin {
    const { draft } = this;
    let symbol = this.symbols.get(word.text);
    if (symbol === undefined) this.symbols.set(word.text, (symbol = draft.symbols.addSymbol(word.text)));
    let net = this.nets.get(word.text);
    if (net === undefined) {
      net = this.outerNets?.get(word.text)?.net ?? draft.addNet(this.path ? `${this.path}.${word.text}` : word.text);
      this.nets.set(word.text, net);
      draft.symbols.bind(symbol, this.instance, [net]);
    }
    if (this.recordsMentions) draft.symbols.mention(symbol, word, role);
    return { net, span: word };
  }

  /** Nothing if the text has not mentioned it. */
  find(name: string): number | undefined {
    return this.nets.get(name);
  }

  /** Lets `span` stand for a net that the text does not name. */
  label(net: number, span: Span): void {
    const { symbols, netNames } = this.draft;
    const symbol = symbols.addSymbol(netNames[net]);
    symbols.bind(symbol, this.instance, [net]);
    symbols.mention(symbol, span, Role.Label);
  }
}

/** The words of a list that has blanks between them. */
export function wordSet(list: string): Set<string> {
  return new Set(list.split(' '));
}
