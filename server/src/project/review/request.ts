import type { Conditions, SamplingOptions } from '../../analysis/sampling.ts';
import type { Work } from '../../engines/work.ts';
import type { VerifyRequest } from '../../prove/verify/verify.ts';
import type { Design } from '../../report/design.ts';
import type { Gap, Part } from '../../report/review/review.ts';
import type { DesignReading, DesignRequest } from '../../verilog/read-design.ts';

export const DEFAULT_BUDGET = 50;
export const DEFAULT_PROOF_SECONDS = 60;
export const ALL_SCHEMES = 'all';

export const PROOF_KEYS = [
  'alarm',
  'twoRail',
  'latency',
  'faults',
  'model',
  'sites',
  'exclude',
  'strikeVoters',
  'hold',
  'same',
] as const;

/** What is absent is chosen by the size of the design, never by the clock. */
export interface ReviewOptions
  extends Pick<SamplingOptions, 'vectors' | 'state'>, Pick<VerifyRequest, (typeof PROOF_KEYS)[number]> {
  readonly seed: number;
  readonly skip?: readonly Part[];
  readonly runs?: number | 'all';
  readonly cycles?: number;
  /** Prove, even if no protection is recognised. */
  readonly verify?: boolean;
  /** Find out whether the named alarm has two rails, and how late it comes, as the editor's proofs do. */
  readonly infersAlarmForm?: boolean;
  readonly timeLimit: number;
  /** Names with commas between, or `ALL_SCHEMES`. */
  readonly schemes?: string;
  /** In percent. */
  readonly budget?: number;
}

export interface ReviewSubject {
  /** Its paths are those that the report shows. `reading` has those that can be opened. */
  readonly design: Design;
  readonly reading: DesignReading;
  readonly request: DesignRequest;
  readonly conditions: Conditions;
  readonly original?: Design;
  /** The report's name for a file that is no source. */
  readonly show?: (file: string) => string;
}

export interface ReviewMeans {
  readonly work: Work;
  readonly threads: number;
}

/** A part of the report, with what it lacks. */
export interface Found<Result> {
  readonly result?: Result;
  readonly gaps: readonly Gap[];
}
