import { Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { satisfyAny } from '../../engines/aig/satisfy.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import { Kind } from '../../netlist/kind.ts';
import { endpointsOf, kindOf, type Netlist } from '../../netlist/netlist.ts';
import { copiedNet, fanoutCone } from '../../netlist/traverse.ts';
import { alarmOf, type Comparison } from '../claims.ts';
import type { Verdict } from '../verdict.ts';
import { Timeline } from './timeline.ts';
import { isRaised } from './watch.ts';

/** The design with some of its inputs held at 0. Its nodes keep their numbers. */
export function withInputsLow(design: Netlist, inputs: readonly number[]): Netlist {
  const isLow = (node: number): boolean => inputs.includes(node) && kindOf(design, node) === Kind.Input;
  return {
    ...design,
    kind: design.kind.map((kind, node) => (isLow(node) ? Kind.Const0 : kind)),
    inputs: design.inputs.filter((node) => !isLow(node)),
    ports: design.ports.filter(({ direction, nodes }) => direction === 'output' || !nodes.every(isLow)),
  };
}

/**
 * From any state and with any inputs, each step raises the alarm, and the step after the last does not. No step reaches
 * the design itself, or a flip-flop other than that of a registered alarm.
 */
export function selfTestFailure(
  { design, claims }: Comparison,
  conflicts: number,
  newSolver: NewSolver,
): Verdict | undefined {
  const [test, alarm] = [claims.detection?.selfTest, alarmOf(design, claims)];
  if (!test || !alarm) return undefined;
  const reached = fanoutCone(design, ...test.inputs);
  const ofAlarm = new Set(alarm.latency > 0 ? alarm.nodes.map((node) => copiedNet(design, node)) : []);
  const others = endpointsOf({
    ...design,
    outputs: design.outputs.slice(0, -alarm.nodes.length),
    flipFlops: design.flipFlops.filter(({ node }) => !ofAlarm.has(node)),
  });
  if (others.some((net) => reached[net]))
    return { status: 'refuted', reason: 'the self-test reaches an output or a flip-flop' };

  const aig = new Aig();
  const timeline = new Timeline(aig, design, false);
  const cuts = test.inputs.map((node) => [node, aig.input()] as const);
  let cycle = timeline.cycle(timeline.anyState(), undefined, cuts);
  for (let edge = 0; edge < alarm.latency; edge++) {
    const before = cycle;
    cycle = timeline.cycle((flipFlop) => before.nextOf(flipFlop), undefined, cuts);
  }
  const raised = isRaised(
    aig,
    alarm.nodes.map((node) => cycle.at(node)),
  );
  const goals = Array.from({ length: test.steps + 1 }, (_, at) => {
    const bits = cuts.map(([, literal], bit) => literal ^ ((((at + 1) >> bit) & 1) ^ 1));
    const fits = (at + 1) >> cuts.length === 0;
    return fits ? aig.gate(Kind.And, [...bits, raised ^ (at < test.steps ? TRUE : FALSE)]) : TRUE;
  });
  const search = satisfyAny({ aig, goals, inputs: [], conflicts }, newSolver);
  if (search.answer === 'unsatisfiable') return undefined;
  const meaning = `step ${search.goal + 1} of the self-test ${search.goal < test.steps ? 'can leave the alarm low' : 'can raise the alarm'}`;
  return search.answer === 'unknown'
    ? { status: 'undecided', reason: `${conflicts} conflicts did not settle whether ${meaning}` }
    : { status: 'refuted', reason: meaning };
}
