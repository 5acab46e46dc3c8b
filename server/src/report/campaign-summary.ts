import { type CampaignOptions, DEFAULT_CYCLES } from '../analysis/campaign/campaign.ts';
import type { Campaign } from '../analysis/campaign/runs.ts';
import { likelyAlarmOf } from '../analysis/campaign/alarm.ts';
import type { FaultKind } from '../analysis/campaign/faults.ts';
import { DEFAULT_SEED, RUN_CYCLES } from '../analysis/sampling.ts';
import { Kind } from '../netlist/kind.ts';
import { kindOf, siteLabel } from '../netlist/netlist.ts';
import type { Location } from '../netlist/source.ts';
import type { WorkloadSummary } from '../netlist/workload.ts';
import { describeDesign, type Design, type DesignSummary, locationOf, summarise } from './design.ts';
import { simulationNotes } from './wording.ts';

/** All that a report says of a campaign but its counts. Shards store it, so that they merge without the design. */
export interface CampaignSummary {
  readonly title: string;
  readonly design: DesignSummary;
  readonly options: {
    readonly faults: FaultKind;
    readonly burst: number;
    readonly cycles: number;
    readonly alarm?: string;
    readonly twoRail?: boolean;
    readonly latency: number;
  };
  readonly sampling: {
    readonly exact: boolean;
    /** For each fault. */
    readonly runs: number;
    readonly seed?: number;
    /** With random inputs, a fault strikes within so many cycles of reset. */
    readonly within?: number;
    /** Under a trace, the cycle of each run, unless they are all. */
    readonly strikes?: readonly number[];
    readonly workload?: WorkloadSummary;
  };
  readonly notes: readonly string[];
  /** Each has one fault, or two if they are stuck-at faults. */
  readonly sites: readonly SiteSummary[];
}

export interface SiteSummary {
  readonly name: string;
  readonly kind: string;
  readonly isStored: boolean;
  readonly location: Location;
}

export function summariseCampaign(
  design: Design,
  { faults, timing }: Campaign,
  given: CampaignOptions,
): CampaignSummary {
  const { netlist } = design;
  const { faults: kind = 'seu', burst = 1, cycles = DEFAULT_CYCLES, alarm, twoRail, latency = 0 } = given;
  const [runs, workload] = [timing.runs, given.workload?.summary];
  const isTraced = timing.type === 'traced';
  const exact = isTraced && timing.isWhole;
  const strikes = isTraced && !exact ? Array.from(timing.cycles) : undefined;
  const state = netlist.flipFlops.length === 0 ? undefined : isTraced ? 'workload' : 'reachable';
  const unnamed = alarm === undefined && likelyAlarmOf(netlist);
  return {
    title: describeDesign(netlist),
    design: summarise(netlist),
    options: { faults: kind, burst, cycles, alarm, twoRail, latency },
    sampling: {
      exact,
      runs,
      seed: exact ? undefined : (given.seed ?? DEFAULT_SEED),
      within: isTraced ? undefined : RUN_CYCLES,
      strikes,
      workload,
    },
    notes: [
      ...simulationNotes(netlist, { exact, vectors: runs, state, workload }),
      ...design.simplifications,
      ...(unnamed ? [`the output '${unnamed.name}' counts as data, unless you give --alarm ${unnamed.name}`] : []),
    ],
    sites: Array.from(new Set(faults.map(({ site }) => site)), (site) => ({
      name: netlist.names[site],
      kind: siteLabel(netlist, site),
      isStored: kindOf(netlist, site) === Kind.FlipFlop,
      location: locationOf(design, site),
    })),
  };
}
