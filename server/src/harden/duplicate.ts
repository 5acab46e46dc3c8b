import { VectorPool } from '../analysis/vector-pool.ts';
import { Dice } from '../engines/random.ts';
import { endpointsOf, type Netlist, sourcesOf } from '../netlist/netlist.ts';
import { Refusal } from '../netlist/problem.ts';
import { literalOf } from '../prove/detection/watch.ts';
import { Detector } from './detect/detector.ts';
import { DETECTION_OPTIONS, PLAIN_ORDER, watchedEndpoints } from './detect/options.ts';
import { CheckerOrders, SHAPES } from './detect/ordering.ts';
import { type TapContext, withinReach } from './detect/taps.ts';
import { TWO_RAIL } from './fsm/options.ts';
import { exactCopy } from './replica.ts';
import { BUDGET, type Construction, LOGIC_BUDGET, type OptionValues, type Scheme } from './scheme.ts';
import { nothingToCopy } from './tmr.ts';
import { hasOwnLogic, type ReplicaPart } from './voting.ts';

export const COPY: ReplicaPart = {
  name: 'copy',
  prefix: 'copy_',
  description: 'A second computation, to compare with.',
};

/** `y = AND(a, b)` gains `copy_y = AND(a, b)` and `alarm = XOR(y, copy_y)`. */
export const duplicate: Scheme = {
  name: 'duplicate',
  title: 'Duplicated',
  summary: 'a full copy, compared at every output and flip-flop, with an alarm',
  target: 'design',
  effect: 'detects',
  options: [BUDGET, LOGIC_BUDGET, PLAIN_ORDER, ...DETECTION_OPTIONS],
  questions: [],
  obstacle: nothingToCopy,
  settle: (values) => values,
  build(netlist, values, context) {
    if (values[TWO_RAIL.key] !== true || values[PLAIN_ORDER.key] === true) return duplicated(netlist, values, context);
    const [dice, nets] = [new Dice(context.seed), endpointsOf(netlist)];
    const orders = new CheckerOrders(netlist, new VectorPool(netlist, context.stimulus, dice), dice);
    return duplicated(netlist, values, context, (checked) =>
      orders
        .find(
          SHAPES.twoRail,
          checked.map((at) => nets[at]),
        )
        .order.map((at) => checked[at]),
    );
  },
};

/** `arranged` puts the endpoints in the order of the checker's inputs. */
export function duplicated(
  netlist: Netlist,
  values: OptionValues,
  context: TapContext = {},
  arranged = (checked: number[]): number[] => checked,
): Construction {
  const nets = endpointsOf(netlist);
  const { endpoints: wanted, notes } = withinReach(netlist, context, watchedEndpoints(netlist, values));
  const checked = arranged(worthChecking(netlist, wanted));
  if (checked.length === 0 && notes.length > 0) throw new Refusal(`cannot harden '${netlist.name}': ${notes[0]}`);
  const { logic, names } = exactCopy(netlist);
  const detector = new Detector(netlist, COPY);
  const copies = detector.place({ ...logic, outputs: checked.map((at) => nets[at]) }, sourcesOf(netlist), names);
  const apart = checked.map((endpoint, at) => detector.compare([endpoint], literalOf(copies[at])));
  const covers = wanted.length === nets.length ? 'endpoints' : undefined;
  return { ...detector.construct(values, { apart, covers }), notes };
}

/** Each flip-flop among some endpoints, and each output that has a gate of its own. */
export function worthChecking(netlist: Netlist, endpoints: readonly number[]): number[] {
  const { outputs } = netlist;
  const seen = new Set<number>();
  return endpoints.filter(
    (at) =>
      at >= outputs.length || (hasOwnLogic(netlist, outputs[at]) && !seen.has(outputs[at]) && seen.add(outputs[at])),
  );
}
