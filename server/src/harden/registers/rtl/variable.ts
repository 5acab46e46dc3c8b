import type { Level } from '../../../analysis/machines/machine.ts';
import { type Branches, branchesOf, ODD_RESET } from '../../../verilog/code/clocked.ts';
import { declarationIn, isVector, shapeOf } from '../../../verilog/code/declarations.ts';
import { type Item, outwards, routineOf } from '../../../verilog/code/items.ts';
import type { Assignment, ModuleCode } from '../../../verilog/code/module-code.ts';
import { identifier } from '../../../verilog/identifiers.ts';
import type { Range } from '../../../verilog/preprocess/mapped-text.ts';
import type { Declared } from '../../../verilog/rtl/outline.ts';
import { childOf, isWithin } from '../../../verilog/rtl/tree.ts';
import type { ModuleEditor } from '../../text/editor.ts';
import type { Facts } from './facts.ts';

const LOOK_AHEAD = 400;
const ONE_RANGE = /^(?:(?:un)?signed\s*)?\[((?:[^[\]:?]|::)+):((?:[^[\]:?]|::)+)\]$/;

/** The same declaration in a later state of the text. */
export function declaredAgain({ module }: ModuleCode, { owner, declared }: Facts): Declared {
  const place = owner.syntax.declarations.get(declared.name)?.indexOf(declared) as number;
  return module.syntax.declarations.get(declared.name)?.at(place) as Declared;
}

/** The type with which a variable is declared, as the user wrote it. */
export function typeOf(editor: ModuleEditor, declared: Declared): string {
  return editor
    .quote(declarationIn(editor.code, declared).prefix)
    .replace(/^output\b/, '')
    .replace(/\s+/g, ' ')
    .trim();
}

/** A register or an array in the text as it now stands. Making one refuses what no scheme can edit. */
export class Variable {
  readonly code: ModuleCode;
  readonly declared: Declared;
  readonly name: string;
  readonly type: string;
  /** Its sign and range, or the name of its type. */
  readonly shape: string;
  readonly block: Item;
  readonly branches: Branches;
  /** The module or generate block that declares it. */
  readonly home: Item;
  /** Those that its block makes. */
  readonly writes: readonly Assignment[];

  constructor(
    readonly editor: ModuleEditor,
    readonly facts: Facts,
  ) {
    const { code } = editor;
    this.code = code;
    const declared = (this.declared = declaredAgain(code, facts));
    this.name = identifier(declared.name);
    this.type = typeOf(editor, declared);
    this.shape = shapeOf(this.type);
    const around = outwards(code.itemAt(declared.places[0]));
    const blocks = code.clockedBlocksOf(declared);
    if (facts.bits.some(({ storage }) => storage.type === 'latch')) throw this.refusal('it is a latch');
    if (around.some(({ kind }) => kind === 'always')) throw this.refusal('it is declared inside its block');
    if (blocks.length === 0 || code.module.syntax.kind !== 'module')
      throw this.refusal('no clocked block of its module assigns it');
    if (blocks.length > 1) throw this.refusal('several blocks assign it', blocks[1]);
    [this.block] = blocks;
    this.home = around.find(({ kind }) => kind === 'block' || kind === 'module') as Item;
    if (outwards(this.block).some((item) => item.kind === 'loop' && !around.includes(item)))
      throw this.refusal('a generate loop assigns it piece by piece', this.block);
    if (facts.resetAsynchronously === 'some')
      throw this.refusal('its asynchronous reset leaves some of its bits out', this.block);
    if (
      declared.dimensions &&
      (!facts.words || facts.words[0] < 0 || code.isPort(declared) || /\]\s*\[/.test(code.textOf(declared.dimensions)))
    )
      throw this.refusal('it is an array that is a port, or has several dimensions or a negative index');
    const branches = branchesOf(code, this.block);
    if (!branches) throw this.refusal(ODD_RESET, this.block);
    this.branches = branches;
    this.writes = code.assignmentsTo(declared).filter(({ item }) => this.isInBlock(item));
    if (new Set(this.writes.map(({ isBlocking }) => isBlocking)).size > 1)
      throw this.refusal('it has blocking and nonblocking assignments', this.block);
  }

  refusal(why: string, range: Range = this.declared.places[0]): Error {
    return this.editor.refusal(why, range);
  }

  /** Directly, or through a task. */
  isInBlock(item: Item): boolean {
    return this.code.blocksRunning(item).includes(this.block);
  }

  /** Whether a block in its scope can read a name. */
  sees({ scope }: Declared): boolean {
    return isWithin(this.home.node, scope);
  }

  /** That of it or of one word as an expression, so that it follows the module's parameters. `like` has that type. */
  widthText(like: string): string {
    const { widths, signals } = this.facts;
    const [, left, right] = ONE_RANGE.exec(this.shape) ?? [];
    if (!/[A-Za-z`]/.test(this.shape.replace(/^(un)?signed\b/, ''))) return String(widths[0]);
    // Icarus gets `$bits` of a named type wrong, so that is kept for where a parameter may change the type.
    if (!left) return this.code.module.syntax.parameters.length > 0 ? `$bits(${like})` : String(widths[0]);
    const { range } = signals[0];
    const isAscending = left.trim() === '0' || (range !== undefined && range.left < range.right);
    const [high, low] = (isAscending ? [right, left] : [left, right]).map((bound) => bound.trim());
    return low === '0' ? plusOne(high) : `(${high}) - (${low}) + 1`;
  }

  /** The least and the greatest index of an array, as expressions. */
  get bounds(): readonly [string, string] | undefined {
    const { dimensions } = this.declared;
    const { words } = this.facts;
    if (!dimensions || !words) return undefined;
    const text = this.editor.quote(dimensions);
    const [, left, right] = ONE_RANGE.exec(text)?.map((bound) => bound.trim()) ?? [];
    if (!text.includes(':'))
      return ['0', /^\[\d+\]$/.test(text) ? String(words[1]) : `${grouped(text.slice(1, -1).trim())}-1`];
    if (left === String(words[0])) return [left, right];
    return right === String(words[0]) ? [right, left] : [String(words[0]), String(words[1])];
  }

  /** No empty line comes after the place for its new declarations. */
  get isFollowedClosely(): boolean {
    const { text, module } = this.code;
    const end = text.indexOf(
      ';',
      Math.max(this.declared.places[this.declared.places.length - 1].end, module.syntax.header.end - 1),
    );
    return !/^;[ \t]*\r?\n[ \t]*\r?\n/.test(text.slice(end, end + LOOK_AHEAD));
  }

  /** What follows the name of an array like it. */
  get dimensions(): string {
    return this.declared.dimensions ? ` ${this.editor.quote(this.declared.dimensions)}` : '';
  }

  /** How its block writes a flip-flop: the operator, and any delay. */
  get operator(): string {
    const delay = childOf(this.writes.findLast(({ isBlocking }) => !isBlocking)?.node, 'delay_or_event_control');
    return delay ? `<= ${this.editor.quote(delay)}` : '<=';
  }

  /** The asynchronous resets of its block. */
  get resets(): Level[] {
    const tested = this.branches.resets.flatMap(({ parent }) => this.code.usesIn(parent?.head ?? this.block));
    return this.code
      .edgesOf(this.block)
      .filter(({ net }) => tested.some(({ text }) => identifier(text) === net.replace(/[.[].*/, '')));
  }

  /** The statements of `initial` blocks that assign it or load it from a file. */
  get initialStatements(): Item[] {
    const items = this.code.usesOf(this.declared).flatMap((use) => {
      const item = this.code.itemAt(use);
      const isSet = use.assignment !== undefined || this.code.textOf(item).startsWith('$readmem');
      return isSet && routineOf(item)?.kind === 'initial' ? [item] : [];
    });
    return [...new Set(items)];
  }

  /** An output port takes no value of a named type, but it takes its bits. */
  asTarget(name: string): string {
    return isVector(this.shape) ? name : `{${name}}`;
  }
}

export function grouped(expression: string): string {
  return /^[\w$`]+$/.test(expression) ? expression : `(${expression})`;
}

export function plusOne(expression: string): string {
  if (/^\d+$/.test(expression)) return String(Number(expression) + 1);
  return /^([\w$`\s*]+|\([^()]*\))-\s*1$/.exec(expression)?.[1].trim() ?? `${grouped(expression)} + 1`;
}
