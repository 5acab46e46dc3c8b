import { Aig } from '../../../engines/aig/aig.ts';
import type { Verdict } from '../../verdict.ts';
import { type Bench, firstFailure, proved } from '../bench.ts';
import { type Bus, freeBus, Instance } from '../instance.ts';
import { not, partsOf, Words } from './words.ts';

export const WORD = 32;
export const LANES = 4;
/** The top of the first word's exponent in a shared entry. INT-FP has 0000, 0001 or 1111 there: two flips away. */
export const MARKER = 0b0110;
export const MARKER_BITS = 4;

/** An entry of the register file. */
export interface Entry {
  /** The bits at the top of each word that lie in robust cells. */
  readonly robust: number;
  /** The upper bits that the words must share, for all else to fit in those cells. */
  readonly prefix: number;
  /** Of each state bit. */
  readonly copies: 1 | 3;
}

export async function proveEntry(bench: Bench, stem: string, { robust, prefix, copies }: Entry): Promise<Verdict> {
  const aig = new Aig();
  const words = new Words(aig);
  const [data, [isDouble, isIntFp]] = [freeBus(aig, LANES * WORD), freeBus(aig, 2)];
  const [{ netlist: encoding }, { netlist: decoding }] = [
    await bench.read(`${stem}_encode`),
    await bench.read(`${stem}_decode`),
  ];
  const encoder = new Instance(aig, encoding, { data, is_double: isDouble, is_int_fp: isIntFp });
  const stored = { robust: encoder.bus('robust'), plain: encoder.bus('plain'), state: encoder.bus('state') };
  const readBack = (changed: Partial<Record<keyof typeof stored, Bus>>): { data: Bus; flags: Bus } => {
    const decoder = new Instance(aig, decoding, { ...stored, ...changed });
    return { data: decoder.bus('data'), flags: ['is_double', 'is_int_fp', 'shared'].map((port) => decoder.bit(port)) };
  };
  const lanes = partsOf(data, LANES);
  const isAlike = lanes.map((word) => words.equal(word.slice(-prefix), lanes[0].slice(-prefix)));
  const isShared = words.and(not(isDouble), not(isIntFp), ...isAlike);
  const flags = [isDouble, isIntFp, isShared];
  const isWhole = (read: { data: Bus; flags: Bus }): number =>
    words.equal([...read.data, ...read.flags], [...data, ...flags]);
  const struck = readBack({ plain: freeBus(aig, stored.plain.length) });
  const keepsTops = (count: number): number => {
    const [now, before] = [struck.data, data].map((bus) =>
      partsOf(bus, count).flatMap((part) => part.slice((-robust * LANES) / count)),
    );
    return words.equal(now, before);
  };
  const stateFlips =
    copies > 1 ? stored.state.map((bit, at) => readBack({ state: stored.state.with(at, not(bit)) })) : [];
  const faults = {
    'an entry does not come back': not(isWhole(readBack({}))),
    'a flip in a plain cell changes the kind of the entry': not(words.equal(struck.flags, flags)),
    'a flip in a plain cell changes a shared entry': words.and(isShared, not(isWhole(struck))),
    'a flip in a plain cell reaches the top of a word': words.and(not(isDouble), not(keepsTops(LANES))),
    'a flip in a plain cell reaches the top of a double': words.and(isDouble, not(keepsTops(LANES / 2))),
    'a flip of one state bit changes what is read': words.or(...stateFlips.map((read) => not(isWhole(read)))),
  };
  const isMistaken = words.and(isIntFp, not(isDouble), words.equal(lanes[0].slice(-1 - MARKER_BITS, -1), MARKER));
  const goals = Object.entries(faults).map(([failure, fault]) => ({
    failure,
    violated: words.and(fault, not(isMistaken)),
  }));
  return (
    (await firstFailure(aig, goals, bench)) ??
    proved(
      [
        `${stem}_decode gives back the data, is_double and is_int_fp that ${stem}_encode was given`,
        `shared is high exactly when both flags were low and the four words agree in their top ${prefix} bits; then no flips in plain change the data`,
        `no flips in plain change the flags, the top ${robust} bits of a word, or the top ${2 * robust} bits of a double`,
        ...(copies > 1 ? ['no single flip in state changes what is read'] : []),
      ],
      [
        `with is_int_fp, bits 30 to 27 of data are not ${MARKER.toString(2).padStart(MARKER_BITS, '0')}; redoubt generate int-fp proves that of its words`,
      ],
    )
  );
}
