export interface Limits {
  readonly maxFileMegabytes: number;
  readonly maxGates: number;
  /** Of modules, BLIF models and expressions. */
  readonly maxNesting: number;
}

export const DEFAULT_LIMITS: Limits = { maxFileMegabytes: 64, maxGates: 2_000_000, maxNesting: 200 };

const FLAGS: Record<keyof Limits, string> = {
  maxFileMegabytes: '--max-file-megabytes',
  maxGates: '--max-gates',
  maxNesting: '--max-nesting',
};

export function limitMessage(what: string, name: keyof Limits, limits: Limits): string {
  return `${what} exceeds the limit of ${limits[name]}; raise it with ${FLAGS[name]} or redoubt.limits.${name}`;
}
