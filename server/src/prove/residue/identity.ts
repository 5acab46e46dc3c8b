import { Aig, FALSE } from '../../engines/aig/aig.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import { satisfyAny } from '../../engines/aig/satisfy.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import type { Graph } from '../../netlist/netlist.ts';
import { isFixed, type Net } from '../../netlist/word-level.ts';
import { type Identity, negated, operandNodes, sumOf, valueOf, withBits } from './claim.ts';
import { lowBits } from './columns.ts';
import { vanishes } from './rewrite.ts';

/** SAT settles an adder of any kind well within this, and a large multiplier within no limit at all. */
export const MOST_CONFLICTS = 30_000;
const MOST_ENUMERATED_INPUTS = 20;
const FIRST_INPUTS = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

export function literalIn(cycle: Cycle, net: Net): number {
  return (isFixed(net) ? FALSE : cycle.at(net >> 1)) ^ (net & 1);
}

/** Whether the gates between the operands and the result compute the identity, whatever the operands are. */
export function identityHolds(graph: Graph, identity: Identity, newSolver: NewSolver): boolean | undefined {
  const aig = new Aig();
  const cuts = operandNodes(identity).map((node) => [node, aig.input()] as const);
  const cycle = new Cycle(aig, graph, () => aig.input(), cuts);
  const result = identity.result.map((net) => literalIn(cycle, net));
  const value = withBits(valueOf(identity), (net) => literalIn(cycle, net));
  const rewritten = vanishes(aig, [[sumOf(result)], ...negated(value)], 1n << BigInt(result.length));
  if (rewritten !== undefined) return rewritten;

  const logic = { zero: FALSE, and: aig.and.bind(aig), xor: aig.xor.bind(aig) };
  const goals = lowBits(logic, value, result.length).map((wanted, bit) => aig.xor(wanted, result[bit]));
  const enumerated = areAlwaysFalse(aig, goals);
  if (enumerated !== undefined) return enumerated;
  const { answer } = satisfyAny({ aig, goals, inputs: [], conflicts: MOST_CONFLICTS }, newSolver);
  return answer === 'unknown' ? undefined : answer === 'unsatisfiable';
}

/** Tries all values of the inputs, 32 at a time, if there are few enough. */
function areAlwaysFalse(aig: Aig, goals: readonly number[]): boolean | undefined {
  const cone = aig.cone(goals);
  const [inputs, gates] = [false, true].map((isAnd) => cone.filter((node) => aig.isAnd(node) === isAnd));
  if (inputs.length > MOST_ENUMERATED_INPUTS) return undefined;
  const values = new Int32Array(aig.size);
  const at = (literal: number): number => values[literal >> 1] ^ -(literal & 1);
  for (let word = 0; 32 * word < 2 ** inputs.length; word++) {
    inputs.forEach((node, place) => (values[node] = FIRST_INPUTS[place] ?? -((word >> (place - 5)) & 1)));
    for (const node of gates) values[node] = at(aig.left[node]) & at(aig.right[node]);
    if (goals.some((goal) => at(goal) !== 0)) return false;
  }
  return true;
}
