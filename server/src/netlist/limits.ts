export interface Limits {
  readonly maxFileMegabytes: number;
  readonly maxGates: number;
  /** Of modules, BLIF models, includes, macros and expressions. */
  readonly maxNesting: number;
  /** Of loops in RTL, one within another, and of arrays of instances. */
  readonly maxLoopSteps: number;
  /** CPU time for one run of Yosys's readers. It stops what no other limit foresaw. */
  readonly maxElaborationSeconds: number;
  /** A larger memory becomes a black box. */
  readonly maxMemoryBits: number;
}

export const DEFAULT_LIMITS: Limits = {
  maxFileMegabytes: 64,
  maxGates: 2_000_000,
  maxNesting: 200,
  maxLoopSteps: 100_000,
  maxElaborationSeconds: 120,
  maxMemoryBits: 32_768,
};

const FLAGS: Record<keyof Limits, string> = {
  maxFileMegabytes: '--max-file-megabytes',
  maxGates: '--max-gates',
  maxNesting: '--max-nesting',
  maxLoopSteps: '--max-loop-steps',
  maxElaborationSeconds: '--max-elaboration-seconds',
  maxMemoryBits: '--max-memory-bits',
};

/** A low limit on gates does not forbid the buses that any design may have. */
export function widestVector({ maxGates }: Limits): number {
  return Math.max(maxGates, 2 ** 16);
}

export function limitMessage(what: string, name: keyof Limits, limits: Limits): string {
  return `${what} exceeds the limit of ${limits[name]}; raise it with ${FLAGS[name]} or redoubt.limits.${name}`;
}
