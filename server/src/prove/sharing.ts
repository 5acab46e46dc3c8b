import { isConstant, isGate, Kind } from '../netlist/kind.ts';
import { faninsOf, kindOf } from '../netlist/netlist.ts';
import { ballotsOf, type Comparison } from './claims.ts';

/**
 * Copies may share inputs, constants, voted state, flip-flops that have no vote, and the gates that are said to be
 * shared. Only its voters and its checker may read a voted flip-flop.
 */
export function sharingFault({ design, claims }: Comparison): string | undefined {
  const nextOf = new Map(design.flipFlops.map(({ node, next }) => [node, next]));
  const ends = new Set([...design.outputs, ...nextOf.values()]);
  const isStored = (node: number): boolean => kindOf(design, node) === Kind.FlipFlop;
  /** A bit for each copy. */
  const copiesUsing = new Uint8Array(design.size);
  const ownerOf = new Map(claims.twins?.map(({ node, copy }) => [node, copy]));
  for (const { original, replicas } of ballotsOf(claims)) {
    const members = [{ node: original, copy: 0 }, ...replicas];
    if (new Set(members.map(({ copy }) => copy)).size < members.length)
      return `one copy votes twice on '${design.names[original]}'`;
    for (const { node, copy } of members) {
      if (isStored(original)) ownerOf.set(node, copy);
      else copiesUsing[node] |= 1 << copy;
    }
  }
  const votes = new Map(claims.votes.map((vote) => [vote.output, vote]));
  const behindVoter = new Set<number>();
  for (const { output, original, replicas } of claims.votes) {
    if (isStored(original)) for (const { node } of [{ node: original }, ...replicas]) behindVoter.add(node);
    else if (!ends.has(output)) return `the voter of '${design.names[original]}' drives no output or flip-flop`;
  }
  for (const node of claims.checks ? design.outputs.slice(0, -1) : design.outputs) copiesUsing[node] |= 1;
  for (const [node, next] of nextOf) copiesUsing[next] |= 1 << (ownerOf.get(node) ?? 0);

  const shared = new Set(claims.shared);
  for (let node = design.size - 1; node >= 0; node--) {
    const [copies, name, vote] = [copiesUsing[node], design.names[node], votes.get(node)];
    if (copies === 0 || isConstant(kindOf(design, node))) continue;
    if (vote?.reader !== undefined && copies !== 1 << vote.reader) return `another copy reads the voter '${name}'`;
    if (vote) continue;
    if (behindVoter.has(node)) return `'${name}' is read without its voter`;
    if (isGate(kindOf(design, node)) && !shared.has(node) && (copies & (copies - 1)) !== 0)
      return `two copies share the gate '${name}'`;
    for (const fanin of faninsOf(design, node)) copiesUsing[fanin] |= shared.has(node) ? 1 : copies;
  }
  return undefined;
}
