import { quoted, syntaxError, type Word } from '../../formats/words.ts';
import { checkMemory } from '../../netlist/memory.ts';
import type { ReadError } from '../../netlist/problem.ts';
import type { MappedText } from '../preprocess/mapped-text.ts';

export interface Token extends Word {
  /** An `escaped` name is never a keyword; its `text` has no backslash. */
  readonly type: 'word' | 'escaped' | 'number' | 'symbol' | 'end';
  /** Where it ends in the expanded text. */
  readonly after: number;
}

const SKIPPED = [
  String.raw`\s+`,
  String.raw`\(\*(?!\s*\))(?:"(?:[^"\\\r\n]|\\.)*"|[^"])*?\*\)`,
  String.raw`\x60default_nettype\s+\w+`,
  String.raw`\x60(?:resetall|(?:end)?celldefine)\b`,
];
const SKIP = new RegExp(SKIPPED.join('|'), 'y');
const PUNCTUATION = new Set(',;).[]');
const TOKENS: readonly { readonly type: Token['type']; readonly pattern: RegExp }[] = [
  { type: 'word', pattern: /[A-Za-z_][\w$]*/y },
  { type: 'escaped', pattern: /\\\S+/y },
  { type: 'number', pattern: /(?:\d[\d_]*\s*)?'s?[bodh]\s*[\da-fxz?_]+|\d[\d_]*(?:\.\d+)?/iy },
  { type: 'symbol', pattern: /"(?:[^"\\\r\n]|\\.)*"|[`$]\w+|[=!]==?|<=|&&|\|\||~[&|^]|\^~|[^]/uy },
];

/** The tokens of one preprocessed file, without attributes and the directives that leave the logic alone. */
export class Lexer {
  token: Token;
  previous: Token;
  /** Between `celldefine and `endcelldefine. */
  inCellDefinition = false;
  private offset = 0;
  private count = 0;

  private readonly text: string;

  constructor(private readonly unit: MappedText) {
    this.text = unit.text;
    this.token = this.previous = this.scan();
  }

  next(): Token {
    checkMemory(this.count++);
    this.previous = this.token;
    this.token = this.scan();
    return this.previous;
  }

  rewindTo(token: Token): void {
    this.offset = token.after;
    this.token = token;
  }

  /** Whether the next token is this keyword or symbol. */
  at(text: string): boolean {
    return this.token.text === text && this.token.type !== 'escaped';
  }

  atAny(texts: { has(text: string): boolean }): boolean {
    return this.token.type !== 'escaped' && texts.has(this.token.text);
  }

  atEnd(): boolean {
    return this.token.type === 'end';
  }

  accept(text: string): boolean {
    const found = this.at(text);
    if (found) this.next();
    return found;
  }

  expect(text: string): Token {
    if (this.at(text)) return this.next();
    // A semicolon is missing where the statement ends, not where the next one starts.
    if (text === ';') throw syntaxError(`expected ';' after ${quoted(this.previous.text)}`, this.previous);
    throw this.unexpected(quoted(text));
  }

  /** Reads `item`, and one more after each comma. */
  commaSeparated<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    // An array that has grown keeps room for 16 more, and a netlist has one for each gate.
    return items.length > 1 ? items.slice() : items;
  }

  unexpected(wanted: string): ReadError {
    if (this.atEnd()) return syntaxError(`expected ${wanted} before the end of the file`, this.previous);
    return syntaxError(`expected ${wanted}, found ${quoted(this.token.text)}`, this.token);
  }

  private scan(): Token {
    const { text } = this;
    while (text[this.offset] === ' ') this.offset++;
    // Half of a netlist's tokens are these.
    if (PUNCTUATION.has(text[this.offset])) return this.tokenFrom(this.offset, 'symbol', text[this.offset++]);
    for (let skipped = this.match(SKIP); skipped !== undefined; skipped = this.match(SKIP)) {
      if (skipped[0] === '`' && skipped.endsWith('celldefine')) this.inCellDefinition = skipped === '`celldefine';
    }
    const start = this.offset;
    for (const { type, pattern } of TOKENS) {
      const found = this.match(pattern);
      if (found !== undefined) return this.tokenFrom(start, type, type === 'escaped' ? found.slice(1) : found);
    }
    return this.tokenFrom(start, 'end', '');
  }

  private tokenFrom(offset: number, type: Token['type'], text: string): Token {
    const { file, start, end } = this.unit.spanOf({ start: offset, end: this.offset });
    return { type, text, file, start, end, after: this.offset };
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    if (!pattern.test(this.text)) return undefined;
    const found = this.text.slice(this.offset, pattern.lastIndex);
    this.offset = pattern.lastIndex;
    return found;
  }
}
