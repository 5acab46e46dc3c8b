import type { Netlist } from '../../netlist/netlist.ts';
import { VOTER_CELLS } from '../choose.ts';
import { type CurvePoint, type Series, takenBy, withoutGoal } from '../curve.ts';
import { DETECTION_OPTIONS, watchedEndpoints } from '../detect/options.ts';
import { GOALS, withOneGoal } from '../goals.ts';
import { settleOptions } from '../options.ts';
import { DESIGN_SCHEMES, schemeNamed } from '../registry.ts';
import type { OptionValues, Scheme, SchemeBase } from '../scheme.ts';

export type Effect = Scheme['effect'];
export const EFFECTS: readonly Effect[] = ['masks', 'detects'];

/** Each of its options goes to the schemes that take it. Their curves are traced without the goal. */
export const EXPLORE: SchemeBase = {
  name: 'explore',
  title: 'Explore',
  summary: 'compare every scheme that applies, across budgets, and recommend one',
  options: [...GOALS, VOTER_CELLS, ...DETECTION_OPTIONS],
  settle: (values) => (hasGoal(values) ? withOneGoal(values, GOALS) : values),
};

/** How one scheme has fared so far. */
export interface Trial {
  readonly scheme: Scheme;
  /** What it is given, without its defaults. */
  readonly values: OptionValues;
  readonly state: 'waiting' | 'running' | 'done' | 'stopped' | 'refused' | 'failed';
  /** Why it was refused, or how it failed. */
  readonly reason?: string;
  readonly series?: Series;
  /** The one point of a search for just the goal, which follows if the scheme leads its kind. */
  readonly focused?: { readonly values: OptionValues; readonly point: CurvePoint };
}

export interface Exploration {
  readonly values: OptionValues;
  /** In the order of the registry. */
  readonly trials: readonly Trial[];
}

export function hasGoal(values: OptionValues): boolean {
  return GOALS.some(({ key }) => values[key] !== undefined);
}

export function schemesNamed(names?: readonly string[]): Scheme[] {
  const named = names?.map((name) => schemeNamed(name.trim(), DESIGN_SCHEMES));
  return DESIGN_SCHEMES.filter((scheme) => named?.includes(scheme) ?? true);
}

/** Nothing has run yet. With the netlist, a name in `only` that it lacks is refused at once. */
export function planExploration(schemes: readonly Scheme[], given: OptionValues, netlist?: Netlist): Exploration {
  const values = settleOptions(EXPLORE, given);
  if (netlist) watchedEndpoints(netlist, values);
  const trials = schemes.map((scheme): Trial => {
    const own = { ...scheme.whenExplored?.values, ...takenBy(scheme, withoutGoal(values)) };
    const reason = netlist && scheme.obstacle(netlist);
    return { scheme, values: own, state: reason === undefined ? 'waiting' : 'refused', reason };
  });
  return { values, trials };
}

/** Those that are still to run: single points, then curves, then slow searches. */
export function cheapestFirst({ trials }: Exploration): Trial[] {
  const rank = ({ scheme }: Trial): number => (scheme.whenExplored?.isSlow ? 2 : Number(scheme.hasCurve === true));
  return trials.filter(({ state }) => state === 'waiting').sort((a, b) => rank(a) - rank(b));
}
