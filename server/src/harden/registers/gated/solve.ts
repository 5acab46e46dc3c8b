import { sum } from '../../../analysis/intervals.ts';
import { COSTS, isPaid, type Pairing, type Problem } from './pairings.ts';

/** The knapsack keeps one choice for each of so many slices of the budget, with its exact cost. */
const SLICES = 1024;
const SLACK = 1e-9;
const PRICE_ROUNDS = 14;
/** The search over sets of built predicates stops after about so many steps of the knapsack. */
const MOST_STEPS = 3e7;

export interface Solution {
  /** For each unit. */
  readonly chosen: readonly (Pairing | undefined)[];
  readonly power: number;
  readonly value: number;
}

export function solveAlwaysOn(problem: Problem, budget: number): Solution {
  return knapsack(problem, (predicate) => predicate === 0, budget).solution;
}

/**
 * The most failures removed within a budget of power. It starts from the always-on optimum and from the predicates
 * that pay their way at some price of power. Then it adds, drops and swaps predicates while that helps.
 */
export function solveGated(problem: Problem, budget: number): Solution {
  const { predicates, pairings } = problem;
  let [best, steps] = [solveAlwaysOn(problem, budget), 0];
  const tried = new Set<string>();
  const attempt = (built: readonly number[]): boolean => {
    const key = built.toSorted().join();
    if (tried.has(key) || built.length * COSTS.and > budget) return false;
    tried.add(key);
    const isBuilt = new Set(built);
    const found = knapsack(
      problem,
      (predicate) => !isPaid(predicates[predicate]) || isBuilt.has(predicate),
      budget - built.length * COSTS.and,
    );
    steps += found.steps;
    const isBetter =
      found.solution.value > best.value + SLACK ||
      (found.solution.value > best.value - SLACK && found.solution.power < best.power - SLACK);
    if (isBetter) best = found.solution;
    return isBetter;
  };
  attempt([]);
  let [low, high] = [1e-6, 1 / COSTS.off];
  const nearest: number[][] = [];
  for (let round = 0; round < PRICE_ROUNDS; round++) {
    const price = Math.sqrt(low * high);
    const { built, power } = atPrice(problem, price);
    if (power > budget) [low, nearest[0]] = [price, built];
    else [high, nearest[1]] = [price, built];
  }
  nearest.forEach(attempt);
  const paid = [...new Set(pairings.flat().map(({ predicate }) => predicate))].filter((predicate) =>
    isPaid(predicates[predicate]),
  );
  for (let hasRisen = true; hasRisen && steps < MOST_STEPS;) {
    const built = builtIn(problem, best.chosen);
    const bases = [built, ...built.map((dropped) => built.filter((other) => other !== dropped))];
    const mayTry = (set: readonly number[]): boolean => steps < MOST_STEPS && attempt(set);
    hasRisen =
      bases.some(mayTry) ||
      bases.some((base) => paid.some((added) => !built.includes(added) && mayTry([...base, added])));
  }
  return best;
}

function builtIn({ predicates }: Problem, chosen: Solution['chosen']): number[] {
  return [
    ...new Set(
      chosen.flatMap((pairing) => (pairing && isPaid(predicates[pairing.predicate]) ? [pairing.predicate] : [])),
    ),
  ];
}

function solutionOf(problem: Problem, chosen: Solution['chosen']): Solution {
  const power = sum(chosen.map((pairing) => pairing?.power ?? 0)) + COSTS.and * builtIn(problem, chosen).length;
  return { chosen, power, value: sum(chosen.map((pairing) => pairing?.value ?? 0)) };
}

/** Builds, best first, each predicate whose users gain more from it than it costs. */
function atPrice(problem: Problem, price: number): { built: number[]; power: number } {
  const { predicates, pairings } = problem;
  const profit = (pairing?: Pairing): number => (pairing ? pairing.value - price * pairing.power : 0);
  const chosen: (Pairing | undefined)[] = pairings.map(() => undefined);
  const users = predicates.map((): { unit: number; pairing: Pairing }[] => []);
  pairings.forEach((own, unit) =>
    own.forEach((pairing) => profit(pairing) > 0 && users[pairing.predicate].push({ unit, pairing })),
  );
  const gainOf = (predicate: number): number =>
    sum(users[predicate].map(({ unit, pairing }) => Math.max(0, profit(pairing) - profit(chosen[unit]))));
  const take = (predicate: number): void => {
    for (const { unit, pairing } of users[predicate])
      if (profit(pairing) > profit(chosen[unit])) chosen[unit] = pairing;
  };
  predicates.forEach((predicate, at) => isPaid(predicate) || take(at));
  const gains = predicates.map((_, at) => gainOf(at));
  for (const predicate of [...gains.keys()].sort((a, b) => gains[b] - gains[a]))
    if (gainOf(predicate) > price * COSTS.and) take(predicate);
  return { built: builtIn(problem, chosen), power: solutionOf(problem, chosen).power };
}

/** At most one pairing for each unit. */
function knapsack(
  problem: Problem,
  isAllowed: (predicate: number) => boolean,
  budget: number,
): { solution: Solution; steps: number } {
  const options = problem.pairings.map((own) => own.filter(({ predicate }) => isAllowed(predicate)));
  let [values, powers] = [new Float64Array(SLICES + 1).fill(-1, 1), new Float64Array(SLICES + 1)];
  let steps = 0;
  const trail = options.map((own) => {
    const [nextValues, nextPowers] = [values.slice(), powers.slice()];
    const [from, taken] = [Int16Array.from(values, (_, slice) => slice), new Int32Array(SLICES + 1).fill(-1)];
    for (let slice = 0, most = -1; slice <= SLICES; slice++) {
      if (values[slice] <= most) continue;
      most = values[slice];
      for (let at = 0; at < own.length && powers[slice] + own[at].power <= budget + SLACK; at++, steps++) {
        const [power, value] = [powers[slice] + own[at].power, values[slice] + own[at].value];
        const to = Math.min(SLICES, Math.ceil((power / budget) * SLICES));
        if (value > nextValues[to]) [nextValues[to], nextPowers[to], from[to], taken[to]] = [value, power, slice, at];
      }
    }
    [values, powers, steps] = [nextValues, nextPowers, steps + SLICES];
    return { from, taken };
  });
  const most = Math.max(...values);
  let slice = values.findIndex((value) => value > most - SLACK);
  const chosen: (Pairing | undefined)[] = [];
  for (let unit = options.length - 1; unit >= 0; slice = trail[unit--].from[slice])
    chosen[unit] = trail[unit].taken[slice] < 0 ? undefined : options[unit][trail[unit].taken[slice]];
  return { solution: solutionOf(problem, chosen), steps };
}
