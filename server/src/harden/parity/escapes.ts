import type { Flip } from '../../analysis/failures.ts';
import { Aig, FALSE, TRUE } from '../../engines/aig/aig.ts';
import { ConeSolver } from '../../engines/aig/cone-solver.ts';
import { Cycle } from '../../engines/aig/cycle.ts';
import type { NewSolver } from '../../engines/sat/solver.ts';
import { NEVER } from '../../engines/signatures.ts';
import { Kind } from '../../netlist/kind.ts';
import { endpointsOf, gatesOf, type Graph, sourcesOf } from '../../netlist/netlist.ts';
import { fanoutCone } from '../../netlist/traverse.ts';
import type { Plan } from '../detect/search/plan.ts';
import type { Cube, CubeMaker } from './cubes.ts';
import type { Groups } from './layout.ts';

const CONFLICTS = 20_000;
/** The shortest of so many cubes for one error is taken. */
const TRIES_PER_CUBE = 3;

export interface Completion {
  readonly cubes: readonly Cube[];
  /** The errors that they were made for. */
  readonly flips: readonly Flip[];
}

/**
 * Asks SAT for a flip that neither parity nor the plan sees, covers it with a cube, and goes on until there is none.
 * Nothing if a limit is hit, or if an error does not show in the nets that can be read.
 */
export function coverEscapes(
  design: Graph,
  groups: Groups,
  plan: Plan,
  maker: CubeMaker,
  newSolver: NewSolver,
): Completion | undefined {
  const aig = new Aig();
  const sources = new Map(sourcesOf(design).map((node) => [node, aig.input()]));
  const cycle = (...cuts: [number, number][]): Cycle =>
    new Cycle(aig, design, (node) => sources.get(node) ?? FALSE, cuts);
  const any = (literals: readonly number[]): number => aig.gate(Kind.Or, [FALSE, ...literals]);
  const [good, nets, members] = [cycle(), endpointsOf(design), groups.flat()];
  const isOutput = (endpoint: number): boolean => endpoint < design.outputs.length;
  const solver = new ConeSolver(aig, newSolver);
  const [cubes, flips]: [Cube[], Flip[]] = [[], []];
  try {
    for (const site of gatesOf(design)) {
      const reached = fanoutCone(design, site);
      if (members.filter((endpoint) => reached[nets[endpoint]]).length < 2) continue;
      const bad = cycle([site, good.at(site) ^ 1]);
      const wrong = (endpoint: number): number => aig.xor(good.at(nets[endpoint]), bad.at(nets[endpoint]));
      // A stored parity bit speaks a cycle later, which is too late for an output.
      const canWait = any(members.filter(isOutput).map(wrong)) ^ 1;
      const odd = groups.map((group) =>
        aig.and(aig.gate(Kind.Xor, group.map(wrong)), isOutput(group[0]) ? TRUE : canWait),
      );
      const planned = aig.addGraph(
        plan.logic,
        new Map(plan.logic.inputs.map((input, at) => [input, bad.at(plan.taps[at])])),
      );
      const flagged = any([...odd, ...plan.objections.map((of) => planned[of >> 1] ^ (of & 1))]);
      const shown = [...sources.values(), ...nets.flatMap((net) => [good.at(net), bad.at(net)])];
      for (;;) {
        const added = any(
          cubes.map((cube) =>
            aig.gate(
              Kind.And,
              cube.map((of) => bad.at(of >> 1) ^ (of & 1)),
            ),
          ),
        );
        const answer = solver.solve([any(members.map(wrong)), flagged ^ 1, added ^ 1], CONFLICTS, shown);
        if (answer === 'unsatisfiable') break;
        if (answer === 'unknown' || maker.isSpent) return undefined;
        const [right, faulty] = [good, bad].map(
          (values) =>
            (net: number): number =>
              Number(solver.valueOf(values.at(net))),
        );
        const pattern = maker.patternOf(right, faulty);
        flips.push({ site, vector: Array.from(sources.keys(), right) });
        const found = Array.from({ length: TRIES_PER_CUBE }, () => maker.widen(pattern, NEVER)).filter(
          (cube) => cube !== undefined,
        );
        if (found.length === 0) return undefined;
        cubes.push(found.reduce((a, b) => (b.length < a.length ? b : a)));
      }
    }
    return { cubes, flips };
  } finally {
    solver.dispose();
  }
}
