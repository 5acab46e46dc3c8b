import { quoted } from '../../formats/words.ts';
import { Refusal } from '../../netlist/problem.ts';
import { lineStarts, type Source } from '../../netlist/source.ts';
import type { Rewriter } from '../assertions/rewrite.ts';
import { identifier } from '../identifiers.ts';
import { type Edit, MappedText, type Range } from '../preprocess/mapped-text.ts';
import type { SourceSet } from '../source-set.ts';
import { shapeWires } from './arrays.ts';
import type { Gathered } from './gather.ts';
import type { InstanceSyntax, ModuleInUnit, Unit } from './outline.ts';

/** A stretch of a unit's expanded text. */
export interface Place extends Range {
  readonly unit: Unit;
}

const BOX_PORT_BITS = 4096;
const STRING = /"((?:[^"\\\n]|\\.)*)"/g;
const PLACE = /\bu(\d+)\.s?v:(\d+)(?:[.:](\d+))?(?:-(\d+)\.(\d+))?/g;

/** The texts that Yosys reads, under names of ours, and the way back from a place in them. */
export class YosysInput {
  readonly files: Record<string, string> = {};
  readonly names: string[] = [];
  readonly hasSystemVerilog: boolean;
  private readonly given: { unit: Unit; mapped: MappedText; source: Source }[] = [];

  constructor(
    private readonly gathered: Gathered,
    set: SourceSet,
    readonly trustsMarks = false,
    readonly rewriter?: Rewriter,
  ) {
    const { top, modules } = gathered;
    const memories = memoryFiles(gathered, set);
    Object.assign(this.files, memories.files);
    const needed = [...modules.values()].toReversed();
    const isNeeded = (unit: Unit): boolean =>
      !top || unit.outline.modules.length === 0 || needed.some((module) => module.unit === unit);
    const hasPackage = ({ outline }: Unit): number => Number(outline.modules.some(({ kind }) => kind === 'package'));
    for (const unit of gathered.units.filter(isNeeded).sort((a, b) => hasPackage(b) - hasPackage(a))) {
      const unused = unit.outline.modules.filter((syntax) => top && modules.get(syntax.name.text)?.syntax !== syntax);
      const { unknowns } = unit.outline;
      const edits = [
        ...unused.map(({ start, end }) => ({ start, end, text: ' ' })),
        ...(top?.unit === unit ? overrides(top, set.spec.parameters ?? {}) : []),
        ...unit.outline.edits.filter(({ start }) => !rewriter || !unknowns.some((other) => other.start === start)),
        ...needed.flatMap((module) => (module.unit === unit ? shapeWires(unit, module.syntax) : [])),
        ...unit.outline.uniqueCases.map((range) => ({ ...range, text: trustsMarks ? 'priority' : ' ' })),
        ...(trustsMarks ? [] : unit.outline.spareFullCases).map((range) => ({ ...range, text: 'unmarked' })),
        ...memories.edits.filter((edit) => edit.unit === unit),
        ...(rewriter?.editsOf(unit) ?? []),
      ];
      const mapped = MappedText.of(unit.expanded.text, 0).edited(edits);
      const name = `u${this.given.length}.${/\.svh?$/i.test(set.sources[unit.file].path) ? 'sv' : 'v'}`;
      // Yosys counts bytes, and one file's `default_nettype must not reach the next.
      const text = `${mapped.text.replace(/[^\n -~]/g, '?')}\n\`default_nettype wire\n`;
      this.given.push({ unit, mapped, source: { path: name, text } });
      this.files[name] = text;
      this.names.push(name);
    }
    this.hasSystemVerilog = this.names.some((name) => name.endsWith('.sv'));
  }

  /** slang wants a definition of each black box. All its ports are inputs; those that nothing drives are outputs. */
  boxStubs(): string {
    const stub = (name: string, instances: readonly InstanceSyntax[]): string => {
      const list = (part: 'connections' | 'parameters'): string[] => [
        ...new Set(
          instances.flatMap((instance) => instance[part].map((item, at) => identifier(item?.text ?? `$${at + 1}`))),
        ),
      ];
      const parameters = list('parameters').map((parameter) => `parameter ${parameter} = 0;`);
      const ports = list('connections').map((port) => `input [${BOX_PORT_BITS - 1}:0] ${port}`);
      return `(* blackbox *) module ${identifier(name)} (${ports.join(', ')}); ${parameters.join(' ')} endmodule\n`;
    };
    return Array.from(this.gathered.boxes, ([name, instances]) => stub(name, instances)).join('');
  }

  /** The places that a `src` attribute or a message names, widest first. A line alone gives its first word. */
  places(text: string | undefined): Place[] {
    const places: Place[] = [];
    for (const match of text?.matchAll(PLACE) ?? []) {
      const [index, line, column, endLine, endColumn] = match.slice(1).map(Number);
      const given = this.given.at(index);
      if (!given || line === 0) continue;
      const { unit, mapped, source } = given;
      const starts = lineStarts(source);
      const offset = (row: number, at: number): number =>
        Math.min((starts[row - 1] ?? Infinity) + at - 1, mapped.text.length);
      const start = offset(line, column || 1 + Math.max(0, source.text.slice(starts[line - 1]).search(/\S/)));
      const end = endLine ? Math.max(start, offset(endLine, endColumn)) : start;
      const span = mapped.spanOf({ start, end });
      places.push({ unit, start: span.start, end: span.end });
    }
    return places.sort((a, b) => b.end - b.start - (a.end - a.start));
  }

  /** Yosys sees a `?` for each character that Verilog does not have, and its message would not show the cause. */
  strayAt({ unit, start }: Place): (Place & { message: string }) | undefined {
    const { text } = unit.expanded;
    const from = text.lastIndexOf('\n', start) + 1;
    const line = text
      .slice(from)
      .split('\n', 1)[0]
      .replace(STRING, (string) => ' '.repeat(string.length));
    const stray = /[^\s!-~]/u.exec(line);
    if (!stray) return undefined;
    const point = (stray[0].codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0');
    const message = `Verilog has the character ${quoted(stray[0])} (U+${point}) only in comments and strings`;
    return { unit, start: from + stray.index, end: from + stray.index + stray[0].length, message };
  }

  place(text: string | undefined): Place | undefined {
    return this.places(text).at(0);
  }
}

export function overrides({ syntax }: ModuleInUnit, values: Readonly<Record<string, string>>): Edit[] {
  return Object.entries(values).map(([name, text]) => {
    const parameter = syntax.parameters.find((candidate) => candidate.name.text === name);
    if (!parameter) {
      const known = syntax.parameters.map((other) => other.name.text).join(', ') || 'none';
      throw new Refusal(`${quoted(syntax.name.text)} has no parameter ${quoted(name)}; it has ${known}`);
    }
    const { end } = parameter.name;
    return parameter.value ? { ...parameter.value, text } : { start: end, end, text: ` = ${text}` };
  });
}

/**
 * The name for `$readmemh` may come from a parameter, so any string that names a file is offered. Yosys sees one folder,
 * so a path, or a name that could be one of ours, is replaced in the text.
 */
function memoryFiles({ units }: Gathered, set: SourceSet): { files: Record<string, string>; edits: (Edit & Place)[] } {
  const readers = units.filter(({ expanded }) => expanded.text.includes('$readmem'));
  const names = new Map<string, string>();
  const files: Record<string, string> = {};
  const edits: (Edit & Place)[] = [];
  for (const unit of readers.length > 0 ? units : []) {
    for (const { 1: name, index } of unit.expanded.text.matchAll(STRING)) {
      const paths = /\.\w+$/.test(name) ? [unit, ...readers].flatMap(({ file }) => set.candidates(name, file)) : [];
      const found = paths.find((path) => set.access.read(path) !== undefined);
      if (found === undefined) continue;
      const isPlain = /^\w[\w -]*\.(?!s?v$|json$)\w+$/.test(name) && ![...names.values()].includes(name);
      const given = names.get(found) ?? (isPlain ? name : `m${names.size}.memory.txt`);
      names.set(found, given);
      files[given] = set.access.read(found) ?? '';
      if (given !== name) edits.push({ unit, start: index + 1, end: index + 1 + name.length, text: given });
    }
  }
  return { files, edits };
}
