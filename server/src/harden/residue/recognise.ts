import { Aig } from '../../engines/aig/aig.ts';
import { randomWords } from '../../engines/random.ts';
import { type Netlist, sourcesOf } from '../../netlist/netlist.ts';
import { LOW, type Net, type Operator, type Word } from '../../netlist/word-level.ts';

const WORDS = 4;
const VECTORS = 32 * WORDS;
const MOST_INPUTS = 260;
const MOST_NODES = 200_000;

/** Inputs, lowest first. */
interface Operands {
  readonly a: readonly number[];
  readonly b: readonly number[];
  readonly carry?: number;
}

const recognised = new WeakMap<Netlist, readonly Operator[]>();

/**
 * The operators of a netlist whose outputs look like the sum, difference or product of its inputs on random vectors,
 * outermost first. It is only a guess, which the proof must bear out. Outputs may come in any order, with others.
 */
export function recognisedOperators(netlist: Netlist): readonly Operator[] {
  if (!recognised.has(netlist)) recognised.set(netlist, search(netlist));
  return recognised.get(netlist) ?? [];
}

function search(netlist: Netlist): Operator[] {
  const { inputs, outputs } = netlist;
  if (inputs.length > MOST_INPUTS || netlist.size > MOST_NODES || outputs.length < 2) return [];
  const signatureOf = simulated(netlist);
  const outputWith = new Map(outputs.map((node) => [signatureOf(node), node]));
  const numbers = (nodes: readonly number[], isSigned: boolean): ((vector: number) => bigint) => {
    const rows = nodes.map(signatureOf).reverse();
    const known: bigint[] = [];
    return (vector) =>
      (known[vector] ??= BigInt[isSigned ? 'asIntN' : 'asUintN'](
        rows.length,
        BigInt(`0b0${rows.map((row) => row[vector]).join('')}`),
      ));
  };
  const lowest = new Set(Array.from(outputWith.keys(), (signature) => signature.slice(0, 16)));
  let best: Operator[] = [];
  for (const { a, b, carry } of groupings(netlist)) {
    for (const isSigned of [false, true]) {
      const [x, y, c] = [
        numbers(a, isSigned),
        numbers(b, isSigned),
        numbers(carry === undefined ? [] : [carry], false),
      ];
      const trials: [Operator['symbol'], boolean, (at: number) => bigint][] = [
        ['+', false, (at) => x(at) + y(at) + c(at)],
        ['-', false, (at) => x(at) - y(at) - c(at)],
        ['-', true, (at) => y(at) - x(at) - c(at)],
      ];
      if (carry === undefined) trials.push(['*', false, (at) => x(at) * y(at)]);
      for (const [symbol, isSwapped, valueAt] of trials) {
        const column = (bit: number, length: number): string =>
          Array.from({ length }, (_, at) => (valueAt(at) >> BigInt(bit)) & 1n).join('');
        const longest = Math.max(a.length, b.length);
        const result: Net[] = [];
        while (result.length < (symbol === '*' ? a.length + b.length : longest + 1)) {
          const node = lowest.has(column(result.length, 16))
            ? outputWith.get(column(result.length, VECTORS))
            : undefined;
          if (node === undefined) break;
          result.push(2 * node);
        }
        if (result.length >= Math.max(2, longest) && result.length > (best.at(0)?.result.length ?? 0))
          best = operatorsFor(netlist, symbol, isSwapped ? { a: b, b: a, carry } : { a, b, carry }, isSigned, result);
      }
    }
  }
  return best;
}

/** The sum before a carry comes in has no nets: its word only stands for it. */
function operatorsFor(
  { names, size }: Netlist,
  symbol: Operator['symbol'],
  { a, b, carry }: Operands,
  isSigned: boolean,
  result: readonly Net[],
): Operator[] {
  const extended = (nodes: readonly number[], hasSign: boolean): Word =>
    result.map((_, bit) => (bit < nodes.length || hasSign ? 2 * nodes[Math.min(bit, nodes.length - 1)] : LOW));
  const named = (nodes: readonly number[]): string => `${names[nodes[nodes.length - 1]]}..${names[nodes[0]]}`;
  const title = `'${named(a)} ${symbol} ${named(b)}${carry === undefined ? '' : ` ${symbol} ${names[carry]}`}'`;
  const first = { symbol, left: extended(a, isSigned), right: extended(b, isSigned), result, title };
  if (carry === undefined) return [first];
  const between = result.map((_, bit) => 2 * (size + bit));
  return [
    { ...first, left: between, right: extended([carry], false) },
    { ...first, result: between, title: undefined },
  ];
}

/** The ways in which the inputs could be two numbers and a carry: by their names, side by side, or by turns. */
function groupings({ inputs, names }: Netlist): Operands[] {
  const byName = new Map<string, number[]>();
  const inNameOrder = inputs.toSorted((a, b) => names[a].localeCompare(names[b], 'en', { numeric: true }));
  for (const node of inNameOrder) {
    const stem = names[node].replace(/\d+\D?$/, '');
    byName.set(stem, [...(byName.get(stem) ?? []), node]);
  }
  const [a = [], b = [], ...others] = [...byName.values()].sort((x, y) => y.length - x.length);
  const carries = [undefined, ...others.flatMap((group) => (group.length === 1 ? group : []))];
  const found: Operands[] = carries.map((carry) => ({ a, b, carry }));
  for (const carry of [undefined, inputs.at(0), inputs.at(-1)]) {
    const bits = inputs.filter((node) => node !== carry);
    for (let cut = 2; cut < bits.length - 1; cut++) found.push({ a: bits.slice(0, cut), b: bits.slice(cut), carry });
    found.push({ a: bits.filter((_, at) => at % 2 === 0), b: bits.filter((_, at) => at % 2 === 1), carry });
  }
  return found
    .filter((operands) => Math.min(operands.a.length, operands.b.length) >= 2)
    .flatMap((operands) => [operands, { ...operands, a: operands.a.toReversed(), b: operands.b.toReversed() }]);
}

/** Gives the values of any node as 0s and 1s. */
function simulated(netlist: Netlist): (node: number) => string {
  const aig = new Aig();
  const literals = aig.addGraph(netlist, new Map(sourcesOf(netlist).map((node) => [node, aig.input()])));
  const random = randomWords(1);
  const rounds = Array.from({ length: WORDS }, () => {
    const values = new Int32Array(aig.size);
    const at = (literal: number): number => values[literal >> 1] ^ -(literal & 1);
    for (let node = 1; node < aig.size; node++)
      values[node] = aig.isAnd(node) ? at(aig.left[node]) & at(aig.right[node]) : random();
    return at;
  });
  const known: string[] = [];
  return (node) =>
    (known[node] ??= rounds.map((at) => (at(literals[node]) >>> 0).toString(2).padStart(32, '0')).join(''));
}
