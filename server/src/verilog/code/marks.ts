import type { Source } from '../../netlist/source.ts';
import type { Declared, ModuleInUnit } from '../rtl/outline.ts';

// A hardened register says so in an attribute, which travels with the text.

/** The mark of a module that only checks another. */
export const CHECK_MARK = 'check';
/** Follows the name of a register whose corrected value has taken that name. */
export const RAW_SUFFIX = '_raw';
/** That suffix, with the number that it gets where the name is taken. */
export const RAW_ENDING = /_raw(_\d+)?$/;

const LOOK_BACK = 600;
const ATTRIBUTES = /(?:\(\*(?:(?!\*\)).)*\*\)\s*)+$/s;
const MARK = /\bredoubt\s*=\s*"([a-z -]+)"/;
const VENDOR_MARK =
  /\b(?:fsm_safe_state\s*=\s*"\w+"|syn_encoding\s*=\s*"[\w, -]*safe[\w, -]*"|syn_radhardlevel\s*=\s*"tmr")/i;

/** Whether it is that of a scheme which takes a register as data, and not as a state machine. */
export function isRegisterMark(mark: string): boolean {
  return mark.startsWith('register-') || mark === 'gated';
}

export function markText(marks: readonly string[]): string {
  return `redoubt = "${marks.join(' ')}"`;
}

/** The attributes that end at an offset of the expanded text. */
export function attributesBefore({ unit }: ModuleInUnit, offset: number): string {
  return ATTRIBUTES.exec(unit.expanded.text.slice(Math.max(0, offset - LOOK_BACK), offset))?.[0] ?? '';
}

export function marksOf(module: ModuleInUnit, { statement }: Declared): string[] {
  return MARK.exec(attributesBefore(module, statement.start))?.[1].split(' ') ?? [];
}

export function isChecker({ unit, syntax }: ModuleInUnit): boolean {
  return unit.expanded.text.slice(syntax.start, syntax.name.start).includes(markText([CHECK_MARK]));
}

/** The attribute or comment that asks a vendor's synthesis to harden the register. */
export function vendorMarkOf(
  module: ModuleInUnit,
  { statement }: Declared,
  sources: readonly Source[],
): string | undefined {
  const { file, start, end } = module.unit.expanded.spanOf(statement);
  return VENDOR_MARK.exec(`${attributesBefore(module, statement.start)} ${sources[file].text.slice(start, end)}`)?.[0];
}
