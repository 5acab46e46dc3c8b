import type { FlatInstance } from '../rtl/flat.ts';
import type { ModuleInUnit, Process } from '../rtl/outline.ts';
import { attributesBefore } from './marks.ts';

// The keep attributes of the text, as Yosys takes them: any value but 0 is true, even "false".

function isSet(attributes: string, name: string): boolean {
  const setting = new RegExp(String.raw`[*,]\s*${name}\s*(?:=\s*([^\s,*]+)\s*)?(?=[*,])`, 'g');
  const last = [...attributes.matchAll(setting)].at(-1);
  return last !== undefined && !/^(\d*'[bodh])?0+$/i.test(last[1] ?? '1');
}

export function isProcessKept(module: ModuleInUnit, { start }: Process): boolean {
  return isSet(attributesBefore(module, start), 'keep');
}

export function isModuleKept({ unit, syntax }: ModuleInUnit): boolean {
  return isSet(unit.expanded.text.slice(syntax.start, syntax.name.start), 'keep_hierarchy');
}

/** Whether synthesis leaves its boundary, by an attribute on its module or on itself. */
export function isInstanceKept({ source, syntax }: FlatInstance, parent: ModuleInUnit | undefined): boolean {
  if (source && isModuleKept(source)) return true;
  return parent && syntax ? isSet(attributesBefore(parent, syntax.module.start), 'keep_hierarchy') : false;
}
