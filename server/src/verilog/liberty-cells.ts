import type { Group } from '../formats/read-liberty.ts';
import { quoted } from '../formats/words.ts';
import type { Reading } from '../netlist/finish.ts';
import { Kind } from '../netlist/kind.ts';
import { endpointsOf, faninsOf, kindOf, sitesOf } from '../netlist/netlist.ts';
import type { Problem } from '../netlist/problem.ts';

export type CellLibrary = ReadonlyMap<string, Group>;

/**
 * Makes each library cell one site with the library's area: its flip-flop, or else the gate on its output.
 * A cell with several outputs has a site on each, and they share its area.
 */
export function withCellSites(reading: Reading, library: CellLibrary): Reading {
  const { netlist, symbols } = reading;
  const cellOf = (instance: number): Group | undefined => library.get(symbols.instances[instance].module?.name ?? '');
  if (!netlist || !symbols.instances.some((_, instance) => instance > 0 && cellOf(instance))) return reading;
  const { instanceOf } = symbols;
  const leaves = new Set(endpointsOf(netlist));
  for (let node = 0; node < netlist.size; node++)
    for (const fanin of faninsOf(netlist, node)) if (instanceOf[fanin] !== instanceOf[node]) leaves.add(fanin);
  const members = new Map<number, number[]>();
  for (const node of sitesOf(netlist)) {
    const instance = instanceOf[node];
    if (instance > 0 && cellOf(instance)) members.set(instance, [...(members.get(instance) ?? []), node]);
  }
  const cells = new Map<number, { type: string; area: number } | undefined>();
  const unsized = new Map<string, Problem>();
  for (const [instance, nodes] of members) {
    const { names, attributes } = cellOf(instance) as Group;
    const stored = nodes.filter((node) => kindOf(netlist, node) === Kind.FlipFlop);
    const outputs = nodes.filter((node) => leaves.has(node));
    const sites = [stored, outputs, nodes.slice(-1)].find(({ length }) => length > 0) as number[];
    const area = (Number(attributes.get('area')) || 0) / sites.length;
    const { span } = symbols.instances[instance];
    if (area === 0 && span && !unsized.has(names[0])) {
      const message = `the library gives the cell ${quoted(names[0])} no area, so it has no share of the failure rate`;
      unsized.set(names[0], { code: 'assumption', message, span });
    }
    for (const node of nodes) cells.set(node, sites.includes(node) ? { type: names[0], area } : undefined);
  }
  return {
    ...reading,
    problems: [...reading.problems, ...unsized.values()],
    netlist: { ...netlist, cells },
    symbols: {
      ...symbols,
      instanceOf: instanceOf.map((own) => (members.has(own) ? symbols.instances[own].parent : own)),
    },
  };
}
