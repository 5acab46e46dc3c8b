import type { Refusal } from '../../netlist/problem.ts';
import { quoted } from '../words.ts';
import type { Sampler } from './vcd-sampler.ts';
import { LINE_FEED, type Scanner, SPACE } from './vcd-scanner.ts';

/** A bit of a variable, counted from its right, and the sampler's column that follows it. */
export type Tap = readonly [bit: number, column: number];

const UNKNOWN = 2;
const NO_DIGIT = 3;
/** With the letters of VHDL's std_logic. */
const DIGITS = new Uint8Array(256).fill(NO_DIGIT);
['0lL', '1hH', 'xXzZuUwW-'].forEach((letters, value) => Buffer.from(letters).forEach((byte) => (DIGITS[byte] = value)));
const [HASH, DOLLAR, ZERO, LOWER_B, LOWER_R, LOWER_S] = Buffer.from('#$0brs');
const LOWER_CASE = 32;

const CODE_LETTERS = 94;
const SHORT_CODE = 3;
const UNDECLARED = 0;
const UNWATCHED = 1;

/** The identifier codes of a dump. Those of up to three letters, which are nearly all, are found without hashing. */
export class Codes {
  /** For each watched code, its width and then its taps. */
  readonly watched: Int32Array[] = [new Int32Array(0), new Int32Array(0)];
  private readonly short = new Int32Array((CODE_LETTERS + 1) ** SHORT_CODE);
  private readonly long = new Map<number | string, number>();

  declare(code: string): void {
    this.set(code, UNWATCHED);
  }

  watch(code: string, width: number, taps: readonly Tap[]): void {
    this.set(code, this.watched.push(Int32Array.from([width, ...taps.flat()])) - 1);
  }

  /** An index into `watched`, or `UNDECLARED` or `UNWATCHED`. */
  find(bytes: Buffer, start: number, end: number): number {
    const key = keyOf(bytes, start, end);
    return typeof key === 'number' && key < this.short.length ? this.short[key] : (this.long.get(key) ?? UNDECLARED);
  }

  private set(code: string, index: number): void {
    const bytes = Buffer.from(code);
    const key = keyOf(bytes, 0, bytes.length);
    if (typeof key === 'number' && key < this.short.length) this.short[key] = index;
    else this.long.set(key, index);
  }
}

function keyOf(bytes: Buffer, start: number, end: number): number | string {
  if (end - start > 8) return bytes.toString('latin1', start, end);
  let key = 0;
  for (let at = start; at < end; at++) key = key * (CODE_LETTERS + 1) + bytes[at] - SPACE;
  return key;
}

/** Reads all that follows the header into the sampler. */
export class ChangeReader {
  firstTime?: number;
  private time = 0;
  private isWritten = false;
  private isOff = false;
  /** The keyword whose `$end` is still to come. */
  private open?: string;

  constructor(
    private readonly scanner: Scanner,
    private readonly codes: Codes,
    private readonly sampler: Sampler,
  ) {}

  read(isDone: () => boolean): void {
    const { scanner } = this;
    while (scanner.skipBlanks()) {
      if (isDone()) return;
      if (scanner.bytes[scanner.at] === DOLLAR) this.readKeyword();
      else this.readChanges();
    }
    if (this.open) throw scanner.cutShort(`inside ${this.open}`);
    this.sampler.pause(this.time);
  }

  private readKeyword(): void {
    const keyword = this.scanner.word() as string;
    if (keyword === '$dumpoff') this.sampler.pause(this.time);
    if (keyword === '$dumpoff' || keyword === '$dumpon') this.isOff = keyword === '$dumpoff';
    if (keyword === '$end') this.open = undefined;
    else if (/^\$dump(vars|all|on|off)$/.test(keyword)) this.open = keyword;
    else this.scanner.section(keyword);
  }

  /** The inner loop. It goes on for as long as each change has a line of its own. */
  private readChanges(): void {
    const { scanner } = this;
    const { bytes, limit } = scanner;
    for (let at = scanner.at; ;) {
      const start = (scanner.start = at);
      const first = bytes[at];
      while (bytes[at] > SPACE) at++;
      if (first === HASH) this.advance(start + 1, at);
      else if (DIGITS[first] !== NO_DIGIT) this.change(start, start + 1, start + 1, at);
      else {
        const [type, end] = [first | LOWER_CASE, at];
        if (type !== LOWER_B && type !== LOWER_R && type !== LOWER_S)
          throw this.damage(at, 'expected a value or a time');
        while (at < limit && bytes[at] <= SPACE) at++;
        if (at >= limit && !scanner.isLast) {
          scanner.at = start;
          return scanner.refill();
        }
        const code = at;
        while (bytes[at] > SPACE) at++;
        this.change(start + 1, type === LOWER_B ? end : -1, code, at);
      }
      scanner.at = at;
      if (at + 1 >= limit || bytes[at] !== LINE_FEED || bytes[at + 1] <= SPACE || bytes[at + 1] === DOLLAR) return;
      scanner.line++;
      scanner.lineStart = ++at;
    }
  }

  private advance(start: number, end: number): void {
    const { bytes } = this.scanner;
    let time = start < end ? 0 : NaN;
    for (let at = start; at < end; at++)
      time = bytes[at] >= ZERO && bytes[at] <= ZERO + 9 ? 10 * time + bytes[at] - ZERO : NaN;
    if (Number.isNaN(time) && start < end) time = Number(bytes.toString('latin1', start, end));
    if (Number.isNaN(time)) throw this.damage(end, 'expected a time');
    if (time < this.time) throw this.damage(end, `time goes back from ${this.time}`);
    // Some writers give `$dumpvars` no `$end`.
    this.open = undefined;
    this.firstTime ??= time;
    if (time === this.time) return;
    if (this.isWritten) this.sampler.settle(this.time);
    this.isWritten = false;
    this.time = time;
  }

  /** A value with fewer digits than bits is filled with 0 on its left, or with x if it starts with x or z. */
  private change(start: number, end: number, codeStart: number, codeEnd: number): void {
    const { bytes } = this.scanner;
    const index = this.codes.find(bytes, codeStart, codeEnd);
    if (index === UNWATCHED) return;
    if (index === UNDECLARED)
      throw this.damage(codeEnd, codeStart === codeEnd ? 'the value has no code' : 'no $var declares this code');
    if (this.isOff) return;
    const { values, known } = this.sampler;
    const taps = this.codes.watched[index];
    if (end <= start || end - start > taps[0])
      throw this.damage(codeEnd, `expected a value of at most ${taps[0]} bits`);
    const fill = DIGITS[bytes[start]] === UNKNOWN ? UNKNOWN : 0;
    for (let tap = 1; tap < taps.length; tap += 2) {
      const at = end - 1 - taps[tap];
      const digit = at < start ? fill : DIGITS[bytes[at]];
      const word = taps[tap + 1] >> 5;
      const mask = 1 << taps[tap + 1];
      if (digit === NO_DIGIT) throw this.damage(codeEnd, 'expected the digits 0, 1, x and z');
      if (digit === UNKNOWN) known[word] &= ~mask;
      else {
        known[word] |= mask;
        values[word] = (values[word] & ~mask) | (-digit & mask);
      }
    }
    this.isWritten = true;
  }

  /** What is wrong in the very last word is most likely its missing rest. */
  private damage(end: number, what: string): Refusal {
    const { scanner } = this;
    const text = quoted(scanner.bytes.toString('latin1', scanner.start, end).trim());
    return scanner.isLast && end >= scanner.limit
      ? scanner.cutShort(`in the middle of ${text}`)
      : scanner.error(`the VCD is damaged at ${text}: ${what}`);
  }
}
