export interface Limits {
  readonly maxFileMegabytes: number;
  readonly maxGates: number;
  /** Of modules, BLIF models, includes, macros and expressions. */
  readonly maxNesting: number;
  /** A larger memory becomes a black box. */
  readonly maxMemoryBits: number;
}

export const DEFAULT_LIMITS: Limits = {
  maxFileMegabytes: 64,
  maxGates: 2_000_000,
  maxNesting: 200,
  maxMemoryBits: 32_768,
};

const FLAGS: Record<keyof Limits, string> = {
  maxFileMegabytes: '--max-file-megabytes',
  maxGates: '--max-gates',
  maxNesting: '--max-nesting',
  maxMemoryBits: '--max-memory-bits',
};

export function limitMessage(what: string, name: keyof Limits, limits: Limits): string {
  return `${what} exceeds the limit of ${limits[name]}; raise it with ${FLAGS[name]} or redoubt.limits.${name}`;
}
