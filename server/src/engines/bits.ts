export function onesIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** Lowest first, in two's complement. */
export function constantBits(value: number | bigint, width: number): number[] {
  return Array.from({ length: width }, (_, bit) => Number((BigInt(value) >> BigInt(bit)) & 1n));
}
