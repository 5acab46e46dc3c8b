import { quoted } from '../../formats/words.ts';
import { type Problem, ReadError } from '../../netlist/problem.ts';
import { contains, type Span } from '../../netlist/source.ts';
import type { Edit, Range } from '../preprocess/mapped-text.ts';
import type { Process, Unit } from '../rtl/outline.ts';
import { isWithin } from '../rtl/tree.ts';
import type { Place } from '../rtl/yosys-input.ts';
import { Circuit, SAMPLED } from './circuit.ts';
import { buildMonitor } from './monitor.ts';
import { type Clocked, parseProperty } from './properties.ts';
import { type Declaration, type Statement, type Statements, statementsIn } from './statements.ts';
import { closing, NotUnderstood, spell, splitAt, type Tokens, tokensOf } from './tokens.ts';
import { unknownDefaults } from './unknowns.ts';

/** Every name that we add starts so, and then has the number of its assertion. */
export const MONITOR_PREFIX = 'redoubt$';

/** An assertion or assumption as it is written, for all instances of its module. */
export interface Written extends Statement {
  readonly id: number;
  readonly unit: Unit;
  readonly span: Span;
  /** The values of the parameters that it counts cycles by, for which a monitor is needed. */
  readonly variants: Set<string>;
  /** Which of the edges of its block is the clock. */
  clockEdge?: number;
  /** Why it is not read. */
  obstacle?: string;
}

interface Scanned extends Statements {
  readonly unit: Unit;
  readonly tokens: Tokens;
  readonly defaults: readonly Edit[];
}

/** The clock of an `always` block, and when its asynchronous resets are active. */
interface Edges {
  readonly clock?: string;
  readonly index: number;
  readonly resets: readonly string[];
}

/**
 * Turns assertions into text that Yosys takes. A concurrent one becomes a monitor in Verilog. An immediate one stays,
 * in its plainest form, since Yosys knows under which conditions its block reaches it.
 */
export class Rewriter {
  readonly written: Written[] = [];
  private readonly scanned = new Map<Unit, Scanned>();
  /** An `x` in a parameter or a function may turn up in any block. */
  private readonly hasLooseUnknown: boolean;

  constructor(units: readonly Unit[]) {
    for (const unit of units) {
      const tokens = tokensOf(unit.expanded.text);
      const statements = statementsIn(tokens);
      this.scanned.set(unit, { ...statements, unit, tokens, defaults: unknownDefaults(unit, tokens) });
      for (const statement of statements.assertions) {
        const span = unit.expanded.spanOf(statement);
        this.written.push({ ...statement, id: this.written.length, unit, span, variants: new Set() });
      }
    }
    this.hasLooseUnknown = units.some((unit) => {
      const statements = unit.outline.modules.flatMap((module) => module.statements.map(({ range }) => range));
      const { routines } = this.scanned.get(unit) as Scanned;
      const isIn = (ranges: readonly Range[], mark: Range): boolean => ranges.some((range) => isWithin(mark, range));
      return this.unknownsOf(unit).some((mark) => isIn(routines, mark) || !isIn(statements, mark));
    });
  }

  /** Whether the block at a place can assign `x`. */
  mayAssignUnknown(place: Place | undefined): boolean {
    if (this.hasLooseUnknown) return true;
    if (!place) return [...this.scanned.keys()].some((unit) => this.unknownsOf(unit).length > 0);
    const holds = ({ start, end }: Range): boolean => start <= place.start && place.start < end;
    const process = place.unit.outline.modules.find(holds)?.processes.find(holds);
    return this.unknownsOf(place.unit).some((mark) => !process || isWithin(mark, process));
  }

  private unknownsOf(unit: Unit): Range[] {
    return [...unit.outline.unknowns, ...(this.scanned.get(unit) as Scanned).defaults];
  }

  editsOf(unit: Unit): Edit[] {
    const file = this.scanned.get(unit) as Scanned;
    const own = this.written.filter((written) => written.unit === unit);
    const processes = unit.outline.modules.flatMap((module) => module.processes);
    const inNoBlock = own.filter((written) => !processes.some((process) => isWithin(written, process)));
    return [
      ...[...file.declarations, ...file.clockings, ...file.disables].map((range) => replaced(range, ' ')),
      ...processes.flatMap((process) => this.inProcess(file, process, own)),
      ...inNoBlock.map((written) => this.standingAlone(file, written)),
      ...file.defaults,
    ];
  }

  /** Gives up the checks at the place of an error, and says whether there were any. */
  blame({ span, message }: Problem): boolean {
    const point = { ...span, end: span.start };
    const blamed = this.written.filter((one) => one.obstacle === undefined && contains(one.span, point));
    for (const written of blamed) written.obstacle = message;
    return blamed.length > 0;
  }

  private standingAlone(file: Scanned, written: Written): Edit {
    const initialBlocks = file.unit.outline.modules.flatMap((module) => module.initialBlocks);
    const isInitial = initialBlocks.some((block) => isWithin(written, block));
    const isProcedural = isInitial || file.routines.some((routine) => isWithin(written, routine));
    const text = unlessObstructed(written, () => {
      if (isInitial) throw new NotUnderstood('it is in an initial block, and runs here start after reset');
      if (isProcedural) throw new NotUnderstood('it is in a function or a task');
      if (written.isConcurrent) return this.monitors(file, written);
      return `always @* assert (|(${new Circuit('', undefined, literal).expression(written.body).text}));`;
    });
    if (isProcedural) return replaced(written, ' begin end ');
    return replaced(written, isLoneItem(file, written) ? ` begin ${text ?? ''}\nend ` : `\n${text ?? ''}\n`);
  }

  /** Until a parameter's value is known, there are only the wires that tell it. */
  private monitors(file: Scanned, written: Written): string {
    const prefix = `${MONITOR_PREFIX}${written.id}$`;
    const constants: string[] = [];
    const build = (variant: string): string => {
      const values = variant.split('_');
      const valueOf = (tokens: Tokens): number => {
        const text = spell(tokens);
        if (/^\d+ $/.test(text)) return literal(tokens);
        if (!constants.includes(text)) constants.push(text);
        return Number(values[constants.indexOf(text)] || 1);
      };
      const { property, clock, disable } = this.parsed(file, written, valueOf);
      const circuit = new Circuit(`${prefix}${variant}$`, this.clockOf(file, written, clock), valueOf);
      buildMonitor(circuit, { property, disable: disable ?? innermost(file, file.disables, written)?.condition });
      return circuit.text;
    };
    const plain = build('');
    if (constants.length === 0) return plain;
    const wires = constants.map((text, at) => `\nwire [31:0] ${prefix}count${at} = ${text};`);
    return [...wires, ...Array.from(written.variants, build)].join('');
  }

  private parsed(file: Scanned, written: Written, valueOf: (tokens: Tokens) => number): Clocked {
    const isShared = ({ unit }: Scanned, declaration: Declaration): boolean =>
      !unit.outline.modules.some((module) => module.kind !== 'package' && isWithin(declaration, module));
    const declarationOf = (name: string): Declaration | undefined => {
      const named = ({ declarations }: Scanned): Declaration[] => declarations.filter((one) => one.name === name);
      const shared = [...this.scanned.values()].flatMap((other) => named(other).filter((one) => isShared(other, one)));
      return innermost(file, named(file), written) ?? shared.at(0);
    };
    return parseProperty(written.body, { declarationOf, valueOf });
  }

  private clockOf(file: Scanned, written: Written, given?: Tokens): string {
    const blockNamed = (name?: string): Tokens | undefined =>
      innermost(
        file,
        file.clockings.filter((block) => block.name === name && block.event),
        written,
      )?.event;
    const defaults = file.clockings.filter(({ isDefault }) => isDefault);
    const fallback = innermost(file, defaults, written);
    const event = given
      ? ((given.length === 1 ? blockNamed(given[0].text) : undefined) ?? given)
      : fallback && (fallback.event ?? blockNamed(fallback.name));
    if (!event) throw new NotUnderstood('it has no clock, and there is no default clocking');
    if (!/^(pos|neg)edge$/.test(event[0].text) || event.some(({ text }) => /^(or|,|iff)$/.test(text)))
      throw new NotUnderstood(`its clock ${quoted(spell(event).trim())} is not one edge`);
    return spell(event);
  }

  /** The registers behind `$past` and its like go in front of the block. */
  private inProcess(file: Scanned, process: Process, all: readonly Written[]): Edit[] {
    const own = all.filter((written) => isWithin(written, process));
    if (own.length === 0) return [];
    const tokens = file.tokens.filter((token) => isWithin(token, process));
    const edges = edgesOf(tokens);
    const shared = new Circuit(`${MONITOR_PREFIX}${own[0].id}$block$`, edges.clock, literal);
    const calls = callsOutside(file.unit, tokens, own, shared);
    const before = [replaced({ start: process.start, end: process.start }, shared.text)];
    const statements = own.map((written) => {
      const text = unlessObstructed(written, () => {
        if (edges.resets.length > 0 && !(process.clocked && isWithin(written, process.clocked)))
          throw new NotUnderstood('it is not in the clocked part of its block');
        const circuit = new Circuit(`${MONITOR_PREFIX}${written.id}$$`, edges.clock, literal);
        const { text: holds, history } = this.condition(file, written, circuit, edges);
        const isEarly = `!${circuit.after(Math.max(history, ...calls.map((call) => call.history)))}`;
        before.push(replaced(before[0], circuit.text));
        written.clockEdge = edges.index;
        return `assert (${[...edges.resets, isEarly, holds].join(' || ')});`;
      });
      return replaced(written, `\n${text ?? 'begin end'}\n`);
    });
    const needsBlock = isLoneItem(file, process);
    const front = `${needsBlock ? ' begin ' : ''}${before.map(({ text }) => text).join('')}\n`;
    const back = needsBlock ? [replaced({ start: process.end, end: process.end }, ' end ')] : [];
    return [replaced(before[0], front), ...calls, ...statements, ...back];
  }

  private condition(
    file: Scanned,
    written: Written,
    circuit: Circuit,
    edges: Edges,
  ): { text: string; history: number } {
    const { property, clock, disable } = written.isConcurrent
      ? this.parsed(file, written, literal)
      : ({ property: { type: 'match', sequence: { type: 'test', tokens: written.body } } } as Clocked);
    if (property.type !== 'match' || property.sequence.type !== 'test' || (clock && spell(clock) !== edges.clock))
      throw new NotUnderstood('a property of several cycles, or on another clock, must stand outside an always block');
    const off = written.isConcurrent ? (disable ?? innermost(file, file.disables, written)?.condition) : undefined;
    const parts = [...(off ? [off] : []), property.sequence.tokens].map((tokens) => circuit.expression(tokens));
    return {
      text: parts.map(({ text }) => `(|(${text}))`).join(' || '),
      history: Math.max(...parts.map(({ history }) => history)),
    };
  }
}

const replaced = ({ start, end }: Range, text: string): Edit => ({ start, end, text });

function unlessObstructed(written: Written, rewrite: () => string): string | undefined {
  try {
    return written.obstacle === undefined && written.keyword !== 'cover' ? rewrite() : undefined;
  } catch (error) {
    if (!(error instanceof NotUnderstood)) throw error;
    written.obstacle = error.message;
    return undefined;
  }
}

function literal(tokens: Tokens): number {
  const text = spell(tokens).trim();
  if (!/^\d+$/.test(text)) throw new NotUnderstood(`inside a block, ${quoted(text)} must be a plain number`);
  return Number(text);
}

/** The edge of a net that the block itself reads is an asynchronous reset. */
function edgesOf(tokens: Tokens): Edges {
  if (tokens.at(1)?.text !== '@' || tokens.at(2)?.text !== '(') return { index: 0, resets: [] };
  const end = closing(tokens, 2);
  const events = splitAt(tokens.slice(3, end), ',').flatMap((part) => splitAt(part, 'or'));
  if (!events.every((event) => /^(pos|neg)edge$/.test(event.at(0)?.text ?? ''))) return { index: 0, resets: [] };
  const body = ` ${spell(tokens.slice(end))}`;
  const index = Math.max(
    0,
    events.findIndex((event) => !body.includes(` ${spell(event.slice(1))}`)),
  );
  const resets = events
    .filter((_, at) => at !== index)
    .map(([edge, ...net]) => `${edge.text === 'negedge' ? '!' : ''}(${spell(net)})`);
  return { clock: spell(events[index]), index, resets };
}

/** As in `if ($past(start)) assert (busy);`. */
function callsOutside(
  unit: Unit,
  tokens: Tokens,
  assertions: readonly Range[],
  circuit: Circuit,
): (Edit & { history: number })[] {
  const calls: (Edit & { history: number })[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    if (!SAMPLED.has(token.text) || assertions.some((range) => isWithin(token, range))) continue;
    const end = closing(tokens, at + 1);
    try {
      calls.push({ start: token.start, end: tokens[end].end, ...circuit.expression(tokens.slice(at, end + 1)) });
    } catch (error) {
      if (!(error instanceof NotUnderstood)) throw error;
      throw new ReadError('unsupported', error.message, unit.expanded.spanOf(token));
    }
    at = end;
  }
  return calls;
}

/** It is the whole body of a generate branch or loop, so more items need a block around them. */
function isLoneItem({ unit }: Scanned, { start }: Range): boolean {
  return /(?:(?<!\*)\)|\belse)\s*$/.test(unit.expanded.text.slice(Math.max(0, start - 400), start));
}

/** Of those whose module or generate block holds `use`, the one in the smallest. */
function innermost<Item extends Range>({ unit }: Scanned, items: readonly Item[], use: Range): Item | undefined {
  const scopes = unit.outline.modules.flatMap((module) => [module, ...module.generateBlocks]);
  return items
    .flatMap((item) => {
      const scope = scopes.findLast((one) => isWithin(item, one));
      return scope && isWithin(use, scope) ? [{ item, size: scope.end - scope.start }] : [];
    })
    .sort((a, b) => a.size - b.size)
    .at(0)?.item;
}
