import { type Item, outwards, routineOf } from '../../../verilog/code/items.ts';
import type { Range } from '../../../verilog/preprocess/mapped-text.ts';
import type { Use } from '../../../verilog/rtl/outline.ts';
import { isWithin } from '../../../verilog/rtl/tree.ts';
import { selectsAfter } from './assignments.ts';
import type { Variable } from './variable.ts';

/** The reads of a memory at one address. */
export interface ReadPort {
  /** The address without its brackets. */
  readonly index: Range;
  /** Each read, from the name to the end of its index. */
  readonly places: readonly Range[];
  /** What must hold of the parameters for any of them to run. */
  readonly when: readonly string[];
}

/**
 * The read ports of an array, if it can be encoded as it is written and decoded as it is read. Nothing if each word
 * needs a decoder of its own: some address is known only inside a block, or that is no dearer.
 */
export function readPortsOf(variable: Variable): ReadPort[] | undefined {
  const { code, declared, facts, writes, initialStatements } = variable;
  if (!facts.words || writes.some(({ isBlocking }) => isBlocking)) return undefined;
  const ports = new Map<string, ReadPort>();
  for (const use of code.usesOf(declared)) {
    const item = code.itemAt(use);
    if (initialStatements.includes(item) || code.textOf(item).startsWith('$')) continue;
    const select = selectsAfter(code.text, use.end).at(0);
    if (!select || code.text[select.start] !== '[') return undefined;
    if (use.assignment) continue;
    const index = { start: select.start + 1, end: select.end - 1 };
    if (!code.usesIn(index).every((read) => isSteady(variable, read, item))) return undefined;
    const when = parameterConditions(variable, item);
    const key = JSON.stringify([code.textOf(index), when]);
    ports.set(key, { index, when, places: [...(ports.get(key)?.places ?? []), { start: use.start, end: select.end }] });
  }
  return ports.size <= facts.words[1] - facts.words[0] ? [...ports.values()] : undefined;
}

/** Whether a name has outside the block the value that a statement reads. */
function isSteady(variable: Variable, { declared, start }: Use, item: Item): boolean {
  const { code } = variable;
  if (!declared) return true;
  if (!variable.sees(declared) || !(declared.isSignal || code.isParameter(declared))) return false;
  const routine = routineOf(item);
  const earlier = code.assignmentsTo(declared).filter((write) => write.isBlocking && routineOf(write.item) === routine);
  const isInLoop = outwards(item).some((outer) => outer.kind === 'loop' && routine && isWithin(outer, routine));
  return (
    earlier.length === 0 ||
    (!isInLoop && !code.isClocked(routine ?? item) && earlier.every(({ node }) => node.end <= start))
  );
}

/** A read that the parameters rule out must not cost a decoder. */
function parameterConditions(variable: Variable, item: Item): string[] {
  const { code, editor, home } = variable;
  return outwards(item).flatMap((inner) => {
    const { parent } = inner;
    if (parent?.kind !== 'if' || !parent.head || !isWithin(parent, home)) return [];
    const isConstant = code
      .usesIn(parent.head)
      .every(({ declared }) => declared && code.isParameter(declared) && variable.sees(declared));
    return isConstant ? [`(${editor.quote(parent.head)}) ${inner === parent.children[0] ? '!=' : '=='} 0`] : [];
  });
}

/** The bits of a word that a write takes: so many, from a number or an expression on. */
export interface Part {
  readonly low: number | string;
  readonly width: number;
}

/** Nothing if the selects do not say. */
export function partOf({ code, editor, facts }: Variable, selects: readonly Range[]): Part | undefined {
  if (selects.length === 0) return { low: 0, width: facts.widths[0] };
  const [select] = selects;
  const inside = code.nodes.filter((node) => node.type.endsWith('expression') && isWithin(node, select));
  const [first, second] = inside.filter(
    (node) =>
      !inside.some((other) => other !== node && isWithin(node, other) && inside.indexOf(other) < inside.indexOf(node)),
  );
  if (selects.length > 1 || code.text[select.start] !== '[' || inside.length === 0) return undefined;
  const numberOf = (node: typeof first): number => Number(editor.constants.evaluate(node, code.text)?.number ?? NaN);
  const base = Number.isNaN(numberOf(first)) ? editor.quote(first) : numberOf(first);
  const sign = second ? code.text.slice(first.end, second.start).trim() : '';
  const width = !second ? 1 : sign === ':' ? numberOf(first) - numberOf(second) + 1 : numberOf(second);
  if (!(width > 0)) return undefined;
  if (sign === '' || sign === '+:') return { low: base, width };
  return { low: typeof base === 'number' ? base - width + 1 : `${base} - ${width - 1}`, width };
}

/** The widest parts into which each write divides a word. */
export function laneWidthOf(variable: Variable): number {
  const { code, declared, facts, writes, shape } = variable;
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let [width] = facts.widths;
  for (const target of writes.flatMap(({ targets }) => targets.filter((own) => own.declared === declared))) {
    const selects = selectsAfter(code.text, target.end).slice(1);
    if (selects.length === 0) continue;
    const part = partOf(variable, selects);
    if (!part || facts.widths.length > 1 || !/^[^[]*\[[^[]*:\s*0\s*\]$/.test(shape))
      throw variable.refusal(
        'a write to part of a word needs words of one width, declared [N:0], and a select of constant width',
        target,
      );
    width = divisor(divisor(width, part.width), typeof part.low === 'number' ? part.low : 0);
  }
  return width;
}
