import { Budget } from '../engines/model/budget.ts';
import { quoted } from '../formats/words.ts';
import { type BlockRequest, generate, type Generated } from '../generate/generate.ts';
import type { Generator } from '../generate/generator.ts';
import { GENERATORS } from '../generate/registry.ts';
import { Refusal } from '../netlist/problem.ts';
import type { Job } from './threads/job.ts';

export function generatorNamed(kind: string): Generator {
  const generator = GENERATORS.find(({ name }) => name === kind);
  if (generator) return generator;
  throw new Refusal(`there is no kind ${quoted(kind)}; there are ${GENERATORS.map(({ name }) => name).join(', ')}`);
}

/** It has no time limit, since the user can cancel it. */
export const generateJob: Job<BlockRequest & { readonly kind: string }, Generated> = {
  name: 'generate',
  run: ({ kind, ...request }, work) =>
    generate(generatorNamed(kind), request, work, new Budget(Infinity, () => work.shouldWrapUp())),
};
