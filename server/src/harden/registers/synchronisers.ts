import { isGate } from '../../netlist/kind.ts';
import { faninsOf, type FlipFlop, kindOf, type Netlist } from '../../netlist/netlist.ts';
import { listed } from '../../engines/lists.ts';
import { resetLevels } from '../../prove/sequential/starts.ts';

const [NONE, SEVERAL] = [-1, -2];
const MOST_STAGES = 3;
const SYNCHRONISER_NAME = /sync|meta|cdc/i;

/**
 * The flip-flops that look like the stages of a synchroniser: a chain of two or three with nothing but resets between
 * them, which starts at a flip-flop on another clock, at the end of an asynchronous reset, or at an input that is one
 * bit wide or feeds a register named like a synchroniser.
 */
export function synchronisersOf(netlist: Netlist): Set<number> {
  const { flipFlops, names, ports } = netlist;
  const sourceOf = onlySources(netlist);
  const byNode = new Map(flipFlops.map((flipFlop) => [flipFlop.node, flipFlop]));
  const followers = new Map<number, FlipFlop[]>();
  for (const flipFlop of flipFlops) listed(followers, sourceOf[flipFlop.next]).push(flipFlop);
  const single = new Set(
    ports.flatMap(({ direction, nodes }) => (direction === 'input' && nodes.length === 1 ? nodes : [])),
  );
  const isUsed = usedByLogic(netlist, sourceOf);
  const stages = new Set<number>();
  for (const first of flipFlops) {
    const source = sourceOf[first.next];
    const sender = byNode.get(source);
    const isNamed = SYNCHRONISER_NAME.test(names[first.node]);
    const crosses = sender !== undefined && sender.clock?.input !== first.clock?.input;
    const releasesReset = source === NONE && first.resets.length > 0;
    if (!crosses && !releasesReset && !(source >= 0 && !sender && (single.has(source) || isNamed))) continue;
    const chain = [first.node];
    for (let last = first; chain.length <= MOST_STAGES && !isUsed[last.node]; chain.push(last.node)) {
      const next = followers.get(last.node)?.find(({ clock }) => clock?.input === first.clock?.input);
      if (!next) break;
      last = next;
    }
    const isChain = chain.length >= 2 && (chain.length <= MOST_STAGES || isNamed);
    if (crosses || isChain) for (const node of chain) stages.add(node);
  }
  return stages;
}

/** By node, the one input or flip-flop that it depends on, resets aside. */
function onlySources(netlist: Netlist): Int32Array {
  const resets = new Set(resetLevels(netlist).map(({ input }) => input));
  const sources = new Int32Array(netlist.size).fill(NONE);
  for (let node = 0; node < netlist.size; node++) {
    if (!isGate(kindOf(netlist, node)) && !resets.has(node)) sources[node] = node;
    for (const fanin of faninsOf(netlist, node))
      if (sources[fanin] !== NONE)
        sources[node] = sources[node] === NONE || sources[node] === sources[fanin] ? sources[fanin] : SEVERAL;
  }
  return sources;
}

/** Marks the sources that meet another in a gate, or reach an output. */
function usedByLogic(netlist: Netlist, sourceOf: Int32Array): Uint8Array {
  const isUsed = new Uint8Array(netlist.size);
  const use = (node: number): unknown => sourceOf[node] >= 0 && (isUsed[sourceOf[node]] = 1);
  netlist.outputs.forEach(use);
  for (let node = 0; node < netlist.size; node++) if (sourceOf[node] === SEVERAL) faninsOf(netlist, node).forEach(use);
  return isUsed;
}
