// What the editor says of the fault campaign that it runs in the background.
import { likelyAlarmOf } from '../analysis/campaign/alarm.ts';
import { proportionInterval, sum } from '../analysis/intervals.ts';
import { Kind } from '../netlist/kind.ts';
import { kindOf, type Netlist } from '../netlist/netlist.ts';
import { count, estimate, grouped, percent } from '../report/wording.ts';
import type { Markup } from './markup.ts';
import type { Snapshot } from './session.ts';
import type { NetSubject } from './subjects.ts';

/** A campaign on a larger design would keep a core busy for minutes. */
const MOST_NODES = 60_000;

export function getsCampaign({ flipFlops, size }: Netlist): boolean {
  return flipFlops.length > 0 && size <= MOST_NODES;
}

/** For the hover on a register, over all its bits. */
export function upsetLines(
  { netlist, analysis: { upsets } }: Snapshot,
  { node, bus }: NetSubject,
  markup: Markup,
): string[] {
  const stored = (bus?.nodes ?? [node]).filter((bit) => bit >= 0 && kindOf(netlist, bit) === Kind.FlipFlop);
  if (!upsets || stored.length === 0) return [];
  const [failing, latent] = [upsets.mean, upsets.latent].map(
    (shares) => sum(stored.map((bit) => shares[bit])) / stored.length,
  );
  const vulnerability = markup.strong(estimate(failing, proportionInterval(failing * upsets.runs, upsets.runs)));
  const subject = stored.length > 1 ? `, all ${grouped(stored.length)} bits` : '';
  const harm = `${likelyAlarmOf(netlist) ? 'silently ' : ''}corrupt an output within ${count(upsets.cycles, 'cycle')}`;
  return [
    `Vulnerability${subject}: ${vulnerability} of upsets ${harm}${latent > 0 ? `; ${percent(latent, 2)} stay latent` : ''}`,
  ];
}

/** For the status item. */
export function campaignLines({ netlist, analysis: { upsets } }: Snapshot): string[] {
  if (netlist.flipFlops.length === 0) return [];
  if (!getsCampaign(netlist))
    return [`Vulnerability is not measured above ${count(MOST_NODES, 'net')}; 'redoubt inject' does that.`];
  if (!upsets) return ['Vulnerability has not been measured yet.'];
  return [
    `Vulnerability is from ${count(upsets.runs, 'upset')} of each flip-flop, followed for ${count(upsets.cycles, 'cycle')}.`,
  ];
}
