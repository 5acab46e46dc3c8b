import type { Bdd } from '../../engines/bdd/bdd.ts';
import { type Edge, ZERO } from '../../engines/bdd/nodes.ts';
import { countOnes } from '../../harden/detect/cells.ts';
import { oneHotCheck } from '../../harden/fsm/checks.ts';
import { Kind } from '../../netlist/kind.ts';
import { anyOf, tallies } from '../../prove/blocks/parts/diagrams.ts';
import type { Watch } from '../../prove/detection/watch.ts';
import { Logic } from './logic.ts';

/** A code of one width. Its words are `{check, data}`, or all `data` if it has no encoder. */
export interface CheckedCode {
  readonly name: string;
  /** Follows "a code word is". */
  readonly definition: string;
  readonly misses: string;
  readonly checkBits: number;
  /** Adds what the checker watches in `code`. It may need wires of its own. */
  readonly watch: (logic: Logic, code: readonly number[]) => { watches: Watch[]; wires?: string[] };
  /** The definition again, for the testbench: an expression in `code`, where `ones` counts the data's. */
  readonly test: string;
  readonly encoder?: {
    /** Drives `check` from `data`. */
    readonly lines: readonly string[];
    /** The definition again, for the proof. */
    readonly checkOf: (bdd: Bdd, data: readonly Edge[]) => Edge[];
  };
}

const unlike = (a: readonly number[], b: readonly number[]): Watch[] =>
  a.map((net, bit) => ({ when: [], odd: [2 * net, 2 * b[bit] + 1] }));

function twoRail(width: number): CheckedCode {
  return {
    name: 'two-rail',
    definition: '{~data, data}',
    misses: 'an error in both rails of one bit',
    checkBits: width,
    watch: (_, code) => ({ watches: unlike(code.slice(0, width), code.slice(width)) }),
    test: `code[${2 * width - 1}:${width}] == ~code[${width - 1}:0]`,
    encoder: { lines: ['assign check = ~data;'], checkOf: (_, data) => data.map((bit) => bit ^ 1) },
  };
}

function parity(width: number, isOdd: boolean): CheckedCode {
  return {
    name: `${isOdd ? 'odd' : 'even'} parity`,
    definition: `{check, data} with an ${isOdd ? 'odd' : 'even'} number of ones`,
    misses: 'an even number of wrong bits',
    checkBits: 1,
    watch: (_, code) => ({
      watches: [{ when: [], odd: code.map((net, bit) => 2 * net + Number(isOdd && bit === width)) }],
    }),
    test: `(ones + code[${width}]) % 2 == ${Number(isOdd)}`,
    encoder: {
      lines: [`assign check = ${isOdd ? '~' : ''}^data;`],
      checkOf: (bdd, data) => [data.reduceRight((sum, bit) => bdd.xor(sum, bit), ZERO) ^ Number(isOdd)],
    },
  };
}

function oneHot(width: number): CheckedCode {
  return {
    name: 'one-hot',
    definition: 'one with exactly one bit set',
    misses: 'an error that clears the hot bit and sets one other',
    checkBits: 0,
    watch(logic) {
      const { wires, check } = oneHotCheck('code', width, ['ones', 'zeros']);
      return {
        wires: [
          "// For each digit of a bit's index: is a bit hot that has a 1 there, and is one that has a 0?",
          ...wires,
        ],
        watches: unlike(logic.bus('ones', check.width), logic.bus('zeros', check.width)),
      };
    },
    test: 'ones == 1',
  };
}

function berger(width: number): CheckedCode {
  const checkBits = width.toString(2).length;
  const logic = new Logic();
  const digits = countOnes(logic.add, logic.bus('data', width));
  return {
    name: 'Berger',
    definition: '{~count, data}, where count is the number of ones in data',
    misses: 'an error that sets some bits and clears others',
    checkBits,
    watch(_, code) {
      const [ones, check] = [code.slice(0, width), code.slice(width)].map((nets) => nets.map((net) => 2 * net));
      return { watches: [{ when: [], miscount: { ones, digits: check.map((literal) => literal + 1) } }] };
    },
    test: `code[${width + checkBits - 1}:${width}] == ${2 ** checkBits - 1} - ones`,
    encoder: {
      lines: logic.lines(digits.map((digit, at) => [`check[${at}]`, logic.add(Kind.Not, [digit])])),
      checkOf(bdd, data) {
        const counts = tallies(bdd, data);
        return digits.map((_, at) =>
          anyOf(
            bdd,
            counts.filter((__, count) => ((count >> at) & 1) === 0),
          ),
        );
      },
    },
  };
}

export const CODES: Readonly<Record<string, (width: number, isOdd: boolean) => CheckedCode>> = {
  parity,
  'two-rail': twoRail,
  'one-hot': oneHot,
  berger,
};
