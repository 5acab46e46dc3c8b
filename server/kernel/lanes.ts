// Multi-cycle simulation with one fault in each lane, in AssemblyScript. A row holds one bit for each lane, and lane 0
// has no fault. server/src/engines/lanes/lanes.ts lays out the memory that this code walks.

const ROW_BYTES: usize = 128;
/** An operation is the addresses of two operands, each with bit 0 for its inversion, that of its result, and whether it is an XOR. */
const OPERATION_BYTES: usize = 16;
/** A patch is the operation that it comes before, the address of a byte, the bits of that to keep, and those to flip. */
const PATCH_BYTES: usize = 16;

/** How much of each row is in use: a multiple of 16 bytes. Some loops go on to the next multiple of 32. */
let width: usize = ROW_BYTES;

export function setWidth(bytes: usize): void {
  width = bytes;
}

function inversion(operand: usize): v128 {
  return i32x4.splat(-(<i32>(operand & 1)));
}

/** Gives all lanes of each row one of the packed bits. */
export function broadcast(firstRow: usize, count: usize, bits: usize): void {
  for (let index: usize = 0, row = firstRow; index < count; index++, row += ROW_BYTES) {
    const value = inversion((<usize>load<u8>(bits + (index >> 3))) >> (index & 7));
    for (let at: usize = 0; at < ROW_BYTES; at += 16) v128.store(row + at, value);
  }
}

function and32(out: usize, a: usize, b: usize, invertA: v128, invertB: v128): void {
  v128.store(out, v128.and(v128.xor(v128.load(a), invertA), v128.xor(v128.load(b), invertB)));
  v128.store(out, v128.and(v128.xor(v128.load(a, 16), invertA), v128.xor(v128.load(b, 16), invertB)), 16);
}

function evaluate(first: usize, end: usize): void {
  const bytes = width;
  for (let operation = first; operation < end; operation += OPERATION_BYTES) {
    const operandA = load<usize>(operation);
    const operandB = load<usize>(operation, 4);
    const out = load<usize>(operation, 8);
    const a = operandA & ~1;
    const b = operandB & ~1;
    if (load<usize>(operation, 12)) {
      for (let at: usize = 0; at < bytes; at += 32) {
        v128.store(out + at, v128.xor(v128.load(a + at), v128.load(b + at)));
        v128.store(out + at, v128.xor(v128.load(a + at, 16), v128.load(b + at, 16)), 16);
      }
    } else {
      const invertA = inversion(operandA);
      const invertB = inversion(operandB);
      inline.always(and32(out, a, b, invertA, invertB));
      if (bytes <= 32) continue;
      inline.always(and32(out + 32, a + 32, b + 32, invertA, invertB));
      if (bytes <= 64) continue;
      inline.always(and32(out + 64, a + 64, b + 64, invertA, invertB));
      if (bytes <= 96) continue;
      inline.always(and32(out + 96, a + 96, b + 96, invertA, invertB));
    }
  }
}

/** The logic of one cycle. The patches are in the order of their operations. */
export function settle(firstOperation: usize, endOperation: usize, firstPatch: usize, endPatch: usize): void {
  for (let patch = firstPatch; patch < endPatch; patch += PATCH_BYTES) {
    evaluate(firstOperation, load<usize>(patch));
    firstOperation = load<usize>(patch);
    const byte = load<usize>(patch, 4);
    store<u8>(byte, (load<u8>(byte) & load<u8>(patch, 8)) ^ load<u8>(patch, 12));
  }
  evaluate(firstOperation, endOperation);
}

/** Writes the lanes in which some of the listed rows differs from lane 0. */
export function differences(out: usize, firstOperand: usize, endOperand: usize): void {
  for (let at: usize = 0; at < width; at += 32) {
    let low = i32x4.splat(0);
    let high = low;
    for (let operand = firstOperand; operand < endOperand; operand += 4) {
      const row = load<usize>(operand) & ~1;
      const good = inversion(load<u8>(row));
      low = v128.or(low, v128.xor(v128.load(row + at), good));
      high = v128.or(high, v128.xor(v128.load(row + at, 16), good));
    }
    v128.store(out + at, low);
    v128.store(out + at, high, 16);
  }
}

/** One clock edge. None of the operands may be a flip-flop. */
export function latch(firstRow: usize, firstOperand: usize, endOperand: usize): void {
  const bytes = width;
  for (let operand = firstOperand, row = firstRow; operand < endOperand; operand += 4, row += ROW_BYTES) {
    const next = load<usize>(operand) & ~1;
    const invert = inversion(load<usize>(operand));
    for (let at: usize = 0; at < bytes; at += 32) {
      v128.store(row + at, v128.xor(v128.load(next + at), invert));
      v128.store(row + at, v128.xor(v128.load(next + at, 16), invert), 16);
    }
  }
}

/** In each row, the lanes of the mask `from` move to those of the mask `to`, as a word for each lane says. */
export function moveLanes(firstRow: usize, count: usize, from: usize, to: usize, targets: usize): void {
  for (let row = firstRow, end = firstRow + count * ROW_BYTES; row < end; row += ROW_BYTES) {
    const good = <u64>0 - (load<u64>(row) & 1);
    // Few bits of a lane differ from lane 0, so only those are moved one by one.
    for (let at: usize = 0; at < width; at += 8) {
      const word = load<u64>(row + at);
      store<u64>(row + at, word ^ ((word ^ good) & load<u64>(to + at)));
    }
    for (let at: usize = 0; at < width; at += 8) {
      for (let odd = (load<u64>(row + at) ^ good) & load<u64>(from + at); odd !== 0; odd &= odd - 1) {
        const lane = load<usize>(targets + 4 * (8 * at + <usize>ctz(odd)));
        store<u8>(row + (lane >> 3), usize(load<u8>(row + (lane >> 3))) ^ (1 << (lane & 7)));
      }
    }
  }
}
