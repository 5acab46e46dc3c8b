import { registerOf } from '../../analysis/campaign/faults.ts';
import type { Bit, Netlist } from '../../netlist/netlist.ts';
import type { Provers } from '../upsets/induction.ts';
import { FIRST_ARBITRARY, type Machine, registersOf, type Start } from '../upsets/machine.ts';
import { Prover } from '../upsets/prover.ts';
import type { Outcome } from '../upsets/question.ts';
import { settleFaultFree } from '../upsets/settle.ts';
import { startAfter, valuesAfterReset, withEqualCopies } from '../upsets/start.ts';
import { edgeMismatch } from './edges.ts';
import type { Miter } from './miter.ts';

export interface Sides {
  readonly original: Netlist;
  readonly design: Netlist;
  readonly miter: Miter;
  /** Why equal netlists would not be equal designs. */
  readonly doubt?: string;
}

/** The two designs as one machine. Its runs list the latches of the original first. */
export async function productOf({ original, design, miter }: Sides, provers: Provers): Promise<Machine> {
  const first = original.flipFlops.length;
  const registers = [
    ...registersOf(original),
    ...registersOf(design).map((latches) => latches.map((latch) => first + latch)),
  ];
  const start = sharedStart(original, design, await valuesAfterReset(miter.graph, provers));
  const product = await withEqualCopies({ graph: miter.graph, start, assumed: [], registers }, provers);
  const bits = [original, design].flatMap(({ flipFlops, names }) =>
    flipFlops.map(({ node }) => registerOf(names[node])),
  );
  return { ...product, start: withBitsApart(product.start, bits, first) };
}

/** The bits of a ring stay equal too, but are no copies. `first` is the first latch of the design. */
function withBitsApart(start: Start, bits: readonly ReturnType<typeof registerOf>[], first: number): Start {
  const [seen, mixed] = [new Set<string>(), new Set<number>()];
  start.slice(0, first).forEach((value, latch) => {
    const key = `${value} ${bits[latch].register}`;
    if (value >= FIRST_ARBITRARY && seen.has(key)) mixed.add(value);
    seen.add(key);
  });
  const fresh = new Map<string, number>();
  return start.map((value, latch) => {
    if (!mixed.has(value)) return value;
    const key = `${value} ${bits[latch].index}`;
    if (!fresh.has(key)) fresh.set(key, FIRST_ARBITRARY + start.length + fresh.size);
    return fresh.get(key) as number;
  });
}

/** Where the original is arbitrary, the design may choose. The reverse would hide a reset that was lost. */
function sharedStart(original: Netlist, design: Netlist, values: readonly (Bit | undefined)[]): Start {
  const [first, start] = [original.flipFlops.length, startAfter(values)];
  const named = new Map(design.flipFlops.map(({ node }, latch) => [design.names[node], start[first + latch]]));
  const isAllZero = design.flipFlops.length > 0 && design.flipFlops.every(({ init, clock }) => init === 0 && !clock);
  return start.map((value, latch) =>
    latch >= first || value < FIRST_ARBITRARY
      ? value
      : (named.get(original.names[original.flipFlops[latch].node]) ?? (isAllZero ? 0 : value)),
  );
}

export async function settleEquivalence(sides: Sides, product: Machine, provers: Provers): Promise<Outcome> {
  const prover = new Prover(product, provers);
  const outcome = await settleFaultFree(prover, { low: sides.miter.graph.outputs });
  const reason =
    outcome.status === 'safe'
      ? (sides.doubt ?? edgeMismatch(sides.original, sides.design, (await prover.invariant()).copies()))
      : undefined;
  return reason === undefined ? outcome : { status: 'undecided', reason };
}
