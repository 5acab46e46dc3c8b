import { registerOf } from '../../analysis/campaign/faults.ts';
import { allOf, isOneOf, type Word } from '../../engines/aig/words.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { isResetting } from '../upsets/machine.ts';
import type { Prover } from '../upsets/prover.ts';

/** Larger designs are searched for state codes only if a proof needs them. */
const MOST_FLIP_FLOPS = 400;

/** A register that uses few of its codes. */
export interface CodedRegister {
  readonly name: string;
  readonly codes: number;
  /** The fewest bits in which two of them differ. */
  readonly distance: number;
  /** It is proved that every unused code leads to a used one at the next clock edge, with no reset. */
  readonly isSafe: boolean;
}

export async function codedRegistersOf({ names, flipFlops }: Netlist, prover: Prover): Promise<CodedRegister[]> {
  const { registers, graph } = prover.machine;
  if (flipFlops.length <= MOST_FLIP_FLOPS && registers.some(({ length }) => length > 1)) await prover.strengthen();
  const sets = [...(await prover.invariant()).valueSets].filter(({ latches }) => registers.includes(latches));
  return prover.byInduction(async (induction) => {
    const { spread } = induction;
    const { aig } = spread;
    const coded: CodedRegister[] = [];
    for (const { latches, words } of sets) {
      const [good, stray] = [spread.good(0), induction.errorsIn(latches)];
      const { next } = spread.follow(0, stray);
      const isUnused = (bits: readonly number[]): number => isOneOf(aig, bits, words) ^ 1;
      const given = allOf(aig, [spread.given(0), isResetting(aig, graph, good) ^ 1, isUnused([...stray.values()])]);
      const staysUnused = isUnused(latches.map((latch) => next.get(latch) ?? good.next[latch]));
      coded.push({
        name: registerOf(names[flipFlops[latches[0]].node]).register,
        codes: words.size,
        distance: leastDistance([...words]),
        isSafe: !(await induction.isPossible([staysUnused], given)),
      });
    }
    return coded;
  });
}

function leastDistance(words: readonly Word[]): number {
  const distance = (a: Word, b: Word): number => Array.from(a).filter((digit, at) => digit !== b[at]).length;
  return words.reduce(
    (least, word, at) => Math.min(least, ...words.slice(0, at).map((other) => distance(word, other))),
    Infinity,
  );
}
