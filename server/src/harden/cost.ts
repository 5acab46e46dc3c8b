import { areaOf } from '../netlist/measures.ts';
import type { Graph } from '../netlist/netlist.ts';
import { BUDGET, LOGIC_BUDGET, numberOf, type OptionValues } from './scheme.ts';

/** Added area as a fraction of the original's. */
export interface Cost {
  readonly overhead: number;
  /** Without the voters. */
  readonly logicOverhead: number;
}

export function costOf(original: Graph, hardened: Graph, voters: ReadonlySet<number>): Cost {
  const before = areaOf(original);
  return {
    overhead: (areaOf(hardened) - before) / before,
    logicOverhead: (areaOf(hardened, (node) => !voters.has(node)) - before) / before,
  };
}

export function isWithinBudget({ overhead, logicOverhead }: Cost, values: OptionValues): boolean {
  return (
    overhead <= (numberOf(values, BUDGET) ?? Infinity) / 100 &&
    logicOverhead <= (numberOf(values, LOGIC_BUDGET) ?? Infinity) / 100
  );
}

/** The most transistors that the budget lets a design of `area` gain. */
export function areaAllowed(area: number, values: OptionValues): number {
  const share = Math.min(...[BUDGET, LOGIC_BUDGET].map((budget) => numberOf(values, budget) ?? Infinity)) / 100;
  const added = Math.round(area * share);
  return added / area > share ? added - 1 : added;
}

/** The same options, with their budgets lower by `excess` of the original's area, and a little more. */
export function tightened(values: OptionValues, excess: number): OptionValues {
  const lower = [BUDGET, LOGIC_BUDGET].flatMap((option) => {
    const percent = numberOf(values, option);
    return percent === undefined ? [] : [[option.key, Math.max(0, percent - 100 * excess - 0.5)] as const];
  });
  return { ...values, ...Object.fromEntries(lower) };
}
