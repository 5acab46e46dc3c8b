import type { CodeLens } from 'vscode-languageserver';
import {
  type Analysed,
  type Group,
  moduleGroups,
  netGroups,
  registerGroups,
  vulnerableRegisters,
} from '../analysis/groups.ts';
import { sum } from '../analysis/intervals.ts';
import { count, percent } from '../report/wording.ts';
import { locationOf, rangeOf } from './positions.ts';
import { proofCommands } from './proof-views.ts';
import { type Ranking, RANKING_COMMAND, type RankingRow } from './protocol.ts';
import type { Snapshot } from './session.ts';
import { fileOf, type UriOf, type View } from './view.ts';

const MOST_ROWS = 200;

export function analysedIn({ netlist, symbols, analysis: { susceptibility } }: Snapshot): Analysed {
  return { netlist, symbols, susceptibility };
}

/** What the Susceptibility view shows. */
export function rankingOf({ session: { snapshot, isStale } }: View, uriOf: UriOf): Ranking | null {
  if (!snapshot) return null;
  const analysed = analysedIn(snapshot);
  const rows = (groups: readonly Group[], unit: string): RankingRow[] =>
    groups.slice(0, MOST_ROWS).map(({ name, share, sites, span }) => ({
      name,
      share: percent(share),
      size: count(sites, unit),
      location: locationOf(snapshot.sources, span, uriOf),
    }));
  const { upsets } = snapshot.analysis;
  const vulnerable = upsets ? vulnerableRegisters(analysed, upsets.mean).sort((a, b) => b.share - a.share) : [];
  const failuresOf = ({ share, sites }: Group): number => share * sites;
  const failures = sum(vulnerable.map(failuresOf));
  return {
    top: snapshot.netlist.name,
    isStale,
    modules: rows(moduleGroups(analysed), 'site'),
    registers: rows(registerGroups(analysed), 'bit'),
    vulnerable: rows(vulnerable, 'bit').map((row, at) => ({
      ...row,
      size:
        failures > 0 ? `${row.size}, ${percent(failuresOf(vulnerable[at]) / failures)} of failing upsets` : row.size,
    })),
    nets: rows(netGroups(analysed), 'gate'),
  };
}

/** Above each module of the document: its share, and then its proof. */
export function codeLenses(view: View, hasCommands: boolean): CodeLens[] {
  const { session, path, document } = view;
  const { snapshot, isStale } = session;
  if (!snapshot) return [];
  const file = fileOf(snapshot.sources, path);
  const name = snapshot.netlist.name;
  return moduleGroups(analysedIn(snapshot))
    .filter(({ span }) => span.file === file)
    .flatMap((group) => {
      const { span, ownShare, sites, instances } = group;
      // The shares of all sites may add up to a rounding error less than 1.
      const whole = (part: number): number => (Math.abs(part - 1) < 1e-9 ? 1 : part);
      const share = whole(group.share);
      const parts = [
        `${percent(share)} of ${group.name === name ? 'the' : `${name}'s`} failure rate`,
        ...(percent(whole(ownShare)) === percent(share) ? [] : [`${percent(ownShare)} in its own logic`]),
        count(sites, 'site') + (instances > 1 ? ` in ${instances} instances` : ''),
        ...(isStale ? ['stale'] : []),
      ];
      const [then, now] = [snapshot.sources[file].text, document.getText()];
      const moved = [0, now.length - then.length].find((shift) =>
        now.startsWith(then.slice(span.start, span.end), span.start + shift),
      );
      if (moved === undefined) return [];
      const range = rangeOf([{ path, text: now }], { file: 0, start: span.start + moved, end: span.end + moved });
      const ranking = { title: parts.join(' · '), command: hasCommands ? RANKING_COMMAND : '' };
      return [ranking, ...proofCommands(view, group.name, hasCommands)].map((command) => ({ range, command }));
    });
}
