import { areaOf } from '../netlist/measures.ts';
import type { Netlist } from '../netlist/netlist.ts';
import { exactCopy } from './replica.ts';
import { BUDGET, LOGIC_BUDGET, type Scheme } from './scheme.ts';
import { type ReplicaPart, withVoters } from './voting.ts';

export const FULL_COPIES: readonly ReplicaPart[] = [
  { name: 'replica_b', prefix: 'b_', description: 'Replica B: a second copy of the logic.' },
  { name: 'replica_c', prefix: 'c_', description: 'Replica C: a third copy of the logic.' },
];

/** `y = AND(a, b)` becomes `y_raw`, `b_y` and `c_y`, each `AND(a, b)`, and `y` is their majority. */
export const tmr: Scheme = {
  name: 'tmr',
  title: 'TMR',
  summary: 'three full copies, with majority voters on the outputs and after the flip-flops',
  target: 'design',
  effect: 'masks',
  options: [BUDGET, LOGIC_BUDGET],
  questions: [],
  obstacle: nothingToCopy,
  settle: (values) => values,
  build: (netlist) => ({
    ...withVoters(netlist, { replicas: FULL_COPIES.map(() => exactCopy(netlist)), parts: FULL_COPIES }),
    notes: [],
  }),
};

export function nothingToCopy(netlist: Netlist): string | undefined {
  if (netlist.outputs.length === 0) return 'the design has no outputs';
  return areaOf(netlist) === 0 ? 'the design has no gates or flip-flops' : undefined;
}
