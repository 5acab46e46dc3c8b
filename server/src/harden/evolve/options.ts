import { Refusal } from '../../netlist/problem.ts';
import { BUDGET, LOGIC_BUDGET, numberOf, type OptionValues, type SchemeOption, textOption } from '../scheme.ts';
import { parseValues } from './workload.ts';

export const DEFAULT_SIZE = 2;
export const DEFAULT_POPULATION = 20;
const MAX_SIZE = 4;
const MAX_POPULATION = 10_000;
const MAX_WINDOW = 1000;

export const OBJECTIVE: SchemeOption = {
  key: 'objective',
  value: ['errors', 'pfault'],
  help: 'what to lower: the count of errors, or the share of testable faults, which is no gain in reliability (default: errors)',
};
export const CONSTRAINTS: SchemeOption = {
  key: 'constraints',
  value: ['frozen', 'free'],
  help: 'keep the gates and add a tail, or rewire them (default: free for errors, frozen for pfault)',
};
export const SIZE: SchemeOption = {
  key: 'size',
  value: 'number',
  help: `most gates, as a multiple of the original's (default: ${DEFAULT_SIZE})`,
};
export const GENERATIONS: SchemeOption = {
  key: 'generations',
  value: 'count',
  help: 'generations for each block (default: by its size)',
};
export const POPULATION: SchemeOption = {
  key: 'population',
  value: 'count',
  help: `circuits in a generation (default: ${DEFAULT_POPULATION})`,
};
export const WINDOW: SchemeOption = {
  key: 'window',
  value: 'count',
  help: 'evolve blocks of at most so many gates, and join them (default: only where the design is too large for one)',
};
export const OPERAND_VALUES: SchemeOption = {
  key: 'operandValues',
  value: 'name',
  help: 'count faults only on vectors where an input bus has one of these values, as in 0-15,255',
};
export const OPERAND_WIDTH: SchemeOption = {
  key: 'operandWidth',
  value: 'count',
  help: 'take the inputs in groups of so many as the buses, highest bit first',
};

export const EVOLVE_OPTIONS = [
  BUDGET,
  LOGIC_BUDGET,
  OBJECTIVE,
  CONSTRAINTS,
  SIZE,
  GENERATIONS,
  POPULATION,
  WINDOW,
  OPERAND_VALUES,
  OPERAND_WIDTH,
];

export function settleEvolve(values: OptionValues): OptionValues {
  for (const [option, least, most] of [
    [SIZE, 1, MAX_SIZE],
    [POPULATION, 2, MAX_POPULATION],
    [WINDOW, 2, MAX_WINDOW],
  ] as const) {
    const value = numberOf(values, option) ?? least;
    if (value < least || value > most)
      throw new Refusal(`--${option.key} must be from ${least} to ${most}, not ${value}`);
  }
  const operandValues = textOption(values, OPERAND_VALUES);
  if (operandValues !== undefined) parseValues(operandValues);
  else if (values[OPERAND_WIDTH.key] !== undefined) throw new Refusal('--operand-width needs --operand-values');
  const objective = textOption(values, OBJECTIVE) ?? 'errors';
  return { objective, constraints: objective === 'errors' ? 'free' : 'frozen', ...values };
}
