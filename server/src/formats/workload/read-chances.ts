import { findNodeAtLocation, type ParseError } from 'jsonc-parser';
import type { Source } from '../../netlist/source.ts';
import type { InputChances } from '../../netlist/workload.ts';
import { jsonTree } from '../json-tree.ts';
import { quoted } from '../words.ts';
import { type Cell, refusalAt, rowsOf } from './cells.ts';
import { listInputs, portsByName, type Target } from './target.ts';

const VERSION = 1;
const CHANCE = /^(\d+[.,]?\d*(?:e-?\d+)?|[.,]\d+)\s*(%?)$/i;

type Entry = readonly [name: Cell, chance: Cell];

/** Whether a text lists probabilities and not vectors: its rows end in fractions, or start with names. */
export function listsChances(source: Source): boolean {
  if (isJson(source)) return true;
  let rows = 0;
  for (const row of rowsOf(source)) {
    const entry = entryOf(row);
    if (!entry) return false;
    const [name, { text }] = entry;
    const isName = /^[a-z_\\]/i.test(name.text) && !/^[xz]+$/i.test(name.text);
    if (rows === 0 && /^probabilit(y|ies)$/i.test(text)) return true;
    if (CHANCE.test(text) && (isName || /[.,%]/.test(text))) return true;
    if (++rows > 100) break;
  }
  return false;
}

/** Reads how often each input is 1: rows of a name and a probability, or a JSON object of them. */
export function readChances(source: Source, target: Target): InputChances {
  const ports = portsByName(target);
  const given = new Map<number, number>();
  const entries = isJson(source) ? jsonEntries(source) : tableEntries(source);
  const seen = new Set<string>();
  // A bit's own probability goes before that of its bus.
  for (const [name, chance] of entries.sort(
    (a, b) => Number(a[0].text.endsWith(']')) - Number(b[0].text.endsWith(']')),
  )) {
    const port = ports.get(name.text);
    if (port?.direction !== 'input')
      throw refusalAt(
        source,
        name,
        `${quoted(target.name)} has no input ${quoted(name.text)}; its inputs are ${listInputs(target, () => true)}`,
      );
    if (seen.has(name.text)) throw refusalAt(source, name, `${quoted(name.text)} has a probability already`);
    seen.add(name.text);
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

function tableEntries(source: Source): Entry[] {
  return [...rowsOf(source)].flatMap((row, index) => {
    const entry = entryOf(row);
    if (!entry) throw refusalAt(source, row[0], "expected an input and its probability, as in 'enable 0.9'");
    const isHeading = index === 0 && /^[a-z]/i.test(entry[1].text);
    return isHeading ? [] : [entry];
  });
}

function jsonEntries(source: Source): Entry[] {
  const errors: ParseError[] = [];
  const tree = jsonTree(source, errors);
  if (tree?.type !== 'object' || errors.length > 0)
    throw refusalAt(source, { start: errors.at(0)?.offset ?? 0 }, 'expected a JSON object of inputs and probabilities');
  const [inner, version] = ['probabilities', 'version'].map((key) => findNodeAtLocation(tree, [key]));
  const isWrapped = inner?.type === 'object';
  if (isWrapped && version && version.value !== VERSION)
    throw refusalAt(
      source,
      { start: version.offset },
      `expected "version": ${VERSION}; a later one needs a newer Redoubt`,
    );
  return ((isWrapped ? inner : tree).children ?? []).map(({ children: [name, chance] = [] }) => [
    { text: String(name.value), start: name.offset },
    { text: String(chance.value ?? chance.type), start: chance.offset },
  ]);
}
