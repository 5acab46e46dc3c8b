// An assembler for the part of RV32I that the programs here use. Registers are x0 to x31.

const REGISTER_OPS = { add: 0, sub: 0x100, sll: 1, slt: 2, sltu: 3, xor: 4, srl: 5, sra: 0x105, or: 6, and: 7 };
const IMMEDIATE_OPS = { addi: 0, slli: 1, slti: 2, sltiu: 3, xori: 4, srli: 5, srai: 0x105, ori: 6, andi: 7 };
const LOADS = { lb: 0, lh: 1, lw: 2, lbu: 4, lhu: 5 };
const STORES = { sb: 0, sh: 1, sw: 2 };
const BRANCHES = { beq: 0, bne: 1, blt: 4, bge: 5, bltu: 6, bgeu: 7 };

const bits = (value, high, low) => (value >> low) & (2 ** (high - low + 1) - 1);
const functionBits = (code) => ((code & 7) << 12) | ((code >> 8) << 30);

function encode(op, [a, b, c]) {
  if (op in REGISTER_OPS) return (c << 20) | (b << 15) | functionBits(REGISTER_OPS[op]) | (a << 7) | 0x33;
  if (op in IMMEDIATE_OPS) return (c << 20) | (b << 15) | functionBits(IMMEDIATE_OPS[op]) | (a << 7) | 0x13;
  if (op in LOADS) return (b << 20) | (c << 15) | (LOADS[op] << 12) | (a << 7) | 0x03;
  if (op in STORES)
    return (bits(b, 11, 5) << 25) | (a << 20) | (c << 15) | (STORES[op] << 12) | (bits(b, 4, 0) << 7) | 0x23;
  if (op in BRANCHES) {
    const offset = (bits(c, 12, 12) << 31) | (bits(c, 10, 5) << 25) | (bits(c, 4, 1) << 8) | (bits(c, 11, 11) << 7);
    return offset | (b << 20) | (a << 15) | (BRANCHES[op] << 12) | 0x63;
  }
  if (op === 'jal') {
    const offset = (bits(b, 20, 20) << 31) | (bits(b, 10, 1) << 21) | (bits(b, 11, 11) << 20) | (bits(b, 19, 12) << 12);
    return offset | (a << 7) | 0x6f;
  }
  if (op === 'jalr') return (b << 20) | (c << 15) | (a << 7) | 0x67;
  if (op === 'lui') return (b << 12) | (a << 7) | 0x37;
  throw new Error(`unknown instruction ${op}`);
}

/** Instructions are separated by line ends or semicolons. Gives the words from address 0. */
export function assemble(text) {
  const labels = new Map();
  const instructions = [];
  for (const statement of text.replace(/#.*/g, '').split(/[\n;]/)) {
    const words = statement.split(/[\s,()]+/).filter(Boolean);
    if (words[0]?.endsWith(':')) labels.set(words.shift().slice(0, -1), instructions.length);
    if (words.length > 0) instructions.push(words);
  }
  return instructions.map(([op, ...operands], at) => {
    const values = operands.map((word) =>
      labels.has(word) ? 4 * (labels.get(word) - at) : Number(word.replace(/^x/, '')),
    );
    if (values.some(Number.isNaN)) throw new Error(`bad operand in ${op} ${operands}`);
    return encode(op, values) >>> 0;
  });
}
