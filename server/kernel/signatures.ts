// Operations on rows of bits, in AssemblyScript, for server/src/engines/signatures.ts.
// An operand is the address of a row, plus 1 for its complement. `bytes` is a multiple of 32, up to 16,384.

function inversion(operand: usize): v128 {
  return i32x4.splat(-(<i32>(operand & 1)));
}

function word(operand: usize, at: usize, invert: v128): v128 {
  return v128.xor(v128.load((operand & ~1) + at), invert);
}

/** Adds the ones of two words to eight running counts. */
function tallied(counts: v128, a: v128, b: v128): v128 {
  return i16x8.add(counts, i16x8.extadd_pairwise_i8x16_u(i8x16.add(i8x16.popcnt(a), i8x16.popcnt(b))));
}

function total(counts: v128): i32 {
  const sums = i32x4.extadd_pairwise_i16x8_u(counts);
  return (
    i32x4.extract_lane(sums, 0) +
    i32x4.extract_lane(sums, 1) +
    i32x4.extract_lane(sums, 2) +
    i32x4.extract_lane(sums, 3)
  );
}

export function and(out: usize, a: usize, b: usize, bytes: usize): void {
  const notA = inversion(a);
  const notB = inversion(b);
  for (let at: usize = 0; at < bytes; at += 32) {
    v128.store(out + at, v128.and(word(a, at, notA), word(b, at, notB)));
    v128.store(out + at, v128.and(word(a, at + 16, notA), word(b, at + 16, notB)), 16);
  }
}

export function xor(out: usize, a: usize, b: usize, bytes: usize): void {
  const invert = inversion(a ^ b);
  for (let at: usize = 0; at < bytes; at += 32) {
    v128.store(out + at, v128.xor(word(a, at, invert), v128.load((b & ~1) + at)));
    v128.store(out + at, v128.xor(word(a, at + 16, invert), v128.load((b & ~1) + at, 16)), 16);
  }
}

/** out = base | a & b */
export function merge(out: usize, base: usize, a: usize, b: usize, bytes: usize): void {
  const notBase = inversion(base);
  const notA = inversion(a);
  const notB = inversion(b);
  for (let at: usize = 0; at < bytes; at += 32) {
    const low = v128.and(word(a, at, notA), word(b, at, notB));
    const high = v128.and(word(a, at + 16, notA), word(b, at + 16, notB));
    v128.store(out + at, v128.or(word(base, at, notBase), low));
    v128.store(out + at, v128.or(word(base, at + 16, notBase), high), 16);
  }
}

export function meets(a: usize, b: usize, bytes: usize): bool {
  const notA = inversion(a);
  const notB = inversion(b);
  for (let at: usize = 0; at < bytes; at += 32) {
    const low = v128.and(word(a, at, notA), word(b, at, notB));
    if (v128.any_true(v128.or(low, v128.and(word(a, at + 16, notA), word(b, at + 16, notB))))) return true;
  }
  return false;
}

export function differ(a: usize, b: usize, bytes: usize): bool {
  const invert = inversion(a ^ b);
  for (let at: usize = 0; at < bytes; at += 16) {
    if (v128.any_true(v128.xor(word(a, at, invert), v128.load((b & ~1) + at)))) return true;
  }
  return false;
}

/** The ones of a & b. */
export function count(a: usize, b: usize, bytes: usize): i32 {
  const notA = inversion(a);
  const notB = inversion(b);
  let counts = i16x8.splat(0);
  for (let at: usize = 0; at < bytes; at += 32) {
    const low = v128.and(word(a, at, notA), word(b, at, notB));
    counts = tallied(counts, low, v128.and(word(a, at + 16, notA), word(b, at + 16, notB)));
  }
  return total(counts);
}
