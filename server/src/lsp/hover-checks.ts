// The lines of a hover that say how errors could be detected.
import type { CommonErrors } from '../analysis/error-parity.ts';
import type { Rule } from '../analysis/rules/rule.ts';
import { firstFew } from '../formats/suggest.ts';
import { namedRule } from '../harden/rules/listing.ts';
import { oddShare, outputNamer, shareOfErrors } from '../report/error-parity.ts';
import { ruleText } from '../report/rules.ts';
import { estimate } from '../report/wording.ts';
import type { Markup } from './markup.ts';
import type { Snapshot } from './session.ts';

const PAIRS_SHOWN = 2;
const NAMES_SHOWN = 3;
/** In characters. Relations that would make the line wrap twice are left out. */
const RELATIONS_WIDTH = 80;

export function parityLines({ netlist, analysis }: Snapshot, node: number): string[] {
  const share = oddShare(netlist, analysis, node);
  return share ? [`One parity bit would catch ${estimate(share.value, share.interval)} of its errors.`] : [];
}

export function relationLines({ netlist }: Snapshot, relations: readonly Rule[], markup: Markup): string[] {
  const texts = relations.map((rule) => ruleText(namedRule(netlist, rule)));
  const shown = texts.filter((_, at) => at === 0 || texts.slice(0, at + 1).join().length <= RELATIONS_WIDTH);
  return shown.length > 0 ? [`Proved: ${shown.map(markup.name).join(' · ')}`] : [];
}

export function groupLines({ netlist }: Snapshot, common: CommonErrors, markup: Markup): string[] {
  const nameOf = outputNamer(netlist);
  const named = (nets: readonly number[]): string[] => nets.map((net) => markup.name(nameOf(net)));
  const { pairs, groupings } = common;
  if (groupings.length === 0) return [];
  const together = pairs
    .slice(0, PAIRS_SHOWN)
    .map(({ outputs, share }) => `${named(outputs).join(' and ')} ${shareOfErrors(common, share)}`);
  const [one, ...splits] = groupings.map(({ groups, share }) => ({
    groups,
    caught: markup.strong(shareOfErrors(common, share)),
  }));
  const more = splits.map(({ groups, caught }) => `, ${groups.length} groups ${caught}`).join('');
  return [
    together.length > 0 ? `Fail together: ${together.join(', ')}` : 'No two outputs failed together.',
    `One parity bit would catch ${one.caught} of its gates' errors${more}.`,
    ...splits
      .slice(0, 1)
      .map(({ groups }) => `Groups: ${groups.map((group) => firstFew(named(group), NAMES_SHOWN)).join('; ')}`),
  ];
}
