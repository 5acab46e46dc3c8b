import type { Work } from '../../engines/work.ts';
import { paretoFront } from '../pareto.ts';
import type { Arena, Member } from './arena.ts';
import { type Circuit, withoutSpares } from './circuit.ts';
import type { Dice } from '../../engines/random.ts';
import { crossed, mutated, type Rules, withSpares } from './mutate.ts';
import type { Fitness } from './objective.ts';
import { rewired } from './rewire.ts';

/** The share of the population that flies in a generation, and the share that is abandoned. */
const TURNOVER = 0.3;
const TOURNAMENT = 3;
/** So often, a flight is blind and not a rewiring. */
const BLIND_ODDS = 4;
/** By how many faults a child may typically be worse than its parent at first. It falls to none. */
const FIRST_TOLERANCE = 0.15;
const GENERATIONS_PER_POLL = 64;
const POLLS_PER_REPORT = 16;

export interface Search {
  readonly arena: Arena;
  readonly rules: Rules;
  readonly fitness: Fitness;
  readonly spares: number;
  readonly areaLimit: number;
  readonly population: number;
  readonly generations: number;
  /** Says what is being evolved. */
  readonly title: string;
}

interface Ranked extends Member {
  readonly cost: number;
}

/**
 * Cuckoo search with genetic replacement. Gives the circuits that no other beats in both area and cost, smallest
 * first, so the last is the fittest. Each has the block's function.
 */
export async function evolveBlock(search: Search, dice: Dice, work: Work): Promise<Circuit[]> {
  const { arena, rules, fitness, spares, areaLimit, generations } = search;
  const seed: Ranked = { ...arena.seed, cost: fitness.cost(arena.seed.score) };
  if (rules.readable.length === 0) return [seed.circuit];
  const archive = new Map([[seed.score.area, seed]]);
  const ranked = (circuit: Circuit, parent: Member): Ranked | undefined => {
    const member = arena.judge(circuit, areaLimit, parent);
    if (!member) return undefined;
    const { score } = member;
    const { area } = score;
    const child = { circuit, score, cost: fitness.cost(score) };
    if (child.cost < (archive.get(area) ?? seed).cost && fitness.isAcceptable(score)) archive.set(area, child);
    return child;
  };
  const members = Array.from({ length: search.population }, () => ({
    ...seed,
    circuit: withSpares(seed.circuit, spares, rules, dice),
  }));
  const turnover = Math.ceil(TURNOVER * members.length);

  for (let generation = 0; generation < generations; generation++) {
    if (generation % GENERATIONS_PER_POLL === 0 && (await work.shouldWrapUp())) break;
    if (generation % (GENERATIONS_PER_POLL * POLLS_PER_REPORT) === 0)
      work.step(`${search.title}: generation ${generation} of ${generations}`);
    const tolerance = FIRST_TOLERANCE * (1 - generation / generations);
    for (let flight = 0; flight < turnover; flight++) {
      const at = dice.below(members.length);
      const { circuit, cost } = members[at];
      const flown = dice.oneIn(BLIND_ODDS)
        ? mutated(circuit, rules, dice)
        : rewired(circuit, rules, arena.exhaustive, dice);
      const child = ranked(flown, members[at]);
      if (child && child.cost <= cost - tolerance * Math.log(dice.fraction())) members[at] = child;
    }
    members.sort((a, b) => a.cost - b.cost);
    for (let at = members.length - 1; at >= Math.max(1, members.length - turnover); at--) {
      const entrants = Array.from({ length: TOURNAMENT }, () => 1 + dice.below(members.length - 1));
      const mate = members[Math.min(...entrants)];
      const child = ranked(mutated(crossed(members[0].circuit, mate.circuit, rules, dice), rules, dice), mate);
      if (child) members[at] = child;
    }
  }
  return unbeaten([...archive.values()]).map(({ circuit }) => withoutSpares(circuit));
}

export function unbeaten<Point extends Pick<Ranked, 'score' | 'cost'>>(points: readonly Point[]): Point[] {
  return paretoFront(
    points,
    ({ score }) => score.area,
    ({ cost }) => cost,
  );
}
