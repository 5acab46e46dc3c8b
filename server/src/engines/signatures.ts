import { readFileSync } from 'node:fs';
import { assetPath } from './assets.ts';

const PAGE_BYTES = 65536;
/** The kernel takes this many bits at a time. */
export const ROW_GRAIN = 256;
/** A call costs about as much as this many bytes of a row. */
const CALL_BYTES = 256;

/** One bit for each vector: the address of a row, plus 1 for its complement. A row that is written has no complement. */
export type Row = number;

interface Kernel {
  and(out: Row, a: Row, b: Row, bytes: number): void;
  xor(out: Row, a: Row, b: Row, bytes: number): void;
  merge(out: Row, base: Row, a: Row, b: Row, bytes: number): void;
  meets(a: Row, b: Row, bytes: number): number;
  differ(a: Row, b: Row, bytes: number): number;
  count(a: Row, b: Row, bytes: number): number;
}

export const NEVER: Row = 0;
export const ALWAYS: Row = 1;

let compiled: WebAssembly.Module | undefined;

/** Rows of one length, in the memory of a SIMD kernel. */
export class Signatures {
  readonly kernel: Kernel;
  /** The work done so far, in bytes of rows. Searches count their effort in it. */
  work = 0;
  private readonly memory = new WebAssembly.Memory({ initial: 1 });
  private view = new Uint32Array(this.memory.buffer);
  private readonly bytes: number;
  private readonly free: Row[] = [];
  private end: number;

  constructor(readonly bits: number) {
    compiled ??= new WebAssembly.Module(readFileSync(assetPath('signatures.wasm')));
    this.kernel = new WebAssembly.Instance(compiled, { env: { memory: this.memory } }).exports as Kernel;
    this.end = this.bytes = bits / 8;
  }

  /** Its bits are arbitrary. */
  take(): Row {
    const reused = this.free.pop();
    if (reused !== undefined) return reused;
    this.end += this.bytes;
    if (this.end > this.view.byteLength) {
      this.memory.grow(Math.ceil(this.view.byteLength / PAGE_BYTES / 2));
      this.view = new Uint32Array(this.memory.buffer);
    }
    return this.end - this.bytes;
  }

  release(row: Row): void {
    if (row > ALWAYS) this.free.push(row);
  }

  /** Frees every row. */
  clear(): void {
    this.free.length = 0;
    this.end = this.bytes;
  }

  /** Good until the next row is taken. */
  words(row: Row): Uint32Array {
    return this.view.subarray(row >> 2, (row >> 2) + this.bytes / 4);
  }

  bit(row: Row, vector: number): number {
    return ((this.view[(row >> 2) + (vector >> 5)] >> vector) ^ row) & 1;
  }

  toggle(row: Row, vectors: readonly number[]): void {
    for (const vector of vectors) this.view[(row >> 2) + (vector >> 5)] ^= 1 << vector;
  }

  /** One of the first `bits` vectors on which a row is 1, by a random word. */
  someVector(row: Row, bits: number, lot: number): number | undefined {
    for (let step = 0; step < bits; step++) {
      const vector = ((lot >>> 1) + step) % bits;
      if (this.bit(row, vector)) return vector;
    }
    return undefined;
  }

  /** The operations on the first `bits` of each row. */
  span(bits: number): Span {
    return new Span(this, bits / 8);
  }
}

/** Each operation that writes gives the row that it wrote, which may also be an operand. */
export class Span {
  private readonly kernel: Kernel;
  private readonly cost: number;

  constructor(
    private readonly rows: Signatures,
    private readonly bytes: number,
  ) {
    this.kernel = rows.kernel;
    this.cost = CALL_BYTES + bytes;
  }

  get bits(): number {
    return 8 * this.bytes;
  }

  and(out: Row, a: Row, b: Row): Row {
    this.rows.work += this.cost;
    this.kernel.and(out, a, b, this.bytes);
    return out;
  }

  copy(out: Row, a: Row): Row {
    return this.and(out, a, a);
  }

  xor(out: Row, a: Row, b: Row): Row {
    this.rows.work += this.cost;
    this.kernel.xor(out, a, b, this.bytes);
    return out;
  }

  /** base OR (a AND b) */
  merge(out: Row, base: Row, a: Row, b: Row): Row {
    this.rows.work += this.cost;
    this.kernel.merge(out, base, a, b, this.bytes);
    return out;
  }

  /** Are both 1 on some vector? */
  meets(a: Row, b: Row): boolean {
    this.rows.work += CALL_BYTES;
    return this.kernel.meets(a, b, this.bytes) !== 0;
  }

  differ(a: Row, b: Row): boolean {
    this.rows.work += CALL_BYTES;
    return this.kernel.differ(a, b, this.bytes) !== 0;
  }

  /** On how many vectors both are 1. */
  count(a: Row, b: Row = ALWAYS): number {
    this.rows.work += this.cost;
    return this.kernel.count(a, b, this.bytes);
  }
}
