import { Aig, FALSE } from '../engines/aig/aig.ts';
import { satisfyAny } from '../engines/aig/satisfy.ts';
import type { NewSolver } from '../engines/sat/solver.ts';
import { sourcesOf } from '../netlist/netlist.ts';
import { alarmOf, type Check, type Comparison } from './claims.ts';
import type { Verdict } from './verdict.ts';

/** Whatever values faults give the nets that are checked, the alarm must be 1 just when a check objects. */
export function checkerFailure(
  { design, claims }: Comparison,
  conflicts: number,
  newSolver: NewSolver,
): Verdict | undefined {
  const alarm = alarmOf(design, claims)?.nodes[0];
  if (!claims.checks || alarm === undefined) return undefined;
  const aig = new Aig();
  const checked = claims.checks.flatMap(({ original, replicas }) => [original, ...replicas.map(({ node }) => node)]);
  const free = new Map([...sourcesOf(design), ...checked].map((node) => [node, aig.input()]));
  const literals = aig.addGraph(design, free);
  const objects = ({ original, replicas, side }: Check): number => {
    const [own, [first, second]] = [literals[original], replicas.map(({ node }) => literals[node])];
    if (side === undefined) return aig.and(aig.xor(own, first), aig.xor(own, second));
    return side === 'under' ? aig.and(first, own ^ 1) : aig.and(first ^ 1, own);
  };
  const wanted = claims.checks.map(objects).reduce((a, b) => aig.or(a, b), FALSE);
  const { answer } = satisfyAny({ aig, goals: [aig.xor(wanted, literals[alarm])], inputs: [], conflicts }, newSolver);
  if (answer === 'unsatisfiable') return undefined;
  return answer === 'unknown'
    ? { status: 'undecided', reason: `${conflicts} conflicts did not settle whether the alarm follows its checks` }
    : { status: 'refuted', reason: 'the alarm does not follow its checks' };
}
