import { alwaysAssigns } from '../../verilog/code/clocked.ts';
import { codeOf } from '../../analysis/machines/machine.ts';
import type { Word } from '../../engines/aig/words.ts';
import { isVector, typed } from '../../verilog/code/declarations.ts';
import { choicesOf } from '../../verilog/code/expressions.ts';
import { type Item, routineOf } from '../../verilog/code/items.ts';
import type { Assignment, Target } from '../../verilog/code/module-code.ts';
import { identifier } from '../../verilog/identifiers.ts';
import type { Edit } from '../../verilog/preprocess/mapped-text.ts';
import type { Declared } from '../../verilog/rtl/outline.ts';
import { isWithin } from '../../verilog/rtl/tree.ts';
import { outOfReset } from './alarm.ts';
import { keptCheck } from '../text/declare.ts';
import { shapeIn } from './definitions.ts';
import { rangeText } from '../text/layout.ts';
import { Slice, type Variation } from './slice.ts';
import { literal, type Subject } from './subject.ts';

/** Check bits as a function of the state. */
export interface CheckCode {
  readonly name: string;
  readonly width: number;
  readonly formula: (code: string) => string;
  /** For each check bit, the state bits that it is a parity of. */
  readonly masks: (width: number) => readonly Word[];
  /** The state is corrected before it is read, so the check bits are rewritten from it in every cycle. */
  readonly corrects: boolean;
}

export interface Predictor {
  readonly slice: Slice;
  /** The register of check bits. */
  readonly check: string;
  readonly declarations: () => string[];
}

export interface PredictorOptions {
  /** Other variables that the copy is to compute. */
  readonly wanted: readonly Declared[];
  /** The net that calls for the safe state, and that state. */
  readonly recovery?: { readonly trigger: string; readonly target: string };
}

/**
 * A copy of the next-state logic that ends in check bits. `next = RUN` becomes `next_check = parity(RUN)`, so the bits
 * come from the constants. A variable that is built bit by bit, or read for more than its value, is copied whole.
 */
export function predictorFor(subject: Subject, checkCode: CheckCode, options: PredictorOptions): Predictor {
  return new PredictorBuilder(subject, checkCode, options).build();
}

/** Two flips from a state if there is such a code, which parity alone would miss; else one. The text never names it. */
function strayCode({ machine, flow }: Subject): Word | undefined {
  const [width] = machine.widths;
  const codes = machine.states.map(({ code }) => BigInt(`0b${code}`));
  const used = new Set([...codes, ...flow.constants.map(({ value }) => value)]);
  const bits = Array.from({ length: width }, (_, bit) => 1n << BigInt(bit));
  const flips = [...bits.slice(1).map((bit) => bit | 1n), ...bits];
  const stray = flips.flatMap((flip) => codes.map((code) => code ^ flip)).find((code) => !used.has(code));
  return stray === undefined ? undefined : codeOf(stray, width);
}

class PredictorBuilder implements Variation {
  readonly tracked = new Set<Declared>();
  private readonly names = new Map<Declared, string>();
  private readonly encode: string;
  /** Where the state is put together, if it is assigned in parts. */
  private readonly assembled?: string;
  /** A code that never comes. It is made to matter, where synthesis would otherwise find a check bit constant. */
  private readonly stray?: Word;
  private readonly spares = new Map<Declared, string>();

  constructor(
    private readonly subject: Subject,
    private readonly checkCode: CheckCode,
    private readonly options: PredictorOptions,
  ) {
    const { code, editor, flow, machine, state } = subject;
    const isWhole = (declared: Declared): boolean =>
      code.assignmentsTo(declared).every(({ targets }) => targets.length === 1 && targets[0].value);
    this.encode = editor.claim(checkCode.name);
    const parityOf = (word: Word, mask: Word): number =>
      Array.from(word).filter((digit, at) => digit === '1' && mask[at] === '1').length % 2;
    const isConstant = (mask: Word): boolean =>
      new Set(machine.states.map((one) => parityOf(one.code, mask))).size === 1;
    if (checkCode.masks(machine.widths[0]).some(isConstant)) this.stray = strayCode(subject);
    if (!isWhole(state)) this.assembled = editor.claim(`${machine.register}_next`);
    const isCarrier = (feeder: Declared): boolean =>
      code.isComputed(feeder) &&
      feeder.isSignal &&
      subject.sees(feeder) &&
      isWhole(feeder) &&
      subject.widthOf(feeder.name) === subject.widthOf(state.name);
    for (const feeder of [state, ...(this.assembled ? [] : [...flow.feeders].filter(isCarrier))]) {
      this.tracked.add(feeder);
      this.names.set(feeder, editor.claim(`${feeder.name}_check`));
    }
  }

  build(): Predictor {
    for (;;) {
      const slice = new Slice(this.subject, this);
      for (const declared of this.options.wanted) slice.want(declared);
      slice.print();
      const needed = [...this.tracked].filter((declared) => slice.own.has(declared));
      if (needed.length === 0) return { slice, check: this.check, declarations: () => this.declarations(slice) };
      if (needed.includes(this.subject.state))
        throw this.subject.refusal('it is assigned together with a variable that its own logic needs');
      for (const declared of needed) this.tracked.delete(declared);
    }
  }

  assignment(assignment: Assignment, slice: Slice): string | undefined {
    const { subject } = this;
    const { node, item, targets } = assignment;
    const [target] = targets;
    if (this.assembled) return this.inParts(assignment, slice);
    const value = target.value as NonNullable<Target['value']>;
    const edits = choicesOf(value).flatMap((choice): Edit[] => {
      const variable = subject.code.variableAt(choice);
      const isCarried =
        variable && this.tracked.has(variable) && !(variable === subject.state && this.checkCode.corrects);
      if (isCarried) return [{ start: choice.start, end: choice.end, text: this.names.get(variable) as string }];
      return [
        { start: choice.start, end: choice.start, text: `${this.encode}(` },
        { start: choice.end, end: choice.end, text: ')' },
      ];
    });
    const written = { start: node.children[0].end, end: value.start };
    const operator = routineOf(item) ? slice.quote(written).replace(/\s+/g, ' ') : '=';
    return `${this.names.get(target.declared)} ${operator} ${slice.quote(value, edits)}`;
  }

  around(part: Item, slice: Slice): { first: string[]; last: string[] } {
    const { subject, assembled, check, encode } = this;
    const { code, state, operator } = subject;
    const { recovery } = this.options;
    const last = recovery
      ? [`if (${recovery.trigger}) ${check} ${operator} ${encode}(${slice.readText(recovery.target)});`]
      : [];
    if (this.stray)
      last.push(
        `// A check bit is the same in every state, so synthesis would drop it but for this unused code.`,
        `if (${[...outOfReset(slice), `${slice.read(state)} == ${literal(this.stray)}`].join(' && ')}) ${check} ${operator} ~${check};`,
      );
    if (assembled)
      return {
        first: [`${assembled} = ${slice.read(state)};`],
        last: [`${check} ${operator} ${encode}(${assembled});`, ...last],
      };
    const scrubs = this.checkCode.corrects && !alwaysAssigns(code, part, state);
    return { first: scrubs ? [`${check} ${operator} ${encode}(${slice.read(state)});`] : [], last };
  }

  private get check(): string {
    return this.names.get(this.subject.state) as string;
  }

  private inParts({ node, item, targets, value }: Assignment, slice: Slice): string | undefined {
    const { code, state, blocks, machine, editor, operator } = this.subject;
    const routine = routineOf(item) as Item;
    if (routine.kind === 'initial') return undefined;
    if (blocks.includes(routine) && !isWithin(item, this.subject.clockedPart(routine))) {
      const isFirst = code.assignmentsTo(state).find((other) => isWithin(other.item, routine))?.node === node;
      return isFirst
        ? `${this.check} ${operator} ${this.encode}(${slice.readText(this.subject.spell(machine.start.code ?? ''))})`
        : undefined;
    }
    const renames = targets.map(({ start, end, declared }): Edit => {
      if (declared !== state && !this.spares.has(declared))
        this.spares.set(declared, editor.claim(`${declared.name}_unused`));
      return { start, end, text: this.spares.get(declared) ?? (this.assembled as string) };
    });
    return `${slice.quote(node.children[0], renames)} = ${slice.quote(value ?? node)}`;
  }

  private declarations(slice: Slice): string[] {
    const { subject, encode, assembled } = this;
    const { code, state, machine } = subject;
    const shape = shapeIn(slice, state);
    const [checkRange, stateRange] = [
      rangeText(this.checkCode.width),
      isVector(shape) ? shape : rangeText(machine.widths[0]),
    ];
    const { initial } = machine.start;
    const isInitialised =
      initial !== undefined && (assembled ?? state.initialiser ?? subject.impliedStart) !== undefined;
    const start = isInitialised
      ? ` = ${encode}(${state.initialiser ? slice.quote(state.initialiser).replace(/^=\s*/, '') : literal(initial)})`
      : '';
    const carriers = [...this.tracked].filter((declared) => declared !== state);
    const keywordOf = (declared: Declared): string =>
      code.assignmentsTo(declared).some(({ item }) => routineOf(item)) ? 'reg' : 'wire';
    const temporaries = assembled ? [[state, assembled] as const, ...this.spares] : [];
    const argument = identifier(subject.editor.claim('code'));
    return [
      `${typed('function', checkRange)} ${encode}(${typed('input', stateRange)} ${argument});`,
      `\t${encode} = ${this.checkCode.formula(argument)};`,
      'endfunction',
      '',
      ...keptCheck(`${typed('reg', checkRange)} ${this.check}${start}`),
      ...carriers.map((declared) => `${typed(keywordOf(declared), checkRange)} ${this.names.get(declared)};`),
      ...temporaries.map(([declared, name]) => `(* nosync *) ${typed('reg', shapeIn(slice, declared))} ${name};`),
    ];
  }
}
