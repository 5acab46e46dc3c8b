import { type Location, type Position, type SymbolInformation, SymbolKind } from 'vscode-languageserver';
import { Kind, kindLabel } from '../netlist/kind.ts';
import { kindOf } from '../netlist/netlist.ts';
import { firstNodes, type Mention, mentionAt, mentionsOf, Role } from '../netlist/symbols.ts';
import { locationOf, rangeOf } from './positions.ts';
import { fileOf, type UriOf, type View } from './view.ts';

const MOST_OUTLINE_ENTRIES = 20_000;

/** The gate that drives the net, or else its declaration. */
export function definitionsAt(read: View, position: Position, uriOf: UriOf): Location[] {
  const mentions = sameNet(read, position);
  const declarations = mentions.filter(({ role }) => role === Role.Declaration).slice(0, 1);
  const drivers = mentions.filter(({ role }) => role === Role.Driver);
  // RTL assigns a register in many places.
  const isRtl = read.session.latest?.reading?.symbols.regions.length;
  return locations(read, drivers.length > 0 && !isRtl ? drivers : declarations, uriOf);
}

export function referencesAt(read: View, position: Position, withDefinitions: boolean, uriOf: UriOf): Location[] {
  const mentions = sameNet(read, position);
  const isRtl = read.session.latest?.reading?.symbols.regions.length;
  const defining = !isRtl && mentions.some(({ role }) => role === Role.Driver) ? Role.Driver : Role.Declaration;
  return locations(
    read,
    mentions.filter(({ role }) => withDefinitions || role !== defining),
    uriOf,
  );
}

function sameNet({ document, path, session }: View, position: Position): Mention[] {
  const reading = session.latest?.reading;
  const here = reading && mentionAt(reading.symbols, fileOf(reading.sources, path), document.offsetAt(position));
  if (!here) return [];
  const overlaps = ({ select: a }: Mention, b = here.select): boolean =>
    !a ||
    !b ||
    (Math.min(a.left, a.right) <= Math.max(b.left, b.right) && Math.min(b.left, b.right) <= Math.max(a.left, a.right));
  return mentionsOf(reading.symbols, here.symbol)
    .filter((mention) => overlaps(mention))
    .sort((a, b) => a.span.file - b.span.file || a.span.start - b.span.start);
}

function locations({ session }: View, mentions: readonly Mention[], uriOf: UriOf): Location[] {
  return mentions.map(({ span }) => locationOf(session.latest?.reading?.sources ?? [], span, uriOf));
}

/** Each net of the document once, where it is driven or else declared. */
export function outline({ document, path, session }: View): SymbolInformation[] {
  const reading = session.latest?.reading;
  if (!reading) return [];
  const { symbols, netlist, sources } = reading;
  const file = fileOf(sources, path);
  const highest = symbols.regions.length > 0 ? Role.Declaration : Role.Driver;
  const homes = new Map<number, Mention>();
  for (const mention of mentionsOf(symbols)) {
    if (mention.span.file !== file || mention.role > highest) continue;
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
    return { name, kind, containerName, location: { uri: document.uri, range: rangeOf(sources, span) } };
  });
}
