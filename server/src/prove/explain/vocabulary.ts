import { registerOf } from '../../analysis/campaign/faults.ts';
import { listed } from '../../engines/lists.ts';
import { NamePool } from '../../netlist/names.ts';
import type { BusRange } from '../../netlist/netlist.ts';
import { identifier, legalName } from '../../verilog/identifiers.ts';
import { type Phrase, textOf } from './expression.ts';
import type { Question } from './question.ts';
import type { Trajectory } from './trajectory.ts';

const PATH = /^[A-Za-z_][\w$]*(\[-?\d+\])*(\.[A-Za-z_][\w$]*(\[-?\d+\])*)*$/;

/** Neighbouring bits of one word in one cycle. */
export interface Slice {
  /** The lowest bit first. */
  readonly variables: readonly number[];
  readonly phrase: Phrase;
  readonly isWhole: boolean;
  readonly isRow: boolean;
}

export interface Assignment {
  readonly net: string;
  readonly cycle: number;
  /** Binary digits. */
  readonly value: string;
}

interface Entry {
  readonly word: string;
  readonly range?: BusRange;
  readonly index: number;
  /** Absent for the row, which is the same in all. */
  readonly cycle?: number;
}

/** The letters for the upset row and bit. They are none of the design's names. */
export function lettersOf({ lookup }: Question): { row: string; bit: string } {
  const pool = new NamePool(['r', 'i', 'row', 'index'].filter((name) => lookup.bits(name).length > 0));
  const free = (letter: string, word: string): string => (pool.claim(letter) === letter ? letter : pool.claim(word));
  return { row: free('r', 'row'), bit: free('i', 'index') };
}

/** The user's names for the variables of a trajectory. */
export class Vocabulary {
  constructor(
    private readonly trajectory: Trajectory,
    private readonly rowLetter: string,
  ) {}

  latestCycle(variables: readonly number[]): number {
    return Math.max(0, ...variables.map((variable) => this.entryOf(variable).cycle ?? 0));
  }

  /** The fewest slices that hold the variables, as they are written in the cycle `now`. */
  slices(variables: readonly number[], now: number): Slice[] {
    const words = new Map<string, (Entry & { variable: number })[]>();
    for (const variable of variables) {
      const entry = this.entryOf(variable);
      listed(words, `${entry.cycle} ${entry.word}`).push({ ...entry, variable });
    }
    return [...words.values()].flatMap((bits) => {
      const { word, range, cycle = now } = bits[0];
      const step = range && range.left < range.right ? -1 : 1;
      bits.sort((a, b) => step * (a.index - b.index));
      const runs: (typeof bits)[] = [];
      bits.forEach((bit, at) => (bit.index === bits[at - 1]?.index + step ? runs.at(-1)?.push(bit) : runs.push([bit])));
      return runs.map((run): Slice => {
        const [right, left] = [run[0].index, run[run.length - 1].index];
        const isWhole = !range || (range.left === left && range.right === right);
        const select: Phrase =
          left === right ? ['[', { text: String(left), value: left }, ']'] : [`[${left}:${right}]`];
        const name = [word, ...(isWhole ? [] : select)];
        const past = now - cycle;
        return {
          variables: run.map(({ variable }) => variable),
          phrase: past > 0 ? ['$past(', ...name, past > 1 ? `, ${past})` : ')'] : name,
          isWhole,
          isRow: bits[0].cycle === undefined,
        };
      });
    });
  }

  assignments(values: ReadonlyMap<number, number>): Assignment[] {
    const byCycle = new Map<number, number[]>();
    for (const variable of values.keys()) listed(byCycle, this.latestCycle([variable])).push(variable);
    return [...byCycle]
      .sort(([a], [b]) => a - b)
      .flatMap(([cycle, own]) =>
        this.slices(own, cycle).map(({ variables, phrase }) => ({
          net: textOf({ yes: phrase, no: [] }),
          cycle,
          value: variables.reduce((lower, variable) => `${values.get(variable)}${lower}`, ''),
        })),
      );
  }

  private entryOf(number: number): Entry {
    const { variables, question, rowBits } = this.trajectory;
    const { netlist, lookup, register, rows = [], columns } = question;
    const variable = variables[number];
    if (variable.kind === 'row')
      return { word: this.rowLetter, range: { left: rowBits.length - 1, right: 0 }, index: variable.bit };
    if (variable.kind === 'cell') {
      const range = lookup.rangeOf(`${register}[${rows[0]}]`) ?? { left: columns.length, right: 0 };
      return { word: `${written(register)}[${this.rowLetter}]`, range, index: variable.column.index ?? 0, cycle: 0 };
    }
    if (variable.kind === 'mask') throw new Error('a condition depends on the mask');
    const name = netlist.names[variable.node];
    const { register: word, index } = registerOf(name);
    const range = word === name ? undefined : lookup.rangeOf(word);
    return { word: written(range ? word : name), range, index, cycle: variable.cycle };
  }
}

function written(name: string): string {
  return PATH.test(name) && /[.[]/.test(name) ? name : identifier(legalName(name));
}
