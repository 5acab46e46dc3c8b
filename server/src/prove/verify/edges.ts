import { quoted } from '../../formats/words.ts';
import type { FlipFlop, Netlist } from '../../netlist/netlist.ts';

// A step of a proof clocks every flip-flop, so it cannot see that two of them take different edges.

/** `copies` are groups of equal latches, of the original first and then of the design. */
export function edgeMismatch(
  original: Netlist,
  design: Netlist,
  copies: readonly (readonly number[])[],
): string | undefined {
  const edges = original.flipFlops.map((flipFlop) => edgeOf(original, flipFlop));
  const allEdges = new Set(edges);
  if (allEdges.size === 0 || allEdges.has(undefined)) return undefined;
  const ports = new Set(original.ports.map(({ name }) => name));
  const byName = new Map(original.flipFlops.map(({ node }, latch) => [original.names[node], edges[latch]]));
  const twinEdges = new Map(
    copies.flatMap((group) => {
      const own = new Set(group.flatMap((latch) => edges.at(latch) ?? []));
      return own.size > 0 ? group.map((latch) => [latch - edges.length, own] as const) : [];
    }),
  );
  const odd = design.flipFlops.find((flipFlop, latch) => {
    const { clock, node } = flipFlop;
    if (!clock) return false;
    // A clock of its own, as in global TMR, stands for any of the original's that has the same polarity.
    if (!ports.has(design.names[clock.input]))
      return original.flipFlops.every((other) => other.clock?.level !== clock.level);
    const [edge, namesake, twins] = [edgeOf(design, flipFlop), byName.get(design.names[node]), twinEdges.get(latch)];
    if (namesake !== undefined) return namesake !== edge;
    return twins ? twins.size > 1 || !twins.has(edge as string) : !allEdges.has(edge);
  });
  if (odd)
    return `${quoted(design.names[odd.node])} takes the ${edgeOf(design, odd)}, and its counterpart in the original may not`;
  const ownEdges = new Set(design.flipFlops.map((flipFlop) => edgeOf(design, flipFlop)));
  const lost =
    allEdges.size > 1 && ownEdges.size < allEdges.size ? edges.find((edge) => !ownEdges.has(edge)) : undefined;
  return lost && `the original has flip-flops on the ${lost}, and the design has none`;
}

/** `copies` are groups of equal flip-flops, by their nodes. */
export function oppositeCopies(
  { flipFlops, names }: Netlist,
  copies: readonly (readonly number[])[],
): string | undefined {
  const clocks = new Map(flipFlops.map(({ node, clock }) => [node, clock]));
  const apart = copies.find((nodes) => {
    const edges = new Set(nodes.flatMap((node) => clocks.get(node) ?? []).map(({ input, level }) => 2 * input + level));
    return [...edges].some((edge) => edges.has(edge ^ 1));
  });
  return apart && `${quoted(names[apart[0]])} and its copies take opposite edges of a clock, and differ between them`;
}

function edgeOf({ names }: Netlist, { clock }: FlipFlop): string | undefined {
  return clock && `${clock.level ? 'rising' : 'falling'} edge of ${quoted(names[clock.input])}`;
}
