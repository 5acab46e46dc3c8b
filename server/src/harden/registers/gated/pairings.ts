import type { Witnesses } from '../../../analysis/campaign/witness.ts';
import { onesIn } from '../../../engines/bits.ts';
import { rowWords } from '../../../netlist/workload.ts';
import { paretoFront } from '../../pareto.ts';
import type { Predicate, Unit } from '../workshop.ts';

/** Power, in that of one plain flip-flop: of a hardened cell that is on or off, and of an AND of two literals. */
export const COSTS = { on: 1.2, off: 0.1, and: 0.2 } as const;

/** For each unit, so many of its best literals are each joined with every other, and so many of those pairs are kept. */
const LITERALS_JOINED = 8;
const PAIRS_KEPT = 12;
/** The work of that is cut to about so many words. */
const MOST_WORDS = 4e8;

/** A unit under a predicate. */
export interface Pairing {
  /** An index into `Problem.predicates`. */
  readonly predicate: number;
  readonly power: number;
  /** The failures that it removes in a run, on average. */
  readonly value: number;
}

export interface Problem {
  /** The first always holds. */
  readonly predicates: readonly Predicate[];
  /** For each unit, cheapest first. None is beaten by one whose predicate is free. */
  readonly pairings: readonly (readonly Pairing[])[];
}

export function isPaid(predicate: Predicate): boolean {
  return predicate.length > 1;
}

/** The runs in which it holds. */
export function truthOf({ runs, values }: Witnesses, predicate: Predicate): Uint32Array {
  const truth = new Uint32Array(rowWords(runs)).fill(~0);
  if (runs % 32) truth[runs >> 5] = 2 ** (runs % 32) - 1;
  for (const { node, value } of predicate) values.get(node)?.forEach((word, at) => (truth[at] &= value ? word : ~word));
  return truth;
}

export function powerOf(bits: number, duty: number): number {
  return bits * (duty * COSTS.on + (1 - duty) * COSTS.off);
}

function common(a: Uint32Array, b: Uint32Array): number {
  let count = 0;
  for (let at = 0; at < a.length; at++) count += onesIn(a[at] & b[at]);
  return count;
}

/** The failures of a unit in each run as a binary number, so that they are counted a digit at a time. */
function digitsOf({ failures }: Witnesses, { flipFlops }: Unit): Uint32Array[] {
  const digits: Uint32Array[] = [];
  for (let carry of flipFlops.map((node) => failures.get(node) as Uint32Array)) {
    for (let place = 0; carry.some(Boolean); place++) {
      const digit = digits.at(place) ?? new Uint32Array(carry.length);
      digits[place] = carry.map((word, at) => word ^ digit[at]);
      carry = carry.map((word, at) => word & digit[at]);
    }
  }
  return digits;
}

interface Candidate {
  readonly predicate: Predicate;
  readonly truth: Uint32Array;
}

/** An upset changes any predicate that reads its own flip-flop, so those are left out. `bonus` favours a high duty, against overfitting. */
export function problemOf(witnesses: Witnesses, units: readonly Unit[], bonus = 0): Problem {
  const { runs, values } = witnesses;
  const candidateOf = (predicate: Predicate): Candidate => ({ predicate, truth: truthOf(witnesses, predicate) });
  const varies = ({ truth }: Candidate): boolean => common(truth, truth) % runs > 0;
  const literals = [...values.keys()]
    .flatMap((node) => ([1, 0] as const).map((value) => candidateOf([{ node, value }])))
    .filter(varies);
  const judges = units.map((unit) => {
    const [digits, own, switches] = [
      digitsOf(witnesses, unit),
      new Set(unit.flipFlops),
      unit.switches && new Set(unit.switches),
    ];
    return {
      mayRead: ({ predicate }: Candidate): boolean =>
        digits.length > 0 && predicate.every(({ node }) => !own.has(node) && (switches?.has(node) ?? true)),
      judge: ({ truth }: Pick<Candidate, 'truth'>): Omit<Pairing, 'predicate'> => {
        const duty = common(truth, truth) / runs;
        const value = digits.reduce((total, digit, place) => total + common(digit, truth) * 2 ** place, 0) / runs;
        return { power: powerOf(own.size, duty), value: value > 0 ? value + bonus * duty * own.size : 0 };
      },
    };
  });
  const joined = Math.min(
    LITERALS_JOINED,
    Math.ceil(MOST_WORDS / (units.length * literals.length * rowWords(runs) * 4)),
  );
  const pairs = new Map<string, Candidate>();
  const scratch = new Uint32Array(rowWords(runs));
  for (const { mayRead, judge } of judges) {
    const own = literals.filter(mayRead).map((literal) => ({ ...literal, ...judge(literal) }));
    // Of two literals that remove the same share of the failures for their power, the one that removes more goes first.
    const best = own.toSorted((a, b) => b.value ** 2 / b.power - a.value ** 2 / a.power).slice(0, joined);
    const found = best.flatMap((first) =>
      own.flatMap((second) => {
        if (first.predicate[0].node === second.predicate[0].node) return [];
        for (let at = 0; at < scratch.length; at++) scratch[at] = first.truth[at] & second.truth[at];
        return [{ first, second, ...judge({ truth: scratch }) }];
      }),
    );
    const front = unbeaten(found, own).sort((a, b) => b.value ** 2 / b.power - a.value ** 2 / a.power);
    for (const { first, second } of front.slice(0, PAIRS_KEPT)) {
      const predicate = [...first.predicate, ...second.predicate].sort((a, b) => a.node - b.node);
      pairs.set(JSON.stringify(predicate), candidateOf(predicate));
    }
  }
  const candidates = [candidateOf([]), ...literals, ...pairs.values()];
  const pairings = judges.map(({ mayRead, judge }) => {
    const all = candidates.flatMap((candidate, predicate) =>
      mayRead(candidate) ? [{ predicate, ...judge(candidate) }] : [],
    );
    const free = unbeaten(
      all.filter(({ predicate }) => predicate <= literals.length),
      [],
    );
    const paid = all.filter(
      ({ predicate, power, value }) =>
        predicate > literals.length && value > 0 && !free.some((other) => other.power <= power && other.value >= value),
    );
    // The plain cell stays among them, for the choice that has no other.
    return [...new Set([...free, ...paid, ...all.slice(0, 1)])].sort((a, b) => a.power - b.power);
  });
  return { predicates: candidates.map(({ predicate }) => predicate), pairings };
}

/** Those of `points` that remove more than all cheaper ones, and than all cheaper `rivals`. */
function unbeaten<Point extends Omit<Pairing, 'predicate'>>(
  points: readonly Point[],
  rivals: readonly Omit<Pairing, 'predicate'>[],
): Point[] {
  const isRival = new Set(rivals);
  const front = paretoFront(
    [{ power: 0, value: 0 }, ...rivals, ...points],
    ({ power }) => power,
    ({ value }) => -value,
  );
  return front.filter((point) => point.value > 0 && !isRival.has(point)) as Point[];
}
