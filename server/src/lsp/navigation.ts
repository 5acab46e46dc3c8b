import { type Location, type Position, type SymbolInformation, SymbolKind } from 'vscode-languageserver';
import { Kind, kindLabel } from '../netlist/kind.ts';
import { kindOf } from '../netlist/netlist.ts';
import { firstNodes, type Mention, mentionAt, mentionsOf, Role } from '../netlist/symbols.ts';
import { rangeOf } from './positions.ts';
import type { ReadText } from './session.ts';

const MOST_OUTLINE_ENTRIES = 20_000;

/** The gate that drives the net, or else its declaration. */
export function definitionsAt(read: ReadText, position: Position): Location[] {
  const mentions = sameNet(read, position);
  const drivers = mentions.filter(({ role }) => role === Role.Driver);
  return locations(
    read,
    drivers.length > 0 ? drivers : mentions.filter(({ role }) => role === Role.Declaration).slice(0, 1),
  );
}

export function referencesAt(read: ReadText, position: Position, withDefinitions: boolean): Location[] {
  const mentions = sameNet(read, position);
  const defining = mentions.some(({ role }) => role === Role.Driver) ? Role.Driver : Role.Declaration;
  return locations(
    read,
    mentions.filter(({ role }) => withDefinitions || role !== defining),
  );
}

function sameNet({ document, reading }: ReadText, position: Position): Mention[] {
  const here = reading && mentionAt(reading.symbols, 0, document.offsetAt(position));
  if (!here) return [];
  const overlaps = ({ bit }: Mention): boolean => bit === undefined || here.bit === undefined || bit === here.bit;
  return mentionsOf(reading.symbols, here.symbol)
    .filter(overlaps)
    .sort((a, b) => a.span.start - b.span.start);
}

function locations({ document }: ReadText, mentions: readonly Mention[]): Location[] {
  return mentions.map(({ span }) => ({ uri: document.uri, range: rangeOf(document, span) }));
}

/** Each net once, where it is driven or else declared. */
export function outline({ document, reading }: ReadText): SymbolInformation[] {
  if (!reading) return [];
  const { symbols, netlist } = reading;
  const homes = new Map<number, Mention>();
  for (const mention of mentionsOf(symbols)) {
    if (mention.role > (homes.get(mention.symbol)?.role ?? Role.Use)) homes.set(mention.symbol, mention);
  }
  const nodes = firstNodes(symbols);
  const outputs = new Set(netlist?.outputs);
  const describe = (node: number): [SymbolKind, string | undefined] => {
    if (!netlist || node < 0) return [SymbolKind.Variable, undefined];
    const kind = kindOf(netlist, node);
    if (kind === Kind.Input || outputs.has(node))
      return [SymbolKind.Interface, kind === Kind.Input ? 'input' : 'output'];
    return [kind === Kind.FlipFlop ? SymbolKind.Field : SymbolKind.Variable, kindLabel(kind)];
  };
  const sorted = [...homes.values()].sort((a, b) => a.span.start - b.span.start);
  return sorted.slice(0, MOST_OUTLINE_ENTRIES + 1).map(({ symbol, span }, index) => {
    const [kind, containerName] = describe(nodes[symbol]);
    const name =
      index < MOST_OUTLINE_ENTRIES ? symbols.names[symbol] : `(${sorted.length - index} more nets are not listed)`;
    return { name, kind, containerName, location: { uri: document.uri, range: rangeOf(document, span) } };
  });
}
