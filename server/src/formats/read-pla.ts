import type { Draft, Pin } from '../netlist/draft.ts';
import { complementOf, Kind } from '../netlist/kind.ts';
import { stemOf } from '../netlist/names.ts';
import { ReadError } from '../netlist/problem.ts';
import { Role } from '../netlist/symbols.ts';
import { CoverLowering } from './cover.ts';
import { linesOfWords, NetScope, quoted, syntaxError, type Word } from './words.ts';

const WORDS = /#[^\r\n]*|[\r\n]|[^\s#|]+/g;
const HEADERS = new Set(['.i', '.o', '.p', '.ilb', '.ob', '.type', '.phase']);

/** Espresso's digits for `-`, `~` and `1`. */
const SYNONYMS: Record<string, string> = { 2: '-', 3: '~', 4: '1' };

/** One AND gate for each row and one OR gate for each output. Don't-care outputs are 0. */
export function readPla(draft: Draft): void {
  draft.name = stemOf(draft.sources[0].path);
  const { headers, body } = parseSections(draft);
  if (headers.size === 0 && body.length === 0) return;
  const scope = new NetScope(draft);
  const inputNames = columnNames(draft, headers, '.i', '.ilb', 'x');
  const outputNames = columnNames(draft, headers, '.o', '.ob', 'z');
  const addPorts = (names: Word[], direction: 'input' | 'output'): Pin[] =>
    names.map((name) => {
      const pin = scope.pin(name, direction === 'input' ? Role.Declaration : Role.Driver);
      draft.addPort({ name: name.text, direction, pins: [pin] });
      return pin;
    });
  const [inputs, outputs] = [addPorts(inputNames, 'input'), addPorts(outputNames, 'output')];

  const type = headers.get('.type')?.at(1);
  if (type && !/^(f|fd|fr|fdr|r)$/.test(type.text)) {
    throw new ReadError('unsupported', `the PLA type must be f, fd, fr, fdr or r, not ${quoted(type.text)}`, type);
  }
  const listsZeros = type?.text === 'r';
  const covers = new CoverLowering(draft);
  const terms = outputs.map((): Pin[] => []);
  parseRows(body, inputs.length, outputs.length).forEach((row, index) => {
    const [cube, values] = [row.text.slice(0, inputs.length), row.text.slice(inputs.length)];
    if (values.includes('-')) draft.assume("don't-care outputs are read as 0", row);
    const columns = Array.from(values.matchAll(listsZeros ? /0/g : /1/g), (match) => match.index);
    if (columns.length === 0) return;
    const product = covers.product(`row$${index + 1}`, cube, inputs, row);
    for (const column of columns) terms[column].push(product);
    scope.label(product.net, row);
  });
  outputs.forEach((output, column) => {
    const kind = [Kind.Const0, Kind.Buf].at(terms[column].length) ?? Kind.Or;
    draft.drive(output, listsZeros ? (complementOf(kind) as Kind) : kind, terms[column]);
  });
}

function parseSections(draft: Draft): { headers: Map<string, Word[]>; body: Word[][] } {
  const headers = new Map<string, Word[]>();
  const body: Word[][] = [];
  for (const line of linesOfWords(draft, WORDS)) {
    const [first] = line;
    if (first.text === '.e' || first.text === '.end') break;
    if (HEADERS.has(first.text)) headers.set(first.text, line);
    else if (first.text.startsWith('.'))
      throw new ReadError('unsupported', `the PLA command ${quoted(first.text)} is not read`, first);
    else body.push(line);
  }
  return { headers, body };
}

function columnNames(
  draft: Draft,
  headers: Map<string, Word[]>,
  countKey: string,
  labelKey: string,
  prefix: string,
): Word[] {
  const line = headers.get(countKey);
  if (!line) throw syntaxError(`a PLA file needs a ${countKey} line`, { file: 0, start: 0, end: 0 });
  if (line.length !== 2 || !/^\d+$/.test(line[1].text)) throw syntaxError(`${countKey} takes one number`, line[0]);
  const count = Number(line[1].text);
  if (count > draft.limits.maxGates) draft.checkRoomFor(Infinity, line[1]);
  const labels = headers.get(labelKey);
  if (!labels) return Array.from({ length: count }, (_, index) => ({ ...line[0], text: `${prefix}${index}` }));
  if (labels.length - 1 !== count) {
    throw syntaxError(`${labelKey} has ${labels.length - 1} names, but ${countKey} says ${count}`, labels[0]);
  }
  return labels.slice(1);
}

/** A row may go on over several lines, but must end where a line does. */
function parseRows(lines: readonly Word[][], inputs: number, outputs: number): Word[] {
  const rows: Word[] = [];
  const shape = `a row needs ${inputs} inputs (0, 1 or -) and ${outputs} outputs (0, 1, - or ~)`;
  let open: Word | undefined;
  for (const line of lines) {
    const added = line.map((word) => word.text.replace(/[234]/g, (digit) => SYNONYMS[digit])).join('');
    const row: Word = { ...(open ?? line[0]), text: (open?.text ?? '') + added, end: line[line.length - 1].end };
    const malformed = /[^01-]/.test(row.text.slice(0, inputs)) || /[^01~-]/.test(row.text);
    if (malformed || row.text.length > inputs + outputs)
      throw syntaxError(`${shape}; found ${quoted((open ?? row).text)}`, row);
    open = row.text.length < inputs + outputs ? row : undefined;
    if (!open) rows.push(row);
  }
  if (open) throw syntaxError(`${shape}; found ${quoted(open.text)}`, open);
  return rows;
}
