import type { Range } from '../preprocess/mapped-text.ts';
import { childOf, isIdentifier, isWithin, type SyntaxNode } from '../rtl/tree.ts';

/** A statement or an item of a module. Generate constructs have the shapes of the statements that they look like. */
export interface Item extends Range {
  readonly kind:
    'module' | 'region' | 'block' | 'if' | 'case' | 'arm' | 'loop' | 'always' | 'initial' | 'task' | 'leaf';
  readonly node: SyntaxNode;
  /** The condition, the labels of an arm, the name of a block or task, or the text before the body. */
  readonly head?: Range;
  /** An `if` has one or two. */
  readonly children: readonly Item[];
  parent?: Item;
}

const WRAPPERS =
  /^(statement(_or_null|_item)?|module_item|conditional_generate_construct|procedural_timing_control_statement)$/;
const NOT_ITEMS = /^(attribute_instance|tf_port_list|\w+_header|delay_control|event_control|lifetime)$/;
const BRANCHES = ['statement_or_null', 'generate_block'];

export function itemOfModule(node: SyntaxNode, text: string): Item {
  const isPart = (child: SyntaxNode): boolean => !isIdentifier(child) && !NOT_ITEMS.test(child.type);
  const inside = (outer: SyntaxNode): Item[] => outer.children.filter(isPart).map(read);
  const branches = (outer: SyntaxNode): Item[] =>
    outer.children.filter(({ type }) => BRANCHES.includes(type)).map(read);

  function read(outer: SyntaxNode): Item {
    let inner = outer;
    for (;;) {
      const isBare =
        inner.type === 'generate_block' && !/^(\w+\s*:\s*)?begin\b/.test(text.slice(inner.start, inner.end));
      const part = WRAPPERS.test(inner.type) || isBare ? inner.children.findLast(isPart) : undefined;
      if (!part) return shaped(inner, outer);
      inner = part;
    }
  }

  function shaped(own: SyntaxNode, { start, end }: Range): Item {
    const make = (kind: Item['kind'], children: Item[], head?: Range): Item =>
      adopt({ kind, node: own, start, end, head, children });
    const withHead = (kind: Item['kind'], children: Item[]): Item =>
      make(kind, children, { start, end: children.at(0)?.start ?? end });
    switch (own.type) {
      case 'generate_region':
        return make('region', inside(own));
      case 'seq_block':
      case 'generate_block':
        return make('block', inside(own), own.children.find(isIdentifier));
      case 'conditional_statement':
      case 'if_generate_construct':
        return chain(own, start, end);
      case 'case_statement':
      case 'case_generate_construct':
        return withHead('case', own.children.filter(({ type }) => /^case_(\w+_)?item$/.test(type)).map(arm));
      case 'loop_statement':
      case 'loop_generate_construct':
        return withHead('loop', branches(own));
      case 'initial_construct':
        return withHead('initial', inside(own));
      case 'always_construct': {
        const statement = own.children[own.children.length - 1];
        const timed = childOf(childOf(statement, 'statement_item'), 'procedural_timing_control_statement');
        return withHead('always', [read(childOf(timed, 'statement_or_null') ?? statement)]);
      }
      case 'task_declaration': {
        const body = childOf(own, 'task_body_declaration') ?? own;
        return make('task', inside(body), body.children.find(isIdentifier));
      }
      default:
        return make('leaf', []);
    }
  }

  function arm(own: SyntaxNode): Item {
    const labels = own.children.filter(({ type }) => !BRANCHES.includes(type));
    const head = labels.length > 0 ? { start: labels[0].start, end: labels[labels.length - 1].end } : undefined;
    return adopt({ kind: 'arm', node: own, start: own.start, end: own.end, head, children: branches(own) });
  }

  /** The grammar lists the arms of `if ... else if` side by side. */
  function chain(own: SyntaxNode, start: number, end: number): Item {
    const conditions = own.children.filter(({ type }) => type === 'cond_predicate' || type === 'constant_expression');
    const bodies = branches(own);
    let rest = bodies.at(conditions.length);
    for (let at = Math.min(conditions.length, bodies.length) - 1; at >= 0; at--) {
      const from = at > 0 ? text.lastIndexOf('if', conditions[at].start - 1) : start;
      const children = rest ? [bodies[at], rest] : [bodies[at]];
      rest = adopt({ kind: 'if', node: own, start: from, end, head: conditions[at], children });
    }
    return rest ?? { kind: 'leaf', node: own, start, end, children: [] };
  }

  return adopt({ kind: 'module', node, start: node.start, end: node.end, children: inside(node) });
}

function adopt(item: Item): Item {
  for (const child of item.children) child.parent = item;
  return item;
}

/** The item, then those around it. */
export function outwards(item: Item): Item[] {
  const items = [item];
  for (let outer = item.parent; outer; outer = outer.parent) items.push(outer);
  return items;
}

export function innermost(root: Item, range: Range): Item {
  for (let item = root; ;) {
    const inner = item.children.find((child) => isWithin(range, child));
    if (!inner) return item;
    item = inner;
  }
}

/** The `always`, `initial` or task around an item. */
export function routineOf(item: Item): Item | undefined {
  return outwards(item).find(({ kind }) => kind === 'always' || kind === 'initial' || kind === 'task');
}

/** A statement without any `begin` and `end` that hold nothing else. */
export function alone(item: Item): Item {
  const statements = item.children.filter(({ node }) => !node.type.endsWith('_declaration'));
  return item.kind === 'block' && statements.length === 1 ? alone(statements[0]) : item;
}
