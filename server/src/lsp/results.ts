import { shareOf } from '../analysis/susceptibility.ts';
import { sitesOf, spanOf } from '../netlist/netlist.ts';
import { describeDesign } from '../report/design.ts';
import { count, describeSampling, faultModelLines, grouped, sentence, simulationNotes } from '../report/wording.ts';
import { isBeyondGates } from './diagnostics.ts';
import { HEAT_LEVELS, type Results } from './protocol.ts';
import type { Session, Snapshot } from './session.ts';
import type { Settings } from './settings.ts';

/** A line below this fraction of the hottest one gets no mark. */
const FAINTEST = 0.02;

/** What the status item and the heat map show. */
export function resultsOf(session: Session, settings: Settings): Results {
  const { document, latest, snapshot } = session;
  const about = { uri: document.uri, version: document.version };
  if (latest?.document !== document) return { ...about, state: 'working', label: 'reading', details: [] };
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
    label: `${count(ranked.length, 'site')}, ${sampling.exact ? 'exact' : 'sampled'}`,
    details: [
      describeDesign(netlist),
      `Figures are ${describeSampling(sampling)}.`,
      ...[...simulationNotes(netlist, sampling), ...(latest.failure ? [latest.failure] : [])].map(sentence),
      ...(faults
        ? [
            `Stuck-at faults: ${grouped(faults.redundant.length)} of ${grouped(faults.collapsed)} proved redundant, ${grouped(faults.undecided)} undecided.`,
          ]
        : []),
      ...faultModelLines(),
    ],
    heat: heatLines(snapshot),
  };
}

export function whyUnanalysed(session: Session, settings: Settings): string {
  const { latest } = session;
  if (!latest?.reading) return latest?.failure ?? 'the file has not been read yet';
  const { netlist, problems } = latest.reading;
  if (isBeyondGates(session, latest))
    return `this is not a gate-level netlist: ${problems.find(({ code }) => code === 'unsupported')?.message}`;
  if (!netlist) return 'the file has errors';
  if (netlist.outputs.length === 0) return 'the design has no outputs';
  return `${count(sitesOf(netlist).length, 'site')} exceed the limit of ${settings.analysis.maxGates}; raise it with redoubt.analysis.maxGates`;
}

/** A line's heat is the sum of its sites' shares, against that of the hottest line. */
function heatLines({ document, netlist, analysis: { susceptibility } }: Snapshot): number[][] {
  const shares = new Float64Array(document.lineCount);
  for (const site of susceptibility.ranked)
    shares[document.positionAt(spanOf(netlist, site).start).line] += shareOf(susceptibility, site);
  const hottest = shares.reduce((most, share) => Math.max(most, share), 0);
  const levels = Array.from({ length: HEAT_LEVELS }, (): number[] => []);
  shares.forEach((share, line) => {
    if (share > FAINTEST * hottest) levels[Math.ceil(HEAT_LEVELS * (share / hottest)) - 1].push(line);
  });
  return levels;
}
