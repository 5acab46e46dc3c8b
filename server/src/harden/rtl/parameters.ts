import { quoted } from '../../formats/words.ts';
import type { Source } from '../../netlist/source.ts';
import { identifier, plainName } from '../../verilog/identifiers.ts';
import { MappedText, type Range } from '../../verilog/preprocess/mapped-text.ts';
import type { Definition, ModuleInUnit } from '../../verilog/rtl/outline.ts';
import { isWithin } from '../../verilog/rtl/tree.ts';
import { overrides } from '../../verilog/rtl/yosys-input.ts';
import { cannotEdit } from './rewrite.ts';

export interface PinnedParameters {
  /** What stands between the module's name and its ports. */
  readonly header: string;
  /** The parameters of the body, and the checks. */
  readonly body: readonly string[];
  /** For the core's instance. */
  readonly assignments: readonly string[];
  /** All that these lines declare, or may. */
  readonly names: readonly string[];
}

/**
 * The top's parameters for the module that takes its place. Any value but the one that was built stops elaboration:
 * Verilog-2001 has no `$error`, so the message is the name of a module that does not exist.
 */
export function pinnedParameters(
  top: ModuleInUnit,
  values: Readonly<Record<string, string>>,
  sources: readonly Source[],
): PinnedParameters {
  const { expanded } = top.unit;
  const { name, parameters, definitions, portList, header } = top.syntax;
  if (parameters.length === 0) return { header: '', body: [], assignments: [], names: [] };
  const edits = overrides(top, values);
  const textOf = ({ start, end }: Range): string => {
    const inside = edits.filter((edit) => isWithin(edit, { start, end }));
    const shifted = inside.map((edit) => ({ ...edit, start: edit.start - start, end: edit.end - start }));
    return MappedText.of(expanded.text.slice(start, end), 0)
      .edited(shifted)
      .text.replace(/ +$/gm, '')
      .replace(/\n+/g, '\n')
      .trim()
      .replace(/\\\S+$/, '$& ');
  };
  const headerText = textOf({ start: name.end, end: portList?.start ?? header.end - 1 });

  const needed = new Set(
    definitions.filter((item) => item.names.length === 0 || parameters.some((one) => isWithin(one.name, item))),
  );
  const addUsedIn = (text: string): void => {
    const words = new Set(text.match(/(?<=\\)\S+|[\w$]+/g));
    for (const item of definitions) if (item.names.some((defined) => words.has(defined))) needed.add(item);
  };
  addUsedIn(headerText);
  for (const item of needed) addUsedIn(textOf(item));
  const declare = (item: Definition): string => `  ${textOf(item).replace(/(?<!;|\bendfunction(\s*:\s*\w+)?)$/, ';')}`;

  const checks = parameters.map((parameter) => {
    const { text, start, end } = parameter.name;
    if (parameter.isType)
      throw cannotEdit(`${quoted(text)} is a type parameter`, sources, expanded.spanOf(parameter.name));
    const keyword = expanded.text.lastIndexOf('parameter', start);
    const list = keyword > name.start ? expanded.text.slice(keyword + 'parameter'.length, end) : '';
    const type = (/^(\\\S+|[^=])*/.exec(list) as RegExpExecArray)[0].replace(/(\\\S+|[\w$]+)\s*$/, '').trim();
    const built = `${plainName(text)}_AS_BUILT`;
    const value = textOf({ start: end, end: parameter.value?.end ?? end });
    const message = plainName(`${name.text}_was_hardened_for_another_value_of_${text}`);
    return {
      assignment: `.${identifier(text)}(${built})`,
      lines: [
        `  localparam ${type ? `${type} ` : ''}${built} ${value};`,
        `  generate if (${identifier(text)} != ${built}) begin : ${plainName(text)}_differs`,
        `    ${message} stop ();`,
        '  end endgenerate',
      ],
    };
  });
  return {
    header: headerText && `${headerText} `,
    body: [
      ...definitions.filter((item) => needed.has(item)).map(declare),
      '  // The added logic holds for these values alone. Any other stops elaboration.',
      ...checks.flatMap(({ lines }) => lines),
    ],
    assignments: checks.map(({ assignment }) => assignment),
    names: [headerText, ...Array.from(needed, textOf)].join(' ').match(/(?<=\\)\S+|[A-Za-z_][\w$]*/g) ?? [],
  };
}
