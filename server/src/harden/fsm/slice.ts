import { type Item, outwards, routineOf } from '../../verilog/code/items.ts';
import type { Assignment } from '../../verilog/code/module-code.ts';
import { identifier } from '../../verilog/identifiers.ts';
import type { Edit, Range } from '../../verilog/preprocess/mapped-text.ts';
import type { Declared, Use } from '../../verilog/rtl/outline.ts';
import { childOf, enclosing, isWithin, type SyntaxNode } from '../../verilog/rtl/tree.ts';
import { isDatapath } from './outputs.ts';
import { printItems } from './print.ts';
import type { Subject } from './subject.ts';

/** A port of the copy, and the expression that the user's module gives it. */
export interface Input {
  readonly name: string;
  readonly connection: string;
  /** Absent where it is a part of something that cannot be a port, and then `width` is its size. */
  readonly declared?: Declared;
  readonly width?: number;
}

/** How a predictor differs from a plain copy. */
export interface Variation {
  /** Variables that are not copied, but whose assignments are wanted in another form. */
  readonly tracked: ReadonlySet<Declared>;
  readonly assignment: (assignment: Assignment, slice: Slice) => string | undefined;
  /** Lines that go around the clocked part of the state's blocks. */
  readonly around: (
    part: Item,
    slice: Slice,
  ) => { readonly first: readonly string[]; readonly last: readonly string[] };
}

const WORDS = /(?<=\\)\S+|[\w$]+/g;
const PRIMARY = new Set(['primary']);
const FUNCTIONS = new Set(['function_declaration']);

/** The statements of a module that some of its variables depend on, as text for another module. */
export class Slice {
  /** The variables that the copy computes for itself. */
  readonly own = new Set<Declared>();
  readonly inputs = new Map<string, Input>();
  /** Every word of the text that was copied, macros expanded. */
  readonly words = new Set<string>();
  private readonly kept = new Set<Item>();

  constructor(
    readonly subject: Subject,
    readonly variation?: Variation,
  ) {
    for (const declared of variation?.tracked ?? []) this.keepAssignments(declared);
  }

  want(declared: Declared): void {
    if (this.own.has(declared)) return;
    this.own.add(declared);
    this.keepAssignments(declared);
  }

  isKept(item: Item): boolean {
    return this.kept.has(item);
  }

  /** The `always` blocks, tasks and continuous assignments that it copies from. */
  get keptBlocks(): Item[] {
    return [...this.kept].flatMap((item) => (item.kind === 'leaf' ? [routineOf(item) ?? item] : []));
  }

  /** Copying a statement may call for others, so this runs until it has them all. */
  print(): string[] {
    for (;;) {
      const wanted = this.own.size;
      const lines = printItems(this);
      for (const [name, { declared }] of this.inputs) if (declared && this.own.has(declared)) this.inputs.delete(name);
      if (this.own.size === wanted) return lines;
    }
  }

  /** Copies a stretch, and provides for all that it reads outside the `edits`. */
  quote(range: Range, edits: readonly Edit[] = []): string {
    const { code, editor } = this.subject;
    const all = [...edits];
    for (const [word] of code.textOf(range).matchAll(WORDS)) this.words.add(word);
    for (const use of code.usesIn(range))
      if (!all.some((edit) => edit.end > edit.start && isWithin(use, edit))) all.push(...this.provide(use));
    return editor.quote(range, all);
  }

  /** A net that generated text reads. */
  read(declared: Declared): string {
    const name = identifier(declared.name);
    if (!this.own.has(declared)) this.inputs.set(name, { name, connection: name, declared });
    return name;
  }

  /** Provides for the nets in generated text that names them as the user's module does. */
  readText(given: string): string {
    const { code } = this.subject;
    const text = given.replace(/\\\S+|([\w$]+)\.([\w$]+)/g, (whole, owner, member) => {
      const use = owner
        ? code.module.syntax.uses.find((one) => one.text === owner && one.member?.text === member)
        : undefined;
      return use && this.subject.widthOf(whole) !== undefined ? this.partAsInput(use).text : whole;
    });
    for (const [word] of text.matchAll(WORDS)) {
      this.words.add(word);
      const declared = code.module.syntax.declarations.get(word)?.findLast((one) => this.subject.sees(one));
      if (declared?.isSignal) this.read(declared);
    }
    return text;
  }

  private provide(use: Use): Edit[] {
    const { code, state, dependents, flow, home } = this.subject;
    const { declared } = use;
    if (use.member && (!declared || this.subject.isInterface(declared))) return [this.partAsInput(use)];
    if (!declared || code.isParameter(declared) || this.isGenvar(declared)) return [];
    const isFunctions = enclosing(code.identifierAt(declared.places[0]), FUNCTIONS) !== undefined;
    if (isFunctions || this.own.has(declared)) return [];
    const blocks = code.blocksRunning(code.itemAt(use));
    const isTemporary = code
      .assignmentsTo(declared)
      .some(({ isBlocking, item }) => isBlocking && code.blocksRunning(item).some((block) => blocks.includes(block)));
    const isShared = outwards(home).some(({ kind }) => kind === 'loop') && !isWithin(declared.scope, home);
    const isOfMachine =
      (flow.feeders.has(declared) && code.isComputed(declared)) ||
      (dependents.has(declared) &&
        !isShared &&
        !isDatapath(this.subject, declared) &&
        !this.subject.isStored(declared.name));
    if (use.assignment || (declared !== state && (isTemporary || isOfMachine || !this.subject.sees(declared))))
      this.want(declared);
    else if (declared.dimensions || (use.member && this.subject.widestOf(`${use.text}.${use.member.text}`) > 0))
      return [this.partAsInput(use)];
    else this.read(declared);
    return [];
  }

  private isGenvar({ places }: Declared): boolean {
    return this.subject.code.identifierAt(places[0]).parent?.type === 'list_of_genvar_identifiers';
  }

  /** A word of an array, or a net of an interface or another instance. */
  private partAsInput(use: Use): Edit {
    const { code, editor } = this.subject;
    const primary = enclosing(code.identifierAt(use), PRIMARY);
    const indices = childOf(childOf(primary, 'select'), 'bit_select')?.children ?? [];
    const dimensions = use.declared?.dimensions && code.textOf(use.declared.dimensions).match(/\[/g)?.length;
    const last: SyntaxNode | undefined = dimensions ? indices.at(dimensions - 1) : undefined;
    const range = { start: use.start, end: last ? code.text.indexOf(']', last.end) + 1 : (use.member?.end ?? use.end) };
    const width = this.subject.widthOf(use.member ? `${use.text}.${use.member.text}` : use.text);
    if (width === undefined || (use.declared?.dimensions && !last))
      throw this.subject.refusal(
        `its logic reads '${code.textOf(range)}', which cannot be passed to a checker; assign it to a wire first`,
        use,
      );
    const connection = editor.quote(range);
    const known = this.inputs.get(connection) ?? {
      name: editor.claim(`${use.text}_${use.member?.text ?? 'word'}`),
      connection,
      width,
    };
    this.inputs.set(connection, known);
    return { ...range, text: known.name };
  }

  private keepAssignments(declared: Declared): void {
    // The head of a loop assigns its counter, which is no reason to copy the loop.
    for (const { item } of this.subject.code.assignmentsTo(declared)) if (item.kind === 'leaf') this.keep(item);
  }

  private keep(item: Item): void {
    if (this.kept.has(item) || item.node.type === 'function_declaration') return;
    const task = routineOf(item);
    const isNewTask = task?.kind === 'task' && !this.kept.has(task);
    for (const outer of outwards(item)) this.kept.add(outer);
    if (isNewTask) for (const call of this.subject.code.callsOf(task)) this.keep(call);
  }
}
