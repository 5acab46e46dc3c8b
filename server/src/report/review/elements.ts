import { type Outcome, OUTCOMES } from '../../analysis/campaign/follow.ts';
import { groupName } from '../../analysis/groups.ts';
import { type Interval, proportionInterval, sum } from '../../analysis/intervals.ts';
import { figuresOf, intervalsOf } from '../../analysis/susceptibility.ts';
import { listed } from '../../engines/lists.ts';
import { Kind } from '../../netlist/kind.ts';
import { kindOf, siteLabel, spanOf } from '../../netlist/netlist.ts';
import type { Span } from '../../netlist/source.ts';
import type { Instance } from '../../netlist/symbols.ts';
import type { Site } from '../../prove/upsets/question.ts';
import { oppositeCopies } from '../../prove/verify/edges.ts';
import type { Status } from '../../prove/verify/verify.ts';
import { hidesStorage } from '../../verilog/rtl/notes.ts';
import type { Review } from './review.ts';

// The figures of each site, and of sites together. The page and the sheet both take them from here.

/** It has no interval if it is exact. */
export interface Figure {
  readonly value: number;
  readonly interval?: Interval;
}

/** How many injections ended in each way. */
export type Counts = Readonly<Record<Outcome, number>>;

export interface Element {
  readonly node: number;
  readonly name: string;
  readonly kind: string;
  readonly isStored: boolean;
  /** Its register, or the net that its logic drives. */
  readonly group: string;
  /** The module instances around it, innermost first. */
  readonly instances: readonly Instance[];
  readonly span: Span;
  readonly share: Figure;
  readonly observability: Figure;
  /** Absent if the campaign did not strike it. */
  readonly counts?: Counts;
  /** Absent if no proof asked about it. */
  readonly proof?: Status;
}

/** Largest share first. */
export function elementsOf(review: Review): Element[] {
  const { design, susceptibility } = review;
  const { netlist, symbols } = design;
  const [counts, proofs] = [countsByNode(review), proofsByNode(review)];
  const around: Instance[][] = [];
  for (const instance of symbols.instances)
    around.push([...(instance.module ? [instance] : []), ...(instance.parent < 0 ? [] : around[instance.parent])]);
  return Array.from(susceptibility.ranked, (node): Element => {
    const [values, intervals] = [figuresOf(susceptibility, node), intervalsOf(susceptibility, node)];
    return {
      node,
      name: netlist.names[node],
      kind: siteLabel(netlist, node),
      isStored: kindOf(netlist, node) === Kind.FlipFlop,
      group: groupName(netlist, node),
      instances: around[symbols.instanceOf[node]] ?? [],
      span: spanOf(netlist, node),
      share: { value: values.susceptibility, interval: intervals?.susceptibility },
      observability: { value: values.observability, interval: intervals?.observability },
      counts: counts.get(node),
      proof: proofs.get(node),
    };
  });
}

function countsWith(countOf: (outcome: Outcome, at: number) => number): Counts {
  return Object.fromEntries(OUTCOMES.map((outcome, at) => [outcome, countOf(outcome, at)])) as Counts;
}

function countsByNode({ campaign }: Review): Map<number, Counts> {
  return new Map(
    campaign?.nodes.map((node, fault) => [
      node,
      countsWith((_, at) => campaign.tally.counts[OUTCOMES.length * fault + at]),
    ]),
  );
}

/** A site that no run broke is proved only if nothing would have kept the whole from being proved. */
function proofsByNode({ design, verification }: Review): Map<number, Status> {
  if (!verification) return new Map();
  const { subject, sites, undecided, vulnerable, copies, singleUpset, noFalseAlarm } = verification;
  const isInDoubt =
    singleUpset?.status !== 'proved' &&
    (design.simplifications.some(hidesStorage) ||
      oppositeCopies(subject.design, copies) !== undefined ||
      (noFalseAlarm !== undefined && noFalseAlarm.status !== 'proved'));
  const all = (some: readonly Site[], status: Status): [number, Status][] =>
    some.flatMap(({ nodes }) => nodes.map((node): [number, Status] => [node, status]));
  return new Map([
    ...all(sites, isInDoubt ? 'undecided' : 'proved'),
    ...all(undecided, 'undecided'),
    ...all(vulnerable, 'refuted'),
  ]);
}

/** Nothing if none of them was struck. */
export function countsOf(elements: readonly Element[]): Counts | undefined {
  const struck = elements.flatMap(({ counts }) => counts ?? []);
  return struck.length > 0 ? countsWith((outcome) => sum(struck.map((counts) => counts[outcome]))) : undefined;
}

export function injectionsOf(counts: Counts): number {
  return sum(Object.values(counts));
}

/** The faults of one run share its inputs, so only the runs count as independent trials. */
export function outcomeOf({ campaign }: Review, counts: Counts, outcome: Outcome): Figure {
  const value = counts[outcome] / injectionsOf(counts);
  const { exact = true, runs = 0 } = campaign?.summary.sampling ?? {};
  return { value, interval: exact ? undefined : proportionInterval(value * runs, runs) };
}

export interface Gathering {
  readonly name: string;
  readonly elements: readonly Element[];
  readonly share: Figure;
  readonly counts?: Counts;
}

/**
 * The elements under each of their names, largest share first. The ends of an interval are the sums of the sites' ends,
 * which holds however they are correlated. All shares add up to 1, so those of the other sites bound it too.
 */
export function gathered(all: readonly Element[], namesOf: (element: Element) => Iterable<string>): Gathering[] {
  const byName = new Map<string, Element[]>();
  for (const element of all) for (const name of namesOf(element)) listed(byName, name).push(element);
  const endsOf = (elements: readonly Element[]): number[] =>
    [0, 1].map((end) => sum(elements.map(({ share }) => share.interval?.[end] ?? share.value)));
  const [allLow, allHigh] = endsOf(all);
  const hasFailures = all.some(({ share }) => share.value > 0);
  return Array.from(byName, ([name, elements]): Gathering => {
    const counts = countsOf(elements);
    if (elements.length === all.length) return { name, elements, counts, share: { value: Number(hasFailures) } };
    const value = Math.min(1, sum(elements.map(({ share }) => share.value)));
    const [low, high] = endsOf(elements);
    const interval: Interval = [
      Math.min(value, Math.max(low, 1 - (allHigh - high))),
      Math.max(value, Math.min(high, 1 - (allLow - low))),
    ];
    return { name, elements, counts, share: { value, interval: elements[0].share.interval && interval } };
  }).sort((a, b) => b.share.value - a.share.value);
}

/** Those with the most undetected upsets first. */
export function registersOf(all: readonly Element[]): Gathering[] {
  return gathered(all, ({ isStored, group }) => (isStored ? [group] : [])).sort(
    (a, b) => (b.counts?.failed ?? 0) - (a.counts?.failed ?? 0),
  );
}

/** Those in which some upsets were still stored at the end, the most first. */
export function byStored(registers: readonly Gathering[]): Gathering[] {
  const stored = ({ counts }: Gathering): number => counts?.latent ?? 0;
  return registers.filter(stored).sort((a, b) => stored(b) - stored(a));
}
