import { type Aig, FALSE } from '../../../engines/aig/aig.ts';
import { Kind } from '../../../netlist/kind.ts';
import type { Goal } from '../../storage/invariant.ts';
import type { Bench } from '../bench.ts';
import { type Bus, freeBus, Instance, unequalBits } from '../instance.ts';
import type { Layout } from './core-view.ts';

export async function converterGoals(aig: Aig, { read }: Bench, { stem, digits }: Layout): Promise<Goal[]> {
  const unequal = (a: Bus, b: Bus, failure: string): Goal[] =>
    unequalBits(aig, a, b).map((violated) => ({ violated, failure: `${stem}_${failure}` }));
  const value = freeBus(aig, digits);
  const from = new Instance(aig, (await read(`${stem}_from_binary`)).netlist, { value });
  const [p, m, parity] = ['p', 'm', 'parity'].map((port) => from.bus(port));
  const odd = unequalBits(aig, p, m);
  const rails = { p: freeBus(aig, digits + 1), m: freeBus(aig, digits + 1) };
  const to = new Instance(aig, (await read(`${stem}_to_binary`)).netlist, rails);
  return [
    ...unequal(valueOf(aig, p, m), [...value, value[digits - 1]], 'from_binary can change the value'),
    ...unequal(parity, parity.length > 1 ? odd : [aig.gate(Kind.Xor, odd)], 'from_binary can give a wrong parity'),
    ...unequal(valueOf(aig, rails.p, rails.m), to.bus('value'), 'to_binary can change the value'),
  ];
}

/** p - m in two's complement, which takes one more bit. */
function valueOf(aig: Aig, p: Bus, m: Bus): Bus {
  let borrow = FALSE;
  const bits = p.map((bit, at) => {
    const isOdd = aig.xor(bit, m[at]);
    const result = aig.xor(isOdd, borrow);
    borrow = aig.mux(isOdd, m[at], borrow);
    return result;
  });
  return [...bits, borrow];
}
