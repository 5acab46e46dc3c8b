import { NamePool } from '../../netlist/names.ts';
import { isVector } from '../../verilog/code/declarations.ts';
import { CHECK_MARK, markText } from '../../verilog/code/marks.ts';
import { plainName } from '../../verilog/identifiers.ts';
import { KEEP_MODULE } from '../../verilog/keep.ts';
import { appendItems } from '../text/alarm-nets.ts';
import { keptCheck } from '../text/declare.ts';
import { definitionsFor, groupedLines, shapeIn, variableLines } from './definitions.ts';
import { indented, listed, rangeText } from '../text/layout.ts';
import type { Slice } from './slice.ts';
import type { Subject } from './subject.ts';

/** In a guard, the gates after this comment compare or correct. They count as voters do. */
export const CHECKER_HEADING = '// Checker';

export const COPY_WARNING = 'It repeats logic of the module above. After a change to that, make the same change here.';

export interface GuardPort {
  readonly direction: 'input' | 'output';
  readonly shape: string;
  readonly name: string;
  readonly connection: string;
}

/** A module beside the user's, which holds all the logic that a scheme adds. Its boundary keeps synthesis from merging the two. */
export interface Guard {
  /** Ends the module's name. */
  readonly suffix: string;
  readonly comment: readonly string[];
  readonly slice: Slice;
  /** Beside those that the slice reads. */
  readonly ports: readonly GuardPort[];
  readonly declarations: readonly string[];
  readonly checker: readonly string[];
  /** Go before the instance, in the user's module. */
  readonly wires: readonly string[];
}

/** Writes the guard after the machine's module, and its instance into that. Gives the instance's name. */
export function addGuard(subject: Subject, guard: Guard, command: string): string {
  const { editor, machine, code, home } = subject;
  const { slice } = guard;
  const taken = editor.round.sources.flatMap(
    ({ text }) => text.match(new RegExp(`\\w+_${guard.suffix}\\w*`, 'g')) ?? [],
  );
  const name = new NamePool(taken).claim(plainName(`${machine.module}_${machine.register}_${guard.suffix}`));
  let body: string[];
  let ports: GuardPort[];
  let definitions: ReturnType<typeof definitionsFor>;
  const size = (): number => slice.own.size + slice.inputs.size + slice.words.size;
  for (let known = -1; ; known = size()) {
    const logic = slice.print();
    const own = [...slice.own].filter((declared) => subject.sees(declared));
    const isRegister = (declared: (typeof own)[number]): boolean =>
      code.clockedBlocksOf(declared).length > 0 && subject.isStored(declared.name);
    body = [
      ...own.filter(isRegister).flatMap((declared) => keptCheck(variableLines(slice, [declared])[0].slice(0, -1))),
      ...variableLines(
        slice,
        own.filter((declared) => !isRegister(declared)),
      ),
      ...(logic.length > 0 ? ['', ...logic] : []),
    ];
    ports = portsOf(guard);
    definitions = definitionsFor(slice);
    if (size() === known) break;
  }
  for (const item of slice.keptBlocks) editor.relyOn(item);
  const declared = ports.map(
    ({ direction, shape, name: port }) =>
      [`${direction} ${isVector(shape) ? 'wire ' : ''}${shape}`.trim(), port] as const,
  );
  const sections = [
    definitions.constants,
    groupedLines(declared),
    ...definitions.functions.map((text) => [text]),
    [...guard.declarations, ...body],
    [CHECKER_HEADING, ...guard.checker],
  ];
  const text = [
    '',
    ...[...guard.comment, `Made by ${command}`].map((line) => `// ${line}`),
    KEEP_MODULE.before.trimEnd().replace(' *)', `, ${markText([CHECK_MARK])} *)`),
    listed(
      `module ${name} (`,
      ports.map((port) => port.name),
      `)${KEEP_MODULE.after};`,
    ),
    ...indented(
      sections
        .filter((lines) => lines.length > 0)
        .flatMap((lines, at) => (at > 0 && lines[0] !== '' ? ['', ...lines] : lines)),
    ),
    'endmodule',
  ];
  editor.linesAfter(code.root.end, text, editor.indentAt(code.root.end - 1));

  const instance = editor.claim(`${machine.register}_guard`);
  const passed = definitions.passed.map((parameter) => `.${parameter}(${parameter})`);
  const head = passed.length > 0 ? listed(`${name} #(`, passed, `) ${instance} (`) : `${name} ${instance} (`;
  const connections = listed(
    '\t',
    ports.map(({ name: port, connection }) => `.${port}(${connection})`),
    ');',
  );
  appendItems(editor, home, ['', `// ${guard.comment[0]}`, ...guard.wires, head, connections]);
  return instance;
}

function portsOf({ slice, ports }: Guard): GuardPort[] {
  const read = [...slice.inputs.values()]
    .filter(({ name }) => !ports.some((port) => port.name === name))
    .sort((a, b) => (a.declared?.places[0].start ?? Infinity) - (b.declared?.places[0].start ?? Infinity) || 0)
    .map(({ name, connection, declared, width = 1 }): GuardPort => ({
      direction: 'input',
      shape: declared ? shapeIn(slice, declared) : rangeText(width),
      name,
      connection,
    }));
  return [...read, ...ports];
}
