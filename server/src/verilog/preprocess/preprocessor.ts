import { quoted, syntaxError, wordSet } from '../../formats/words.ts';
import { limitMessage, type Limits } from '../../netlist/limits.ts';
import { ReadError } from '../../netlist/problem.ts';
import { locate, type Source, type Span } from '../../netlist/source.ts';
import { COMMENT, expandUse, type Macro, readDefinition, STRING } from './macros.ts';
import { MappedText, type Range } from './mapped-text.ts';

export interface PreprocessorHost {
  readonly sources: readonly Source[];
  readonly limits: Limits;
  /** Adds the file that an `include in the file `from` names to the sources, and gives its index. */
  include(name: string, from: number): number | undefined;
}

const PART = String.raw`${COMMENT}|${STRING}|\\\S+|\x60[A-Za-z_][\w$]*`;
const TRANSLATE = /^\/[/*]\s*(?:synthesis|synopsys|pragma|cadence|altera)\s+(?:translate|synthesis)[_ ](off|on)\b/i;
const FULL_CASE = /^\/[/*]\s*(?:synthesis|synopsys)\s.*\bfull_case\b/;
const ODD_BLANKS = /[\t\v\f\r\u00A0\uFEFF]/g;
const ASSERTION = /\b(assert|assume)\s*(?:property\b|final\b|[#(])/g;
const NAME = /[ \t]*([A-Za-z_][\w$]*)/y;
const REST_OF_LINE = /(?:[^\r\n/]|\/(?![/*]))*/y;

/** Finding a file takes as long as scanning so many characters. */
const INCLUDE_WEIGHT = 2048;

const CONDITIONALS = wordSet('ifdef ifndef elsif else endif');
const DROPPED_WITH_LINE = wordSet(
  'timescale line pragma begin_keywords unconnected_drive default_decay_time default_trireg_strength uselib',
);
const DROPPED = wordSet(
  'end_keywords nounconnected_drive protect endprotect accelerate noaccelerate suppress_faults nosuppress_faults ' +
    'enable_portfaults disable_portfaults delay_mode_zero delay_mode_unit delay_mode_path delay_mode_distributed',
);
const KEPT = wordSet('default_nettype celldefine endcelldefine resetall');

export interface Skipped {
  /** The assertions and assumptions in text that was not read. */
  readonly assertions: { readonly keyword: string; readonly span: Span }[];
  /** Text that is there for verification alone. */
  readonly regions: Span[];
}

interface Conditional {
  readonly span: Span;
  /** Whether a branch has been taken, or the text around is skipped. */
  isSettled: boolean;
  isActive: boolean;
  isAboutChecks?: boolean;
}

/** Expands files one after another, as one compilation unit: a macro lasts into the later files. */
export class Preprocessor {
  readonly skipped: Skipped = { assertions: [], regions: [] };
  private readonly macros = new Map<string, Macro>();
  private output = new MappedText();
  private conditionals: Conditional[] = [];
  /** Where synthesis was told to stop reading. */
  private translateOff?: Span;
  private depth = 0;
  private expandedLength = 0;
  /** The weight that is left to the outermost macro use, for all that it expands to. Absent outside one. */
  private room?: number;

  constructor(
    private readonly host: PreprocessorHost,
    defines: Readonly<Record<string, string>> = {},
    private readonly isFormal = false,
  ) {
    this.macros.set(isFormal ? 'FORMAL' : 'SYNTHESIS', { body: '1' });
    for (const [name, body] of Object.entries(defines)) this.macros.set(name, { body });
  }

  /** The file without comments, macros, includes and the text that synthesis skips. */
  expand(file: number): MappedText {
    this.output = MappedText.of('', file);
    this.conditionals = [];
    this.translateOff = this.room = undefined;
    this.depth = this.expandedLength = 0;
    this.scan(MappedText.of(this.host.sources[file].text, file));
    this.checkClosed();
    return this.output;
  }

  private checkClosed(): void {
    const open = this.conditionals.at(-1);
    if (open) throw syntaxError('this conditional has no `endif', open.span);
  }

  private get isActive(): boolean {
    return this.conditionals.at(-1)?.isActive ?? true;
  }

  private get isRead(): boolean {
    return this.isActive && (!this.translateOff || this.isFormal);
  }

  private scan(input: MappedText): void {
    const parts = new RegExp(PART, 'g');
    let done = 0;
    const copyTo = (end: number): void => {
      if (this.isRead) this.output.copy(input, done, end, (text) => text.replace(ODD_BLANKS, ' '));
      else this.skip(input, done, end);
    };
    for (let match = parts.exec(input.text); match; match = parts.exec(input.text)) {
      const { 0: part, index: start } = match;
      if (part[0] === '\\' || (part[0] === '"' && /^[ -~]*$/.test(part))) continue;
      copyTo(start);
      const range = { start, end: parts.lastIndex };
      if (part[0] === '`') parts.lastIndex = this.directive(part.slice(1), input, range);
      else if (part[0] === '/') this.comment(part, input.spanOf(range));
      else if (this.isRead) this.output.insert(inAscii(part), input.spanOf(range));
      done = parts.lastIndex;
    }
    copyTo(input.text.length);
  }

  private skip(input: MappedText, start: number, end: number): void {
    for (const { 1: keyword, index } of input.text.slice(start, end).matchAll(ASSERTION)) {
      const span = input.spanOf({ start: start + index, end: start + index + keyword.length });
      this.skipped.assertions.push({ keyword, span });
    }
  }

  private comment(text: string, span: Span): void {
    if (text[1] === '*' && !/..\*\/$/s.test(text))
      throw syntaxError('this comment never ends', { ...span, end: span.start + 2 });
    const translate = this.isActive ? TRANSLATE.exec(text)?.[1].toLowerCase() : undefined;
    if (translate === 'on' && this.translateOff) this.skipped.regions.push({ ...this.translateOff, end: span.end });
    if (translate) this.translateOff = translate === 'off' ? span : undefined;
    if (this.isRead) this.output.insert(FULL_CASE.test(text) ? ' /* synopsys full_case */ ' : ' ', span);
  }

  /** Gives the offset at which the text goes on. */
  private directive(name: string, input: MappedText, range: Range): number {
    const span = input.spanOf(range);
    if (CONDITIONALS.has(name)) return this.conditional(name, input, range);
    if (name === 'define') {
      const defined = nameAfter(input, range);
      const { macro, end } = readDefinition(input.text, defined.end, span);
      if (this.isRead) this.macros.set(defined.name, macro);
      return end;
    }
    if (!this.isRead || DROPPED.has(name)) return range.end;
    if (DROPPED_WITH_LINE.has(name)) return endOf(REST_OF_LINE, input.text, range.end);
    if (name === 'include') return this.include(input, range);
    if (name === 'undef') {
      const undefined_ = nameAfter(input, range);
      this.macros.delete(undefined_.name);
      return undefined_.end;
    }
    const source = this.host.sources[span.file];
    if (KEPT.has(name)) this.output.copy(input, range.start, range.end);
    else if (name === 'undefineall') this.macros.clear();
    else if (name === '__LINE__') this.output.insert(String(locate(source, span.start).line), span);
    else if (name === '__FILE__') this.output.insert(inAscii(JSON.stringify(source.path)), span);
    else return this.use(name, input, range);
    return range.end;
  }

  private conditional(name: string, input: MappedText, range: Range): number {
    const span = input.spanOf(range);
    if (name.startsWith('if')) this.conditionals.push({ span, isSettled: !this.isActive, isActive: false });
    const open = this.conditionals.at(-1);
    if (!open) throw syntaxError(`this \`${name} has no \`ifdef`, span);
    if (name === 'endif') {
      if (open.isAboutChecks) this.skipped.regions.push({ ...open.span, end: span.end });
      this.conditionals.pop();
      return range.end;
    }
    const tested = name === 'else' ? undefined : nameAfter(input, range);
    open.isActive = !open.isSettled && (!tested || this.macros.has(tested.name) !== (name === 'ifndef'));
    open.isAboutChecks ||= tested?.name === 'SYNTHESIS' || tested?.name === 'FORMAL';
    open.isSettled ||= open.isActive;
    return tested?.end ?? range.end;
  }

  private include(input: MappedText, range: Range): number {
    const end = endOf(/[ \t]*(?:"[^"\r\n]*"|<[^>\r\n]*>|`\w+(?:\([^)]*\))?)?/y, input.text, range.end);
    const span = input.spanOf({ start: range.start, end });
    let operand = input.text.slice(range.end, end).trim();
    if (operand[0] === '`') {
      const outer = this.output;
      const inner = (this.output = new MappedText());
      this.nested(input.slice(range.end, end), span);
      [this.output, operand] = [outer, inner.text.trim()];
    }
    if (!/^["<].+[">]$/.test(operand)) throw syntaxError('expected a file name in quotes after `include', span);
    const name = operand.slice(1, -1);
    const file = this.host.include(name, span.file);
    if (file === undefined)
      throw new ReadError('missing-file', `cannot find the include file '${name}'; name its folder with -I`, span);
    this.expandedLength += INCLUDE_WEIGHT;
    this.nested(MappedText.of(this.host.sources[file].text, file), span);
    this.output.insert('\n', span);
    return end;
  }

  private use(name: string, input: MappedText, range: Range): number {
    const macro = this.macros.get(name);
    if (!macro) {
      const hint = 'give it with -D, or list the file that defines it first';
      throw new ReadError('unknown-macro', `the macro ${quoted(name)} is not defined; ${hint}`, input.spanOf(range));
    }
    const isOutermost = this.room === undefined;
    this.room ??= this.host.limits.maxFileMegabytes * 2 ** 20;
    const { expansion, end } = expandUse(macro, input, range, this.room);
    if ((this.room -= expansion.weight) < 0) throw this.tooLong(input.spanOf(range));
    this.nested(expansion, input.spanOf(range));
    if (isOutermost) this.room = undefined;
    return end;
  }

  private nested(input: MappedText, span: Span): void {
    const { limits } = this.host;
    if (++this.depth > limits.maxNesting)
      throw new ReadError('limit', limitMessage('the nesting of includes and macros', 'maxNesting', limits), span);
    // Even an empty expansion takes time.
    if ((this.expandedLength += input.text.length + 64) > limits.maxFileMegabytes * 2 ** 20) throw this.tooLong(span);
    this.scan(input);
    this.depth--;
  }

  private tooLong(span: Span): ReadError {
    return new ReadError(
      'limit',
      limitMessage('the expanded text in megabytes', 'maxFileMegabytes', this.host.limits),
      span,
    );
  }
}

function nameAfter(input: MappedText, directive: Range): { name: string; end: number } {
  NAME.lastIndex = directive.end;
  const name = NAME.exec(input.text)?.[1];
  if (name !== undefined) return { name, end: NAME.lastIndex };
  throw syntaxError(
    `expected a name after ${input.text.slice(directive.start, directive.end)}`,
    input.spanOf(directive),
  );
}

function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  pattern.test(text);
  return pattern.lastIndex;
}

/** Yosys counts columns in bytes, so no character of a string may take more than one. */
function inAscii(literal: string): string {
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, '0')}`;
  return literal
    .replace(/\\(?:\r\n?|\n)/g, '')
    .replace(/[^ -~]+/g, (others) => Array.from(new TextEncoder().encode(others), octal).join(''));
}
