import { Refusal } from '../netlist/problem.ts';
import { atmr } from './atmr/atmr.ts';
import type { Scheme } from './scheme.ts';
import { tmr } from './tmr.ts';

export const SCHEMES: readonly Scheme[] = [atmr, tmr];

export function schemeNamed(name: string): Scheme {
  const scheme = SCHEMES.find((candidate) => candidate.name === name);
  if (!scheme)
    throw new Refusal(`unknown scheme '${name}'; the schemes are ${SCHEMES.map((known) => known.name).join(', ')}`);
  return scheme;
}
