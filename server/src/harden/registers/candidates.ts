import { registerOf } from '../../analysis/campaign/faults.ts';
import { ambiguousRegister, unknownRegister } from '../../analysis/named.ts';
import { quoted } from '../../formats/words.ts';
import { Refusal } from '../../netlist/problem.ts';
import { type OptionValues, textOption } from '../scheme.ts';
import { REGISTERS, SYNCHRONISERS } from './schemes.ts';
import { synchronisersOf } from './synchronisers.ts';
import type { Obstacle, Unit, Workshop } from './workshop.ts';

const SYNCHRONISER = 'it looks like a synchroniser, whose copies could settle differently; --synchronisers takes it';

export interface LeftOut extends Obstacle {
  readonly name: string;
}

/** The units that a scheme may choose among. One that was asked for by name and cannot be had is refused. */
export function candidatesIn(
  { original, units }: Workshop,
  values: OptionValues,
): { units: Unit[]; leftOut: LeftOut[]; notes: string[] } {
  if (units.length === 0) throw new Refusal(`${quoted(original.name)} has no register that reaches an output`);
  const stages = synchronisersOf(original);
  const isSynchroniser = ({ flipFlops }: Unit): boolean => flipFlops.every((node) => stages.has(node));
  const names = textOption(values, REGISTERS)?.split(',');
  const wanted = names ? [...new Set(names.flatMap((name) => unitsNamed(units, name.trim())))] : units;
  const obstacleOf = (unit: Unit): Obstacle | undefined =>
    unit.obstacle ??
    (isSynchroniser(unit) && !names && !unit.isRequired && !values[SYNCHRONISERS.key]
      ? { why: SYNCHRONISER }
      : undefined);
  const leftOut = wanted.flatMap((unit) => {
    const obstacle = obstacleOf(unit);
    return obstacle ? [{ name: unit.name, why: obstacle.why, location: obstacle.location ?? unit.location }] : [];
  });
  if (leftOut.length > 0 && (names || leftOut.length === units.length))
    throw new Refusal(`cannot harden ${quoted(leftOut[0].name)}: ${leftOut[0].why}`, leftOut[0].location);
  const taken = wanted.filter((unit) => !obstacleOf(unit));
  const notes = taken
    .filter(isSynchroniser)
    .map(({ name }) => `${quoted(name)} looks like a synchroniser, whose copies may differ for a cycle with no upset`);
  return { units: taken, leftOut, notes };
}

function unitsNamed(units: readonly Unit[], name: string): Unit[] {
  const registersOf = (some: readonly Unit[]): string[] => [
    ...new Set(some.map((unit) => registerOf(unit.name).register)),
  ];
  const exact = units.filter((unit) => unit.name === name);
  const found = exact.length > 0 ? exact : units.filter(({ aliases }) => aliases.includes(name));
  if (found.length === 0) throw unknownRegister(name, registersOf(units));
  if (registersOf(found).length > 1) throw ambiguousRegister(name, registersOf(found));
  return found;
}
