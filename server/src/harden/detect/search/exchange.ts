import { FALSE } from '../../../engines/aig/aig.ts';
import { faninsOf, gatesOf, kindOf } from '../../../netlist/netlist.ts';
import type { Editor } from '../../anneal/editor.ts';
import { copyGate, PlainGates } from '../../anneal/gates.ts';
import type { Network } from '../../anneal/network.ts';
import type { Plan, Prediction } from './plan.ts';
import { netOf, type Slots, tapOf } from './slots.ts';

/** Fills an empty network. */
export function load(editor: Editor, slots: Slots, { logic, taps, objections, groups }: Plan): void {
  const { network } = editor;
  const literals: number[] = [];
  logic.inputs.forEach((node, index) => (literals[node] = tapOf(taps[index])));
  for (const gate of gatesOf(logic))
    literals[gate] = copyGate(
      editor,
      kindOf(logic, gate),
      Array.from(faninsOf(logic, gate), (fanin) => literals[fanin]),
    );
  const valueOf = (literal: number): number => literals[literal >> 1] ^ (literal & 1);
  objections.forEach((literal, at) => {
    const claim = slots.watches[at % slots.watches.length];
    network.change(claim, [editor.or([network.pins[claim][0], valueOf(literal)])]);
  });
  for (const [flipFlop, value] of groups.flat())
    network.change(slots.claimOf.get(flipFlop) as number, [valueOf(value)]);
  editor.tidy();
}

export function planOf(network: Network, slots: Slots): Plan {
  const sources = [...network.role.keys()]
    .slice(1, network.firstClaim)
    .filter((node) => network.readers[node].length > 0);
  const plain = new PlainGates(network, sources, network.gates());
  const isUsed = (claim: number): boolean => network.pins[claim][0] !== FALSE;
  const valueOf = (claim: number): number => {
    const [pin] = network.pins[claim];
    const built = (pin & ~1) | network.phase[pin >> 1];
    return 2 * plain.netOf(built) + (pin ^ built);
  };
  const predictions = (claims: readonly number[]): Prediction[] =>
    claims.filter(isUsed).flatMap((claim) => {
      const flipFlop = slots.flipFlopOf(claim);
      return flipFlop === undefined ? [] : [[flipFlop, valueOf(claim)]];
    });
  return {
    objections: slots.watches.filter(isUsed).map(valueOf),
    groups: slots.bundles.map(predictions).filter(({ length }) => length > 0),
    taps: sources.map(netOf),
    logic: plain.builder.graph(plain.inputs, []),
  };
}
