import type { Source } from '../../netlist/source.ts';
import { rowWords, type Trace } from '../../netlist/workload.ts';
import { quoted } from '../words.ts';
import { type Cell, refusalAt, rowsOf, TITLE_ADVICE } from './cells.ts';
import { listInputs, portNamed, portsByName, type Target, type TargetPort } from './target.ts';
import { TraceBuilder, type TraceOptions } from './trace-builder.ts';

const BITS = /^[01xz-]+$/i;
const SKIPPED = /^(time|cycle|step|index|vector|(comment|note|remark)s?|)$/i;
const BASED = /^(?:0([box])|\d*'([bodh]))([\da-fxz]+)$/i;
const PREFIXES: Partial<Record<string, string>> = { b: '0b', o: '0o', d: '', h: '0x', x: '0x' };

interface Column {
  readonly port: TargetPort;
  /** A value that can only be binary, and one that can only be decimal. */
  binary?: Cell;
  decimal?: Cell;
}

/** Reads a row for each cycle: values under a row of port names, or else one bit for each input in port order. */
export function readTable(source: Source, target: Target, options: TraceOptions): Trace {
  const builder = new TraceBuilder(target, options);
  const values = builder.firstValues();
  const known = new Uint32Array(rowWords(target.inputs.length));
  const write = (places: readonly number[], bits: string): void =>
    places.forEach((place, at) => {
      const [word, mask] = [place >> 5, 1 << place];
      const isKnown = bits[at] === '0' || bits[at] === '1';
      if (place >= 0) known[word] = isKnown ? known[word] | mask : known[word] & ~mask;
      if (place >= 0 && isKnown) values[word] = bits[at] === '1' ? values[word] | mask : values[word] & ~mask;
    });
  const everyInput = [...target.inputs.keys()];
  let columns: (Column | undefined)[] | undefined;
  for (const row of rowsOf(source)) {
    if (builder.cycles === 0 && !columns && isHeading(row, target)) {
      columns = columnsOf(source, row, target);
      continue;
    }
    // A rule under the names is no vector.
    if (columns && builder.cycles === 0 && row.every(({ text }) => /^-+$/.test(text))) continue;
    if (columns) {
      const last = columns.findLastIndex((column) => column);
      if (row.length <= last || row.length > columns.length)
        throw refusalAt(
          source,
          row[0],
          `expected ${columns.length} values, as in the row of names, found ${row.length}`,
        );
      columns.forEach((column, at) => column && write(column.port.places, bitsOf(source, row[at], column)));
    } else {
      const bits = row.map(({ text }) => text.replace(/[\s_]/g, '')).join('');
      if (!BITS.test(bits) || bits.length !== everyInput.length)
        throw refusalAt(
          source,
          row[0],
          `expected ${everyInput.length} bits, one for each input of ${quoted(target.name)}, found ${quoted(bits)}; or start with a row of port names`,
        );
      write(everyInput, bits);
    }
    builder.add(values, known);
    if (builder.isDone) break;
  }
  if (builder.cycles === 0) throw refusalAt(source, { start: 0 }, 'the workload has no vectors');
  return builder.finish({ file: source.path, format: 'table', notes: [] }).trace;
}

/** Ports may have numbers for names, or be called `x`. */
function isHeading(row: readonly Cell[], target: Target): boolean {
  const ports = portsByName(target);
  const texts = row.map(({ text }) => text.replace(/[\s_]/g, ''));
  const isNames = row.every(({ text }) => ports.has(text)) && new Set(texts).size === texts.length;
  return (isNames && texts.some((text) => !/^[01]$/.test(text))) || texts.some((text) => !/^[\dxz-]+$/i.test(text));
}

function columnsOf(source: Source, row: readonly Cell[], target: Target): (Column | undefined)[] {
  const ports = portsByName(target);
  const taken = new Set<number>();
  const advice = row.some(({ text }) => portNamed(ports, text)) ? '' : `; ${TITLE_ADVICE}`;
  const columns = row.map((cell): Column | undefined => {
    const [, bus = '', left, right] = /^(.*?) ?\[(-?\d+):(-?\d+)\]$/.exec(cell.text) ?? [];
    const whole = portNamed(ports, bus);
    const isWhole = whole?.range?.left === Number(left) && whole.range.right === Number(right);
    const named = SKIPPED.test(cell.text) ? ports.get(cell.text) : portNamed(ports, cell.text);
    const port = named ?? (isWhole ? whole : undefined);
    if (port?.name === target.clock?.name && port?.places[0] === -1)
      throw refusalAt(source, cell, `each row is one cycle, so leave out the clock ${quoted(cell.text)}`);
    if (!port && !SKIPPED.test(cell.text))
      throw refusalAt(
        source,
        cell,
        `${quoted(target.name)} has no port ${quoted(cell.text)}; its inputs are ${listInputs(target, () => true)}${advice}`,
      );
    if (port?.direction !== 'input') return undefined;
    if (port.places.some((place) => taken.has(place)))
      throw refusalAt(source, cell, `${quoted(cell.text)} has a column already`);
    for (const place of port.places) if (place >= 0) taken.add(place);
    return { port };
  });
  if (taken.size === 0) throw refusalAt(source, row[0], `no column is an input of ${quoted(target.name)}`);
  return columns;
}

/** From the left. Plain digits are binary if there is one for each bit, and else decimal. */
function bitsOf(source: Source, cell: Cell, column: Column): string {
  const { name, places } = column.port;
  const { length: width } = places;
  // A column with a gap in it is saved as floats, but 1.000 may be a thousand.
  const text = cell.text.replaceAll('_', '').replace(/(?<=^-?\d+)[.,]00?$/, '');
  if (/^[\d.,]+e[+-]\d+$/i.test(text))
    throw refusalAt(
      source,
      cell,
      `${quoted(cell.text)} may have lost digits in a spreadsheet; format the column as text`,
    );
  if (text.length === 1 && /[xz-]/i.test(text)) return text.repeat(width);
  const based = BASED.exec(text);
  const base = (based?.at(1) ?? based?.at(2))?.toLowerCase();
  const isBinary = text.length === width && BITS.test(text);
  if (isBinary && width > 1) column.binary ??= cell;
  else if (/^[01]{2,}$/.test(text)) column.decimal ??= cell;
  // A spreadsheet drops the zeros on the left, and 0010 would pass for ten.
  if (column.binary && column.decimal)
    throw refusalAt(
      source,
      cell,
      `${quoted(name)} has the binary value ${column.binary.text}, but ${column.decimal.text} has not ${width} digits; write 0b or 0x before each value`,
    );
  if (isBinary) return text;
  if (based && base === 'b' && BITS.test(based[3]) && based[3].length <= width) return based[3].padStart(width, '0');
  const value = numberOf(based ? `${PREFIXES[base ?? 'd']}${based[3]}` : text);
  if (value === undefined)
    throw refusalAt(
      source,
      cell,
      `expected a value for ${quoted(name)}, such as 1, 0x1F or 0b101, found ${quoted(cell.text)}`,
    );
  if (value >= 1n << BigInt(width) || (value < 0n && (width === 1 || value < -(1n << BigInt(width - 1)))))
    throw refusalAt(
      source,
      cell,
      `${quoted(cell.text)} does not fit the ${width === 1 ? 'one bit' : `${width} bits`} of ${quoted(name)}`,
    );
  return BigInt.asUintN(width, value).toString(2).padStart(width, '0');
}

function numberOf(text: string): bigint | undefined {
  return /^(-?\d+|0b[01]+|0o[0-7]+|0x[\da-f]+)$/i.test(text) ? BigInt(text) : undefined;
}
