import type { Range } from '../preprocess/mapped-text.ts';
import type { Declared, Use } from '../rtl/outline.ts';
import { childOf, enclosing, type SyntaxNode } from '../rtl/tree.ts';
import type { Constants, NamedConstant } from './constants.ts';
import { bare, choicesOf, descendants, dressed, isChoice, operatorOf, partsOf } from './expressions.ts';
import type { ModuleCode } from './module-code.ts';
import { actualsOf, type Routine, routineCalledBy, routinesOf } from './routines.ts';

/** A constant that stands for a state. An `index` picks the state's bit of a one-hot code. */
export interface StateConstant {
  readonly node: SyntaxNode;
  readonly role: 'assigned' | 'compared' | 'index';
  readonly value: bigint;
  readonly named?: NamedConstant;
}

/** A use that depends on the very bits of the code. */
export interface RigidUse {
  readonly range: Range;
  readonly declared: Declared;
  readonly how: string;
}

/** Where the value of a register comes from and goes to, in the text of its module. */
export interface StateFlow {
  /** The register, and the variables whose whole value can become its next one. */
  readonly feeders: ReadonlySet<Declared>;
  /** Those, and all others that get or are compared with its whole value. */
  readonly holders: ReadonlySet<Declared>;
  /** The functions that return a state. */
  readonly functions: ReadonlySet<Routine>;
  /** The loosest thing that the feeders are assigned. */
  readonly source: 'constants' | 'equations' | 'data';
  /** Whether a feeder is put together bit by bit, so that a constant may be only a step on the way. */
  readonly hasParts: boolean;
  /** Whether it selects a bit or word of something else, as a pointer does. */
  readonly isIndex: boolean;
  readonly constants: readonly StateConstant[];
  /** The `x` values that the holders get. */
  readonly unknowns: readonly Range[];
  /** Where the text lets synthesis choose the next state: an `x`, or a `case` that is marked as full. */
  readonly dontCare?: Range;
  readonly rigid?: RigidUse;
}

const LOOSENESS = ['constants', 'equations', 'data'] as const;
const EQUALITY = /^[=!]==?$/;
const ORDER = /^[<>]=?$/;
const ARITHMETIC = /^([-+*/%]|\*\*|<<<?|>>>?)$/;
const BLIND_USES = new Set(['event_control', 'system_tf_call']);
const SELECTS = new Set(['select', 'constant_select']);
const X_LITERAL = /^\{?[\w$\s]*\{?\s*\d*\s*'s?[bodh]?\s*x[x_]*\s*\}*$/i;

/** `seeds` are the names of one register. */
export function flowOf(code: ModuleCode, constants: Constants, seeds: readonly Declared[]): StateFlow {
  return new FlowReader(code, constants, seeds).read();
}

class FlowReader {
  private readonly feeders: Set<Declared>;
  private readonly holders: Set<Declared>;
  private readonly constants = new Map<SyntaxNode, StateConstant>();
  private readonly routines: readonly Routine[];
  private readonly functions = new Set<Routine>();
  private readonly unknowns = new Set<SyntaxNode>();
  private readonly rigid: RigidUse[] = [];
  private source: StateFlow['source'] = 'constants';
  private dontCare?: Range;
  private isIndex = false;

  constructor(
    private readonly code: ModuleCode,
    private readonly known: Constants,
    private readonly seeds: readonly Declared[],
  ) {
    this.routines = routinesOf(code);
    this.feeders = new Set(seeds);
    this.holders = new Set(seeds);
  }

  read(): StateFlow {
    const { code, feeders, holders } = this;
    for (const feeder of feeders) this.readSources(feeder);
    for (const holder of holders) {
      if (code.isPort(holder)) this.rigid.push({ range: holder.places[0], declared: holder, how: 'is a port' });
      const initial = code.identifierAt(holder.places[holder.places.length - 1]).parent?.children.at(-1);
      if (holder.initialiser && initial) this.take(initial, holder, 'assigned');
      for (const { targets } of code.assignmentsTo(holder))
        for (const { declared, value } of targets)
          if (declared === holder && value) this.take(value, holder, 'assigned');
      for (const actual of actualsOf(this.routines, holder)) this.take(actual, holder, 'assigned');
      for (const use of code.usesOf(holder)) this.readUse(use, holder);
    }
    const constants = [...this.constants.values()].sort((a, b) => a.node.start - b.node.start);
    const { functions, source, dontCare } = this;
    const hasParts = [...feeders].some((feeder) =>
      code
        .assignmentsTo(feeder)
        .some(({ targets }) => targets.some(({ declared, value }) => declared === feeder && !value)),
    );
    return {
      feeders,
      holders,
      functions,
      source,
      hasParts,
      isIndex: this.isIndex,
      constants,
      unknowns: [...this.unknowns],
      dontCare,
      rigid: this.rigid.at(0),
    };
  }

  private readSources(feeder: Declared): void {
    const assignments = this.code.assignmentsTo(feeder);
    const actuals = actualsOf(this.routines, feeder);
    const isIndex = ({ assignment, declared }: Use): boolean =>
      !assignment && declared !== undefined && !this.code.isParameter(declared);
    if (assignments.length + actuals.length === 0 && !this.seeds.includes(feeder)) this.loosen('data');
    for (const actual of actuals) this.feedFrom(actual);
    for (const { node, targets, value } of assignments) {
      const whole = targets.find(({ declared }) => declared === feeder)?.value;
      if (whole) this.feedFrom(whole);
      else
        this.loosen(value && !this.code.usesIn(node.children[0]).some(isIndex) ? this.sourceOf(bare(value)) : 'data');
    }
  }

  private feedFrom(expression: SyntaxNode, callers: readonly Routine[] = []): void {
    for (const choice of choicesOf(expression)) {
      const [variable, called] = [this.code.variableAt(choice), routineCalledBy(this.routines, choice)];
      if (variable) this.feeders.add(variable);
      else if (X_LITERAL.test(this.code.textOf(choice))) this.dontCare ??= choice;
      else if (!called || callers.includes(called)) this.loosen(this.sourceOf(choice));
      else for (const result of called.results) this.feedFrom(result, [...callers, called]);
    }
  }

  private sourceOf(value: SyntaxNode): StateFlow['source'] {
    const { code } = this;
    const reads = (node: SyntaxNode): boolean =>
      code.usesIn(node).some(({ declared }) => declared !== undefined && !code.isParameter(declared));
    if (!reads(value)) return 'constants';
    const operands = value.type.endsWith('cast') ? value.children.slice(-1) : (partsOf(value) ?? [value]);
    return operands.map(bare).some((node) => ARITHMETIC.test(operatorOf(node, code.text) ?? '')) ? 'data' : 'equations';
  }

  private loosen(source: StateFlow['source']): void {
    if (LOOSENESS.indexOf(source) > LOOSENESS.indexOf(this.source)) this.source = source;
  }

  /** Something that has the encoding of the state. */
  private take(expression: SyntaxNode, declared: Declared, role: StateConstant['role']): void {
    const { code, known } = this;
    for (const node of choicesOf(expression)) {
      const [variable, value] = [code.variableAt(node), known.evaluate(node, code.text)?.number];
      const how = this.sourceOf(node) === 'data' ? 'is used in arithmetic' : 'meets a value that is no state constant';
      const called = routineCalledBy(this.routines, node);
      if (variable) this.holders.add(variable);
      else if (called) this.takeResults(called, declared);
      else if (value !== undefined)
        this.constants.set(node, { node, role, value, named: known.namedAt(node, code.text) });
      else if (X_LITERAL.test(code.textOf(node))) this.unknowns.add(node);
      else this.rigid.push({ range: node, declared, how });
    }
  }

  private takeResults(routine: Routine, declared: Declared): void {
    if (this.functions.has(routine)) return;
    this.functions.add(routine);
    for (const result of routine.results) this.take(result, declared, 'assigned');
  }

  private readUse(use: Use, declared: Declared): void {
    const { code } = this;
    const name = code.identifierAt(use);
    const refuse = (how: string, range: Range): void => void this.rigid.push({ range, declared, how });
    if (enclosing(name, BLIND_USES)) return;
    this.isIndex ||= enclosing(name, SELECTS) !== undefined;
    // The constants that a member meets are no codes of the whole struct.
    if (use.member) return refuse('is a struct whose members are used', { start: use.start, end: use.member.end });
    let node = dressed(name);
    if (/^\s*\[/.test(code.text.slice(use.end, use.end + 8))) {
      const whole = node.parent ?? node;
      const index = descendants(whole).find(({ type }) => type === 'bit_select')?.children[0];
      const named = index && this.known.namedAt(index, code.text);
      const bit = named && this.known.valueOf(named)?.number;
      if (index && bit !== undefined && bit >= 0n && bit < 1024n)
        this.constants.set(index, { node: index, role: 'index', value: 1n << bit, named });
      return refuse('is sliced', whole);
    }
    while (node.parent && isChoice(node.parent) && node.parent.children[0] !== node) node = dressed(node.parent);
    const assignment = code.assignments.find(({ node: own }) => own.start <= use.start && use.end <= own.end);
    const target = assignment?.targets.find(({ start, value }) =>
      use.assignment ? start === use.start : value === node,
    );
    if (target?.value) return void this.holders.add(target.declared);
    if (use.assignment) return refuse('is assigned in a concatenation or by an operator', assignment?.node ?? use);
    const call = node.parent?.type === 'list_of_arguments' ? node.parent.parent : undefined;
    const formal = call && routineCalledBy(this.routines, call)?.formals.at(node.parent?.children.indexOf(node) ?? 0);
    if (formal) return void this.holders.add(formal);
    const returning = this.routines.find(({ results }) => results.includes(node));
    if (returning) return this.takeResults(returning, declared);
    const how = this.readComparison(node, declared);
    if (how) refuse(how, node.parent ?? node);
  }

  /** Says how the operand is used, unless it is only compared. */
  private readComparison(node: SyntaxNode, declared: Declared): string | undefined {
    const outer = node.parent as SyntaxNode;
    const operator = operatorOf(outer, this.code.text) ?? '';
    const compare = (others: readonly SyntaxNode[]): undefined => {
      for (const other of others) this.take(other, declared, 'compared');
    };
    if (EQUALITY.test(operator) || ORDER.test(operator)) {
      compare(outer.children);
      return EQUALITY.test(operator) ? undefined : 'is used in arithmetic';
    }
    if (node.type === 'case_expression') return compare(this.labelsOf(outer));
    if (outer.type === 'inside_expression') return compare(childOf(outer, 'range_list')?.children ?? [outer]);
    if (outer.type === 'concatenation' && dressed(outer).type === 'case_expression') {
      const labels = this.labelsOf(dressed(outer).parent as SyntaxNode).map((label) => partsOf(label) ?? []);
      // The other parts of a label may be written together, so the state is found from the nearer end.
      const at = outer.children.indexOf(node);
      const index = at > 0 && at === outer.children.length - 1 ? -1 : at;
      const isAligned = ({ length }: SyntaxNode[]): boolean =>
        length > 1 && (index <= 0 || length === outer.children.length);
      if (labels.every(isAligned)) return compare(labels.map((parts) => parts.at(index) as SyntaxNode));
    }
    if (outer.type === 'concatenation') return 'is a part of a concatenation';
    if (outer.type.endsWith('port_connection')) return 'is connected to an instance';
    if (outer.type === 'list_of_arguments') return 'is passed to a function of a package';
    return ARITHMETIC.test(operator) ? 'is used in arithmetic' : 'is used for its bits';
  }

  private labelsOf(statement: SyntaxNode): SyntaxNode[] {
    const arms = statement.children.filter(({ type }) => /^case_(inside_)?item$/.test(type));
    const head = { start: (statement.parent?.parent ?? statement).start, end: arms.at(0)?.start ?? statement.end };
    const isFull = /\bfull_case\b/.test(this.code.textOf(head)) && arms.every(({ children }) => children.length > 1);
    const decides = this.code
      .usesIn(statement)
      .some((use) => use.assignment && this.feeders.has(use.declared as Declared));
    if (isFull && decides) this.dontCare ??= childOf(statement, 'case_expression');
    return arms.flatMap((node) =>
      node.children.flatMap((part) =>
        part.type === 'range_list' ? part.children : part.type === 'case_item_expression' ? [part] : [],
      ),
    );
  }
}
