import { choicesOf, partsOf } from '../../verilog/code/expressions.ts';
import { outwards } from '../../verilog/code/items.ts';
import type { Declared } from '../../verilog/rtl/outline.ts';
import { isWithin } from '../../verilog/rtl/tree.ts';
import type { Subject } from './subject.ts';

/** A wider net that takes the value of other wide nets is data, which the machine only steers. */
const CONTROL_BITS = 8;

export function isDatapath(subject: Subject, declared: Declared): boolean {
  const { code, flow } = subject;
  const isWide = (other?: Declared): boolean =>
    other !== undefined &&
    !flow.holders.has(other) &&
    (other.dimensions !== undefined || subject.widestOf(other.name) > CONTROL_BITS);
  const readsData = code
    .assignmentsTo(declared)
    .flatMap(({ value }) => (value ? choicesOf(value) : []))
    .flatMap((choice) => code.usesIn(choice))
    .some(
      (use) =>
        use.declared !== declared &&
        use.declared?.isSignal &&
        subject.widestOf(use.text) > 1 &&
        !flow.holders.has(use.declared),
    );
  return declared.dimensions !== undefined || (isWide(declared) && readsData);
}

/**
 * The machine's outputs: what its module computes from the state within a cycle, and hands to a port or an instance.
 * Those that are only wires from the state need no check of their own.
 */
export function outputsOf(subject: Subject): { checked: Declared[]; unchecked: Declared[] } {
  const { code, dependents, state, home } = subject;
  const connections = code.module.syntax.instances.flatMap(({ range }) => code.usesIn(range));
  const isConnected = (declared: Declared): boolean => connections.some((use) => use.declared === declared);
  const isWiring = (declared: Declared): boolean =>
    code.assignmentsTo(declared).every(({ value, item }) => {
      const parts =
        value && item.parent?.kind !== 'if' && item.parent?.kind !== 'arm' ? (partsOf(value) ?? [value]) : [];
      const isSlice = (part: (typeof parts)[number]): boolean =>
        code.usesIn(part).at(0)?.declared === state &&
        /^\S+?\s*(\[[^\]]*\])?$/.test(code.textOf(part)) &&
        !/[=<>&|^~!?+-]/.test(code.textOf(part).replace(/\[.*/s, ''));
      return parts.length > 0 && code.controlsOf(item).length === 0 && parts.every(isSlice);
    });
  const isPartlyOurs = (declared: Declared): boolean =>
    isConnected(declared) && code.assignmentsTo(declared).every(({ targets }) => targets.every(({ value }) => !value));
  const isInLoop = outwards(home).some(({ kind }) => kind === 'loop');
  const outputs = [...dependents]
    .filter((declared) => (code.isPort(declared) || isConnected(declared)) && subject.sees(declared))
    .filter((declared) => !isWiring(declared) && !/^(fsm_)?alarm$/.test(declared.name))
    .sort((a, b) => a.places[0].start - b.places[0].start);
  const isChecked = (declared: Declared): boolean =>
    !isDatapath(subject, declared) &&
    !subject.isStored(declared.name) &&
    !isPartlyOurs(declared) &&
    !subject.isInterface(declared) &&
    (!isInLoop || isWithin(declared.scope, home));
  return { checked: outputs.filter(isChecked), unchecked: outputs.filter((declared) => !isChecked(declared)) };
}
