import { NamePool } from '../../netlist/names.ts';
import type { Source } from '../../netlist/source.ts';
import { plainName } from '../../verilog/identifiers.ts';
import { KEEP_MODULE } from '../../verilog/keep.ts';
import type { Range } from '../../verilog/preprocess/mapped-text.ts';
import { type InstanceSyntax, type ModuleInUnit, textOf } from '../../verilog/rtl/outline.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import { after, before, indentAt, type ModuleEdit, replace } from './rewrite.ts';

// The edits that every core needs, whatever it brings out.

/** Those of the design, and of all else in its files. */
export function moduleNamesOf({ modules }: RtlOrigin): NamePool {
  return new NamePool([...modules.values()].flatMap(({ unit }) => unit.outline.modules.map(({ name }) => name.text)));
}

export function coreName({ instances }: RtlOrigin, path: string): string {
  return plainName(`${instances[0].module?.name}_core${path && `_${path}`}`);
}

export function renamed({ syntax }: ModuleInUnit, name: string, isKept: boolean): ModuleEdit[] {
  const marks = [before(syntax.start, KEEP_MODULE.before), before(syntax.header.end - 1, KEEP_MODULE.after)];
  return [
    ...[syntax.name, syntax.endLabel ?? []].flat().map((place) => replace(place, name)),
    ...(isKept ? marks : []),
  ];
}

/** A module that declares its ports in its body also needs the `declarations` there. */
export function addedPorts(
  module: ModuleInUnit,
  sources: readonly Source[],
  ports: readonly (readonly [type: string, name: string])[],
): { edits: ModuleEdit[]; declarations: string[] } {
  const { portList, isAnsi } = module.syntax;
  if (!portList || ports.length === 0) return { edits: [], declarations: [] };
  const last = endOfItems(module, portList);
  const isFolded = textOf(module.unit, { start: portList.start, end: last }).includes('\n');
  const gap = isFolded ? `\n${indentAt(module, sources, last - 1)}` : ' ';
  const added = ports.map(([type, name]) => gap + (isAnsi ? `${type} ${name}` : name));
  return {
    edits: [after(last, ','), after(last, added.join(','))],
    declarations: isAnsi ? [] : ports.map((port) => `${port.join(' ')};`),
  };
}

/** An instance that connects by position may have left the last ports of `inner` out. */
export function addedConnections(
  module: ModuleInUnit,
  { range, connections }: InstanceSyntax,
  inner: ModuleInUnit,
  added: readonly (readonly [port: string, net: string])[],
): ModuleEdit {
  const last = endOfItems(module, range);
  let text = textOf(module.unit, { start: range.start, end: last });
  const isEmpty = text.endsWith('(');
  if (isEmpty || connections.at(0))
    return after(last, (isEmpty ? '' : ', ') + added.map(([port, net]) => `.${port}(${net})`).join(', '));
  const bracketed = /\([^(){}]*\)|\{[^(){}]*\}/g;
  while (text.search(bracketed) >= 0) text = text.replace(bracketed, '');
  const missing = inner.syntax.ports.length - text.slice(text.indexOf('(')).split(',').length;
  return after(last, ', '.repeat(1 + Math.max(0, missing)) + added.map(([, net]) => net).join(', '));
}

export function bodyIndent(module: ModuleInUnit, sources: readonly Source[]): string {
  const { header, declarations } = module.syntax;
  const first = [...declarations.values()].flat().find(({ statement }) => statement.start > header.end)?.statement;
  return first ? indentAt(module, sources, first.start) : '    ';
}

/** Where the last item of a list in parentheses ends. */
function endOfItems({ unit }: ModuleInUnit, { start, end }: Range): number {
  const items = textOf(unit, { start, end: end - 1 });
  const trimmed = items.trimEnd();
  // A blank ends an escaped name.
  return start + trimmed.length + Number(/\\\S+$/.test(trimmed) && trimmed.length < items.length);
}
