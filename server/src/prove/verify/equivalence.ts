import { quoted } from '../../formats/words.ts';
import type { Bit, FlipFlop, Netlist } from '../../netlist/netlist.ts';
import type { Provers } from '../upsets/induction.ts';
import { FIRST_ARBITRARY, type Machine, registersOf, type Start } from '../upsets/machine.ts';
import { Prover } from '../upsets/prover.ts';
import type { Outcome } from '../upsets/question.ts';
import { settleFaultFree } from '../upsets/settle.ts';
import { startAfter, valuesAfterReset, withEqualCopies } from '../upsets/start.ts';
import type { Miter } from './miter.ts';

export interface Sides {
  readonly original: Netlist;
  readonly design: Netlist;
  readonly miter: Miter;
}

/** The two designs as one machine. Its runs list the latches of the original first. */
export async function productOf({ original, design, miter }: Sides, provers: Provers): Promise<Machine> {
  const first = original.flipFlops.length;
  const registers = [
    ...registersOf(original),
    ...registersOf(design).map((latches) => latches.map((latch) => first + latch)),
  ];
  const start = sharedStart(original, design, await valuesAfterReset(miter.graph, provers));
  return withEqualCopies({ graph: miter.graph, start, assumed: [], registers }, provers);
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
  const reason = outcome.status === 'safe' ? clockMismatch(sides, (await prover.invariant()).copies()) : undefined;
  return reason === undefined ? outcome : { status: 'undecided', reason };
}

/** A step of the proof clocks every flip-flop, so it cannot see that two designs use different edges. */
function clockMismatch({ original, design }: Sides, copies: readonly (readonly number[])[]): string | undefined {
  const ports = new Set(original.ports.map(({ name }) => name));
  const edgeOf = ({ names }: Netlist, { clock }: FlipFlop): string | undefined =>
    clock && `${clock.level ? 'rising' : 'falling'} edge of ${quoted(names[clock.input])}`;
  const edges = original.flipFlops.map((flipFlop) => edgeOf(original, flipFlop));
  const allEdges = new Set(edges);
  const twinEdges = new Map(
    copies.flatMap((group) => {
      const own = new Set(group.flatMap((latch) => edges.at(latch) ?? []));
      return own.size > 0 ? group.map((latch) => [latch - edges.length, own] as const) : [];
    }),
  );
  if (allEdges.has(undefined)) return undefined;
  for (const [latch, flipFlop] of design.flipFlops.entries()) {
    const { clock, node } = flipFlop;
    const edge = edgeOf(design, flipFlop);
    if (!clock || edge === undefined || allEdges.size === 0) continue;
    // A clock of its own, as in global TMR, stands for any of the original's that has the same polarity.
    const isKnown = ports.has(design.names[clock.input])
      ? (twinEdges.get(latch) ?? allEdges).has(edge)
      : original.flipFlops.some((other) => other.clock?.level === clock.level);
    if (!isKnown)
      return `${quoted(design.names[node])} is clocked by the ${edge}, and its counterpart in the original is not`;
  }
  return undefined;
}
