import { scramble } from '../../engines/random.ts';
import { ListTable } from './lists.ts';
import { bundlesOf, exactSets, PathSets } from './paths.ts';
import type { Strike } from './strikes.ts';
import type { UpsetTable } from './upset-table.ts';

/** How often the upset of some endpoints is a failure. */
export interface Chances {
  /** By endpoint, where it is upset alone. */
  readonly alone: Float64Array;
  /** For some larger sets, by their endpoints with commas between. Any other always fails, unless it raises the alarm. */
  readonly together: ReadonlyMap<string, number>;
  /** The endpoints of the alarm. Of two rails, one alone raises it. */
  readonly alarms: readonly number[];
}

/** Strikes with the same thresholds share their outcomes. */
export interface Shape extends Omit<Strike, 'rate'> {
  readonly index: number;
}

/** What strikes of one shape do on one set of paths, for a rate of 1. */
export interface Outcome {
  readonly split: Split;
  readonly captured: number;
  readonly failing: number;
  /** The rate that it has had so far. */
  rate: number;
}

/** The choices of bundles that are upset together, and the share of the strikes for each. */
interface Split {
  readonly choices: readonly number[];
  readonly shares: readonly number[];
}

/** The delays of the bundles. Sets of paths that differ only in their endpoints have the same, and most do. */
interface Pattern {
  readonly paths: readonly number[];
  readonly choices: ListTable;
  /** By shape. */
  readonly splits: (Split | undefined)[];
}

/** One set of paths. */
interface Reach {
  readonly bundles: readonly (readonly number[])[];
  /** By bundle, the sum of its endpoints' hashes, and the alarm's rails among them. */
  readonly hashes: readonly number[];
  readonly rails: readonly number[];
  readonly pattern: Pattern;
  /** By choice, and by shape. */
  readonly chances: (number | undefined)[];
  readonly outcomes: (Outcome | undefined)[];
}

const hashOf = (endpoints: readonly number[]): number =>
  endpoints.reduce((hash, endpoint) => (hash + scramble(endpoint + 1)) | 0, 0);

/** Remembers what strikes come to on each set of paths. */
export class Outcomes {
  readonly paths = new PathSets();
  /** About so many steps it has taken, and so many numbers it holds beside the paths. */
  work = 0;
  kept = 0;
  private readonly reaches: (Reach | undefined)[] = [];
  private readonly patternTable = new ListTable();
  private readonly patterns: Pattern[] = [];
  private readonly listedHashes: ReadonlySet<number>;

  constructor(
    private readonly steps: number,
    private readonly chances: Chances,
  ) {
    this.listedHashes = new Set(Array.from(chances.together.keys(), (key) => hashOf(key.split(',').map(Number))));
  }

  of(set: number, shape: Shape): Outcome {
    const reach = this.reaches[set] ?? this.newReach(set);
    return (reach.outcomes[shape.index] ??= this.newOutcome(reach, shape));
  }

  /** Hands over the rates that the outcomes have had. */
  addTo(upsets: UpsetTable): void {
    for (const reach of this.reaches) {
      if (!reach) continue;
      const rates: number[] = [];
      reach.outcomes.forEach((outcome) => {
        const { split, rate } = outcome as Outcome;
        split.choices.forEach((choice, at) => (rates[choice] = (rates[choice] ?? 0) + rate * split.shares[at]));
      });
      rates.forEach((rate, choice) => {
        const chosen = reach.pattern.choices.lists[choice];
        const size = chosen.reduce((total, bundle) => total + reach.bundles[bundle].length, 0);
        upsets.add(size, rate, reach.chances[choice] as number, () => endpointsIn(reach, chosen));
      });
    }
  }

  private newReach(set: number): Reach {
    const own = this.paths.table.lists[set];
    const { bundles, paths } = bundlesOf(own);
    const pattern = (this.patterns[this.patternTable.indexOf(paths)] ??= {
      paths,
      choices: new ListTable(),
      splits: [],
    });
    const rails = bundles.map((bundle) => this.chances.alarms.filter((rail) => bundle.includes(rail)).length);
    this.work += 8 * own.length;
    this.kept += 40 + 2 * own.length + 8 * bundles.length;
    while (this.reaches.length < set) this.reaches.push(undefined);
    return (this.reaches[set] = { bundles, hashes: bundles.map(hashOf), rails, pattern, chances: [], outcomes: [] });
  }

  private newOutcome(reach: Reach, shape: Shape): Outcome {
    const split = (reach.pattern.splits[shape.index] ??= this.newSplit(reach.pattern, shape));
    let [captured, failing] = [0, 0];
    split.choices.forEach((choice, at) => {
      captured += split.shares[at];
      failing += split.shares[at] * (reach.chances[choice] ??= this.chanceOf(reach, choice));
    });
    this.work += 4 * split.choices.length;
    this.kept += 16 + split.choices.length;
    return { split, captured, failing, rate: 0 };
  }

  private newSplit({ paths, choices }: Pattern, shape: Shape): Split {
    const shares = new Map<number, number>();
    const before = choices.size;
    exactSets(paths, shape, this.steps, (bundles, share) => {
      const choice = choices.indexOf(bundles);
      shares.set(choice, (shares.get(choice) ?? 0) + share);
      this.work += 4 * bundles.length;
    });
    this.work += 4 * paths.length * shape.thresholds.length;
    this.kept += 8 * shares.size + choices.size - before;
    return { choices: [...shares.keys()], shares: [...shares.values()] };
  }

  private chanceOf(reach: Reach, choice: number): number {
    const chosen = reach.pattern.choices.lists[choice];
    const first = reach.bundles[chosen[0]];
    if (chosen.length === 1 && first.length === 1) return this.chances.alone[first[0]];
    let [hash, rails] = [0, 0];
    for (const bundle of chosen) {
      hash = (hash + reach.hashes[bundle]) | 0;
      rails += reach.rails[bundle];
    }
    if (rails === 1) return 0;
    return this.listedHashes.has(hash) ? (this.chances.together.get(endpointsIn(reach, chosen).join()) ?? 1) : 1;
  }
}

function endpointsIn({ bundles }: Reach, chosen: readonly number[]): number[] {
  const endpoints: number[] = [];
  for (const bundle of chosen) for (const endpoint of bundles[bundle]) endpoints.push(endpoint);
  return endpoints.sort((a, b) => a - b);
}
