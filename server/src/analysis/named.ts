// Refusals for the nets and registers that the user names.
import { firstFew, suggestion } from '../formats/suggest.ts';
import { quoted } from '../formats/words.ts';
import type { NamedBit, NetLookup } from '../netlist/lookup.ts';
import { Refusal } from '../netlist/problem.ts';

export function bitsOfOption(lookup: NetLookup, option: string, name: string): NamedBit[] {
  const bits = lookup.bits(name);
  if (bits.length > 0) return bits;
  throw new Refusal(
    `${option}: there is no net ${quoted(name)} that affects an output${suggestion(name, lookup.names())}`,
  );
}

export function unknownRegister(name: string, registers: readonly string[]): Refusal {
  const known = `the design has ${firstFew(registers)}${suggestion(name, registers)}`;
  return new Refusal(`there is no register ${quoted(name)} that affects an output; ${known}`);
}

export function ambiguousRegister(name: string, matching: readonly string[]): Refusal {
  return new Refusal(`${quoted(name)} is ambiguous; name one of ${firstFew(matching)}`);
}
