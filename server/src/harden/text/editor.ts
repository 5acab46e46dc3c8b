import { NamePool } from '../../netlist/names.ts';
import { Refusal } from '../../netlist/problem.ts';
import { locate, type Span } from '../../netlist/source.ts';
import type { Constants } from '../../verilog/code/constants.ts';
import type { Item } from '../../verilog/code/items.ts';
import type { ModuleCode } from '../../verilog/code/module-code.ts';
import { plainName } from '../../verilog/identifiers.ts';
import type { Edit, Range } from '../../verilog/preprocess/mapped-text.ts';
import { after, before, indentAt, inSource, type ModuleEdit } from '../rtl/rewrite.ts';
import type { Round } from './revision.ts';

const DIRECTIVE = /`(if|els|endif|include|define|undef)|translate_o|synthesis_o/;
const CONDITIONAL = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|`(ifn?def|elsif|else|endif)\b/g;
const SEQUENCES: readonly Item['kind'][] = ['module', 'region', 'block', 'task'];
const MOST_LINES_SHIFTED = 12;
const LONGEST_NAME = 1024;

interface Additions {
  readonly first: string[];
  readonly last: string[];
  readonly otherwise: string[];
}

/** Edits one module in the user's own text and layout. In the lines that it is given, a tab is one step of indentation. */
export class ModuleEditor {
  private readonly pool: NamePool;
  private readonly step: string;
  private readonly additions = new Map<Item, Additions>();
  private readonly directives: readonly (Span & { readonly word: string })[];

  constructor(
    readonly code: ModuleCode,
    readonly constants: Constants,
    readonly round: Round,
  ) {
    this.pool = new NamePool([...code.textOf(code.root).matchAll(/[\w$]+/g)].map(([word]) => word));
    const nested = [code.root, ...code.root.children.flatMap((item) => [item, ...item.children])];
    const steps = nested.flatMap((item) =>
      item.children.slice(0, 1).map((child) => this.indentAt(child.start).slice(this.indentAt(item.start).length)),
    );
    this.step = steps.find(Boolean) ?? '    ';
    const { file, start } = code.spanOf(code.root);
    this.directives = [...this.sourceOf(code.root).matchAll(CONDITIONAL)].flatMap(({ 1: word, index }) =>
      word ? [{ file, start: start + index, end: start + index + word.length + 1, word }] : [],
    );
  }

  /** A name that the module does not have yet. */
  claim(wanted: string): string {
    return this.pool.claim(plainName(wanted));
  }

  refusal(message: string, range: Range): Refusal {
    const { file, start } = this.code.spanOf(range);
    return new Refusal(message, locate(this.round.sources[file], start));
  }

  replace(range: Range, text: string): void {
    if (!this.isWhole(range)) throw this.inMacro(range);
    this.change(this.code.spanOf(range), text);
  }

  insert(wanted: ModuleEdit): void {
    // Only a blank ends an escaped name.
    const endsName = wanted.keepsTo === 'before' && /^\S/.test(wanted.text) && this.followsEscaped(wanted.start);
    const edit = endsName ? { ...wanted, text: ` ${wanted.text}` } : wanted;
    const moved = inSource(this.code.module.unit, edit, this.round.sources);
    const anchor =
      edit.keepsTo === 'before'
        ? { start: edit.start - 1, end: edit.start }
        : { start: edit.start, end: edit.start + 1 };
    if (moved) return this.change(moved, edit.text);
    const span = this.code.spanOf(anchor);
    if (!this.isEdge(edit.start)) throw this.inMacro(anchor);
    const at = edit.keepsTo === 'before' ? span.end : span.start;
    this.change({ file: span.file, start: at, end: at }, edit.text);
  }

  indentAt(offset: number): string {
    return indentAt(this.code.module, this.round.sources, offset);
  }

  /** Lines as text that goes on from a place with the given indentation. */
  laidOut(lines: readonly string[], indent: string): string {
    const shifted = (line: string): string =>
      line && indent + line.replace(/^\t+/, (tabs) => this.step.repeat(tabs.length));
    return lines
      .flatMap((line) => line.split('\n'))
      .map(shifted)
      .join('\n');
  }

  linesBefore(offset: number, lines: readonly string[]): void {
    const indent = this.indentAt(offset);
    this.insert(before(offset, `${this.laidOut(lines, indent).slice(indent.length)}\n${indent}`));
  }

  linesAfter(offset: number, lines: readonly string[], indent: string): void {
    this.insert(after(offset, `\n${this.laidOut(lines, indent)}`));
  }

  /** Adds lines where they run before, or after, all of an item. It gets `begin` and `end` if it needs them. */
  prepend(item: Item, lines: readonly string[]): void {
    this.additionsTo(item).first.push(...lines);
  }

  append(item: Item, lines: readonly string[]): void {
    this.additionsTo(item).last.push(...lines);
  }

  /** Gives a statement `begin` and `end`, unless it has them. */
  enclose(item: Item): void {
    if (!SEQUENCES.includes(item.kind)) this.wrap(item, [], []);
  }

  /** For an `if` that has no `else`, or a `case` that has no default. */
  otherwise(item: Item, line: string): void {
    this.additionsTo(item).otherwise.push(line);
  }

  /** Adds lines before an item, its attributes and the comment above it. */
  precede(item: Item, lines: readonly string[]): void {
    const { parent } = item;
    if (!parent || !SEQUENCES.includes(parent.kind)) return this.prepend(item, lines);
    const previous = parent.children[parent.children.indexOf(item) - 1] as Item | undefined;
    const start = this.code.text.slice(0, item.start).replace(/(\(\*(?:(?!\*\)).)*\*\)\s*)+$/s, '').length;
    const { file, start: at } = this.code.spanOf({ start, end: start + 1 });
    const above = /(?:^[ \t]*\/\/.*\r?\n)*^[ \t]*(?![^])/m.exec(
      this.round.sources[file].text.slice(Math.max(0, at - 2000), at),
    );
    const isPlain = !above || !previous || DIRECTIVE.test(above[0]);
    if (isPlain) return this.linesBefore(start, lines[0] === '' ? lines.slice(1) : lines);
    const top = at - above[0].length;
    const spaced = lines[0] === '' && this.followsGap(file, top) ? lines.slice(1) : lines;
    this.change({ file, start: top, end: top }, `${this.laidOut(spaced, this.indentAt(start))}\n`);
  }

  finish(): void {
    const innerFirst = [...this.additions].sort(([a], [b]) => b.start - a.start || a.end - b.end);
    for (const [item, { first, last, otherwise }] of innerFirst) {
      if (otherwise.length > 0) this.addDefault(item, otherwise);
      if (first.length + last.length === 0) continue;
      if (!SEQUENCES.includes(item.kind)) this.wrap(item, first, last);
      else this.extend(item, first, last);
    }
  }

  /**
   * A stretch with `edits`, to stand elsewhere in the file. It keeps the user's macros and comments where it can. Its
   * later lines are indented from its first.
   */
  quote(range: Range, edits: readonly Edit[] = []): string {
    let [text, done] = ['', range.start];
    for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      text += this.spelling({ start: done, end: edit.start });
      text += (/\\\S+$/.test(text) && /^\S/.test(edit.text) ? ' ' : '') + edit.text;
      done = edit.end;
    }
    const margin = this.indentAt(range.start);
    const lines = (text + this.spelling({ start: done, end: range.end })).trim().split(/\r\n?|\n/);
    return lines
      .filter((line) => line.trim() !== '')
      .map((line, at) => (at > 0 && line.startsWith(margin) ? line.slice(margin.length) : line).trimEnd())
      .join('\n')
      .replace(/(\\\S+)$/, '$1 ');
  }

  /** The text of a stretch in its file, macros and all. */
  sourceOf(range: Range): string {
    const { file, start, end } = this.code.spanOf(range);
    return this.round.sources[file].text.slice(start, end);
  }

  /** Whether other macros would give a stretch other text, or none. */
  isConditional(range: Range): boolean {
    return this.dependsOnMacros(this.code.spanOf(range));
  }

  /** Records that the edit rests on a stretch, so that the user is told if other macros would change that. */
  relyOn(range: Range): void {
    if (this.isConditional(range)) this.round.markConditional(this.code.spanOf(range));
  }

  /** Replaces a macro that stands for exactly this stretch with its text. Says whether there was one. */
  writeOut(range: Range): boolean {
    const isMacro = this.isWhole(range) && /^`[\w$]+\s*(\([^]*\))?$/.test(this.sourceOf(range));
    if (!isMacro) return false;
    const [first, ...later] = this.code.textOf(range).split(/[ \t]*\r?\n/);
    const margin = Math.min(...later.filter(Boolean).map((line) => line.search(/\S/)));
    const indent = this.indentAt(range.start) + (/^\s*end\b/.test(later.at(-1) ?? '') ? '' : this.step);
    this.replace(range, [first, ...later.filter(Boolean).map((line) => indent + line.slice(margin))].join('\n'));
    return true;
  }

  private change(span: Span, text: string): void {
    if (this.dependsOnMacros(span)) this.round.markConditional(span);
    this.round.change(span, text);
  }

  private dependsOnMacros({ file, start, end }: Span): boolean {
    const earlier = this.directives.filter((directive) => directive.file === file && directive.start < end);
    const count = (word: RegExp): number => earlier.filter((directive) => word.test(directive.word)).length;
    return earlier.some((directive) => directive.start >= start) || count(/^if/) > count(/^endif/);
  }

  private followsEscaped(offset: number): boolean {
    return /\\\S+$/.test(this.code.text.slice(Math.max(0, offset - LONGEST_NAME), offset));
  }

  private spelling(range: Range): string {
    const expanded = this.code.text.slice(range.start, range.end);
    if (range.end <= range.start || !this.isWhole(range)) return expanded;
    const own = this.sourceOf(range);
    const ends = [range.start, range.end - 1].map((start) => this.code.spanOf({ start, end: start + 1 }).file);
    return DIRECTIVE.test(own) || ends[0] !== ends[1] ? expanded : own;
  }

  private followsGap(file: number, lineStart: number): boolean {
    return /\n[ \t]*\r?\n$/.test(this.round.sources[file].text.slice(Math.max(0, lineStart - 80), lineStart));
  }

  private isWhole({ start, end }: Range): boolean {
    return this.isEdge(start) && this.isEdge(end);
  }

  /** Whether an offset is not in the middle of what a macro expands to. */
  private isEdge(offset: number): boolean {
    const { text } = this.code;
    const around = (start: number): Span => this.code.spanOf({ start, end: start + 1 });
    let [left, right] = [offset - 1, offset];
    while (left > 0 && /\s/.test(text[left])) left--;
    while (right < text.length - 1 && /\s/.test(text[right])) right++;
    const [a, b] = [around(left), around(right)];
    return a.file !== b.file || a.end <= b.start;
  }

  private inMacro(range: Range): Refusal {
    return this.refusal('this text needs an edit, but comes from a macro; write it out here', range);
  }

  private additionsTo(item: Item): Additions {
    if (!this.additions.has(item)) this.additions.set(item, { first: [], last: [], otherwise: [] });
    return this.additions.get(item) as Additions;
  }

  private addDefault(item: Item, lines: readonly string[]): void {
    const body = lines.length > 1 ? ['begin', ...lines.map((line) => `\t${line}`), 'end'].join('\n') : lines[0];
    const last = item.children[item.children.length - 1];
    if (item.kind === 'if') this.linesAfter(item.end, [`else ${body}`], this.indentAt(item.start));
    else this.linesAfter(last.end, [`default: ${body}`], this.indentAt(last.start));
  }

  private extend(block: Item, first: readonly string[], last: readonly string[]): void {
    const { text } = this.code;
    const from = block.children.at(-1)?.end ?? block.start;
    const end = from + text.slice(from, block.end).search(/\bend/);
    const outer = this.indentAt(end);
    const statements = block.children.filter(({ node }) => !node.type.endsWith('_declaration'));
    const sample = statements.at(0) ?? block.children.at(0);
    const isOnOwnLine = (offset: number): boolean => /\n *$/.test(text.slice(Math.max(0, offset - 200), offset));
    const inner = sample && isOnOwnLine(sample.start) ? this.indentAt(sample.start) : outer + this.step;
    if (first.length > 0 && statements.length > 0) this.linesBefore(statements[0].start, first);
    const lines = statements.length > 0 ? last : [...first, ...last];
    if (lines.length === 0) return;
    if (!isOnOwnLine(end)) return this.insert(before(end, `\n${this.laidOut(lines, inner)}\n${outer}`));
    const { file, start } = this.code.spanOf({ start: end, end: end + 1 });
    const lineStart = start - outer.length;
    const spaced = lines[0] === '' && this.followsGap(file, lineStart) ? [...lines.slice(1), ''] : lines;
    this.change({ file, start: lineStart, end: lineStart }, `${this.laidOut(spaced, inner)}\n`);
  }

  private wrap(item: Item, first: readonly string[], last: readonly string[]): void {
    const { text } = this.code;
    const opening = text.slice(0, item.start).trimEnd().length;
    const outer = this.indentAt(opening - 1);
    const isBelow = text.slice(opening, item.start).includes('\n');
    const inner = isBelow ? this.indentAt(item.start) : outer + this.step;
    if (isBelow) {
      this.insert(after(opening, ' begin'));
      if (first.length > 0) this.linesBefore(item.start, first);
    } else {
      const lead = ` begin\n${first.length > 0 ? `${this.laidOut(first, inner)}\n` : ''}${inner}`;
      const gap = { start: opening, end: item.start };
      if (gap.end > gap.start && this.sourceOf(gap).trim() === '') this.replace(gap, lead);
      else this.insert(before(item.start, lead));
      const later = [...text.slice(item.start, item.end).matchAll(/\n *(?=\S)/g)];
      if (later.length <= MOST_LINES_SHIFTED)
        for (const { 0: blanks, index } of later) this.insert(before(item.start + index + blanks.length, this.step));
    }
    this.insert(after(item.end, `${last.length > 0 ? `\n${this.laidOut(last, inner)}` : ''}\n${outer}end`));
  }
}
