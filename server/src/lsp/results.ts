import { shareOf } from '../analysis/susceptibility.ts';
import { sitesOf, spanOf } from '../netlist/netlist.ts';
import { isWarning } from '../netlist/problem.ts';
import { lineStarts, locate } from '../netlist/source.ts';
import { describeDesign, describeLocation } from '../report/design.ts';
import { heatLevel } from '../report/heat.ts';
import { count, describeSampling, faultModelLines, grouped, sentence, simulationNotes } from '../report/wording.ts';
import { HEAT_LEVELS, type Results } from './protocol.ts';
import type { Session, Snapshot } from './session.ts';
import type { Settings } from './settings.ts';
import { campaignLines, getsCampaign } from './upsets.ts';
import { fileOf, type View } from './view.ts';

/** What the status item and the heat map show. */
export function resultsOf({ session, document, path }: View, settings: Settings): Results {
  const { latest, snapshot } = session;
  const about = { uri: document.uri, version: document.version };
  if (!latest || !session.isRead) return { ...about, state: 'working', label: 'reading', details: [] };
  if (!snapshot)
    return {
      ...about,
      state: 'unanalysed',
      label: 'not analysed',
      details: [sentence(whyUnanalysed(session, settings))],
      heat: [],
    };
  if (session.isStale) {
    return {
      ...about,
      state: 'stale',
      label: 'stale',
      details: [
        sentence(whyUnanalysed(session, settings)),
        'The figures are for the last text that could be analysed.',
      ],
    };
  }
  const { netlist, analysis } = snapshot;
  const { sampling, ranked } = analysis.susceptibility;
  const faults = analysis.testability;
  return {
    ...about,
    state: session.isWorking ? 'working' : 'ready',
    label: `${snapshot.sources.length > 1 ? `${netlist.name}, ` : ''}${count(ranked.length, 'site')}, ${sampling.exact ? 'exact' : 'sampled'}`,
    details: [
      describeDesign(netlist),
      `Figures are ${describeSampling(sampling)}.`,
      ...[
        ...simulationNotes(netlist, sampling),
        ...snapshot.simplifications,
        ...(latest.failure ? [latest.failure.message] : []),
      ].map(sentence),
      ...(faults
        ? [
            `Stuck-at faults: ${grouped(faults.redundant.length)} of ${grouped(faults.collapsed)} proved redundant, ${grouped(faults.undecided)} undecided.`,
          ]
        : []),
      ...campaignLines(snapshot),
      ...faultModelLines(analysis.susceptibility.weighing.profile),
    ],
    heat: heatLines(snapshot, fileOf(snapshot.sources, path), settings),
  };
}

export function whyUnanalysed(session: Session, settings: Settings): string {
  const { latest } = session;
  if (!latest?.reading) return latest?.failure?.message ?? 'the file has not been read yet';
  const { netlist, problems, sources } = latest.reading;
  if (!netlist) {
    const error = problems.find((problem) => !isWarning(problem));
    if (!error) return 'there is no module here';
    return `the design has errors: ${describeLocation(locate(sources[error.span.file], error.span.start))}: ${error.message}`;
  }
  if (netlist.outputs.length === 0) return 'the design has no outputs';
  return `${count(sitesOf(netlist).length, 'site')} exceed the limit of ${settings.analysis.maxGates}; raise it with redoubt.analysis.maxGates`;
}

/** A line's heat is the sum of its sites' shares or vulnerabilities, against that of the file's hottest line. */
function heatLines(
  { sources, netlist, analysis: { susceptibility, upsets } }: Snapshot,
  file: number,
  { heatMap }: Settings,
): number[][] | undefined {
  // The marks that are there stay until the campaign has new ones.
  if (heatMap.shows === 'vulnerability' && !upsets && getsCampaign(netlist)) return undefined;
  const heatOf = (site: number): number =>
    heatMap.shows === 'vulnerability' ? (upsets?.mean[site] ?? 0) : shareOf(susceptibility, site);
  if (file < 0) return [];
  const shares = new Float64Array(lineStarts(sources[file]).length);
  for (const site of susceptibility.ranked) {
    const span = spanOf(netlist, site);
    if (span.file === file) shares[locate(sources[file], span.start).line - 1] += heatOf(site);
  }
  const hottest = shares.reduce((most, share) => Math.max(most, share), 0);
  const levels = Array.from({ length: HEAT_LEVELS }, (): number[] => []);
  shares.forEach((share, line) => {
    const level = heatLevel(share, hottest, HEAT_LEVELS);
    if (level > 0) levels[level - 1].push(line);
  });
  return levels;
}
