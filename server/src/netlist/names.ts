/** Hands out names that differ from all earlier ones. */
export class NamePool {
  private readonly taken: Set<string>;
  private readonly lastSuffix = new Map<string, number>();

  constructor(reserved: Iterable<string> = []) {
    this.taken = new Set(reserved);
  }

  reserve(name: string): void {
    this.taken.add(name);
  }

  /** `wanted` if it is free, else `wanted_2`, `wanted_3` and so on. */
  claim(wanted: string): string {
    let name = wanted;
    while (this.taken.has(name)) {
      const suffix = (this.lastSuffix.get(wanted) ?? 1) + 1;
      this.lastSuffix.set(wanted, suffix);
      name = `${wanted}_${suffix}`;
    }
    this.taken.add(name);
    return name;
  }

  /** Claims the `legal` form of each name. Names that are legal already go first, so that they stay as they are. */
  claimAll(names: readonly string[], legal: (name: string) => string): string[] {
    const wanted = names.map(legal);
    const kept = wanted.map((name, index) =>
      name === names[index] && !this.taken.has(name) ? this.claim(name) : undefined,
    );
    return kept.map((name, index) => name ?? this.claim(wanted[index]));
  }
}

/** The file's name without folder and extension. */
export function stemOf(path: string): string {
  return path.replace(/^.*[\\/]/s, '').replace(/\.[^.]*$/, '') || 'top';
}

/** Whether a net of RTL has no name in the text, as the carries of a sum have none. */
export function isMadeUp(name: string): boolean {
  return /\$[a-z]+(_\d+)?$/.test(name);
}
