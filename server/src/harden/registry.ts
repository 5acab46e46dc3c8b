import { suggestion } from '../formats/suggest.ts';
import { Refusal } from '../netlist/problem.ts';
import { assertions } from './assertions/assertions.ts';
import { atmr } from './atmr/atmr.ts';
import { duplicate } from './duplicate.ts';
import { evolve } from './evolve/evolve.ts';
import { MACHINE_SCHEMES, type MachineScheme } from './fsm/schemes.ts';
import { implications } from './implications/implications.ts';
import { parity } from './parity/parity.ts';
import { partialDuplicate } from './partial-duplicate/partial-duplicate.ts';
import { partialMask } from './partial-mask/partial-mask.ts';
import { REGISTER_SCHEMES, type RegisterScheme } from './registers/schemes.ts';
import { residue } from './residue/residue.ts';
import type { Scheme, SchemeBase } from './scheme.ts';
import { timedParity, type TimedScheme } from './timed/timed-parity.ts';
import { tmr } from './tmr.ts';

export const DESIGN_SCHEMES: readonly Scheme[] = [
  atmr,
  tmr,
  partialMask,
  evolve,
  duplicate,
  partialDuplicate,
  parity,
  implications,
  assertions,
  residue,
];
export const SCHEMES: readonly (Scheme | MachineScheme | RegisterScheme | TimedScheme)[] = [
  ...DESIGN_SCHEMES,
  ...MACHINE_SCHEMES,
  ...REGISTER_SCHEMES,
  timedParity,
];

export function schemeNamed<Found extends SchemeBase>(name: string, schemes: readonly Found[]): Found {
  const scheme = schemes.find((candidate) => candidate.name === name);
  const names = schemes.map((known) => known.name);
  if (!scheme)
    throw new Refusal(`unknown scheme '${name}'; the schemes are ${names.join(', ')}${suggestion(name, names)}`);
  return scheme;
}
