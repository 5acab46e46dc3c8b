import { Aig } from '../engines/aig/aig.ts';
import { satisfyAny } from '../engines/aig/satisfy.ts';
import type { NewSolver } from '../engines/sat/solver.ts';
import { heldInputs } from '../engines/simulator/program.ts';
import { type Bit, type FlipFlop, type Graph, sourcesOf, startValue } from '../netlist/netlist.ts';
import { addedFlipFlops, type Comparison } from './claims.ts';
import { alarmObligations, assigned, nextStateObligations, outputObligations, storedReplicas } from './obligations.ts';
import type { Verdict } from './verdict.ts';

export interface Bounds {
  readonly cycles: number;
  readonly conflicts: number;
}

/** Looks for a run from the start state that breaks an obligation, shortest first. Finding none proves nothing. */
export function refuteWithin(
  comparison: Comparison,
  { cycles, conflicts }: Bounds,
  newSolver: NewSolver,
): Verdict | undefined {
  const { original, design, claims } = comparison;
  const aig = new Aig();
  const held = heldInputs(original);
  const startOf = (flipFlop: FlipFlop): number =>
    flipFlop.init === undefined && flipFlop.resets.length === 0 ? aig.input() : startValue(flipFlop);
  const start = original.flipFlops.map(startOf);
  const copies = new Map(assigned(claims.flipFlops, start));
  for (const [own, replicas] of storedReplicas(comparison))
    for (const { node } of replicas) copies.set(node, copies.get(own) as number);
  for (const flipFlop of addedFlipFlops(comparison)) copies.set(flipFlop.node, startOf(flipFlop));

  let states = [start, design.flipFlops.map(({ node }) => copies.get(node) as number)];
  const history: number[][] = [];
  while (history.length < cycles) {
    const inputs = original.inputs.map((_, index) => held.get(index) ?? aig.input());
    history.push(inputs);
    const cycle = (graph: Graph, state: readonly number[]): Int32Array =>
      aig.addGraph(graph, new Map(assigned(sourcesOf(graph), [...inputs, ...state])));
    const frame = { original: cycle(original, states[0]), design: cycle(design, states[1]) };
    const obligations = [outputObligations, alarmObligations, nextStateObligations].flatMap((of) =>
      of(aig, comparison, frame),
    );
    const asked = [...start, ...history.flat()];
    const search = satisfyAny(
      { aig, goals: obligations.map(({ violated }) => violated), inputs: asked, conflicts },
      newSolver,
    );
    if (search.answer === 'unknown') return undefined;
    if (search.answer === 'satisfiable') {
      const values = new Map(asked.map((literal, index) => [literal, search.values[index]]));
      const bit = (literal: number): Bit => (values.get(literal) ? 1 : 0);
      const trace = { start: start.map(bit), cycles: history.map((literals) => literals.map(bit)) };
      return { status: 'refuted', reason: obligations[search.goal].meaning(), trace };
    }
    states = [
      original.flipFlops.map(({ next }) => frame.original[next]),
      design.flipFlops.map(({ next }) => frame.design[next]),
    ];
  }
  return undefined;
}
