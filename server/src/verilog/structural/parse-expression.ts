import { quoted, syntaxError } from '../../formats/words.ts';
import { type Limits, limitMessage } from '../../netlist/limits.ts';
import type { BusRange } from '../../netlist/netlist.ts';
import { ReadError } from '../../netlist/problem.ts';
import type { Span } from '../../netlist/source.ts';
import type { Lexer, Token } from './lexer.ts';
import type { Expression, Literal } from './syntax.ts';

const PRECEDENCE = new Map([
  ['||', 1],
  ['&&', 2],
  ['|', 3],
  ['^', 4],
  ['~^', 4],
  ['^~', 4],
  ['&', 5],
  ['==', 6],
  ['!=', 6],
]);
const ASSOCIATIVE = new Set(['||', '&&', '|', '^', '&']);
const UNARY = new Set(['~', '!', '&', '|', '^', '~&', '~|', '~^', '^~']);
const RADIX_PREFIXES: Record<string, [prefix: string, bits: number]> = { b: ['0b', 1], o: ['0o', 3], h: ['0x', 4] };
const UNSIZED_BITS = 32;
const MAX_LITERAL_BITS = 1 << 20;

export class ExpressionParser {
  private depth = 0;

  /** `reserved` holds the words that cannot be names. */
  constructor(
    private readonly lexer: Lexer,
    private readonly reserved: ReadonlySet<string>,
    private readonly limits: Limits,
  ) {}

  atName(): boolean {
    const { type, text } = this.lexer.token;
    return type === 'escaped' || (type === 'word' && !this.reserved.has(text));
  }

  name(what = 'a name'): Token {
    if (!this.atName()) throw this.lexer.unexpected(what);
    return this.lexer.next();
  }

  expression(): Expression {
    const { lexer } = this;
    const condition = this.binary(1);
    if (!lexer.at('?')) return condition;
    const span = lexer.next();
    const whenTrue = this.nested(() => this.expression());
    lexer.expect(':');
    return { type: 'operation', span, operands: [condition, whenTrue, this.nested(() => this.expression())] };
  }

  primary(): Expression {
    const { lexer } = this;
    if (lexer.token.type === 'number') return parseLiteral(lexer.next());
    if (lexer.at('{')) return this.nested(() => this.concatenation());
    if (!lexer.accept('(')) return { type: 'net', span: this.name('a net'), select: this.range() };
    const inner = this.nested(() => this.expression());
    lexer.expect(')');
    return inner;
  }

  /** `[left:right]` or `[index]`, if one follows. */
  range(): BusRange | undefined {
    const { lexer } = this;
    if (!lexer.accept('[')) return undefined;
    const left = this.index();
    const right = lexer.accept(':') ? this.index() : left;
    lexer.expect(']');
    return { left, right };
  }

  /** Runs `parse` one level deeper, so that no input can overflow the stack. */
  nested<T>(parse: () => T, levels = 1): T {
    try {
      if ((this.depth += levels) <= this.limits.maxNesting) return parse();
      throw new ReadError('limit', limitMessage('the nesting here', 'maxNesting', this.limits), this.lexer.token);
    } finally {
      this.depth -= levels;
    }
  }

  private binary(lowest: number): Expression {
    const { lexer } = this;
    let left = this.unary();
    for (let levels = 1; lexer.atAny(PRECEDENCE); levels++) {
      const span = lexer.token;
      const precedence = PRECEDENCE.get(span.text) as number;
      if (precedence < lowest) break;
      const operands = [left];
      while ((operands.length === 1 || ASSOCIATIVE.has(span.text)) && lexer.accept(span.text)) {
        operands.push(this.nested(() => this.binary(precedence + 1), levels));
      }
      left = { type: 'operation', span, operands };
    }
    return left;
  }

  private unary(): Expression {
    if (!this.lexer.atAny(UNARY)) return this.primary();
    return { type: 'operation', span: this.lexer.next(), operands: [this.nested(() => this.unary())] };
  }

  private concatenation(): Expression {
    const { lexer } = this;
    const span = lexer.expect('{');
    let operands = lexer.commaSeparated(() => this.expression());
    let repeat = 1;
    if (operands.length === 1 && operands[0].type === 'literal' && lexer.at('{')) {
      repeat = numberOf(operands[0]);
      operands = [this.primary()];
    }
    lexer.expect('}');
    return { type: 'concatenation', span, repeat, operands };
  }

  private index(): number {
    const { lexer } = this;
    const sign = lexer.accept('-') ? -1 : 1;
    if (lexer.token.type === 'number') return sign * numberOf(parseLiteral(lexer.next()));
    if (!this.atName()) throw lexer.unexpected('an index');
    throw notStructural('an index that is not a number', lexer.token);
  }
}

export function notStructural(what: string, span: Span): ReadError {
  return new ReadError('unsupported', `${what} is not part of structural Verilog`, span);
}

function numberOf({ bits, span }: Literal): number {
  const value = Array.from(bits).reduceRight((sum, bit) => 2 * sum + Number(bit), 0);
  if (!(value < 2 ** 31)) throw syntaxError('expected a whole number below 2^31', span);
  return value;
}

function parseLiteral(token: Token): Literal {
  const text = token.text.replace(/[\s_]/g, '').toLowerCase();
  const [, size, signed, radix, digits] = /^(\d*)'(s?)(.)(.*)$/.exec(text) ?? ['', '', 's', 'd', text];
  if (/[z?]/.test(digits)) throw notStructural('a high-impedance value', token);
  let written: string;
  try {
    written =
      radix === 'd'
        ? digitBits('', digits, 1)
        : Array.from(digits, (digit) => digitBits(RADIX_PREFIXES[radix][0], digit, RADIX_PREFIXES[radix][1])).join('');
  } catch {
    throw syntaxError(`${quoted(token.text)} is not a number`, token);
  }
  const width = size ? Number(size) : Math.max(UNSIZED_BITS, written.length);
  if (width < 1 || width > MAX_LITERAL_BITS) throw syntaxError(`a number has 1 to ${MAX_LITERAL_BITS} bits`, token);
  const bits = Array.from(written.padStart(width, written[0] === 'x' ? 'x' : '0').slice(-width))
    .reverse()
    .join('');
  return { type: 'literal', span: token, bits, sized: size !== '', signed: signed !== '' };
}

function digitBits(prefix: string, digits: string, width: number): string {
  return digits === 'x'
    ? 'x'.repeat(width)
    : BigInt(prefix + digits)
        .toString(2)
        .padStart(width, '0');
}
