import { Aig } from '../../../engines/aig/aig.ts';
import { shapeOf } from '../../../engines/aig/shape.ts';
import type { Goal } from '../../storage/invariant.ts';
import type { Verdict } from '../../verdict.ts';
import { type Bench, firstFailure, proved } from '../bench.ts';
import { controllerGoals } from './controller-goals.ts';
import { converterGoals } from './converter-goals.ts';
import { CorePasses, type CoreView, type Layout, readCore } from './core-view.ts';
import { faultFreeGoals } from './fault-free.ts';
import { faultGoals } from './faults.ts';
import { structuralFlaw } from './structure.ts';

export async function proveAdder(bench: Bench, layout: Layout): Promise<Verdict> {
  const { hasController, hasConverters, inverts } = layout;
  const view = await readCore(bench, layout);
  const flaw = structuralFlaw(view);
  if (flaw) return { status: 'refuted', reason: flaw };
  const [aig, passes, shapes] = [new Aig(), new CorePasses(view), new Set<string>()];
  const goals = [
    ...withNewShapes(aig, faultFreeGoals(aig, view, passes), shapes),
    ...(hasController ? controllerGoals(aig, view) : []),
    ...(hasConverters ? await converterGoals(aig, bench, layout) : []),
  ];
  const failure = await firstFailure(aig, goals, bench);
  if (failure) return failure;
  for (const site of inverts ? faultGoals(view, passes) : []) {
    const unrepaired = await firstFailure(site.aig, withNewShapes(site.aig, site.goals, shapes), bench);
    if (unrepaired) return unrepaired;
  }
  return proved(claimsOf(view), [
    'a_parity and b_parity are right',
    hasController
      ? 'there was a reset, and start and the operands are held until ready'
      : 'the logic around the core retries as described above',
  ]);
}

/** Most digits give the very same formulas, and each is solved once. */
function withNewShapes(aig: Aig, goals: readonly Goal[], seen: Set<string>): Goal[] {
  return goals.filter(({ violated }) => {
    const before = seen.size;
    return seen.add(shapeOf(aig, violated)).size > before;
  });
}

function claimsOf({ layout, sites }: CoreView): string[] {
  const { hasController, hasConverters, hasOutputInverters, inverts, locationSlack } = layout;
  const covered = `its operand lines, every net inside its cells and checkers, and all other gates${hasOutputInverters ? ' but those of z_m' : ''}`;
  const cases: [boolean, string][] = [
    [
      true,
      `with no fault, z = a + b for all operands, with no alarm${hasController ? ', in one cycle and with status ok' : ''}`,
    ],
    [inverts, 'inverting pass and the operands inverts every rail of z, with no alarm'],
    [
      inverts,
      `with any one of ${sites.length} nets of the core stuck at 0 or 1, in both passes or in the first only, the right sum is returned` +
        `${hasController ? ' within two cycles, and status is never uncorrectable' : ''}. These are ${covered}`,
    ],
    [
      inverts && hasController,
      `when such a fault gives status corrected, location is its digit${locationSlack > 0 ? `, or at most ${locationSlack} above` : ''}`,
    ],
    [!inverts, 'an alarm holds back the result, and starts a retry'],
    [hasConverters, 'both converters keep the value, and the parity that is made is right'],
  ];
  return cases.flatMap(([applies, claim]) => (applies ? [claim] : []));
}
