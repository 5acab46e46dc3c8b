import { type Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { anyOf } from '../../engines/aig/words.ts';
import { isConstant } from '../../netlist/kind.ts';
import { type Graph, kindOf } from '../../netlist/netlist.ts';
import { settled } from '../sequential/frame.ts';
import { type Decoder, type Effect, present } from './storage.ts';

/** The data and checks that an upset can change. */
export function inputsOf(design: Graph, { data, checks }: Decoder): number[] {
  return present(data, checks).filter((node) => !isConstant(kindOf(design, node)));
}

/** The checks that decoders expect for some data. One that none of them reads has no value. */
export function encoded(
  aig: Aig,
  design: Graph,
  decoders: readonly Decoder[],
  data: readonly number[],
): (number | undefined)[] {
  const cycles = decoders.map(
    (decoder) =>
      new Cycle(
        aig,
        design,
        () => aig.input(),
        decoder.data.flatMap((node, bit) => (node === undefined ? [] : [[node, data[bit]] as const])),
      ),
  );
  return (decoders.at(0)?.expected ?? []).map((_, bit) => {
    const at = decoders.findIndex(({ expected }) => expected[bit] !== undefined);
    return at < 0 ? undefined : cycles[at].at(decoders[at].expected[bit] as number);
  });
}

/**
 * Literals that are all false if a decoder, cut out of the design, has its effect on any data. Each wrong bit is a
 * case of its own: an inversion passes through the XORs of an and-inverter graph, so most cases fold to a constant.
 */
export function decoderFaults(aig: Aig, design: Graph, decoder: Decoder, effect: Effect): number[] {
  const { alarmAt, correctedPairs } = effect;
  const { data, checks, valid, expected, corrected = [], error } = decoder;
  const inputs = inputsOf(design, decoder);
  if (new Set(present(inputs, [valid])).size < inputs.length + Number(valid !== undefined)) return [TRUE];
  const free = settled(() => aig.input());
  const cycleWith = (values: Iterable<readonly [number, number]>, isValid = TRUE): Cycle =>
    new Cycle(aig, design, free, [...values, ...(valid === undefined ? [] : [[valid, isValid] as const])]);
  const arbitrary = new Map(inputs.map((node) => [node, free(node)]));
  const [plain, codeword] = [cycleWith(arbitrary), new Map(arbitrary)];
  checks.forEach((node, bit) => {
    if (node !== undefined && arbitrary.has(node) && expected[bit] !== undefined)
      codeword.set(node, plain.at(expected[bit]));
  });
  const flipped = (...nodes: number[]): Cycle =>
    cycleWith(Array.from(codeword, ([node, literal]) => [node, literal ^ Number(nodes.includes(node))]));
  const isRaised = (cycle: Cycle): number => (error === undefined ? FALSE : cycle.at(error));
  const isWrong = (cycle: Cycle, raised: number): number =>
    anyOf(aig, [
      isRaised(cycle) ^ raised,
      ...corrected.map((node, bit) => {
        const given = data[bit];
        return node === undefined ? FALSE : given === undefined ? TRUE : aig.xor(cycle.at(node), plain.at(given));
      }),
    ]);
  const mended = (...nodes: number[]): number => isWrong(flipped(...nodes), alarmAt === 1 ? TRUE : FALSE);
  const flagged = (...nodes: number[]): number => isRaised(flipped(...nodes)) ^ 1;
  const doubles = (): number[] => {
    if (correctedPairs === undefined)
      return (alarmAt === 2 ? inputs : []).flatMap((node, at) =>
        inputs.slice(0, at).map((other) => flagged(node, other)),
      );
    const stored = [...data, ...checks].map((node) => (node !== undefined && arbitrary.has(node) ? node : undefined));
    const mendable = correctedPairs === Infinity ? Infinity : Math.min(correctedPairs, data.length);
    return stored.flatMap((_, at) => {
      const pair = present(stored.slice(at, at + 2));
      return pair.length < 2 ? [] : (at < mendable ? mended : flagged)(...pair);
    });
  };
  const faults = [
    isWrong(flipped(), FALSE),
    valid === undefined ? FALSE : isWrong(cycleWith(arbitrary, FALSE), FALSE),
    ...inputs.map((node) => mended(node)),
    ...doubles(),
  ];
  return faults.filter((literal) => literal !== FALSE);
}
