import type { Machine } from '../../analysis/machines/machine.ts';
import type { Susceptibility } from '../../analysis/susceptibility.ts';
import type { Exploration } from '../../harden/explore/plan.ts';
import type { Verification } from '../../prove/verify/verify.ts';
import type { CampaignResult } from '../campaign.ts';
import type { Design } from '../design.ts';

/** Those that can be left out. The ranking and the fault model cannot. */
export const PARTS = ['campaign', 'proof', 'machines', 'trade-offs', 'source'] as const;
export type Part = (typeof PARTS)[number];

/** What a part lacks. */
export interface Gap {
  readonly part: Part;
  /** A clause that says what is missing, and why. */
  readonly what: string;
  /** The options of `redoubt report` that bring it in, if adding some does. */
  readonly options?: string;
}

/** A file that the figures rest on. */
export interface Input {
  readonly path: string;
  readonly role: 'design' | 'original' | 'library' | 'workload' | 'technology';
  readonly sha256: string;
  /** The hash is that of an editor's text in UTF-8, which the disk does not hold. */
  readonly isUnsaved?: boolean;
}

export interface Alarm {
  /** As `--alarm` takes it. */
  readonly alarm: string;
  readonly twoRail?: boolean;
  readonly latency: number;
  /** Nobody named it. */
  readonly isGuessed: boolean;
}

/** All that a design review is shown. A part that is absent has a gap, unless the design has nothing for it. */
export interface Review {
  readonly design: Design;
  readonly susceptibility: Susceptibility;
  readonly alarm?: Alarm;
  /** Outputs that look like an alarm, but were taken as data. */
  readonly possibleAlarms: readonly string[];
  /** `nodes` are those of the summary's sites. */
  readonly campaign?: CampaignResult & { readonly nodes: readonly number[] };
  readonly verification?: Verification;
  readonly machines?: readonly Machine[];
  readonly exploration?: Exploration;
  readonly hasSource: boolean;
  readonly gaps: readonly Gap[];
  readonly inputs: readonly Input[];
  readonly seed: number;
  /** The values in force, whoever set them. */
  readonly settings: readonly (readonly [name: string, value: string])[];
  /** The command line, if it came from one. */
  readonly command?: string;
}
