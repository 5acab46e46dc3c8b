import { findNodeAtLocation, type ParseError } from 'jsonc-parser';
import type { Source } from '../../netlist/source.ts';
import type { InputChances } from '../../netlist/workload.ts';
import { jsonTree } from '../json-tree.ts';
import { quoted } from '../words.ts';
import { type Cell, refusalAt, rowsOf, TITLE_ADVICE } from './cells.ts';
import { listInputs, portNamed, portsByName, type Target, type TargetPort } from './target.ts';

const VERSION = 1;
const CHANCE = /^(\d+[.,]?\d*(?:e[+-]?\d+)?|[.,]\d+)\s*(%?)$/i;
const HEADINGS = [/^(input|name|net|port|signal)s?$/i, /^probabilit(y|ies)$/i];

type Entry = readonly [name: Cell, chance: Cell];

/** Whether a text lists probabilities and not vectors: its rows end in fractions, or start with names. */
export function listsChances(source: Source): boolean {
  if (isJson(source)) return true;
  let rows = 0;
  for (const row of rowsOf(source)) {
    if (headedColumns(row)) return true;
    const entry = entryOf(row);
    if (!entry) return false;
    const [name, { text }] = entry;
    const isName = /^[a-z_\\]/i.test(name.text) && !/^[xz]+$/i.test(name.text);
    const isFraction = /[.,%]/.test(text) && !/[.,]00?$/.test(text);
    if (rows === 0 && HEADINGS[1].test(text)) return true;
    if (CHANCE.test(text) && (isName || isFraction)) return true;
    if (++rows > 100) break;
  }
  return false;
}

/** Reads how often each input is 1: rows of a name and a probability, or a JSON object of them. */
export function readChances(source: Source, target: Target): InputChances {
  const ports = portsByName(target);
  const given = new Map<number, number>();
  const entries = isJson(source)
    ? jsonEntries(source)
    : tableEntries(source, (name) => portNamed(ports, name) !== undefined);
  const seen = new Set<TargetPort>();
  // A bit's own probability goes before that of its bus.
  for (const [name, chance] of entries.sort(
    (a, b) => Number(a[0].text.endsWith(']')) - Number(b[0].text.endsWith(']')),
  )) {
    const port = portNamed(ports, name.text);
    if (port?.direction !== 'input')
      throw refusalAt(
        source,
        name,
        `${quoted(target.name)} has no input ${quoted(name.text)}; its inputs are ${listInputs(target, () => true)}`,
      );
    if (seen.has(port)) throw refusalAt(source, name, `${quoted(name.text)} has a probability already`);
    seen.add(port);
    const [, digits = '', percentSign] = CHANCE.exec(chance.text) ?? [];
    const value = Number.parseFloat(digits.replace(',', '.')) / (percentSign ? 100 : 1);
    if (!(value <= 1))
      throw refusalAt(source, chance, `expected a probability from 0 to 1, found ${quoted(chance.text)}`);
    for (const place of port.places) given.set(place, value);
  }
  if (entries.length === 0) throw refusalAt(source, { start: 0 }, 'the workload has no probabilities');

  const isReset = (input: number): boolean => target.resets.some((reset) => reset.input === input);
  const undriven = listInputs(target, (input) => !given.has(input) && !isReset(input));
  const resets = listInputs(target, (input) => given.has(input) && isReset(input));
  const notes = [
    ...(undriven ? [`the workload does not drive ${undriven}; what it does not drive is 1 half of the time`] : []),
    ...(resets ? [`a run holds its resets off, whatever the probability of ${resets}`] : []),
  ];
  return {
    type: 'chances',
    summary: {
      file: source.path,
      format: 'probabilities',
      undriven: target.inputs.filter((_, input) => !given.has(input)),
      notes,
    },
    chances: target.inputs.map((_, input) => given.get(input) ?? 0.5),
  };
}

function isJson({ path, text }: Source): boolean {
  return /\.json$/i.test(path) || text.trimStart().startsWith('{');
}

/** `a 0.9`, `a = 0.9`, `a: 90 %`, or two cells. */
function entryOf(row: readonly Cell[]): Entry | undefined {
  const line = row.map(({ text }) => text).join(' ');
  const [, name, chance] = /^([^\s=]+?)(?:\s*[=:]\s*|\s+)([^\s:\]]+(?: ?%)?)$/.exec(line) ?? [];
  const { start } = row[row.length - (chance?.endsWith(' %') && row.length > 2 ? 2 : 1)];
  return name
    ? [
        { text: name, start: row[0].start },
        { text: chance, start },
      ]
    : undefined;
}

/** Where the names and the probabilities are, if this row says so. */
function headedColumns(row: readonly Cell[]): number[] | undefined {
  const columns = HEADINGS.map((heading) => row.findIndex(({ text }) => heading.test(text)));
  return columns.includes(-1) ? undefined : columns;
}

function tableEntries(source: Source, isPort: (name: string) => boolean): Entry[] {
  const rows = [...rowsOf(source)];
  const heading = rows.findIndex(headedColumns);
  const columns = heading < 0 ? undefined : headedColumns(rows[heading]);
  // Above the headings there may be a title, but no probability may be lost with it.
  const body = rows.filter((row, index) => index > heading || (index < heading && isPort(row[0].text)));
  return body.flatMap((row, index) => {
    const cells = columns?.flatMap((column) => row.at(column) ?? []) ?? row;
    const entry = cells.length > 0 ? entryOf(cells) : undefined;
    if (!entry)
      throw refusalAt(source, row[0], `expected an input and its probability, as in 'enable 0.9'; ${TITLE_ADVICE}`);
    const isHeading = !columns && index === 0 && /^[a-z]/i.test(entry[1].text) && !isPort(entry[0].text);
    return isHeading ? [] : [entry];
  });
}

function jsonEntries(source: Source): Entry[] {
  const errors: ParseError[] = [];
  const tree = jsonTree(source, errors);
  if (tree?.type !== 'object' || errors.length > 0) {
    const { offset = 0, length = 0 } = errors.at(0) ?? {};
    const found = length > 0 ? `, found ${quoted(source.text.slice(offset, offset + length))}` : '';
    throw refusalAt(source, { start: offset }, `expected a JSON object of inputs and probabilities${found}`);
  }
  const [inner, version] = ['probabilities', 'version'].map((key) => findNodeAtLocation(tree, [key]));
  const isWrapped = inner?.type === 'object';
  if (isWrapped && version && version.value !== VERSION)
    throw refusalAt(
      source,
      { start: version.offset },
      `expected "version": ${VERSION}${typeof version.value === 'number' ? '; a later one needs a newer Redoubt' : ', as a number'}`,
    );
  return ((isWrapped ? inner : tree).children ?? []).map(({ children: [name, chance] = [] }) => [
    { text: String(name.value), start: name.offset },
    { text: String(chance.value ?? chance.type), start: chance.offset },
  ]);
}
