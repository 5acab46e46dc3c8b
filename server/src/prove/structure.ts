import { controllingValue, inverts, isConstant, isGate, Kind } from '../netlist/kind.ts';
import { type Control, faninsOf, type FlipFlop, kindOf, type Netlist } from '../netlist/netlist.ts';
import type { Comparison, Vote } from './claims.ts';

/** Truth tables over the original and two replicas. */
const COLUMNS = [0xaa, 0xcc, 0xf0];
const ALL_ROWS = 0xff;

/** What equivalence cannot see: ports, clocks, start values, the voters' function, and that the copies share nothing. */
export function structuralFault(comparison: Comparison): string | undefined {
  const { original, design, claims } = comparison;
  if (original.inputs.length !== design.inputs.length || original.outputs.length !== design.outputs.length) {
    return 'the ports differ from those of the original';
  }
  const broken = claims.votes.find((vote) => !isVoter(design, vote));
  if (broken) return `the voter of '${design.names[broken.original]}' does not compute a vote`;
  return flipFlopFault(comparison) ?? sharingFault(comparison);
}

function isVoter(design: Netlist, { output, original, replicas }: Vote): boolean {
  const tables = new Map<number, number>();
  // Two replicas may be one and the same input.
  const [g, a, b] = [original, ...replicas.map(({ node }) => node)].map((node, column) => {
    if (!tables.has(node)) tables.set(node, COLUMNS[column]);
    return tables.get(node) as number;
  });
  const inside = new Set([output]);
  for (const node of inside) for (const fanin of faninsOf(design, node)) if (!tables.has(fanin)) inside.add(fanin);
  for (const node of [...inside].sort((x, y) => x - y)) {
    const kind = kindOf(design, node);
    const controlling = controllingValue(kind);
    if (controlling === undefined) return false;
    const pins = Array.from(faninsOf(design, node), (fanin) => tables.get(fanin) as number);
    tables.set(node, pins.reduce((x, y) => (controlling ? x | y : x & y)) ^ (inverts(kind) ? ALL_ROWS : 0));
  }
  const allowed = replicas.length === 2 ? [(g & a) | (g & b) | (a & b)] : [g & a, g | a];
  return allowed.includes(tables.get(output) as number);
}

function flipFlopFault({ original, design, claims }: Comparison): string | undefined {
  const unmatched = new Map(design.flipFlops.map((flipFlop) => [flipFlop.node, flipFlop]));
  const replicas = new Map(claims.votes.map((vote) => [vote.original, vote.replicas.map(({ node }) => node)]));
  const sameControls = controlMatcher(original, design);
  for (const [index, flipFlop] of original.flipFlops.entries()) {
    const own = claims.flipFlops[index];
    for (const node of [own, ...(replicas.get(own) ?? [])]) {
      const copy = unmatched.get(node);
      if (!copy || !sameControls(flipFlop, copy))
        return `a copy of '${original.names[flipFlop.node]}' differs in its clock, reset or start value`;
      unmatched.delete(node);
    }
  }
  const [extra] = unmatched.keys();
  return unmatched.size > 0 ? `the flip-flop '${design.names[extra]}' stands for none of the original` : undefined;
}

/** Controls are matched by their place among the inputs. An implicit clock matches any single one. */
function controlMatcher(original: Netlist, design: Netlist): (wanted: FlipFlop, found: FlipFlop) => boolean {
  const places = (nodes: readonly number[]): Map<number, number> => new Map(nodes.map((node, place) => [node, place]));
  const [before, after] = [original, design].map((netlist) => {
    const dataInputs = places(netlist.inputs);
    const allInputs = places(netlist.ports.flatMap((port) => (port.direction === 'input' ? port.nodes : [])));
    return {
      clock: (clock?: Control): string => (clock ? `${allInputs.get(clock.input)} ${clock.level}` : ''),
      start: ({ init, resets }: FlipFlop): string =>
        JSON.stringify([init, resets.map(({ input, level, value }) => [dataInputs.get(input), level, value])]),
    };
  });
  const hasImplicitClock = [original, design].some(({ flipFlops }) => flipFlops.every(({ clock }) => !clock));
  return (wanted, found) =>
    before.start(wanted) === after.start(found) &&
    after.clock(found.clock) ===
      (hasImplicitClock ? after.clock(design.flipFlops[0].clock) : before.clock(wanted.clock));
}

/** Copies may share inputs, constants, voted state and flip-flops that have no vote. Only its voter may read a voted flip-flop. */
function sharingFault({ design, claims }: Comparison): string | undefined {
  const nextOf = new Map(design.flipFlops.map(({ node, next }) => [node, next]));
  const outputs = new Set(design.outputs);
  const votedState = new Set<number>();
  const behindVoter = new Set<number>();
  const copiesUsing = new Uint8Array(design.size);
  for (const { output, original, replicas } of claims.votes) {
    const isState = kindOf(design, original) === Kind.FlipFlop;
    if (isState) votedState.add(output);
    else if (!outputs.has(output)) return `the voter of '${design.names[original]}' drives no output`;
    const members = [{ node: original, copy: 0 }, ...replicas];
    if (new Set(members.map(({ copy }) => copy)).size < members.length)
      return `one copy votes twice on '${design.names[original]}'`;
    for (const { node, copy } of members) {
      if (isState) behindVoter.add(node);
      copiesUsing[isState ? (nextOf.get(node) as number) : node] |= 1 << copy;
    }
  }
  const voted = new Set(claims.votes.map(({ output }) => output));
  for (const node of design.outputs) if (!voted.has(node)) copiesUsing[node] |= 1;
  for (const { node, next } of design.flipFlops) if (!behindVoter.has(node)) copiesUsing[next] |= 1;

  for (let node = design.size - 1; node >= 0; node--) {
    const copies = copiesUsing[node];
    if (copies === 0 || votedState.has(node) || isConstant(kindOf(design, node))) continue;
    if (behindVoter.has(node)) return `'${design.names[node]}' is read without its voter`;
    if (isGate(kindOf(design, node)) && (copies & (copies - 1)) !== 0)
      return `two copies share the gate '${design.names[node]}'`;
    for (const fanin of faninsOf(design, node)) copiesUsing[fanin] |= copies;
  }
  return undefined;
}
