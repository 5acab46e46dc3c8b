import { quoted } from '../../formats/words.ts';
import type { NamePool } from '../../netlist/names.ts';
import type { Source } from '../../netlist/source.ts';
import { identifier, plainName } from '../../verilog/identifiers.ts';
import { bitName, type Signal, type Storage } from '../../verilog/rtl/flat.ts';
import { type Declared, type ModuleInUnit, type Process, textOf } from '../../verilog/rtl/outline.ts';
import { isWithin } from '../../verilog/rtl/tree.ts';
import { bodyIndent } from './module-edits.ts';
import { after, before, cannotEdit, indentAt, type ModuleEdit, replace } from './rewrite.ts';

export const RAW_PORT = 'redoubt_raw';
export const VOTED_PORT = 'redoubt_voted';

/** A register or memory of one instance. */
export interface Register {
  readonly declared: Declared;
  /** The register, or each word of the memory. */
  readonly words: readonly Signal[];
  readonly stored: readonly Storage[];
}

export function bitRange(first: number, width: number): string {
  return width > 1 ? `[${first + width - 1}:${first}]` : `[${first}]`;
}

/**
 * Cuts a module's registers out for voting. `state <= next;` becomes `state_raw <= next;`, which leaves on a new
 * port, and `state` comes back voted on another. Each block first takes the voted value, so an upset is scrubbed.
 */
export class RegisterEdits {
  private readonly edits: ModuleEdit[] = [];
  private readonly holds = new Map<Process, string[]>();
  private readonly portTaps: string[] = [];

  constructor(
    private readonly module: ModuleInUnit,
    private readonly sources: readonly Source[],
    private readonly pool: NamePool,
  ) {}

  /** The register's bits are on the new ports from `first` on, word after word. */
  add(register: Register, first: number): void {
    const { unit, syntax } = this.module;
    const { declared, words } = register;
    const place = declared.places[declared.places.length - 1];
    const refuse = (why: string): Error =>
      cannotEdit(`${quoted(declared.name)} ${why}`, this.sources, unit.expanded.spanOf(place));
    if (syntax.processes.some((process) => isWithin(place, process))) throw refuse('is declared inside its block');
    if (new Set(words.map(({ word }) => word)).size < words.length)
      throw refuse('is in a generate loop, or has several dimensions');
    if (register.stored.some(({ process }) => !process?.clocked))
      throw refuse('is assigned in a block of an unusual form');

    const [name, raw] = [identifier(declared.name), this.pool.claim(`${plainName(declared.name)}_raw`)];
    const uses = syntax.uses.filter((use) => use.declared === declared);
    const processes = syntax.processes.filter((process) =>
      uses.some((use) => use.assignment && isWithin(use, process)),
    );
    if (processes.some((process) => syntax.generateLoops.some((loop) => isWithin(process, loop))))
      throw refuse('is assigned in a generate loop');
    // It would hold its own value during the reset, and not the voted one.
    const hasReset = (process?: Process): boolean =>
      process !== undefined && /edge\b[^;]*edge\b/.test(textOf(unit, process));
    if (register.stored.some(({ process, overrides }) => overrides.length === 0 && hasReset(process)))
      throw refuse('is left out of the asynchronous reset of its block, and needs a reset value or a block of its own');
    // After `a = b`, a block reads the new value.
    const blocking = processes.filter((process) =>
      uses.some((use) => use.assignment === 'blocking' && isWithin(use, process)),
    );
    for (const use of uses)
      if (use.assignment || [...blocking, ...syntax.initialBlocks].some((block) => isWithin(use, block)))
        this.edits.push(replace(use, raw));
    this.declare(register, raw, first);

    const wordOf = ({ word }: Signal): string => (word === undefined ? '' : `[${word}]`);
    for (const process of new Set(register.stored.map((bit) => bit.process as Process))) {
      const bits = register.stored.flatMap((bit) => (bit.process === process && bit.name ? [bit.name] : []));
      const parts = bits.map(
        (bit) => wordOf(bit.signal) + (processes.length > 1 ? bitName(bit).slice(bit.signal.local.length) : ''),
      );
      const holds = [...new Set(parts)].map(
        (part) => `${raw}${part} ${blocking.includes(process) ? '=' : '<='} ${name}${part};`,
      );
      this.holds.set(process, [...(this.holds.get(process) ?? []), ...holds]);
    }
  }

  /** `headerLines` go first in the module's body. */
  finish(headerLines: readonly string[]): ModuleEdit[] {
    const { module, sources } = this;
    const { header } = module.syntax;
    const indent = bodyIndent(module, sources);
    const lines = [...headerLines, ...this.portTaps];
    const edits = [
      ...this.edits,
      ...(lines.length > 0 ? [after(header.end, lines.map((line) => `\n${indent}${line}`).join(''))] : []),
    ];
    for (const [{ clocked, firstStatement }, holds] of this.holds) {
      const start = firstStatement ?? clocked?.start ?? 0;
      const lineEnd = `\n${indentAt(module, sources, start)}`;
      const text = holds.map((hold) => hold + lineEnd).join('');
      edits.push(before(start, firstStatement === undefined ? `begin${lineEnd}${text}` : text));
      if (firstStatement === undefined) edits.push(after(clocked?.end ?? 0, `${lineEnd}end`));
    }
    return edits;
  }

  private declare({ declared, words }: Register, raw: string, first: number): void {
    const { unit, syntax } = this.module;
    const { statement, type, dimensions, initialiser, places } = declared;
    const typeText = type ? textOf(unit, type).trim() : 'reg';
    const tail = [dimensions, initialiser].map((part) => (part ? ` ${textOf(unit, part).trim()}` : '')).join('');
    const isPlain = /^(reg|logic|bit|integer)\b/.test(typeText);
    let next = first;
    const taps = words.flatMap(({ word, bits }) => {
      const part = (name: string): string => {
        const text = word === undefined ? name : `${name}[${word}]`;
        if (dimensions && (word === undefined || /\]\s*\[/.test(textOf(unit, dimensions)))) return `{>>{${text}}}`;
        // Braces let an enum take plain bits.
        return isPlain ? text : `{${text}}`;
      };
      const range = bitRange(next, bits.length);
      next += bits.length;
      // Icarus lets only a continuous assignment give plain bits to an enum.
      const keyword = isPlain || initialiser ? 'always @*' : 'assign';
      return [
        `assign ${RAW_PORT}${range} = ${part(raw)};`,
        `${keyword} ${part(identifier(declared.name))} = ${VOTED_PORT}${range};`,
      ];
    });
    const isPort = statement.start < syntax.header.end || /^output\b/.test(textOf(unit, statement));
    const lines = isPort ? [`${typeText} ${raw}${tail};`, ...taps] : taps;
    // The type of a port may need parameters of the body, so a port that is declared there has its lines there.
    if (statement.start < syntax.header.end) {
      this.portTaps.push(...lines);
      return;
    }
    if (!isPort)
      this.edits.push(
        after(
          (initialiser ?? dimensions ?? places[places.length - 1]).end,
          `${identifier(declared.name) === declared.name ? '' : ' '}, ${raw}${tail}`,
        ),
      );
    const lineEnd = `\n${indentAt(this.module, this.sources, statement.start)}`;
    this.edits.push(
      after(unit.expanded.text.indexOf(';', statement.end - 1) + 1, lines.map((line) => lineEnd + line).join('')),
    );
  }
}
