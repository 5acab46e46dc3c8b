import { wordSet } from '../../../formats/words.ts';
import type { Range } from '../../preprocess/mapped-text.ts';
import { rangeOf } from '../outline-names.ts';
import { childOf, isIdentifier, type SyntaxNode } from '../tree.ts';

// The parts of a module that can make much hardware out of little text, and what decides them. Expressions stay text.

/** `[N]` has one bound. */
export type Dimension = readonly string[];

export interface Loop extends Range {
  readonly type: 'loop';
  /** A `repeat` has `times`; any other loop goes on while `test` holds. */
  readonly times?: string;
  readonly test?: string;
  readonly counter?: { readonly name: string; readonly first: string; readonly next: string; readonly type?: string };
  readonly block: Range;
  readonly body: Multiplier[];
}

export interface Routine extends Range {
  readonly type: 'routine';
  readonly name: string;
  readonly inputs: readonly { readonly name: string; readonly type: string }[];
  readonly body: Multiplier[];
}

export interface Instances extends Range {
  readonly type: 'instances';
  readonly module: string;
  /** A positional one has no name. */
  readonly overrides: readonly { readonly name?: string; readonly value: string }[];
  readonly dimensions: readonly Dimension[];
}

export type Multiplier =
  | Loop
  | Routine
  | Instances
  | (Range & { readonly type: 'parameter'; readonly name: string; readonly declaredAs: string; readonly value: string })
  /** An `else` has no test. */
  | (Range & { readonly type: 'choice'; readonly arms: readonly { test?: string; readonly body: Multiplier[] }[] })
  | (Range & { readonly type: 'bits'; readonly dimensions: readonly Dimension[] })
  | (Range & { readonly type: 'call'; readonly name: string; readonly inputs: readonly string[] });

const BODIES = wordSet('generate_block statement_or_null');
const LOOPS = wordSet('loop_generate_construct loop_statement');
const CHOICES = wordSet('if_generate_construct conditional_statement');
const VECTORS = wordSet('implicit_data_type data_type');
/** What is in these may never be built. */
const PASSED_OVER = /^(case_|conditional_expression|class_|type_declaration|concurrent_assert|property_|sequence_)/;
const STEP = /^(?:(\w+)\s*(?:([-+*/]|<<|>>)?=([^,]*)|([-+])\4)|([-+])\5\s*(\w+))\s*$/;

/** Hears the nodes of one module, a parent before its children. */
export class MultiplierReader {
  private readonly open: { readonly end: number; readonly into?: Multiplier[] }[];
  private readonly bodies = new Map<SyntaxNode, Multiplier[]>();

  constructor(
    private readonly text: string,
    into: Multiplier[],
  ) {
    this.open = [{ end: Infinity, into }];
  }

  hear(node: SyntaxNode): void {
    const { open } = this;
    while (node.start >= open[open.length - 1].end) open.pop();
    if (BODIES.has(node.type) && this.bodies.has(node)) open.push({ end: node.end, into: this.bodies.get(node) });
    const { into } = open[open.length - 1];
    if (!into) return;
    const found = this.multiplierAt(node);
    if (found) into.push(found);
    if (found?.type === 'routine') open.push({ end: node.end, into: found.body });
    else if (this.mayBeIdle(node)) open.push({ end: node.end });
  }

  private mayBeIdle({ type, children, parent }: SyntaxNode): boolean {
    if (type === 'ERROR' || type === 'module_declaration' || PASSED_OVER.test(type)) return true;
    // A table of constants is no hardware.
    if (parent?.type.endsWith('parameter_declaration') && type === 'data_type_or_implicit') return true;
    if (!type.endsWith('expression') || children.length < 2) return false;
    return /\?|&&|\|\|/.test(this.text.slice(children[0].end, children[1].start));
  }

  private multiplierAt(node: SyntaxNode): Multiplier | undefined {
    const { type, children } = node;
    if (LOOPS.has(type)) return this.loop(node);
    if (CHOICES.has(type)) {
      const arms = children.flatMap((child, at) => {
        const test = at > 0 && !BODIES.has(children[at - 1].type) ? this.textOf(children[at - 1]) : undefined;
        return BODIES.has(child.type) ? [{ test, body: this.bodyFor(child) }] : [];
      });
      return { type: 'choice', ...rangeOf(node), arms };
    }
    if (VECTORS.has(type)) return this.bits(node, this.dimensionsIn(node));
    if (type === 'net_decl_assignment') return this.bits(node, this.dimensionsIn(node));
    if (type.endsWith('multiple_concatenation')) return this.bits(node, [[this.textOf(children.at(0))]]);
    if (type.endsWith('_number') && children.length > 2) return this.bits(node, [[this.textOf(children[0])]]);
    switch (type) {
      case 'param_assignment': {
        const declaredAs =
          children.length > 2
            ? 'array'
            : this.textOf(childOf(node.parent?.parent, 'data_type_or_implicit', 'data_type'));
        const [name, value] = [this.textOf(children.at(0)), this.textOf(children.at(1))];
        return { type: 'parameter', ...rangeOf(node), name, declaredAs, value };
      }
      case 'name_of_instance':
        return this.instances(node);
      case 'function_body_declaration':
      case 'task_body_declaration':
        return this.routine(node);
      case 'tf_call': {
        const inputs = childOf(node, 'list_of_arguments')?.children.map((input) => this.textOf(input)) ?? [];
        const isByName = /[(,]\s*[.,]/.test(this.textOf(node));
        return { type: 'call', ...rangeOf(node), name: this.textOf(children.at(0)), inputs: isByName ? [] : inputs };
      }
      default:
        return undefined;
    }
  }

  private loop(node: SyntaxNode): Loop | undefined {
    const { children } = node;
    const block = children.at(-1);
    if (!block) return undefined;
    const loop = { type: 'loop', ...rangeOf(node), block: rangeOf(block), body: this.bodyFor(block) } as const;
    const keyword = /^\w*/.exec(this.text.slice(node.start, node.start + 10))?.[0];
    const [start, test, step] = children.slice(0, -1).map((child) => this.textOf(child));
    if (keyword === 'repeat') return { ...loop, times: start };
    if (keyword === 'while') return { ...loop, test: start };
    const first = children.length === 4 ? /^(?:([^=,]*\W)\s*)?(\w+)\s*=([^,]*)$/.exec(start.slice(0, 1000)) : null;
    const change = first && STEP.exec(step);
    if (keyword !== 'for' || !first || !change || (change.at(1) ?? change[6]) !== first[2]) return loop;
    const [name, operator] = [first[2], change.at(2) ?? change.at(4) ?? change.at(5)];
    const next = `${operator ? `${name} ${operator} ` : ''}(${change.at(3) ?? 1})`;
    const type = node.type === 'loop_generate_construct' ? 'integer' : first.at(1)?.trim();
    return { ...loop, test, counter: { name, first: first[3], next, type } };
  }

  private instances(name: SyntaxNode): Instances | undefined {
    const statement = name.parent?.parent;
    const module = statement?.type === 'module_instantiation' && statement.children.find(isIdentifier);
    if (!module) return undefined;
    const list = childOf(childOf(statement, 'parameter_value_assignment'), 'list_of_parameter_value_assignments');
    const overrides = (list?.children ?? []).map(({ type, children }) => ({
      name: type.startsWith('named') ? this.textOf(children.at(0)) : undefined,
      value: this.textOf(children.find(({ type: part }) => part.endsWith('expression'))),
    }));
    const dimensions = this.dimensionsIn(name);
    return { type: 'instances', ...rangeOf(module), module: this.textOf(module), overrides, dimensions };
  }

  private routine(node: SyntaxNode): Routine {
    const ports = node.children.flatMap(({ type, children }) =>
      /^tf_(port_list|item_decl)/.test(type) ? children : [],
    );
    const inputs = ports.flatMap((port) => {
      const type = this.textOf(childOf(port, 'data_type_or_implicit')) || 'unknown';
      const names = port.type.startsWith('tf_port')
        ? (childOf(port, 'list_of_tf_variable_identifiers') ?? port).children
        : [];
      return names.filter(isIdentifier).map((name) => ({ name: this.textOf(name), type }));
    });
    return { type: 'routine', ...rangeOf(node), name: this.textOf(node.children.find(isIdentifier)), inputs, body: [] };
  }

  private bits(node: SyntaxNode, dimensions: Dimension[]): Multiplier | undefined {
    const isPlainlySmall = dimensions.length === 1 && dimensions[0].every((bound) => /^\d{1,3}$/.test(bound));
    return dimensions.length === 0 || isPlainlySmall ? undefined : { type: 'bits', ...rangeOf(node), dimensions };
  }

  private dimensionsIn({ children }: SyntaxNode): Dimension[] {
    return children
      .filter(({ type }) => type.endsWith('packed_dimension'))
      .map((dimension) =>
        (childOf(dimension, 'constant_range') ?? dimension).children.map((bound) => this.textOf(bound)),
      );
  }

  private bodyFor(node: SyntaxNode): Multiplier[] {
    const body: Multiplier[] = [];
    this.bodies.set(node, body);
    return body;
  }

  private textOf(node: SyntaxNode | undefined): string {
    return node ? this.text.slice(node.start, node.end).trim() : '';
  }
}
