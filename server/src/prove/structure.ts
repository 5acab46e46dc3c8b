import { controllingValue, inverts, Kind } from '../netlist/kind.ts';
import { type Control, faninsOf, type FlipFlop, kindOf, type Netlist } from '../netlist/netlist.ts';
import { addedFlipFlops, alarmOf, type Comparison, type Vote } from './claims.ts';
import { watchedNets } from './detection/watch.ts';
import { storedReplicas } from './obligations.ts';
import { sharingFault } from './sharing.ts';

/** Truth tables over the original and two replicas. */
const COLUMNS = [0xaa, 0xcc, 0xf0];
const ALL_ROWS = 0xff;

/** What equivalence cannot see: ports, clocks, start values, the voters' function, and that the copies share nothing. */
export function structuralFault(comparison: Comparison): string | undefined {
  const { original, design, claims } = comparison;
  const outputs = original.outputs.length + (alarmOf(design, claims)?.nodes.length ?? 0);
  if (original.inputs.length !== design.inputs.length || outputs !== design.outputs.length)
    return 'the ports differ from those of the original';
  const broken = claims.votes.find((vote) => !isVoter(design, vote));
  if (broken) return `the voter of '${design.names[broken.original]}' does not compute a vote`;
  return flipFlopFault(comparison) ?? (claims.detection ? clockFault(comparison) : sharingFault(comparison));
}

function isVoter(design: Netlist, { output, original, replicas, rule }: Vote): boolean {
  const tables = new Map<number, number>();
  // Two replicas may be one and the same input.
  const [g, f, h] = [{ node: original, isInverted: false }, ...replicas].map(({ node, isInverted }, column) => {
    if (!tables.has(node)) tables.set(node, COLUMNS[column]);
    return (tables.get(node) as number) ^ (isInverted ? ALL_ROWS : 0);
  });
  const inside = new Set([output]);
  for (const node of inside) for (const fanin of faninsOf(design, node)) if (!tables.has(fanin)) inside.add(fanin);
  for (const node of [...inside].sort((x, y) => x - y)) {
    const kind = kindOf(design, node);
    const controlling = controllingValue(kind);
    if (controlling === undefined && kind !== Kind.Not) return false;
    const pins = Array.from(faninsOf(design, node), (fanin) => tables.get(fanin) as number);
    tables.set(node, pins.reduce((x, y) => (controlling ? x | y : x & y)) ^ (inverts(kind) ? ALL_ROWS : 0));
  }
  const byRule = { majority: (g & f) | (g & h) | (f & h), 'and-or': f | (g & h), 'or-and': (f | g) & h };
  return (replicas.length === 2 ? [byRule[rule]] : [g & f, g | f]).includes(tables.get(output) as number);
}

function flipFlopFault(comparison: Comparison): string | undefined {
  const { original, design, claims } = comparison;
  const unmatched = new Map(design.flipFlops.map((flipFlop) => [flipFlop.node, flipFlop]));
  const replicas = storedReplicas(comparison);
  const sameControls = controlMatcher(original, design);
  for (const [index, flipFlop] of original.flipFlops.entries()) {
    const own = claims.flipFlops[index];
    for (const node of [own, ...(replicas.get(own) ?? []).map((replica) => replica.node)]) {
      const copy = unmatched.get(node);
      if (!copy || !sameControls(flipFlop, copy))
        return `a copy of '${original.names[flipFlop.node]}' differs in its clock, reset or start value`;
      unmatched.delete(node);
    }
  }
  for (const { node } of addedFlipFlops(comparison)) unmatched.delete(node);
  const [extra] = unmatched.keys();
  return unmatched.size > 0 ? `the flip-flop '${design.names[extra]}' stands for none of the original` : undefined;
}

/** The proof takes all clocks as one, so a watch must not compare flip-flops that it added on another. */
function clockFault(comparison: Comparison): string | undefined {
  const { design, claims } = comparison;
  const edgeOf = ({ clock }: FlipFlop): string => `${clock?.input} ${clock?.level}`;
  const added = new Set(addedFlipFlops(comparison));
  const own = design.flipFlops.filter((flipFlop) => !added.has(flipFlop));
  const edges = new Set((own.length > 0 ? own : design.flipFlops.slice(0, 1)).map(edgeOf));
  const stray = [...added].find((flipFlop) => !edges.has(edgeOf(flipFlop)));
  if (stray) return `the flip-flop '${design.names[stray.node]}' has a clock that the original lacks`;
  const byNode = new Map(design.flipFlops.map((flipFlop) => [flipFlop.node, flipFlop]));
  for (const watch of claims.detection?.watches ?? []) {
    const read = watchedNets(watch).flatMap((net) => byNode.get(net) ?? []);
    const stored = read.find((flipFlop) => added.has(flipFlop));
    if (stored && read.some((flipFlop) => edgeOf(flipFlop) !== edgeOf(stored)))
      return `'${design.names[stored.node]}' is compared with a flip-flop on another clock`;
  }
  return undefined;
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
