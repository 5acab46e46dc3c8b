import type { Span } from '../../netlist/source.ts';
import type { Range } from '../preprocess/mapped-text.ts';
import type { Declared, ModuleInUnit, Outline, Use } from '../rtl/outline.ts';
import { nodesInEitherDialect } from '../rtl/read-outline.ts';
import { childOf, isIdentifier, type SyntaxNode } from '../rtl/tree.ts';
import { bare, descendants, partsOf } from './expressions.ts';
import { innermost, type Item, itemOfModule, outwards, routineOf } from './items.ts';

export interface Assignment {
  readonly node: SyntaxNode;
  readonly item: Item;
  readonly targets: readonly Target[];
  readonly value?: SyntaxNode;
  readonly isBlocking: boolean;
}

export interface Target extends Range {
  readonly declared: Declared;
  /** What it gets, if it is assigned as a whole. */
  readonly value?: SyntaxNode;
}

const ASSIGNMENTS =
  /^((nonblocking|operator|net|variable|net_decl)_assignment|inc_or_dec_expression|clocking_drive|gate_instantiation)$/;

const EDGE = /\b(pos|neg)edge\s+(.+?)\s*(?=,|\bor\b|\)\s*$)/gs;

const trees = new WeakMap<Outline, Promise<SyntaxNode>>();

/** The syntax tree of the file that holds a module. */
export function treeOf({ unit }: ModuleInUnit): Promise<SyntaxNode> {
  const tree = trees.get(unit.outline) ?? nodesInEitherDialect(unit.expanded.text).then(([root]) => root);
  trees.set(unit.outline, tree);
  return tree;
}

export async function readCode(module: ModuleInUnit): Promise<ModuleCode> {
  let node = await treeOf(module);
  const { start, end } = module.syntax;
  while (!node.type.endsWith('_declaration'))
    node = node.children.find((child) => child.start <= start && end <= child.end) as SyntaxNode;
  return new ModuleCode(module, node);
}

/** A module's statements, and what each assigns and reads. All ranges are in the expanded text. */
export class ModuleCode {
  readonly root: Item;
  readonly nodes: readonly SyntaxNode[];
  readonly assignments: readonly Assignment[];
  readonly text: string;
  private readonly identifiers: ReadonlyMap<number, SyntaxNode>;
  private readonly byTarget = new Map<Declared, Assignment[]>();

  constructor(
    readonly module: ModuleInUnit,
    node: SyntaxNode,
  ) {
    this.text = module.unit.expanded.text;
    this.root = itemOfModule(node, this.text);
    this.nodes = descendants(node);
    this.identifiers = new Map(this.nodes.filter(isIdentifier).map((name) => [name.start, name]));
    this.assignments = this.nodes.flatMap((own) => (ASSIGNMENTS.test(own.type) && this.assignmentAt(own)) || []);
    for (const assignment of this.assignments) {
      for (const { declared } of assignment.targets)
        this.byTarget.set(declared, [...this.assignmentsTo(declared), assignment]);
    }
  }

  textOf({ start, end }: Range): string {
    return this.text.slice(start, end).trim();
  }

  spanOf(range: Range): Span {
    return this.module.unit.expanded.spanOf(range);
  }

  identifierAt({ start }: Range): SyntaxNode {
    return this.identifiers.get(start) as SyntaxNode;
  }

  itemAt(range: Range): Item {
    return innermost(this.root, range);
  }

  usesIn({ start, end }: Range): Use[] {
    const { uses } = this.module.syntax;
    const firstFrom = (offset: number): number => {
      let [low, high] = [0, uses.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (uses[middle].start < offset) low = middle + 1;
        else high = middle;
      }
      return low;
    };
    return uses.slice(firstFrom(start), firstFrom(end));
  }

  usesOf(declared: Declared): Use[] {
    return this.module.syntax.uses.filter((use) => use.declared === declared);
  }

  /** The net or variable that an expression is, with no select or operator. */
  variableAt(expression: SyntaxNode): Declared | undefined {
    const node = bare(expression);
    const use = this.usesIn(node).at(0);
    const isAlone = use?.start === node.start && this.text.slice(use.end, node.end).trim() === '';
    return isAlone && use.declared && !this.isParameter(use.declared) ? use.declared : undefined;
  }

  isParameter({ places }: Declared): boolean {
    return this.identifierAt(places[0]).parent?.type === 'param_assignment';
  }

  isPort({ name, scope }: Declared): boolean {
    return scope.start === this.root.start && this.module.syntax.ports.includes(name);
  }

  assignmentsTo(declared: Declared): readonly Assignment[] {
    return this.byTarget.get(declared) ?? [];
  }

  callsOf(task: Item): Item[] {
    const name = task.head && this.textOf(task.head);
    return this.module.syntax.uses.flatMap((use) => (use.text === name && !use.declared ? [this.itemAt(use)] : []));
  }

  /** The `always` and `initial` blocks in which an item runs, directly or through tasks. */
  blocksRunning(item: Item, seen = new Set<Item>()): Item[] {
    const routine = routineOf(item);
    if (!routine || seen.has(routine)) return [];
    seen.add(routine);
    return routine.kind === 'task'
      ? this.callsOf(routine).flatMap((call) => this.blocksRunning(call, seen))
      : [routine];
  }

  /** The edges that an `always` block waits for, each with the level after it. */
  edgesOf({ kind, head }: Item): { net: string; level: 0 | 1 }[] {
    const edges = kind === 'always' && head ? this.textOf(head).matchAll(EDGE) : [];
    const plain = (net: string): string =>
      net.startsWith('\\') ? `${net} ` : net.replace(/^\(\s*([\w$.]+)\s*\)$/, '$1');
    return Array.from(edges, ([, edge, net]) => ({ net: plain(net), level: edge === 'pos' ? 1 : 0 }));
  }

  isClocked(block: Item): boolean {
    return this.edgesOf(block).length > 0;
  }

  clockedBlocksOf(declared: Declared): Item[] {
    const blocks = this.assignmentsTo(declared).flatMap(({ item }) => this.blocksRunning(item));
    return [...new Set(blocks)].filter((block) => this.isClocked(block));
  }

  /** Whether logic of this module computes it within a cycle. */
  isComputed(declared: Declared): boolean {
    const isLive = ({ item }: Assignment): boolean => routineOf(item)?.kind !== 'initial';
    return this.assignmentsTo(declared).some(isLive) && this.clockedBlocksOf(declared).length === 0;
  }

  /** The conditions, selectors and labels that decide whether an item runs. */
  controlsOf(item: Item): Range[] {
    return outwards(item).flatMap(({ kind, head, children }) => {
      if (kind === 'case') return [head, ...children.map((arm) => arm.head)].flatMap((range) => range ?? []);
      return head && (kind === 'if' || kind === 'loop') ? [head] : [];
    });
  }

  private assignmentAt(node: SyntaxNode): Assignment | undefined {
    const { type, children } = node;
    const item = this.itemAt(node);
    const value = /assignment$|drive$/.test(type) && children.length > 1 ? children[children.length - 1] : undefined;
    if (type === 'net_decl_assignment') {
      // A variable of a named type parses as a net too, and its value is only the initial one.
      if (!value?.type.endsWith('expression') || !childOf(node.parent?.parent, 'net_type')) return undefined;
      const [name] = children;
      const all = [...this.module.syntax.declarations.values()].flat();
      const declared = all.find(({ places }) => places.some(({ start }) => start === name.start));
      const targets = declared ? [{ start: name.start, end: name.end, declared, value }] : [];
      return { node, item, targets, value, isBlocking: false };
    }
    const operator = childOf(node, 'assignment_operator');
    const plain = operator && this.textOf(operator) !== '=' ? undefined : value;
    const [left] = children;
    // Two lists of one length are taken part by part, unless a value moves within them as in a shift.
    const written = this.usesIn(left).flatMap(({ declared }) => declared ?? []);
    const isShift = plain && this.usesIn(plain).some(({ declared }) => declared && written.includes(declared));
    const parts = plain && !isShift && this.textOf(left).startsWith('{') ? partsOf(plain) : undefined;
    const wholes = parts?.length === left.children.length ? left.children : [left];
    const targets = this.usesIn(node).flatMap(({ declared, assignment, start, end }) => {
      const at = wholes.findIndex((whole) => whole.start === start && this.text.slice(end, whole.end).trim() === '');
      const own = at < 0 ? undefined : wholes[at] === left ? plain : parts?.[at];
      return declared && assignment ? [{ start, end, declared, value: own }] : [];
    });
    const isBlocking = routineOf(item) !== undefined && !/^nonblocking|drive$/.test(type);
    return { node, item, targets, value: plain, isBlocking };
  }
}
