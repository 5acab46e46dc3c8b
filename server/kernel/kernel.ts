// Bit-parallel fault simulation, in AssemblyScript. A block holds one bit for each of 2,048 vectors.
// server/src/engines/simulator/program.ts lays out the memory that this code walks.
// The build writes out each `for (let at = 0; at < BLOCK_BYTES; ...)` loop, so `at` is a constant.

const BLOCK_BYTES: usize = 256;

const ZERO: usize = 1024;
/** The vectors that count; the last block may be short. */
const VALID: usize = ZERO + BLOCK_BYTES;
/** The vectors on which the flip at hand has not reached an endpoint yet. */
const UNSEEN: usize = VALID + BLOCK_BYTES;
const SPARE: usize = UNSEEN + BLOCK_BYTES;
/** The vectors that have come out of reset. */
const RUNNING: usize = SPARE + BLOCK_BYTES;

// A gate has two pins. A slot is the offset of a pin's DIFFERENCE field from the first gate.
const GATE_SHIFT: usize = 5;
/** For each pin, the block on which it differs from the fault-free run, or ZERO. */
const DIFFERENCE: usize = 0;
/** For each pin, its fault-free block; bit 0 says that the pin is inverted. */
const OPERAND: usize = 8;
const FIRST_SLOT: usize = 16;
const END_SLOT: usize = 20;
/** The last gate of the fan-out-free region, shifted by 2, and the flags below. */
const REGION: usize = 24;
/** The last gate that this one can change. */
const REACH: usize = 28;
const IS_XOR: usize = 1;
const IS_OBSERVED: usize = 2;

// A line is a net, or the branches of a net that lie behind one buffer.
const LINE_BYTES: usize = 32;
const LINE_VALUE: usize = 0;
/** Where the line's result is kept for the lines before it, or SPARE. */
const LINE_RESULT: usize = 4;
const LINE_FIRST_SLOT: usize = 8;
const LINE_END_SLOT: usize = 12;
const LINE_FLAGS: usize = 16;
const LINE_ONES: usize = 20;
const LINE_FLIPS: usize = 24;
const LINE_FLIPS_AT_ONE: usize = 28;
const LINE_IS_OBSERVED: usize = 1;
const LINE_IS_COUNTED: usize = 2;

const NO_GATE: usize = 0x7fffffff;

let gates: usize = 0;
let gateCount: usize = 0;
let values: usize = 0;
/** For the last gate of a region, where its flip is seen. For any other, where its flip reaches that last gate. */
let results: usize = 0;
let scratch: usize = 0;
let pending: usize = 0;
let pendingWords: usize = 0;

export function configure(
  gatesAt: usize,
  count: usize,
  valuesAt: usize,
  resultsAt: usize,
  scratchAt: usize,
  pendingAt: usize,
  pendingWordsAt: usize,
): void {
  gates = gatesAt;
  gateCount = count;
  values = valuesAt;
  results = resultsAt;
  scratch = scratchAt;
  pending = pendingAt;
  pendingWords = pendingWordsAt;
}

function mix(state: u64): u64 {
  state = (state ^ (state >> 30)) * 0xbf58476d1ce4e5b9;
  state = (state ^ (state >> 27)) * 0x94d049bb133111eb;
  return state ^ (state >> 31);
}

/** Fills `count` blocks with SplitMix64. A block depends on its place and the three keys alone. */
export function randomise(first: usize, count: usize, seed: u32, block: u32, draw: u32): void {
  let state = mix(mix(((<u64>seed) << 32) | block) + draw);
  for (let word = first, end = first + count * BLOCK_BYTES; word < end; word += 8) {
    state += 0x9e3779b97f4a7c15;
    store<u64>(word, mix(state));
  }
}

/** Makes each bit of a random block 1 with a chance of `threshold` in 2^32: it draws a number, and compares that. */
export function bias(first: usize, threshold: u32): void {
  for (let word = first; word < first + BLOCK_BYTES; word += 8) {
    let state = load<u64>(word);
    let below: u64 = 0;
    let equal: u64 = ~below;
    for (let rest = threshold; rest !== 0 && equal !== 0; rest <<= 1) {
      state += 0x9e3779b97f4a7c15;
      const digit = mix(state);
      if (rest >> 31) below |= equal & ~digit;
      equal &= rest >> 31 ? digit : ~digit;
    }
    store<u64>(word, below);
  }
}

/** For one vector, with a byte for each signal: a table is the addresses of four pins, and then its 16 values. */
export function lookUp(firstTable: usize, endTable: usize, out: usize): void {
  for (let table = firstTable; table < endTable; table += 20, out++) {
    const low = <u32>load<u8>(load<usize>(table)) + 2 * <u32>load<u8>(load<usize>(table, 4));
    const high = <u32>load<u8>(load<usize>(table, 8)) + 2 * <u32>load<u8>(load<usize>(table, 12));
    store<u8>(out, (load<u32>(table, 16) >> (low + 4 * high)) & 1);
  }
}

function inversion(operand: usize): v128 {
  return i32x4.splat(-(<i32>(operand & 1)));
}

/** The fault-free value of every gate. */
export function simulate(): void {
  const end = gates + (gateCount << GATE_SHIFT);
  for (let gate = gates, out = values; gate < end; gate += 1 << GATE_SHIFT, out += BLOCK_BYTES) {
    const operandA = load<usize>(gate, OPERAND);
    const operandB = load<usize>(gate, OPERAND + 4);
    const a = operandA & ~1;
    const b = operandB & ~1;
    if (load<usize>(gate, REGION) & IS_XOR) {
      for (let at = 0; at < BLOCK_BYTES; at += 16) {
        v128.store(out, v128.xor(v128.load(a, at), v128.load(b, at)), at);
      }
    } else {
      const invertA = inversion(operandA);
      const invertB = inversion(operandB);
      for (let at = 0; at < BLOCK_BYTES; at += 16) {
        v128.store(out, v128.and(v128.xor(v128.load(a, at), invertA), v128.xor(v128.load(b, at), invertB)), at);
      }
    }
  }
}

/** One clock edge for the RUNNING vectors. `operands` lists each flip-flop's D pin. */
export function clock(state: usize, operands: usize, count: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const operand = load<usize>(operands + 4 * index);
    const next = operand & ~1;
    const invert = inversion(operand);
    const old = state + index * BLOCK_BYTES;
    const out = scratch + index * BLOCK_BYTES;
    for (let at = 0; at < BLOCK_BYTES; at += 16) {
      v128.store(
        out,
        v128.bitselect(v128.xor(v128.load(next, at), invert), v128.load(old, at), v128.load(RUNNING, at)),
        at,
      );
    }
  }
  memory.copy(state, scratch, count * BLOCK_BYTES);
}

function countBoth(a: usize, b: usize): u32 {
  let count: u64 = 0;
  for (let at = 0; at < BLOCK_BYTES; at += 8) {
    count += popcnt(load<u64>(a, at) & load<u64>(b, at));
  }
  return <u32>count;
}

function intersect(out: usize, a: usize, b: usize): void {
  for (let at = 0; at < BLOCK_BYTES; at += 16) {
    v128.store(out, v128.and(v128.load(a, at), v128.load(b, at)), at);
  }
}

/** Where a flip of the last gate of a region is seen. */
function seenFrom(root: usize): usize {
  return load<usize>(gates + (root << GATE_SHIFT), REGION) & IS_OBSERVED ? VALID : results + root * BLOCK_BYTES;
}

/** Writes to `out` where a flip of one pin reaches the last gate of its region, and gives that gate. */
function sensitise(out: usize, slot: usize): usize {
  const index = slot >> GATE_SHIFT;
  const region = load<usize>(gates + (index << GATE_SHIFT), REGION);
  const onward = region >> 2 === index ? VALID : results + index * BLOCK_BYTES;
  const operand = region & IS_XOR ? VALID : load<usize>(gates + (slot ^ 4), OPERAND);
  const side = operand & ~1;
  const invert = inversion(operand);
  for (let at = 0; at < BLOCK_BYTES; at += 16) {
    v128.store(out, v128.and(v128.xor(v128.load(side, at), invert), v128.load(onward, at)), at);
  }
  return region >> 2;
}

/**
 * Flips the pins in a list of slots and follows the difference, lowest gate first.
 * With no `hits`, clears from UNSEEN the vectors on which an endpoint changes, and follows those no further.
 * Otherwise writes there each observed gate that changes and on how many vectors, and gives the end of that list.
 */
function propagate(firstSlot: usize, endSlot: usize, hits: usize): usize {
  const records = gates;
  const bits = pending;
  const words = pendingWords;
  for (let at = 0; at < BLOCK_BYTES; at += 16) {
    v128.store(UNSEEN, v128.load(VALID, at), at);
  }
  let changed = VALID;
  let out = scratch;
  let next = NO_GATE;
  let highest: usize = 0;
  while (true) {
    for (; firstSlot < endSlot; firstSlot += 4) {
      const slot = load<usize>(firstSlot);
      const reader = slot >> GATE_SHIFT;
      store<usize>(records + slot, changed, DIFFERENCE);
      const bitsAt = bits + ((reader >> 6) << 3);
      store<u64>(bitsAt, load<u64>(bitsAt) | ((<u64>1) << reader));
      const wordsAt = words + ((reader >> 12) << 3);
      store<u64>(wordsAt, load<u64>(wordsAt) | ((<u64>1) << (reader >> 6)));
      next = min(next, reader);
      highest = max(highest, reader);
    }
    if (next === NO_GATE) return hits;

    const index = next;
    const bitsAt = bits + ((index >> 6) << 3);
    let word = load<u64>(bitsAt);
    word &= word - 1;
    store<u64>(bitsAt, word);
    if (word !== 0) {
      next = (index & ~63) | (<usize>ctz(word));
    } else {
      let wordsAt = words + ((index >> 12) << 3);
      word = load<u64>(wordsAt);
      word &= word - 1;
      store<u64>(wordsAt, word);
      if (index === highest) {
        next = NO_GATE;
      } else {
        while (word === 0) word = load<u64>((wordsAt += 8));
        const wordIndex = ((wordsAt - words) << 3) | (<usize>ctz(word));
        next = (wordIndex << 6) | (<usize>ctz(load<u64>(bits + (wordIndex << 3))));
      }
    }

    const gate = records + (index << GATE_SHIFT);
    const region = load<usize>(gate, REGION);
    const differenceA = load<usize>(gate, DIFFERENCE);
    const differenceB = load<usize>(gate, DIFFERENCE + 4);
    store<u64>(gate, ((<u64>ZERO) << 32) | ZERO, DIFFERENCE);
    // With nothing else pending in the region, the rest of it is known: go straight to its last gate.
    const target = region >> 2 < next ? region >> 2 : index;
    const onward = target === index ? VALID : results + index * BLOCK_BYTES;
    let any = i32x4.splat(0);
    if (region & IS_XOR) {
      for (let at = 0; at < BLOCK_BYTES; at += 16) {
        const here = v128.xor(v128.load(differenceA, at), v128.load(differenceB, at));
        const difference = v128.and(here, v128.and(v128.load(onward, at), v128.load(UNSEEN, at)));
        v128.store(out, difference, at);
        any = v128.or(any, difference);
      }
    } else if (min(differenceA, differenceB) === ZERO) {
      const only = max(differenceA, differenceB);
      const operand = load<usize>(gate + (differenceA === ZERO ? 0 : 4), OPERAND);
      const side = operand & ~1;
      const invert = inversion(operand);
      for (let at = 0; at < BLOCK_BYTES; at += 16) {
        const here = v128.and(v128.load(only, at), v128.xor(v128.load(side, at), invert));
        const difference = v128.and(here, v128.and(v128.load(onward, at), v128.load(UNSEEN, at)));
        v128.store(out, difference, at);
        any = v128.or(any, difference);
      }
    } else {
      const operandA = load<usize>(gate, OPERAND);
      const operandB = load<usize>(gate, OPERAND + 4);
      const blockA = operandA & ~1;
      const blockB = operandB & ~1;
      const invertA = inversion(operandA);
      const invertB = inversion(operandB);
      for (let at = 0; at < BLOCK_BYTES; at += 16) {
        const a = v128.xor(v128.load(blockA, at), invertA);
        const b = v128.xor(v128.load(blockB, at), invertB);
        const faulty = v128.and(v128.xor(a, v128.load(differenceA, at)), v128.xor(b, v128.load(differenceB, at)));
        const here = v128.xor(faulty, v128.and(a, b));
        const difference = v128.and(here, v128.and(v128.load(onward, at), v128.load(UNSEEN, at)));
        v128.store(out, difference, at);
        any = v128.or(any, difference);
      }
    }
    if (!v128.any_true(any)) continue;

    const reached = records + (target << GATE_SHIFT);
    if (hits === 0 && load<usize>(reached, REACH) < next) {
      // This difference can meet no other, so it is seen wherever a lone flip here is.
      const seen = seenFrom(target);
      for (let at = 0; at < BLOCK_BYTES; at += 16) {
        v128.store(UNSEEN, v128.xor(v128.load(UNSEEN, at), v128.and(v128.load(out, at), v128.load(seen, at))), at);
      }
    } else if (load<usize>(reached, REGION) & IS_OBSERVED) {
      store<usize>(hits, target);
      store<u32>(hits, countBoth(out, VALID), 4);
      hits += 8;
    } else {
      firstSlot = load<usize>(reached, FIRST_SLOT);
      endSlot = load<usize>(reached, END_SLOT);
      changed = out;
      out += BLOCK_BYTES;
    }
  }
}

function addTo(counter: usize, count: u32): void {
  store<u32>(counter, load<u32>(counter) + count);
}

/** Adds this block to the counts of each line. The lines are listed from the endpoints backwards. */
export function countFlips(firstLine: usize, endLine: usize, byValue: bool): void {
  for (let line = firstLine; line < endLine; line += LINE_BYTES) {
    const flags = load<usize>(line, LINE_FLAGS);
    const firstSlot = load<usize>(line, LINE_FIRST_SLOT);
    const endSlot = load<usize>(line, LINE_END_SLOT);
    const result = load<usize>(line, LINE_RESULT);
    // The flip is seen where both `result` and `onward` are set.
    let onward = VALID;
    let seen = result;
    if (flags & LINE_IS_OBSERVED) {
      seen = VALID;
    } else if (endSlot - firstSlot === 4) {
      onward = seenFrom(sensitise(result, load<usize>(firstSlot)));
    } else {
      propagate(firstSlot, endSlot, 0);
      for (let at = 0; at < BLOCK_BYTES; at += 16) {
        v128.store(result, v128.xor(v128.load(VALID, at), v128.load(UNSEEN, at)), at);
      }
    }
    if (!(flags & LINE_IS_COUNTED)) continue;
    const value = load<usize>(line, LINE_VALUE);
    addTo(line + LINE_ONES, countBoth(value, VALID));
    addTo(line + LINE_FLIPS, countBoth(seen, onward));
    if (byValue) {
      intersect(SPARE, seen, onward);
      addTo(line + LINE_FLIPS_AT_ONE, countBoth(SPARE, value));
    }
  }
}

/** Prepares the block for `spread`. */
export function sensitiseRegions(firstLine: usize, endLine: usize): void {
  for (let line = firstLine; line < endLine; line += LINE_BYTES) {
    const firstSlot = load<usize>(line, LINE_FIRST_SLOT);
    const result = load<usize>(line, LINE_RESULT);
    if (result !== SPARE && load<usize>(line, LINE_END_SLOT) - firstSlot === 4)
      sensitise(result, load<usize>(firstSlot));
  }
}

/** Lists at `hits` every observed gate that a flip of the line changes. No observed gate may have readers. */
export function spread(line: usize, hits: usize): usize {
  return propagate(load<usize>(line, LINE_FIRST_SLOT), load<usize>(line, LINE_END_SLOT), hits);
}
