import { Aig, FALSE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import type { Cycle } from '../../engines/aig/cycle.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import { isConstant, isGate, Kind } from '../../netlist/kind.ts';
import { gatesOf, kindOf } from '../../netlist/netlist.ts';
import { faninCone } from '../../netlist/traverse.ts';
import { addedFlipFlops, type Comparison } from '../claims.ts';
import type { Verdict } from '../verdict.ts';
import { anyObjects } from './alarm.ts';
import { Timeline } from './timeline.ts';
import type { Detection } from './watch.ts';

/** Checks what a detection says of its own reach. */
export function coverageFailure(comparison: Comparison, conflicts: number, newSolver: NewSolver): Verdict | undefined {
  const { detection } = comparison.claims;
  if (!detection) return undefined;
  const reason =
    sharedGate(comparison, detection) ?? (detection.covers === 'endpoints' && uncompared(comparison, detection));
  if (reason) return { status: 'refuted', reason };
  return detection.covers === 'gates' ? escape(comparison, detection, conflicts, newSolver) : undefined;
}

/** The data outputs, and the D pins of the original's flip-flops. */
function endsOf({ original, design, claims }: Comparison): { outputs: number[]; nexts: number[] } {
  const own = new Set(claims.flipFlops);
  return {
    outputs: design.outputs.slice(0, original.outputs.length),
    nexts: design.flipFlops.flatMap(({ node, next }) => (own.has(node) ? [next] : [])),
  };
}

function ownGates(comparison: Comparison): number[] {
  const { design } = comparison;
  const cone = faninCone(design, Object.values(endsOf(comparison)).flat());
  return gatesOf(design).filter((gate) => cone[gate] && !isConstant(kindOf(design, gate)));
}

function sharedGate(comparison: Comparison, { apart = [] }: Detection): string | undefined {
  const { design } = comparison;
  const now = faninCone(design, apart);
  const stored = addedFlipFlops(comparison).flatMap(({ node, next }) => (now[node] ? [next] : []));
  const cone = faninCone(design, [...apart, ...stored]);
  const shared = ownGates(comparison).find((gate) => cone[gate]);
  return shared === undefined
    ? undefined
    : `the added logic shares the gate '${design.names[shared]}' with the original`;
}

/** A comparison may wait for a valid bit: an added flip-flop that is 1 after any clock edge. */
function uncompared(comparison: Comparison, { watches, apart }: Detection): string | undefined {
  const { design, claims } = comparison;
  const predicted = new Set(apart);
  const isValidBit = (literal: number): boolean =>
    design.flipFlops.some(({ node, next }) => literal === 2 * node && kindOf(design, next) === Kind.Const1);
  const compared = new Set(
    watches.flatMap(({ when, odd = [], miscount }) => {
      const [own, other] = odd.map((literal) => literal >> 1);
      return odd.length === 2 && own !== other && predicted.has(other) && when.every(isValidBit) && !miscount
        ? [own]
        : [];
    }),
  );
  const hasLogic = (node: number): boolean => isGate(kindOf(design, node)) && !isConstant(kindOf(design, node));
  const missed = [...endsOf(comparison).outputs.filter(hasLogic), ...claims.flipFlops].find(
    (net) => !compared.has(net),
  );
  return missed === undefined ? undefined : `nothing is compared with '${design.names[missed]}'`;
}

/** From any state, a flip that makes an output wrong is seen at once, and one that makes the state wrong by the next cycle. */
function escape(
  comparison: Comparison,
  { watches }: Detection,
  conflicts: number,
  newSolver: NewSolver,
): Verdict | undefined {
  const { design } = comparison;
  const { outputs, nexts } = endsOf(comparison);
  const aig = new Aig();
  const timeline = new Timeline(aig, design, false);
  const [state, inputs, nextInputs] = [timeline.anyState(), timeline.anything(), timeline.anything()];
  const good = timeline.cycle(state, inputs);
  const isWrong = (nets: readonly number[], bad: Cycle): number =>
    aig.gate(Kind.Or, [FALSE, ...nets.map((net) => aig.xor(good.at(net), bad.at(net)))]);
  const solver = new ConeSolver(aig, newSolver);
  try {
    for (const gate of ownGates(comparison)) {
      const bad = timeline.cycle(state, inputs, [[gate, good.at(gate) ^ 1]]);
      const seenLater = nexts.length > 0 ? anyObjects(aig, watches, timeline.after(bad, nextInputs)) : FALSE;
      const harm = aig.or(isWrong(outputs, bad), aig.and(isWrong(nexts, bad), seenLater ^ 1));
      const answer = solver.solve([harm, anyObjects(aig, watches, bad) ^ 1], conflicts);
      const flip = `a flip of '${design.names[gate]}'`;
      if (answer === 'satisfiable') return { status: 'refuted', reason: `${flip} can do harm with no alarm` };
      if (answer === 'unknown')
        return { status: 'undecided', reason: `${conflicts} conflicts did not settle whether ${flip} is always seen` };
    }
    return undefined;
  } finally {
    solver.dispose();
  }
}
