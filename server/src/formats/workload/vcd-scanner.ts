import { Refusal } from '../../netlist/problem.ts';
import type { Location } from '../../netlist/source.ts';
import { encodingOf } from '../decode.ts';

/** Puts the next bytes of a file into a buffer, and says how many. It gives 0 at the end. */
export type ByteSource = (into: Uint8Array) => number;

const BUFFER_BYTES = 1 << 22;
export const SPACE = 32;
export const LINE_FEED = 10;
export const RETURN = 13;
const MARK_BYTES = [0xef, 0xbb, 0xbf, 0xfe, 0xff];

/** The words of a file of any size. `bytes` holds whole words from `at` up to `limit`, and a blank there. */
export class Scanner {
  readonly bytes = Buffer.alloc(BUFFER_BYTES + 1);
  at = 0;
  limit = 0;
  line = 1;
  /** Below 0 once the start of the line has left the buffer. */
  lineStart = 0;
  /** Where the last word started. */
  start = 0;
  /** The file has been read to its end. */
  isLast = false;
  private filled = 0;
  private isWide?: boolean;

  constructor(
    readonly file: string,
    private readonly source: ByteSource,
  ) {}

  /** Drops what is before `at`, and reads on. */
  refill(): void {
    const { bytes } = this;
    bytes.copyWithin(0, this.at, this.filled);
    this.filled -= this.at;
    this.lineStart -= this.at;
    this.start -= this.at;
    this.at = 0;
    if (this.filled === BUFFER_BYTES) throw this.error('this is no VCD: it has a word of megabytes');
    while (this.filled < BUFFER_BYTES && !this.isLast) this.read();
    if (this.isLast) bytes[(this.limit = this.filled)] = SPACE;
    // The last byte stays behind, since it may be half of a line end.
    else for (this.limit = this.filled - 2; this.limit > 0 && bytes[this.limit] > SPACE;) this.limit--;
  }

  /** Moves to the start of the next word. Says whether there is one. */
  skipBlanks(): boolean {
    for (const { bytes } = this; ; this.refill()) {
      for (; this.at < this.limit; this.at++) {
        const byte = bytes[this.at];
        if (byte > SPACE) return true;
        if (byte !== LINE_FEED && (byte !== RETURN || bytes[this.at + 1] === LINE_FEED)) continue;
        this.line++;
        this.lineStart = this.at + 1;
      }
      if (this.isLast) return false;
    }
  }

  /** Nothing at the end of the file. */
  word(): string | undefined {
    if (!this.skipBlanks()) return undefined;
    for (this.start = this.at; this.bytes[this.at] > SPACE;) this.at++;
    return this.bytes.toString('utf8', this.start, this.at);
  }

  /** The words up to the next `$end`. */
  section(keyword: string): string[] {
    const words: string[] = [];
    for (let word = this.word(); word !== '$end'; word = this.word()) {
      if (word === undefined) throw this.cutShort(`inside ${keyword}`);
      if (keyword !== '$comment') words.push(word);
    }
    return words;
  }

  /** Of the last word. */
  location(): Location {
    return { file: this.file, line: this.line, column: Math.max(0, this.start - this.lineStart) + 1 };
  }

  error(message: string): Refusal {
    return new Refusal(message, this.location());
  }

  cutShort(where: string): Refusal {
    return this.error(
      `the VCD is truncated: it ends ${where}; let the simulation finish, or cut the file after a whole line`,
    );
  }

  /** All that matters is ASCII, so UTF-16 and UTF-32 need only lose their zeros. */
  private read(): void {
    const free = this.bytes.subarray(this.filled, BUFFER_BYTES);
    let length = this.source(free);
    this.isLast = length === 0;
    const isFirst = this.isWide === undefined;
    this.isWide ??= /16|32/.test(encodingOf(free.subarray(0, Math.min(length, 512))).name);
    if (this.isWide || isFirst) {
      let [from, to] = [0, 0];
      while (isFirst && from < Math.min(4, length) && (MARK_BYTES.includes(free[from]) || free[from] === 0)) from++;
      for (; from < length; from++) if (free[from] !== 0 || !this.isWide) free[to++] = free[from];
      length = to;
    }
    this.filled += length;
  }
}
