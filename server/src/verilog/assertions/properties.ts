import { quoted, wordSet } from '../../formats/words.ts';
import type { Declaration } from './statements.ts';
import {
  closing,
  isName,
  NotUnderstood,
  outermost,
  spell,
  splitAt,
  type Token,
  type Tokens,
  withoutParentheses,
} from './tokens.ts';

/** `most` may be infinite. */
export interface Count {
  readonly least: number;
  readonly most: number;
}

export type Sequence =
  | { readonly type: 'test'; readonly tokens: Tokens }
  | { readonly type: 'delay'; readonly left?: Sequence; readonly count: Count; readonly right: Sequence }
  | { readonly type: 'repeat'; readonly body: Sequence; readonly count: Count }
  | { readonly type: 'goto'; readonly tokens: Tokens; readonly count: Count }
  | { readonly type: 'either'; readonly parts: readonly Sequence[] }
  | { readonly type: 'throughout'; readonly tokens: Tokens; readonly body: Sequence };

export type Property =
  | { readonly type: 'match' | 'never'; readonly sequence: Sequence }
  | { readonly type: 'implies'; readonly cause: Sequence; readonly delay: number; readonly effect: Property }
  | { readonly type: 'all'; readonly parts: readonly Property[] }
  | { readonly type: 'always'; readonly body: Property }
  | {
      readonly type: 'until';
      /** Absent for `s_eventually`. */
      readonly holds?: Tokens;
      readonly goal: Tokens;
      readonly isStrong: boolean;
      readonly overlaps?: boolean;
    };

export interface Clocked {
  readonly property: Property;
  readonly clock?: Tokens;
  readonly disable?: Tokens;
}

export interface Surroundings {
  readonly declarationOf: (name: string) => Declaration | undefined;
  /** The value of a constant expression. */
  readonly valueOf: (tokens: Tokens) => number;
}

const DEEPEST = 100;
const MOST_TOKENS = 100_000;
const UNTIL = wordSet('until s_until until_with s_until_with');
const TEMPORAL = new Set([
  ...UNTIL,
  ...wordSet(
    '|-> |=> ## #-# #=# @ ; and or not iff implies intersect within throughout first_match strong weak if case ' +
      'always s_always eventually s_eventually nexttime s_nexttime accept_on reject_on sync_accept_on sync_reject_on ' +
      'disable dist triggered matched',
  ),
]);
const made = (text: string): Token => ({ text, start: 0, end: 0 });
const TRUE: Sequence = { type: 'test', tokens: [made("1'b1")] };

export function parseProperty(tokens: Tokens, around: Surroundings): Clocked {
  const parser = new Parser(around);
  const property = parser.property(tokens, 0);
  return { property, clock: parser.clock, disable: parser.disable };
}

/** Each rule cuts its tokens at the operator that binds least. */
class Parser {
  clock?: Tokens;
  disable?: Tokens;
  private tokensRead = 0;

  constructor(private readonly around: Surroundings) {}

  property(given: Tokens, depth: number): Property {
    const tokens = this.opened(given, depth);
    const first = tokens[0].text;
    const cut = (words: ReadonlySet<string>): number | undefined =>
      outermost(tokens).find((at) => words.has(tokens[at].text));
    const inner = (from: number, to?: number): Property => this.property(tokens.slice(from, to), depth + 1);
    const hasCount = tokens.at(1)?.text === '[';
    if (first === 's_eventually' && !hasCount)
      return { type: 'until', goal: this.test(tokens.slice(1), depth), isStrong: true };
    if (first === 'always' && !hasCount) return { type: 'always', body: inner(1) };
    if (first === 'if') return this.choice(tokens, depth);
    const arrow = cut(wordSet('|-> |=>'));
    if (arrow !== undefined) {
      const cause = this.sequence(tokens.slice(0, arrow), depth + 1);
      return { type: 'implies', cause, delay: Number(tokens[arrow].text === '|=>'), effect: inner(arrow + 1) };
    }
    const until = cut(UNTIL);
    if (until !== undefined) {
      const [holds, goal] = [tokens.slice(0, until), tokens.slice(until + 1)].map((part) => this.test(part, depth));
      const { text } = tokens[until];
      return { type: 'until', holds, goal, isStrong: text.startsWith('s_'), overlaps: text.endsWith('with') };
    }
    const parts = splitAt(tokens, 'and');
    if (cut(wordSet('or')) === undefined) {
      if (parts.length > 1) return { type: 'all', parts: parts.map((part) => this.property(part, depth + 1)) };
      if (first === 'not') return { type: 'never', sequence: this.sequence(tokens.slice(1), depth + 1) };
      if (first === 'nexttime' && !hasCount) return { type: 'implies', cause: TRUE, delay: 1, effect: inner(1) };
    }
    const isCall = (first === 'strong' || first === 'weak') && closing(tokens, 1) === tokens.length - 1;
    const sequence = this.sequence(isCall ? tokens.slice(1) : tokens, depth + 1);
    const waits = sequence.type === 'delay' && sequence.count.most === Infinity;
    if (first !== 'strong' || !waits || sequence.left || sequence.right.type !== 'test')
      return { type: 'match', sequence };
    const effect = { type: 'until', goal: sequence.right.tokens, isStrong: true } as const;
    return { type: 'implies', cause: TRUE, delay: sequence.count.least, effect };
  }

  private choice(tokens: Tokens, depth: number): Property {
    const close = closing(tokens, 1);
    const condition = this.test(tokens.slice(1, close + 1), depth);
    const rest = tokens.slice(close + 1);
    if (rest.at(0)?.text === 'if') throw new NotUnderstood("an 'if' straight inside an 'if' needs parentheses");
    const cut = outermost(rest).find((at) => rest[at].text === 'else');
    const arm = (test: Tokens, body: Tokens): Property => ({
      type: 'implies',
      cause: { type: 'test', tokens: test },
      delay: 0,
      effect: this.property(body, depth + 1),
    });
    const negated = [made('!'), made('('), ...condition, made(')')];
    const otherwise = cut === undefined ? [] : [arm(negated, rest.slice(cut + 1))];
    return { type: 'all', parts: [arm(condition, rest.slice(0, cut)), ...otherwise] };
  }

  private sequence(given: Tokens, depth: number): Sequence {
    const tokens = this.opened(given, depth);
    const inner = (part: Tokens): Sequence => this.sequence(part, depth + 1);
    const parts = splitAt(tokens, 'or');
    if (parts.length > 1) return { type: 'either', parts: parts.map(inner) };
    const tops = outermost(tokens);
    const odd = tops.find((at) => /^(and|intersect|within)$/.test(tokens[at].text));
    if (odd !== undefined) throw new NotUnderstood(`${quoted(tokens[odd].text)} is not read here`);
    const throughout = tops.find((at) => tokens[at].text === 'throughout');
    if (throughout !== undefined) {
      const body = inner(tokens.slice(throughout + 1));
      return { type: 'throughout', tokens: this.test(tokens.slice(0, throughout), depth), body };
    }
    const delay = tops.findLast((at) => tokens[at].text === '##');
    if (delay !== undefined) {
      const end = /^[[(]$/.test(tokens.at(delay + 1)?.text ?? '') ? closing(tokens, delay + 1) : delay + 1;
      const amount = tokens.slice(delay + 1, end + 1);
      const count = this.count(amount.at(0)?.text === '[' ? amount.slice(1, -1) : amount);
      const left = delay > 0 ? inner(tokens.slice(0, delay)) : undefined;
      return { type: 'delay', left, count, right: inner(tokens.slice(end + 1)) };
    }
    const last = tops[tops.length - 1];
    const sign = tokens[last].text === '[' ? tokens.at(last + 1)?.text : undefined;
    if (sign !== '*' && sign !== '->' && !(sign === '+' && last + 3 === tokens.length))
      return { type: 'test', tokens: this.test(tokens, depth) };
    const count = this.count(tokens.slice(last + 3 === tokens.length ? last + 1 : last + 2, -1));
    if (count.least === 0) throw new NotUnderstood('a repetition that may be empty is not read');
    const body = tokens.slice(0, last);
    return sign === '->'
      ? { type: 'goto', tokens: this.test(body, depth), count }
      : { type: 'repeat', body: inner(body), count };
  }

  private count(tokens: Tokens): Count {
    const text = spell(tokens).trim();
    if (text === '*' || text === '+') return { least: Number(text === '+'), most: Infinity };
    const [least, most = least] = splitAt(tokens, ':').map((part) =>
      spell(part) === '$ ' ? Infinity : this.around.valueOf(part),
    );
    // While parameters are still unknown, their stand-ins may be out of order.
    return { least, most: Math.max(least, most) };
  }

  private test(given: Tokens, depth: number): Tokens {
    const tokens = this.opened(given, depth + 1);
    const odd = tokens.find(
      ({ text }, at) =>
        TEMPORAL.has(text) || (tokens[at - 1]?.text === '[' && (text === '*' || text === '=' || text === '->')),
    );
    if (odd?.text === ';') throw new NotUnderstood('a local variable is not read');
    if (odd) throw new NotUnderstood(`${quoted(/^[*=-]/.test(odd.text) ? `[${odd.text}` : odd.text)} is not read here`);
    return tokens;
  }

  /** Takes off parentheses, the clock and `disable iff`, and puts a declaration in the place of its name. */
  private opened(given: Tokens, depth: number): Tokens {
    let tokens = withoutParentheses(given);
    for (let level = depth; ; level++) {
      if (level > DEEPEST || (this.tokensRead += tokens.length) > MOST_TOKENS)
        throw new NotUnderstood('it is recursive, or too large');
      if (tokens.length === 0) throw new NotUnderstood('an operand is missing');
      const [first] = tokens;
      const isCall = tokens.length === 1 || (tokens[1].text === '(' && closing(tokens, 1) === tokens.length - 1);
      const declaration = isCall ? this.around.declarationOf(first.text) : undefined;
      if (first.text === '@') {
        const end = tokens.at(1)?.text === '(' ? closing(tokens, 1) : 1;
        const clock = withoutParentheses(tokens.slice(1, end + 1));
        if (this.clock && spell(this.clock) !== spell(clock)) throw new NotUnderstood('it has two clocks');
        [this.clock, tokens] = [clock, tokens.slice(end + 1)];
      } else if (first.text === 'disable') {
        if (this.disable || depth > 0) throw new NotUnderstood("'disable iff' must stand first, and once");
        const end = closing(tokens, 2);
        [this.disable, tokens] = [tokens.slice(2, end + 1), tokens.slice(end + 1)];
      } else if (declaration) tokens = instantiated(declaration, tokens.slice(2, -1));
      else return tokens;
      tokens = withoutParentheses(tokens);
    }
  }
}

function instantiated({ name, formals, body }: Declaration, list: Tokens): Tokens {
  if (body.some(({ text }) => text === ';')) throw new NotUnderstood('a local variable is not read');
  const actuals = splitAt(list, ',');
  const values = new Map(
    formals.map((formal, at): [string, Tokens] => {
      const [declared, fallback = []] = splitAt(formal, '=');
      const own = declared.findLast(isName)?.text ?? '';
      const named = actuals.find((actual) => actual.at(0)?.text === '.' && actual.at(1)?.text === own);
      const placed = actuals.at(at)?.at(0)?.text === '.' ? undefined : actuals.at(at);
      const value = [named?.slice(3, -1), placed, fallback].find((some) => some?.length);
      if (!value) throw new NotUnderstood(`${quoted(name)} is given no value for ${quoted(own)}`);
      const isPath = value.every((token) => token.text === '.' || isName(token));
      return [own, isPath || value.length === 1 ? value : [made('('), ...value, made(')')]];
    }),
  );
  return body.flatMap((token, at) => (body[at - 1]?.text === '.' ? token : (values.get(token.text) ?? token)));
}
