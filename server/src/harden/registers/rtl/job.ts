import type { Level } from '../../../analysis/machines/machine.ts';
import { routineOf } from '../../../verilog/code/items.ts';
import { KEEP_STATE } from '../../../verilog/keep.ts';
import { alarmNetFor } from '../../text/alarm-nets.ts';
import { keptAttributes } from '../../text/declare.ts';
import { type Code, isPlainVote } from '../codes.ts';
import type { Assignments } from './assignments.ts';
import type { Facts } from './facts.ts';
import type { Guards } from './guards.ts';
import type { Variable } from './variable.ts';

/** One variable's part in the edit of its module. */
export interface Job {
  readonly variable: Variable;
  readonly code: Code;
  /** The scheme's name, as the mark on what it declares. */
  readonly mark: string;
  readonly guards: Guards;
  readonly assignments: Assignments;
  /** Synthesis is told to keep each flip-flop of its block. Where it is not, each copy has an enable of its own. */
  readonly isKept: boolean;
}

/** What has been done to one variable, by the names in its module. */
export interface RegisterEdit {
  readonly facts: Facts;
  readonly data: string;
  readonly checks: readonly string[];
  readonly valid?: string;
  readonly clears: readonly Level[];
  /** Each is an instance, or a generate loop with one for each word or lane. */
  readonly decoders: readonly { readonly name: string; readonly word?: number; readonly exists?: string }[];
  /** For a memory, the parts of a word that are encoded apart. */
  readonly lanes?: number;
  readonly isScrubbed: boolean;
  /** The net that is to be routed to the top. */
  readonly alarm?: string;
}

/** Check bits that may start arbitrary would raise the alarm at power-up. With `isStartEncoded`, they get any initial value. */
export function needsValid({ variable: { facts }, code }: Job, isStartEncoded: boolean): boolean {
  if (isPlainVote(code) || code.isSwitched) return false;
  return !facts.hasStart || (facts.initialised !== 'none' && !isStartEncoded);
}

export function checkNames({ variable: { editor, declared }, code }: Job): string[] {
  return [['_check'], ['_copy'], ['B', 'C']][code.copies].map((ending) => editor.claim(declared.name + ending));
}

export function keptLines({ mark }: Job, declaration: string): string[] {
  return [keptAttributes([mark]), `${declaration}${KEEP_STATE.after};`];
}

/** Repeats for each copy what `initial` blocks do to the variable. */
export function copyInitialStatements({ variable, assignments }: Job, copies: readonly string[]): void {
  const { code, editor, declared } = variable;
  for (const item of variable.initialStatements) {
    if (item.kind !== 'leaf') throw variable.refusal('an initial block sets it in an unusual way', routineOf(item));
    const uses = code.usesIn(item).filter((use) => use.declared === declared);
    const lines = copies.map((copy) =>
      editor.quote(
        item,
        uses.map(({ start, end }) => ({ start, end, text: copy })),
      ),
    );
    assignments.addAfter(item, lines);
  }
}

/** Takes the errors of some decoders out of any generate block. The `wires` go before them. */
export function alarmFor({ variable, code }: Job): { wires: readonly string[]; target?: string; net?: string } {
  return code.alarmAt ? alarmNetFor(variable.editor, variable.home, variable.declared.name, false) : { wires: [] };
}

/** A loop over `index` from `first` to `last` in the place of module items. */
export function generateLoop(
  { variable: { home } }: Job,
  [index, first, last]: readonly string[],
  label: string,
  item: string,
): string[] {
  const loop = [
    `for (${index} = ${first}; ${index} <= ${last}; ${index} = ${index} + 1) begin : ${label}`,
    `\t${item.replaceAll('\n', '\n\t')}`,
    'end',
  ];
  return home.kind === 'module' ? [`generate ${loop[0]}`, loop[1], 'end endgenerate'] : loop;
}
