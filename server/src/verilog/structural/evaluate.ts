import { inverts, Kind } from '../../netlist/kind.ts';
import type { Span } from '../../netlist/source.ts';
import { notStructural } from './parse-expression.ts';
import { type Scope, widthOf } from './scope.ts';
import type { Expression, Operation } from './syntax.ts';
import { constantOf, constantTerm, gateTerm, negated, type Term } from './terms.ts';

const GATES = new Map([
  ['&', Kind.And],
  ['&&', Kind.And],
  ['~&', Kind.Nand],
  ['|', Kind.Or],
  ['||', Kind.Or],
  ['~|', Kind.Nor],
  ['!', Kind.Nor],
  ['^', Kind.Xor],
  ['~^', Kind.Xnor],
  ['^~', Kind.Xnor],
]);
const ONE_BIT_RESULT = new Set(['&&', '||', '==', '!=']);

/** The expression's own width, by Verilog's rules. */
export function selfWidth(scope: Scope, expression: Expression): number {
  switch (expression.type) {
    case 'net':
      return widthOf(expression.select ?? scope.declarationOf(expression)?.range);
    case 'literal':
      return expression.bits.length;
    case 'concatenation':
      return expression.repeat * expression.operands.reduce((sum, operand) => sum + selfWidth(scope, operand), 0);
    case 'operation':
      return widest(scope, sizedOperands(expression));
  }
}

/** The lowest `width` bits of the expression, with its operands extended to that width first. */
export function evaluate(scope: Scope, expression: Expression, width = selfWidth(scope, expression)): Term[] {
  const span = scope.placed(expression.span);
  scope.draft.checkRoomFor(width, span);
  const bits = ownBits(scope, expression, width);
  if (bits.length < width && extendsSign(scope, expression)) throw notStructural('sign extension', expression.span);
  while (bits.length < width) bits.push(constantTerm(0, span));
  return bits.length > width ? bits.slice(0, width) : bits;
}

/** One bit that is 1 if any bit of the expression is. */
export function truthOf(scope: Scope, expression: Expression): Term {
  return reduced(scope, Kind.Or, evaluate(scope, expression), expression);
}

/** The operands that take the width of their context; none if the result is one bit. */
function sizedOperands({ span: { text }, operands }: Operation): readonly Expression[] {
  if (text === '?') return operands.slice(1);
  return text === '~' || (operands.length > 1 && !ONE_BIT_RESULT.has(text)) ? operands : [];
}

function widest(scope: Scope, operands: readonly Expression[]): number {
  return operands.reduce((width, operand) => Math.max(width, selfWidth(scope, operand)), 1);
}

function extendsSign(scope: Scope, expression: Expression): boolean {
  if (expression.type === 'literal') return !expression.bits.endsWith('0') && expression.signed;
  return expression.type === 'net' && !expression.select && (scope.declarationOf(expression)?.signed ?? false);
}

function ownBits(scope: Scope, expression: Expression, width: number): Term[] {
  switch (expression.type) {
    case 'net':
      return scope.read(expression);
    case 'literal': {
      const bits = expression.bits.slice(0, width);
      if (bits.includes('x')) scope.draft.assume("'x' is read as 0", expression.span);
      return Array.from(bits, (bit) => constantTerm(bit === '1' ? 1 : 0, scope.placed(expression.span)));
    }
    case 'concatenation': {
      const once = expression.operands.toReversed().flatMap((operand) => evaluate(scope, operand));
      return Array.from(
        { length: Math.min(width, expression.repeat * once.length) },
        (_, bit) => once[bit % once.length],
      );
    }
    case 'operation':
      return sizedOperands(expression).length > 0 ? bitwise(scope, expression, width) : [oneBit(scope, expression)];
  }
}

function bitwise(scope: Scope, operation: Operation, width: number): Term[] {
  const { text } = operation.span;
  const span = scope.placed(operation.span);
  const select = text === '?' ? truthOf(scope, operation.operands[0]) : undefined;
  const rows = sizedOperands(operation).map((operand) => evaluate(scope, operand, width));
  return rows[0].map((first, bit) => {
    const column = rows.map((row) => row[bit]);
    if (select) return gateTerm(Kind.Mux, [select, ...column], span);
    return text === '~' ? negated(first, span) : gateTerm(GATES.get(text) as Kind, column, span);
  });
}

function oneBit(scope: Scope, operation: Operation): Term {
  const { span, operands } = operation;
  if (span.text === '==' || span.text === '!=') {
    const [left, right] = operands.map((operand) => evaluate(scope, operand, widest(scope, operands)));
    const differences = left.map((term, bit) => difference(term, right[bit], scope.placed(span)));
    const possible = differences.filter((term, bit) => bit === 0 || constantOf(term) !== 0);
    return reduced(scope, span.text === '==' ? Kind.Nor : Kind.Or, possible, operation);
  }
  const terms =
    operands.length === 1 ? evaluate(scope, operands[0]) : operands.map((operand) => truthOf(scope, operand));
  return reduced(scope, GATES.get(span.text) as Kind, terms, operation);
}

function difference(a: Term, b: Term, span: Span): Term {
  const [other, value] = constantOf(b) === undefined ? [b, constantOf(a)] : [a, constantOf(b)];
  if (value === undefined) return gateTerm(Kind.Xor, [a, b], span);
  return value ? negated(other, span) : other;
}

function reduced(scope: Scope, kind: Kind, terms: readonly Term[], expression: Expression): Term {
  const span = scope.placed(expression.span);
  if (terms.length === 0) throw notStructural('an empty concatenation', expression.span);
  if (terms.length > 1) return gateTerm(kind, terms, span);
  return inverts(kind) ? negated(terms[0], span) : terms[0];
}
