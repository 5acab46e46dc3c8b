import { intervalsOf, shareOf, type Susceptibility } from '../../analysis/susceptibility.ts';
import { quoted } from '../../formats/words.ts';
import { isMadeUp } from '../../netlist/names.ts';
import { type Netlist, spanOf } from '../../netlist/netlist.ts';
import { estimate, percent } from '../wording.ts';
import type { Finding } from './codes.ts';
import { OVER_LIMIT, type RuleCode } from './placed.ts';

/** A share that equals the limit is not over it, whatever floating point makes of the two. */
const ROUNDING = 1e-12;

/** The sites whose share is over `limit`, a fraction. */
export function overLimit(netlist: Netlist, susceptibility: Susceptibility, limit: number): Finding<RuleCode>[] {
  const over = susceptibility.ranked.filter((node) => shareOf(susceptibility, node) > limit + ROUNDING);
  return Array.from(over, (node) => {
    const name = netlist.names[node];
    const share = estimate(shareOf(susceptibility, node), intervalsOf(susceptibility, node)?.susceptibility, 4);
    return {
      code: OVER_LIMIT,
      message: `${quoted(name)} causes ${share} of this design's failures, over the limit of ${percent(limit, 6)}`,
      span: spanOf(netlist, node),
      // The numbers in our own names shift with any edit to the logic.
      subject: isMadeUp(name) ? name.replace(/_\d+$/, '') : name,
    };
  });
}
