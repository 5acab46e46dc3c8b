/** Verilog text. A number in it is kept apart, so that a bit's own index can be written as a letter. */
export type Phrase = readonly (string | { readonly text: string; readonly value: number })[];

export interface Test {
  readonly yes: Phrase;
  readonly no: Phrase;
}

export type Expression = Test | { readonly join: '&&' | '||'; readonly parts: readonly Expression[] };

export function joined(join: '&&' | '||', given: readonly Expression[]): Expression {
  const parts = given.flatMap((part) => ('join' in part && part.join === join ? part.parts : [part]));
  return parts.length === 1 ? parts[0] : { join, parts };
}

export function negated(expression: Expression): Expression {
  return 'join' in expression
    ? { join: expression.join === '&&' ? '||' : '&&', parts: expression.parts.map(negated) }
    : { yes: expression.no, no: expression.yes };
}

const OPPOSITES = { '==': '!=', '<': '>=', '>': '<=' } as const;

export function compared(left: Phrase, operator: keyof typeof OPPOSITES, right: Phrase): Test {
  return { yes: [...left, ` ${operator} `, ...right], no: [...left, ` ${OPPOSITES[operator]} `, ...right] };
}

export function constant(value: bigint, width: number): Phrase {
  const text = value > 255n ? `${width}'h${value.toString(16)}` : `${width}'d${value}`;
  return [{ text, value: Number(value) }];
}

/** With `index`, that number is written as its letter. */
export function textOf(expression: Expression, index?: { readonly value: number; readonly letter: string }): string {
  if (!('join' in expression))
    return expression.yes
      .map((piece) => (typeof piece === 'string' ? piece : piece.value === index?.value ? index.letter : piece.text))
      .join('');
  const { join, parts } = expression;
  if (parts.length === 0) return join === '&&' ? "1'b1" : "1'b0";
  return parts.map((part) => ('join' in part ? `(${textOf(part, index)})` : textOf(part, index))).join(` ${join} `);
}

export function shortest(expressions: readonly (Expression | undefined)[]): Expression | undefined {
  return expressions
    .filter((expression) => expression !== undefined)
    .sort((a, b) => textOf(a).length - textOf(b).length)
    .at(0);
}

/** A sum of products, with the commonest term factored out again and again. */
export function factored(products: readonly (readonly Expression[])[]): Expression {
  if (products.length === 1) return joined('&&', products[0]);
  const counts = new Map<string, { term: Expression; count: number }>();
  for (const term of products.flat())
    counts.set(textOf(term), { term, count: 1 + (counts.get(textOf(term))?.count ?? 0) });
  const [best] = [...counts].sort(([, a], [, b]) => b.count - a.count);
  if (products.length === 0 || best[1].count < 2)
    return joined(
      '||',
      products.map((terms) => joined('&&', terms)),
    );
  const isBest = (term: Expression): boolean => textOf(term) === best[0];
  const quotient = products.filter((terms) => terms.some(isBest)).map((terms) => terms.filter((term) => !isBest(term)));
  const rest = products.filter((terms) => !terms.some(isBest));
  return joined('||', [joined('&&', [best[1].term, factored(quotient)]), factored(rest)]);
}
