import type { Span } from '../../netlist/source.ts';

/** A stretch of one text. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export interface Edit extends Range {
  readonly text: string;
}

/** From `at` up to the next piece. A copied piece maps offset by offset; any other stands for all of its origin. */
interface Piece {
  readonly at: number;
  readonly origin: Span;
  readonly isCopy: boolean;
}

const PIECE_WEIGHT = 512;

/** A text that knows where each part of it came from. */
export class MappedText {
  text = '';
  private readonly pieces: Piece[] = [];

  static of(text: string, file: number): MappedText {
    const mapped = new MappedText();
    mapped.add(text, { file, start: 0, end: text.length }, true);
    return mapped;
  }

  /** What it costs to scan, counted in characters. */
  get weight(): number {
    return this.text.length + PIECE_WEIGHT * this.pieces.length;
  }

  /** Appends text that stands for `origin`. */
  insert(text: string, origin: Span): void {
    this.add(text, origin, false);
  }

  /** Appends a part of another text. `respell` must keep the length. */
  copy(from: MappedText, start: number, end: number, respell = (text: string): string => text): void {
    for (let index = from.pieceAt(start); start < end; index++) {
      const { at, origin, isCopy } = from.pieces[index];
      const stop = Math.min(end, from.pieces.at(index + 1)?.at ?? end);
      const part = { file: origin.file, start: origin.start + start - at, end: origin.start + stop - at };
      this.add(respell(from.text.slice(start, stop)), isCopy ? part : origin, isCopy);
      start = stop;
    }
  }

  slice(start: number, end: number): MappedText {
    const part = new MappedText();
    part.copy(this, start, end);
    return part;
  }

  /** Edits that overlap an earlier one are dropped. */
  edited(edits: readonly Edit[]): MappedText {
    const result = new MappedText();
    let done = 0;
    for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      if (edit.start < done) continue;
      result.copy(this, done, edit.start);
      result.insert(edit.text, this.spanOf(edit));
      done = edit.end;
    }
    result.copy(this, done, this.text.length);
    return result;
  }

  /** Where a stretch came from. One that runs into another file ends where it leaves the first. */
  spanOf({ start, end }: Range): Span {
    const first = this.pieces[this.pieceAt(start)];
    const last = end > start ? this.pieces[this.pieceAt(end - 1)] : first;
    const { file } = first.origin;
    const from = first.origin.start + (first.isCopy ? start - first.at : 0);
    const to = last.isCopy ? last.origin.start + end - last.at : last.origin.end;
    return { file, start: from, end: last.origin.file === file && to >= from ? to : first.origin.end };
  }

  /** Whether both ends of the stretch are the user's own text, and not a macro's. */
  isVerbatim({ start, end }: Range): boolean {
    return this.pieces[this.pieceAt(start)].isCopy && this.pieces[this.pieceAt(Math.max(start, end - 1))].isCopy;
  }

  private add(text: string, origin: Span, isCopy: boolean): void {
    if (text === '' && this.pieces.length > 0) return;
    this.pieces.push({ at: this.text.length, origin, isCopy });
    this.text += text;
  }

  private pieceAt(offset: number): number {
    let low = 0;
    let high = this.pieces.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.pieces[middle].at <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
