import { FALSE, TRUE } from '../../engines/aig/aig.ts';
import { Kind } from '../../netlist/kind.ts';
import { DESIGN, ORIGINAL } from '../sequential/protection.ts';
import type { Property } from '../sequential/safety.ts';
import { present, type Storage } from './storage.ts';

/** The other claims hold while a cell's pin is high. These tie that pin to the condition that the user is told. */
export function enableProperties({ original, copies, stores, enables = [] }: Storage): Property[] {
  const kept = new Set(copies.values());
  const decoderOf = new Map(
    stores.flatMap(({ words, decoders }) =>
      words.flatMap(({ data }, at) => present(data).map((node) => [copies.get(node), decoders.at(at)] as const)),
    ),
  );
  return enables.flatMap(({ flipFlops, literals }) => {
    const own = flipFlops.filter((node) => kept.has(node));
    return Array.from(new Set(own.map((node) => decoderOf.get(node))), (decoder): Property => {
      const guarded = own.find((node) => decoderOf.get(node) === decoder) as number;
      return {
        failure: `the cell of '${original.names[guarded]}' is off while its enable holds`,
        violated(frame) {
          const isOn = decoder?.valid === undefined ? (decoder ? TRUE : FALSE) : frame.at(DESIGN, decoder.valid);
          const holds = literals.map(({ node, value }) => frame.at(ORIGINAL, node) ^ value ^ 1);
          return frame.aig.gate(Kind.And, [...holds, isOn ^ 1]);
        },
      };
    });
  });
}
