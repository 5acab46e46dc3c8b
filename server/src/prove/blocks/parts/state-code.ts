import type { Bdd } from '../../../engines/bdd/bdd.ts';
import { type Edge, ONE, ZERO } from '../../../engines/bdd/nodes.ts';
import { constantBits } from '../../../engines/bits.ts';
import type { Verdict } from '../../verdict.ts';
import { type Bench, proved } from '../bench.ts';
import { anyOf, differ, onDiagrams, portsOf, tallies } from './diagrams.ts';

export interface StateCodeShape {
  readonly stem: string;
  readonly names: readonly string[];
  readonly distance: number;
  /** Of a state's number, and of its code. */
  readonly numberBits: number;
  readonly width: number;
}

/** How many wrong bits a code corrects. */
export function reachOf(distance: number): number {
  return (distance - 1) >> 1;
}

/** The code words are those that the encoder's text gives. The other modules are held to them. */
export function proveStateCode(shape: StateCodeShape, { read, budget }: Bench): Promise<Verdict> {
  const { stem, names, distance, numberBits, width } = shape;
  const reach = reachOf(distance);
  return onDiagrams([...Array(width).keys()], async (bdd, free) => {
    const refuted = (reason: string): Verdict => ({ status: 'refuted', reason });
    const { netlist: encoder } = await read(`${stem}_encode`);
    const words = names.map((_, number) => portsOf(bdd, encoder, 'number', constantBits(number, numberBits))('state'));
    for (const [at, word] of words.entries()) {
      const near = words.findIndex((other) => other.filter((bit, place) => bit !== word[place]).length < distance);
      if (near < at) return refuted(`${names[near]} and ${names[at]} differ in fewer than ${distance} bits`);
    }
    const distances = words.map((word) => distancesFrom(bdd, free, word, reach));
    const isState = anyOf(
      bdd,
      distances.map(([equal]) => equal),
    );
    const [alarm] = portsOf(bdd, (await read(`${stem}_check`)).netlist, 'state', free)('alarm');
    if (alarm !== (isState ^ 1)) return refuted('alarm misses a word that is no state, or rises on a state');
    const claims = [
      `${stem}_encode gives ${names.length} states, of which any two differ in at least ${distance} bits`,
      `alarm is 1 exactly when state is none of them, and so after ${upTo(distance - 1)}`,
    ];
    if (reach === 0) return proved(claims);

    await budget.check();
    const port = portsOf(bdd, (await read(`${stem}_correct`)).netlist, 'raw', free);
    const nearby = distances.map((counts) => anyOf(bdd, counts));
    const isLost = anyOf(bdd, nearby) ^ 1;
    const nearest = free.map((_, bit) =>
      anyOf(bdd, [words[0][bit] === ONE ? isLost : ZERO, ...nearby.filter((__, state) => words[state][bit] === ONE)]),
    );
    if (differ(bdd, port('state'), nearest) !== ZERO) return refuted('the corrector gives a wrong state');
    if (port('uncorrectable')[0] !== isLost) return refuted('uncorrectable is wrong for some word');
    if (port('corrected')[0] !== bdd.and(isLost ^ 1, isState ^ 1)) return refuted('corrected is wrong for some word');
    return proved([
      ...claims,
      `the corrector restores a state from ${upTo(reach)}, and corrected is 1 exactly then`,
      `uncorrectable is 1 exactly when raw is further from every state${distance % 2 === 0 ? `, and so after ${reach + 1} wrong bits` : ''}; state is then ${names[0]}`,
    ]);
  });
}

/** For each count up to `most`, that `free` differs from a constant word in so many bits. */
function distancesFrom(bdd: Bdd, free: readonly Edge[], word: readonly Edge[], most: number): Edge[] {
  return tallies(
    bdd,
    free.map((edge, bit) => edge ^ word[bit]),
    most,
  );
}

function upTo(bits: number): string {
  return bits === 1 ? 'one wrong bit' : `1 to ${bits} wrong bits`;
}
