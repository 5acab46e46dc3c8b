import { wordSet } from '../../formats/words.ts';
import type { Range } from '../preprocess/mapped-text.ts';

export interface Token extends Range {
  readonly text: string;
}

export type Tokens = readonly Token[];

/** Says why one assertion cannot be read. The others still are. */
export class NotUnderstood extends Error {}

const TOKEN = new RegExp(
  [
    String.raw`\/\*.*?\*\/|"(?:[^"\\]|\\.)*"|\\\S+`,
    String.raw`(?:\d[\d_]*\s*)?'[sS]?[bodhBODH]\s*[\w?]+|'[01xzXZ]|[\w$]+`,
    String.raw`\|->|\|=>|#[-=]#|##|::|[-+]:|<->|->|[=!]=[=?]|<<<|>>>|[<>=!~^|&+*/%-]=|&&|\|\||<<|>>|\*\*|~[&|^]|\^~|\+\+|--|\S`,
  ].join('|'),
  'gs',
);
const OPENING = wordSet('( [ {');
const CLOSING = wordSet(') ] }');

export function tokensOf(text: string): Token[] {
  return Array.from(text.matchAll(TOKEN), ({ 0: word, index }) => ({
    text: word,
    start: index,
    end: index + word.length,
  })).filter((token) => !token.text.startsWith('/*'));
}

export function spell(tokens: Tokens): string {
  return tokens.map(({ text }) => `${text} `).join('');
}

export function isName(token: Token | undefined): boolean {
  return token !== undefined && /^[A-Za-z_\\]/.test(token.text);
}

/** The index of the bracket that closes the one at `open`, or of the last token. */
export function closing(tokens: Tokens, open: number): number {
  let depth = 0;
  for (let at = open; at < tokens.length; at++) {
    if (OPENING.has(tokens[at].text)) depth++;
    else if (CLOSING.has(tokens[at].text) && --depth === 0) return at;
  }
  return tokens.length - 1;
}

/** The indices of the tokens that stand in no bracket. An opening bracket stands for all that it holds. */
export function outermost(tokens: Tokens): number[] {
  const indices: number[] = [];
  for (let at = 0; at < tokens.length; at++) {
    indices.push(at);
    if (OPENING.has(tokens[at].text)) at = closing(tokens, at);
  }
  return indices;
}

export function splitAt(tokens: Tokens, separator: string): Tokens[] {
  const cuts = outermost(tokens).filter((at) => tokens[at].text === separator);
  return [-1, ...cuts].map((cut, part) => tokens.slice(cut + 1, cuts.at(part)));
}

export function withoutParentheses(given: Tokens): Tokens {
  let tokens = given;
  while (tokens.at(0)?.text === '(' && closing(tokens, 0) === tokens.length - 1) tokens = tokens.slice(1, -1);
  return tokens;
}

/** The index of the next such token from `from` on, or of the last token. */
export function nextOf(tokens: Tokens, from: number, text: string): number {
  let at = from;
  while (at < tokens.length - 1 && tokens[at].text !== text) at++;
  return Math.min(at, tokens.length - 1);
}

/** The index of the last token of a block whose closing word is at `end`, and may have a label after it. */
export function afterLabel(tokens: Tokens, end: number): number {
  return tokens.at(end + 1)?.text === ':' && isName(tokens.at(end + 2)) ? end + 2 : end;
}

/** The index of the last token of the procedural statement that starts at `from`. */
export function statementEnd(tokens: Tokens, from: number): number {
  let [depth, openIfs] = [0, 0];
  for (let at = from; at < tokens.length; at++) {
    const { text } = tokens[at];
    if (OPENING.has(text)) at = closing(tokens, at);
    else if (/^(begin|fork|case[xz]?)$/.test(text)) depth++;
    else if (text === 'if' && depth === 0) openIfs++;
    else if (/^(end|join|endcase)$/.test(text) ? --depth <= 0 : text === ';' && depth === 0) {
      if (text === 'end') at = afterLabel(tokens, at);
      if (openIfs-- === 0 || tokens.at(at + 1)?.text !== 'else') return at;
    }
  }
  return tokens.length - 1;
}
