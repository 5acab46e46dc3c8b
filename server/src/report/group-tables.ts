import { type Analysed, type Group, moduleGroups, netGroups, registerGroups } from '../analysis/groups.ts';
import { locate } from '../netlist/source.ts';
import { describeLocation, type Design } from './design.ts';
import { type Column, tableLines } from './table.ts';
import { grouped, printable } from './wording.ts';

/** Shares by module, register and net, each where it says more than the table of sites. */
export function groupTables({ sources }: Design, analysed: Analysed, rows: number): string[] {
  const share = (fraction: number): string => `${(100 * fraction).toFixed(1)} %`;
  const table = <G extends Group>(
    heading: string,
    unit: string,
    groups: readonly G[],
    more: Column<G>[] = [],
  ): string[] => {
    const columns: Column<G>[] = [
      { heading, cell: ({ name }) => printable(name) },
      { heading: 'Share', cell: (group) => share(group.share), isNumeric: true },
      ...more,
      { heading: unit, cell: ({ sites }) => grouped(sites), isNumeric: true },
      { heading: 'Location', cell: ({ span }) => describeLocation(locate(sources[span.file], span.start)) },
    ];
    return [...tableLines(columns, groups.slice(0, rows)), ''];
  };
  const [modules, registers] = [moduleGroups(analysed), registerGroups(analysed)];
  const nets = analysed.symbols.regions.length > 0 ? netGroups(analysed) : [];
  const addsUp = (groups: readonly Group[]): boolean => groups.some(({ sites }) => sites > 1);
  return [
    ...(modules.length > 1
      ? table('Module', 'Sites', modules, [
          { heading: 'Own logic', cell: ({ ownShare }) => share(ownShare), isNumeric: true },
          { heading: 'Instances', cell: ({ instances }) => grouped(instances), isNumeric: true },
        ])
      : []),
    ...(addsUp(registers) ? table('Register', 'Bits', registers) : []),
    ...(addsUp(nets) ? table('Logic of', 'Gates', nets) : []),
  ];
}
