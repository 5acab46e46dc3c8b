// Two unrelated programs. Each ends by storing its result at RESULT, and `expected` computes the same in JavaScript.

export const RESULT = 0x3ffc;

const CLEAR = Array.from({ length: 31 }, (_, at) => `addi x${at + 1}, x0, 0`).join('\n');
const FINISH = 'lui x5, 4; sw x10, -4(x5); halt: jal x0, halt';

/** Fills an array from a xorshift generator, sorts it by insertion, and takes the CRC-32 of its bytes. */
export const SORT_AND_CRC = {
  text: `${CLEAR}
    lui x8, 1; addi x9, x8, 256; lui x10, 0x12345; addi x10, x10, 0x678; addi x11, x8, 0
    fill:   jal x1, random; sw x10, 0(x11); addi x11, x11, 4; bne x11, x9, fill
            addi x11, x8, 4
    insert: lw x13, 0(x11); addi x12, x11, 0
    shift:  beq x12, x8, place; lw x14, -4(x12); bge x13, x14, place; sw x14, 0(x12); addi x12, x12, -4; jal x0, shift
    place:  sw x13, 0(x12); addi x11, x11, 4; bltu x11, x9, insert
            lui x18, 0xedb88; addi x18, x18, 0x320; addi x10, x0, -1; addi x11, x8, 0
    byte:   lbu x13, 0(x11); xor x10, x10, x13; addi x15, x0, 8
    bit:    andi x14, x10, 1; sub x14, x0, x14; and x14, x14, x18; srli x10, x10, 1; xor x10, x10, x14
            addi x15, x15, -1; bne x15, x0, bit
            sb x10, 256(x11); addi x11, x11, 1; bne x11, x9, byte
            xori x10, x10, -1; ${FINISH}
    random: slli x5, x10, 13; xor x10, x10, x5; srli x6, x10, 17; xor x10, x10, x6; slli x7, x10, 5; xor x10, x10, x7
            jalr x0, 0(x1)`,
  expected() {
    let state = 0x12345678;
    const words = Int32Array.from({ length: 64 }, () => {
      state ^= state << 13;
      state ^= state >>> 17;
      return (state ^= state << 5);
    });
    let crc = -1;
    for (const byte of new Uint8Array(words.sort().buffer)) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (-(crc & 1) & 0xedb88320);
    }
    return ~crc >>> 0;
  },
};

/** Sieves the primes below 1,000, and folds them into a hash with a multiplication in software. */
export const SIEVE_AND_HASH = {
  text: `${CLEAR}
    lui x2, 3; lui x8, 2; addi x9, x0, 1000; addi x19, x0, 2; addi x10, x0, 1; addi x7, x0, 1
    next:   add x5, x8, x19; lb x6, 0(x5); bne x6, x0, skip; add x12, x19, x19
    strike: bge x12, x9, prime; add x5, x8, x12; sb x7, 0(x5); add x12, x12, x19; jal x0, strike
    prime:  addi x11, x19, 0; jal x1, times; srai x13, x10, 7; add x10, x10, x13; ori x10, x10, 1
    skip:   addi x19, x19, 1; blt x19, x9, next
            ${FINISH}
    times:  addi x2, x2, -8; sw x8, 0(x2); sw x1, 4(x2); addi x8, x0, 0
    digit:  andi x14, x11, 1; beq x14, x0, even; add x8, x8, x10
    even:   slli x10, x10, 1; srli x11, x11, 1; bne x11, x0, digit
            addi x10, x8, 0; lw x8, 0(x2); lw x1, 4(x2); addi x2, x2, 8; jalr x0, 0(x1)`,
  expected() {
    const isStruck = new Uint8Array(1000);
    let hash = 1;
    for (let number = 2; number < 1000; number++) {
      if (isStruck[number]) continue;
      for (let multiple = 2 * number; multiple < 1000; multiple += number) isStruck[multiple] = 1;
      hash = Math.imul(hash, number);
      hash = (hash + (hash >> 7)) | 1;
    }
    return hash >>> 0;
  },
};
