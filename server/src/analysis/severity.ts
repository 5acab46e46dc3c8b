import type { Dice } from '../engines/random.ts';
import { ALWAYS, NEVER, type Row, type Signatures } from '../engines/signatures.ts';
import { sum } from './intervals.ts';

// A severity says how much an error at an endpoint counts for, from 0 to 1. One at several counts for the greatest.

const CLASSES = 8;
/** A search takes a severity below this many halvings of the greatest for none. */
const HALVINGS = 10;

/** An error that reaches one of the `endpoints` counts for `weight`. Over all levels, that adds up to its severity. */
export interface Level {
  readonly endpoints: readonly number[];
  readonly weight: number;
}

/** Each costs a simulation, so severities that lie close share their mean. */
export function levelsOf(severities: Float64Array): Level[] {
  const classOf = (severity: number): number => Math.floor(CLASSES * Math.sqrt(severity));
  const all = [...severities.keys()].filter((endpoint) => severities[endpoint] > 0);
  const classes = [...new Set(all.map((endpoint) => classOf(severities[endpoint])))].sort((a, b) => a - b);
  const means = classes.map((own) => {
    const members = Array.from(severities).filter((severity) => severity > 0 && classOf(severity) === own);
    return sum(members) / members.length;
  });
  return classes.map((own, at) => ({
    endpoints: all.filter((endpoint) => classOf(severities[endpoint]) >= own),
    weight: means[at] - (means[at - 1] ?? 0),
  }));
}

/** The sum of what `measure` gives on each level, by its weight. */
export async function overLevels(
  levels: readonly Level[],
  measure: (endpoints: readonly number[]) => Promise<ArrayLike<number>>,
): Promise<number[]> {
  const totals: number[] = [];
  for (const { endpoints, weight } of levels)
    Array.from(await measure(endpoints)).forEach((value, at) => (totals[at] = (totals[at] ?? 0) + weight * value));
  return totals;
}

/** Lets an error count on a random share of the columns, which is its severity to the nearest power of 2. */
export class Thinning {
  /** Each has half of the columns of the one before. */
  private readonly masks: Row[];
  private readonly halvings: number[];

  constructor(
    private readonly rows: Signatures,
    severities: Float64Array,
    private readonly dice: Dice,
  ) {
    const greatest = severities.reduce((most, severity) => Math.max(most, severity), 0);
    this.halvings = Array.from(severities, (severity) => Math.round(Math.log2(greatest / severity)));
    this.masks = Array.from({ length: HALVINGS }, () => rows.take());
    this.redraw();
  }

  /** The columns on which an error at an endpoint counts. */
  maskOf(endpoint: number): Row {
    const halvings = this.halvings[endpoint];
    return halvings === 0 ? ALWAYS : (this.masks[halvings - 1] ?? NEVER);
  }

  /** But for the columns that are `kept`. */
  redraw(kept?: Row): void {
    const { rows, masks, dice } = this;
    const keeps = kept === undefined ? undefined : rows.words(kept);
    masks.forEach((mask, at) => {
      const [words, wider] = [rows.words(mask), at > 0 ? rows.words(masks[at - 1]) : undefined];
      for (let word = 0; word < words.length; word++) {
        const keep = keeps?.[word] ?? 0;
        words[word] = (words[word] & keep) | (dice.word() & (wider?.[word] ?? ~0) & ~keep);
      }
    });
  }
}
