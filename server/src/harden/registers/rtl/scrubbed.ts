import { alwaysAssigns } from '../../../verilog/code/clocked.ts';
import { isVector, typed } from '../../../verilog/code/declarations.ts';
import { type Item, routineOf } from '../../../verilog/code/items.ts';
import { isWithin } from '../../../verilog/rtl/tree.ts';
import { appendItems } from '../../text/alarm-nets.ts';
import { keepRegister, linesAfterDeclaration, splitVariable } from '../../text/declare.ts';
import { indented, rangeText } from '../../text/layout.ts';
import {
  alarmFor,
  checkNames,
  copyInitialStatements,
  generateLoop,
  type Job,
  keptLines,
  needsValid,
  type RegisterEdit,
} from './job.ts';
import type { Variable } from './variable.ts';

/** For a switched code, the enable of the register, or of each word that is protected. */
export type Enables = ReadonlyMap<number | undefined, string>;

interface Names {
  readonly data: string;
  readonly checks: readonly string[];
  readonly next: string;
  readonly valid?: string;
}

/** The name under which the data is stored. Where it is corrected, the old name is that of the corrected value. */
export function storedName({ variable: { editor, declared, name }, code }: Job): string {
  return code.corrects ? editor.claim(declared.name + (code.copies > 0 ? 'A' : '_raw')) : name;
}

/**
 * `if (en) r <= d;` becomes `r_next = r; if (en) r_next = d; rA <= r_next; rB <= r_next; rC <= r_next;`, and `r` is
 * their vote. So every clock edge writes the register anew from its corrected value. An array is so treated word by word.
 */
export function protectScrubbed(job: Job, data: string, enables?: Enables): RegisterEdit {
  const { variable, code } = job;
  const { editor, declared, facts, branches } = variable;
  const start = code.copies === 0 ? initialValueOf(variable) : undefined;
  const hasValid = needsValid(job, code.copies > 0 || start !== undefined);
  const names: Names = {
    data,
    checks: checkNames(job),
    next: editor.claim(`${declared.name}_next`),
    valid: hasValid ? editor.claim(`${declared.name}_valid`) : undefined,
  };
  const counter = declared.dimensions && editor.claim(`${declared.name}_word`);
  declare(job, names, hasValid ? undefined : start, counter);
  redirect(job, names);
  store(job, names, counter, enables);
  const { decoders, alarm } = decode(job, names, enables);
  const pausesInReset = branches.resets.length > 0 && facts.resetAsynchronously === 'none';
  return {
    ...names,
    facts,
    data: code.corrects ? data : declared.name,
    clears: variable.resets,
    decoders,
    isScrubbed: !facts.hasDerivedClock && !pausesInReset,
    alarm,
  };
}

/** If it is one constant expression. */
function initialValueOf({ code, editor, declared, initialStatements }: Variable): string | undefined {
  if (declared.dimensions) return undefined;
  if (declared.initialiser)
    return initialStatements.length > 0 ? undefined : editor.quote(declared.initialiser).replace(/^=\s*/, '');
  const [first, ...others] = code.assignmentsTo(declared).filter(({ item }) => routineOf(item)?.kind === 'initial');
  const value = others.length === 0 && initialStatements.length > 0 ? first.targets[0].value : undefined;
  const isEarlier = ({ declared: read }: { declared?: typeof declared }): boolean =>
    !read || (code.isParameter(read) && read.places[0].start < declared.places[0].start);
  return value && code.controlsOf(first.item).length === 0 && code.usesIn(value).every(isEarlier)
    ? editor.quote(value)
    : undefined;
}

function declare(job: Job, { data, checks, next, valid }: Names, start: string | undefined, counter?: string): void {
  const { variable, code, guards, mark } = job;
  const { editor, declared, type, shape, dimensions, facts } = variable;
  const [width] = facts.widths;
  const lines: string[] = [];
  if (code.corrects) splitVariable(editor, declared, data, [mark]);
  else keepRegister(editor, declared, [mark]);
  if (code.copies > 0) {
    const initial = declared.initialiser ? ` ${editor.quote(declared.initialiser)}` : '';
    lines.push(...checks.flatMap((copy) => keptLines(job, `${type} ${copy}${dimensions}${initial}`)));
    copyInitialStatements(job, checks);
  } else {
    const constant = start && editor.claim(`${declared.name}_start`);
    if (constant) lines.push(`localparam ${shape || '[0:0]'} ${constant} = ${start};`);
    const initial = constant ? ` = ${guards.encoded(constant, width)[0]}` : '';
    lines.push(
      ...keptLines(
        job,
        `${typed('reg', rangeText(code.rows(width).length) || (dimensions && '[0:0]'))} ${checks[0]}${dimensions}${initial}`,
      ),
    );
  }
  if (valid) lines.push(...keptLines(job, `reg ${valid} = 1'b0`));
  lines.push(
    `(* nosync${counter ? ', mem2reg' : ''} *) ${type} ${next}${dimensions};`,
    ...(counter ? [`integer ${counter};`] : []),
  );
  linesAfterDeclaration(editor, declared, [...lines, ...(variable.isFollowedClosely ? [''] : [])]);
}

/** The block works on the temporary, and `initial` blocks on the stored data. */
function redirect({ variable, assignments }: Job, { data, next }: Names): void {
  const { code, declared, writes, name, initialStatements } = variable;
  const isBlocking = writes.some((write) => write.isBlocking);
  if (!isBlocking) assignments.rename(declared, next, writes);
  for (const use of code.usesOf(declared)) {
    const item = code.itemAt(use);
    if (isBlocking && variable.isInBlock(item)) assignments.replaceRead(use, next);
    else if (data !== name && initialStatements.includes(item)) assignments.replaceRead(use, data);
  }
}

function store(
  { variable, guards, isKept, code: { copies, rows } }: Job,
  { data, checks, next, valid }: Names,
  counter?: string,
  enables?: Enables,
): void {
  const { code, editor, declared, facts, name, bounds, branches, operator, writes } = variable;
  const inEachWord = (linesAt: (index: string) => string[]): string[] => {
    if (!counter || !bounds) return linesAt('');
    const head = `for (${counter} = ${bounds[0]}; ${counter} <= ${bounds[1]}; ${counter} = ${counter} + 1)`;
    const body = linesAt(`[${counter}]`);
    return body.length > 1 ? [`${head} begin`, ...indented(body), 'end'] : [`${head} ${body[0]}`];
  };
  // Two bits of a coded word in one flip-flop would make one upset a double one.
  const [width] = facts.widths;
  const checkBits = copies === 0 ? rows(width).length : 0;
  const dataMayMerge = copies === 0 && facts.hasEqualBits && isVector(variable.shape) && Math.min(...facts.widths) > 1;
  const checksMayMerge = checkBits > 1 && (facts.hasEqualBits || width === 1);
  const dataLines = (index: string, isClocked: boolean): string[] => {
    const value = next + index;
    const lowerBits = (): string => `${variable.widthText(bounds ? `${name}[${bounds[0]}]` : name)}-1`;
    return [
      `${data}${index} ${operator} ${isClocked && dataMayMerge ? guards.withOwnTopBit(value, lowerBits()) : value};`,
    ];
  };
  const checkLines = (index: string, isClocked: boolean): string[] =>
    guards
      .encoded(next + index, width)
      .map((value) => (isClocked && checksMayMerge ? guards.withOwnTopBit(value, `${checkBits - 1}`) : value))
      .map((value, at) => `${isKept ? '' : guards.ownEnable(at)}${checks[at]}${index} ${operator} ${value};`);
  const stores = (isClocked: boolean): string[] =>
    enables
      ? [
          ...inEachWord((index) => dataLines(index, isClocked)),
          ...[...enables.keys()].flatMap((word) => checkLines(indexOf(word), isClocked)),
        ]
      : inEachWord((index) => [...dataLines(index, isClocked), ...checkLines(index, isClocked)]);
  const isSetBy = (branch: Item): boolean =>
    facts.resetAsynchronously === 'all' &&
    writes.some(({ item }) => isWithin(item, branch) || routineOf(item)?.kind === 'task');
  for (const branch of [...branches.resets, branches.clocked]) {
    const isClocked = branch === branches.clocked;
    const readsFirst = writes.some(({ isBlocking }) => isBlocking) || !alwaysAssigns(code, branch, declared);
    if (isClocked && readsFirst)
      editor.prepend(
        branch,
        inEachWord((index) => [`${next}${index} = ${name}${index};`]),
      );
    if (isClocked || isSetBy(branch)) editor.append(branch, stores(isClocked));
    if (valid) editor.append(branch, [`${valid} ${operator} 1'b${Number(isClocked)};`]);
  }
}

function indexOf(word: number | undefined): string {
  return word === undefined ? '' : `[${word}]`;
}

function decode(job: Job, { data, checks, valid }: Names, enables?: Enables): Pick<RegisterEdit, 'decoders' | 'alarm'> {
  const { variable, code, guards } = job;
  const { editor, declared, facts, name, bounds, home } = variable;
  const { wires, target, net } = alarmFor(job);
  const claimed = (word?: number): string =>
    editor.claim(`${declared.name}${word === undefined ? '' : `_${word}`}_guard`);
  const instance = (own: string, index: string, isOn?: string, error?: string): string =>
    guards.instance(
      own,
      { text: variable.widthText(bounds ? `${name}[${bounds[0]}]` : name), bits: facts.widths[0] },
      {
        data: data + index,
        checks: checks.map((check) => check + index),
        valid: isOn,
        corrected: code.corrects ? variable.asTarget(name + index) : undefined,
        error,
      },
    );
  const decoders = Array.from(enables?.keys() ?? [undefined], (word) => ({ name: claimed(word), word }));
  const lines: string[] = [];
  if (enables || !bounds) {
    lines.push(
      ...decoders.map(({ name: own, word }) => instance(own, indexOf(word), enables?.get(word) ?? valid, target)),
    );
    const [first, last] = facts.words ?? [1, 0];
    for (let word = first; word <= last; word++)
      if (!enables?.has(word)) lines.push(`assign ${name}[${word}] = ${data}[${word}];`);
  } else {
    const index = editor.claim(`${declared.name}_at`);
    const errors = target && editor.claim(`${declared.name}_errors`);
    if (errors) lines.push(`wire [${bounds[1]}:${bounds[0]}] ${errors};`, `assign ${target} = |${errors};`);
    const item = instance('guard', `[${index}]`, valid, errors && `${errors}[${index}]`);
    lines.push(`genvar ${index};`, ...generateLoop(job, [index, ...bounds], decoders[0].name, item));
  }
  appendItems(editor, home, ['', ...wires, ...lines]);
  return { decoders, alarm: net };
}
