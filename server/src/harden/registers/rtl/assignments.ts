import type { Item } from '../../../verilog/code/items.ts';
import type { Assignment, Target } from '../../../verilog/code/module-code.ts';
import { identifier } from '../../../verilog/identifiers.ts';
import type { Edit, Range } from '../../../verilog/preprocess/mapped-text.ts';
import type { Declared } from '../../../verilog/rtl/outline.ts';
import { isWithin } from '../../../verilog/rtl/tree.ts';
import { linesAfterDeclaration } from '../../text/declare.ts';
import type { ModuleEditor } from '../../text/editor.ts';
import { typeOf } from './variable.ts';

/** Each `[...]` or `.member` that follows a name. */
export function selectsAfter(text: string, offset: number): Range[] {
  const selects: Range[] = [];
  const opening = /\s*(\[|\.\s*[\w$]+)/y;
  for (let end = offset, match; (opening.lastIndex = end), (match = opening.exec(text));) {
    end = opening.lastIndex;
    const start = end - match[1].length;
    for (let depth = Number(match[1] === '['); depth > 0; end++)
      depth += Number(text[end] === '[') - Number(text[end] === ']');
    selects.push({ start, end });
  }
  return selects;
}

/** A target that is written after its value has gone to a temporary. */
export interface Write {
  readonly item: Item;
  /** The index of its word, and the selects within that. */
  readonly address: string;
  readonly selects: string;
  readonly ranges: readonly Range[];
  /** The temporary, without the selects. */
  readonly value: string;
  readonly operator: string;
}

/**
 * Makes nonblocking assignments blocking, so that what they write can be encoded. `r <= e` becomes `r_next = e`. A
 * memory, or a variable that shares the assignment, gets a temporary that is written right after.
 */
export class Assignments {
  private readonly renamed = new Map<Declared, string>();
  private readonly followers = new Map<Declared, (write: Write) => string[]>();
  private readonly temporaries = new Map<Declared, string>();
  private readonly wanted = new Set<Assignment>();
  private readonly reads: Edit[] = [];

  constructor(private readonly editor: ModuleEditor) {}

  rename(declared: Declared, name: string, writes: readonly Assignment[]): void {
    this.renamed.set(declared, name);
    for (const write of writes) this.wanted.add(write);
  }

  /** `more` gives what else each write is to do. */
  follow(declared: Declared, more: (write: Write) => string[], writes: readonly Assignment[]): void {
    this.followers.set(declared, more);
    for (const write of writes) this.wanted.add(write);
  }

  /** It may stand in the index of a target, which moves. */
  replaceRead(range: Range, text: string): void {
    this.reads.push({ ...range, text });
  }

  /** With the reads in it replaced. */
  quote(range: Range): string {
    return this.editor.quote(range, this.outermostReads(range));
  }

  /** In a block the lines simply follow; elsewhere the statement gets `begin` and `end`. */
  addAfter(item: Item, lines: readonly string[]): void {
    const { editor } = this;
    if (item.parent?.kind === 'block') editor.linesAfter(item.end, lines, editor.indentAt(item.start));
    else editor.append(item, lines);
  }

  finish(): void {
    const moved = [...this.wanted].flatMap((assignment) => this.rewrite(assignment));
    for (const read of this.outermostReads(this.editor.code.root))
      if (!moved.some((range) => isWithin(read, range))) this.editor.replace(read, read.text);
  }

  private outermostReads(range: Range): Edit[] {
    const inside = this.reads.filter((read) => isWithin(read, range));
    return inside.filter((read) => !inside.some((other) => other !== read && isWithin(read, other)));
  }

  /** Gives the stretches that are gone. */
  private rewrite({ node, item, targets, value }: Assignment): Range[] {
    const { editor } = this;
    const { text } = editor.code;
    if (!value || item.kind !== 'leaf') throw editor.refusal('an assignment to it has an unusual form', node);
    const between = { start: text.lastIndexOf('<=', value.start), end: text.slice(0, value.start).trimEnd().length };
    const operator = editor.quote(between);
    editor.replace(between, '=');
    const [lines, moved]: [string[], Range[]] = [[], []];
    for (const target of targets) {
      const renamed = this.renamed.get(target.declared);
      if (renamed !== undefined) {
        editor.replace(target, renamed);
        continue;
      }
      const ranges = selectsAfter(text, target.end);
      const index = target.declared.dimensions && ranges.shift();
      const [address, selects] = [index ? this.quote(index) : '', ranges.map((range) => this.quote(range)).join('')];
      const write = { item, address, selects, ranges, operator, value: this.temporaryFor(target) };
      moved.push({ start: target.start, end: index?.end ?? target.end });
      editor.replace(moved[moved.length - 1], write.value);
      lines.push(`${identifier(target.declared.name)}${address}${selects} ${operator} ${write.value}${selects};`);
      lines.push(...(this.followers.get(target.declared)?.(write) ?? []));
    }
    if (lines.length > 0) this.addAfter(item, lines);
    return moved;
  }

  private temporaryFor({ declared }: Target): string {
    const { editor, temporaries } = this;
    if (!temporaries.has(declared)) {
      temporaries.set(declared, editor.claim(`${declared.name}_in`));
      linesAfterDeclaration(editor, declared, [
        `(* nosync *) ${typeOf(editor, declared)} ${temporaries.get(declared)};`,
      ]);
    }
    return temporaries.get(declared) as string;
  }
}
