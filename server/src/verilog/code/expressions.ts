import type { SyntaxNode } from '../rtl/tree.ts';

const WRAPPERS =
  /^((constant_)?(mintypmax_|param_)?expression|(constant_)?primary|case_(item_)?expression|cond_predicate|value_range|range_list)$/;

function isWrapper({ type, children }: SyntaxNode): boolean {
  return children.length === 1 && WRAPPERS.test(type);
}

/** An expression without its parentheses. */
export function bare(node: SyntaxNode): SyntaxNode {
  while (isWrapper(node)) [node] = node.children;
  return node;
}

/** An expression with its parentheses. */
export function dressed(node: SyntaxNode): SyntaxNode {
  while (node.parent && (isWrapper(node.parent) || node.parent.type === 'hierarchical_identifier')) node = node.parent;
  return node;
}

export function isChoice({ type, children }: SyntaxNode): boolean {
  return children.length === 3 && (type === 'conditional_expression' || type === 'constant_expression');
}

/** The values that an expression chooses among with `?:`. */
export function choicesOf(expression: SyntaxNode): SyntaxNode[] {
  const node = bare(expression);
  return isChoice(node) ? node.children.slice(1).flatMap(choicesOf) : [node];
}

export function partsOf(expression: SyntaxNode): SyntaxNode[] | undefined {
  const node = bare(expression);
  return /^(constant_)?concatenation$/.test(node.type) ? node.children : undefined;
}

export function operatorOf({ type, children }: SyntaxNode, text: string): string | undefined {
  if (children.length !== 2 || !/^(constant_)?expression$/.test(type)) return undefined;
  const [left, right] = children;
  return (left.type === 'unary_operator' ? text.slice(left.start, left.end) : text.slice(left.end, right.start)).trim();
}

export function descendants(root: SyntaxNode): SyntaxNode[] {
  const nodes: SyntaxNode[] = [];
  for (let open = [root], node = open.pop(); node; node = open.pop()) {
    nodes.push(node);
    for (let at = node.children.length - 1; at >= 0; at--) open.push(node.children[at]);
  }
  return nodes;
}
