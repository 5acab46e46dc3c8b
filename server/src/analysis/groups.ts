import { Kind } from '../netlist/kind.ts';
import { kindOf, type Netlist, spanOf } from '../netlist/netlist.ts';
import { contains, type Span } from '../netlist/source.ts';
import { regionsOf, type SymbolTable } from '../netlist/symbols.ts';
import { shareOf, type Susceptibility } from './susceptibility.ts';

// Shares added up in the user's terms. Each list has the largest share first.

export interface Analysed {
  readonly netlist: Netlist;
  readonly symbols: SymbolTable;
  readonly susceptibility: Susceptibility;
}

export interface Group {
  readonly name: string;
  readonly span: Span;
  sites: number;
  share: number;
}

/** `share` and `sites` include the instances inside; `ownShare` does not. */
export interface ModuleGroup extends Group {
  instances: number;
  ownShare: number;
}

const byShare = <G extends Group>(groups: Iterable<G>): G[] => [...groups].sort((a, b) => b.share - a.share);

/** For each instance, with and without the instances inside it. */
export function instanceShares({ symbols, susceptibility }: Analysed): { own: number; share: number; sites: number }[] {
  const totals = symbols.instances.map(() => ({ own: 0, share: 0, sites: 0 }));
  for (const site of susceptibility.ranked) {
    const total = totals[symbols.instanceOf[site]];
    total.share = total.own += shareOf(susceptibility, site);
    total.sites++;
  }
  for (let index = totals.length - 1; index > 0; index--) {
    const parent = totals[symbols.instances[index].parent];
    parent.share += totals[index].share;
    parent.sites += totals[index].sites;
  }
  return totals;
}

export function moduleGroups(analysed: Analysed): ModuleGroup[] {
  const { instances } = analysed.symbols;
  const totals = instanceShares(analysed);
  const groups = new Map<string, ModuleGroup>();
  instances.forEach(({ module, parent }, index) => {
    if (!module) return;
    const group = groups.get(module.name) ?? { ...module, sites: 0, share: 0, instances: 0, ownShare: 0 };
    groups.set(module.name, group);
    group.instances++;
    group.ownShare += totals[index].own;
    // A module that instantiates itself has been counted further out.
    for (let outer = parent; outer >= 0; outer = instances[outer].parent)
      if (instances[outer].module?.name === module.name) return;
    group.share += totals[index].share;
    group.sites += totals[index].sites;
  });
  return byShare([...groups.values()].filter(({ sites }) => sites > 0));
}

/** The flip-flops of each register or memory. */
export function registerGroups(analysed: Analysed): Group[] {
  return groupsByName(analysed, (node) => kindOf(analysed.netlist, node) === Kind.FlipFlop);
}

/** Those with the most failing upsets first. Here a `share` is the mean vulnerability of the bits. */
export function vulnerableRegisters(analysed: Analysed, vulnerability: Float64Array): Group[] {
  const groups = groupsByName(
    analysed,
    (node) => kindOf(analysed.netlist, node) === Kind.FlipFlop,
    (node) => vulnerability[node],
  );
  return groups.map((group) => ({ ...group, share: group.share / group.sites }));
}

/** The gates that drive each net or register, with the unnamed gates behind them. */
export function netGroups(analysed: Analysed): Group[] {
  return groupsByName(analysed, (node) => kindOf(analysed.netlist, node) !== Kind.FlipFlop);
}

/** `count[3]` and `count[3]$and_2` both belong to `count`. */
export function groupName({ names }: Netlist, node: number): string {
  return names[node].replace(/(?<=.)(\[-?\d+\])*(\$[a-z]+(_\d+)?)*$/, '');
}

function groupsByName(
  { netlist, susceptibility }: Analysed,
  counts: (node: number) => boolean,
  valueOf = (node: number): number => shareOf(susceptibility, node),
): Group[] {
  const groups = new Map<string, Group>();
  for (const site of susceptibility.ranked) {
    if (!counts(site)) continue;
    const name = groupName(netlist, site);
    const group = groups.get(name) ?? { name, span: spanOf(netlist, site), sites: 0, share: 0 };
    groups.set(name, group);
    group.sites++;
    group.share += valueOf(site);
  }
  return byShare(groups.values());
}

/** Each gate counts for the innermost statement around it, in all instances together. */
export function statementGroups({ netlist, symbols, susceptibility }: Analysed): Group[] {
  const inOrder = (a: Span, b: Span): number => a.file - b.file || a.start - b.start || b.end - a.end;
  const statements = regionsOf(symbols)
    .flatMap(({ kind, span }) => (kind === 'statement' ? [span] : []))
    .sort(inOrder);
  const gates =
    statements.length === 0
      ? []
      : Array.from(susceptibility.ranked).filter((site) => kindOf(netlist, site) !== Kind.FlipFlop);
  const groups = new Map<Span, Group>();
  const open: Span[] = [];
  let next = 0;
  for (const { site, span } of gates
    .map((gate) => ({ site: gate, span: spanOf(netlist, gate) }))
    .sort((a, b) => inOrder(a.span, b.span))) {
    const hasEnded = (statement?: Span): boolean =>
      statement !== undefined && (statement.file !== span.file || statement.end < span.start);
    while (next < statements.length && inOrder(statements[next], { ...span, end: 0 }) <= 0)
      open.push(statements[next++]);
    while (hasEnded(open.at(-1))) open.pop();
    const statement = open.findLast((candidate) => contains(candidate, span));
    if (!statement) continue;
    const group = groups.get(statement) ?? { name: '', span: statement, sites: 0, share: 0 };
    groups.set(statement, group);
    group.sites++;
    group.share += shareOf(susceptibility, site);
  }
  return byShare(groups.values());
}
