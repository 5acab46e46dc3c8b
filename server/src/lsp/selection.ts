import { isConstant, isGate, Kind } from '../netlist/kind.ts';
import {
  busIndices,
  endpointNames,
  endpointsOf,
  kindOf,
  type Netlist,
  nodesWhere,
  spanOf,
} from '../netlist/netlist.ts';
import { contains, type Span } from '../netlist/source.ts';
import {
  type Binding,
  bindingsOf,
  type Mention,
  mentionAt,
  mentionsAcross,
  regionsOf,
  Role,
} from '../netlist/symbols.ts';
import { reachedFrom } from '../netlist/traverse.ts';
import type { Design } from '../report/design.ts';
import { count, printable } from '../report/wording.ts';
import type { Part } from './protocol.ts';

/** What the user has selected, in the terms of a detecting scheme. With neither `only` nor `top`, it is the whole design. */
export interface Selected extends Part {
  /** Follows "Detect errors in". */
  readonly subject: string;
}

const NAMES_IN_TITLE = 2;

/** A module, or the outputs and registers that a stretch of text declares, assigns or reaches. */
export function selectedIn(design: Design, selection: Span): Selected | undefined {
  const { netlist, symbols } = design;
  const isTouched = (span?: Span): boolean =>
    span?.file === selection.file &&
    (selection.start === selection.end
      ? contains(span, selection)
      : span.start < selection.end && selection.start < span.end);
  const modules = symbols.instances.flatMap(({ module }, at) => (isTouched(module?.span) ? [at] : []));
  if (modules[0] === 0) return { subject: `module ${named(netlist.name)}` };
  const names = new Set(modules.map((at) => symbols.instances[at].module?.name ?? ''));
  const [top] = names;
  // A hardened module holds for one set of parameter values, so instances that set their own are watched from outside.
  if (names.size === 1 && !modules.some((at) => setsParameters(design, at)))
    return { subject: `module ${named(top)}`, top };
  const instances = new Set([
    ...modules,
    ...symbols.instances.flatMap(({ span }, at) => (isTouched(span) ? [at] : [])),
  ]);
  const inside = sitesWithin(design, instances);
  const nodes = modules.length > 0 ? inside : [...inside, ...nodesOfText(design, selection, isTouched)];
  const watched = endpointsFor(netlist, nodes);
  if (watched.size === 0) return undefined;
  const only = shortNames(netlist, watched);
  const shown = only.slice(0, NAMES_IN_TITLE).map(named).join(', ');
  const rest = only.length - NAMES_IN_TITLE;
  const subject = rest > 0 ? `${shown} and ${count(rest, 'other')}` : shown;
  return new Set(endpointNames(netlist)).size === watched.size ? { subject } : { subject, only: only.join(',') };
}

function named(name: string): string {
  return `'${printable(name)}'`;
}

/** As in `fifo #(8) u_fifo`. */
function setsParameters({ symbols, sources }: Design, instance: number): boolean {
  const { span } = symbols.instances[instance];
  const before = span && sources[span.file].text.slice(Math.max(0, span.start - 1000), span.start);
  return /(\)|#\s*\w+)$/.test(before?.replace(/\/\/.*|\/\*[^]*?\*\//g, '').trimEnd() ?? '');
}

function sitesWithin({ netlist, symbols }: Design, instances: ReadonlySet<number>): number[] {
  const isInside: boolean[] = [];
  symbols.instances.forEach(({ parent }, at) => isInside.push(instances.has(at) || (parent >= 0 && isInside[parent])));
  return nodesWhere(netlist, (node) => isInside[symbols.instanceOf[node]]);
}

/** The nets that the text gives a value. If it only reads nets, those; at a cursor, the name there, or else the statement. */
function nodesOfText(design: Design, selection: Span, isTouched: (span: Span) => boolean): number[] {
  const { netlist, symbols } = design;
  const nodesOf = (mentions: readonly Mention[]): number[] => namedNodes(design, mentions);
  const assignedIn = (span: Span): Mention[] =>
    mentionsAcross(symbols, span).filter(({ role }) => role === Role.Driver);
  const touched = mentionsAcross(symbols, selection);
  const pointed = mentionAt(symbols, selection.file, selection.start);
  const width = ({ start, end }: Span): number => end - start;
  // A keyword stands for its whole statement.
  const statements = regionsOf(symbols, selection.file).filter(({ kind }) => kind === 'statement');
  const begun = statements.filter(({ span, anchor }) => isTouched(anchor) && !contains(selection, span));
  const around = statements.map(({ span }) => span).filter((span) => contains(span, selection));
  const ways = [
    () => nodesOf(pointed && contains(pointed.span, selection) ? [pointed] : []),
    () =>
      nodesOf([...begun.flatMap(({ span }) => assignedIn(span)), ...touched.filter(({ role }) => role !== Role.Use)]),
    () => nodesWhere(netlist, (node) => isGate(kindOf(netlist, node)) && contains(selection, spanOf(netlist, node))),
    () => nodesOf(touched),
    () =>
      nodesOf(
        around
          .sort((a, b) => width(b) - width(a))
          .slice(0, 1)
          .flatMap(assignedIn),
      ),
  ];
  return ways.reduce((found: number[], way) => (found.length > 0 ? found : way()), []);
}

/** The gates and flip-flops behind some names, in every instance. An input has none. */
function namedNodes({ netlist, symbols }: Design, mentions: readonly Mention[]): number[] {
  const bindings = new Map(mentions.map(({ symbol }): [number, Binding[]] => [symbol, []]));
  for (const binding of bindingsOf(symbols, new Set(bindings.keys()))) bindings.get(binding.symbol)?.push(binding);
  const isSite = (node: number): boolean =>
    node >= 0 && kindOf(netlist, node) !== Kind.Input && !isConstant(kindOf(netlist, node));
  return mentions.flatMap(({ symbol, select }) =>
    (bindings.get(symbol) ?? []).flatMap(({ word, range, nodes }) => {
      const indices = range ? busIndices(range) : [];
      const isChosen = (index?: number): boolean =>
        !select || index === undefined || (index - select.left) * (index - select.right) <= 0;
      return nodes.filter((node, at) => isSite(node) && isChosen(word ?? indices.at(at)));
    }),
  );
}

/** An output or a register stands for itself, and any other net for those that it reaches within a cycle. */
function endpointsFor(netlist: Netlist, nodes: readonly number[]): Set<string> {
  const { outputs, flipFlops } = netlist;
  const own = [...outputs, ...flipFlops.map(({ node }) => node)];
  const [chosen, ends] = [new Set(nodes), new Set(own)];
  const reached = reachedFrom(
    netlist,
    nodes.filter((node) => !ends.has(node)),
  );
  const nets = endpointsOf(netlist);
  return new Set(endpointNames(netlist).filter((_, at) => chosen.has(own[at]) || reached[nets[at]]));
}

/** A bus goes by its own name if all its bits are there. */
function shortNames(netlist: Netlist, watched: ReadonlySet<string>): string[] {
  const busOf = (name: string): string => name.replace(/(?<=.)(\[-?\d+\])+$/, '');
  const split = new Set(endpointNames(netlist).flatMap((name) => (watched.has(name) ? [] : [busOf(name)])));
  return [...new Set(Array.from(watched, (name) => (split.has(busOf(name)) ? name : busOf(name))))];
}
