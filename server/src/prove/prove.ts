import { withSat } from '../engines/sat/solver.ts';
import { refuteWithin } from './bounded.ts';
import { checkerFailure } from './checker.ts';
import { addedFlipFlops, ballotsOf, type Comparison } from './claims.ts';
import { alarmFailure, gapInQuiet } from './detection/alarm.ts';
import { coverageFailure } from './detection/coverage.ts';
import { selfTestFailure } from './detection/self-test.ts';
import type { Detection } from './detection/watch.ts';
import { gapInInduction } from './induction.ts';
import { gapInResidues, RESIDUE_STATEMENTS } from './residue/residues.ts';
import { structuralFault } from './structure.ts';
import type { Verdict } from './verdict.ts';

export const DEFAULT_CONFLICTS = 1_000_000;
const REFUTATION_CYCLES = 32;

/**
 * Proves, for all inputs and all time, that the design has the outputs of the original and that its votes are as
 * claimed. Together these show that one wrong copy is outvoted wherever the other two agree.
 */
export async function proveClaims(comparison: Comparison, conflicts = DEFAULT_CONFLICTS): Promise<Verdict> {
  const fault = structuralFault(comparison);
  if (fault) return { status: 'refuted', reason: fault };
  return withSat((newSolver): Verdict => {
    const gap =
      gapInInduction(comparison, conflicts, newSolver) ??
      gapInQuiet(comparison, conflicts, newSolver) ??
      gapInResidues(comparison, conflicts, newSolver);
    if (!gap)
      return (
        checkerFailure(comparison, conflicts, newSolver) ??
        alarmFailure(comparison, conflicts, newSolver) ??
        selfTestFailure(comparison, conflicts, newSolver) ??
        coverageFailure(comparison, conflicts, newSolver) ?? {
          status: 'proved',
          claims: statements(comparison),
          assumptions: assumptions(comparison),
        }
      );
    if (gap.hitLimit)
      return {
        status: 'undecided',
        reason: `${gap.limit ?? `${conflicts} conflicts`} did not settle whether ${gap.meaning}`,
      };
    const cycles = comparison.design.flipFlops.length > 0 ? REFUTATION_CYCLES : 1;
    const reason = `in some state ${gap.meaning}, but no run of up to ${cycles} cycles was found to reach it`;
    return refuteWithin(comparison, { cycles, conflicts }, newSolver) ?? { status: 'undecided', reason };
  });
}

function statements({ original, claims }: Comparison): string[] {
  const equivalent = `the outputs equal those of the original ${original.flipFlops.length > 0 ? 'in every cycle' : 'for all inputs'}`;
  if (claims.detection) return [equivalent, ...detectionStatements(claims.detection)];
  const ballots = ballotsOf(claims);
  if (ballots.length === 0) return [equivalent];
  const isExact = ballots.every(({ replicas }) => replicas.every(({ bound }) => bound === 'equal'));
  const apart = `the copies share ${claims.shared?.length ? `only the ${claims.shared.length} gates chosen for it` : 'no gate'}`;
  return [
    equivalent,
    isExact
      ? 'each replica equals the original'
      : 'at each net, a replica is never above the original or never below it, and a second one the opposite',
    claims.votes.length > 0 ? `each voter computes a vote, and ${apart}` : apart,
    ...(claims.checks
      ? ['the alarm rises just when the replicas of a net contradict it, and never without a fault']
      : []),
  ];
}

function detectionStatements({ watches, isRegistered, apart, covers, selfTest, residues }: Detection): string[] {
  const checks = watches.length === 1 ? 'its check objects' : `one of its ${watches.length} checks objects`;
  return [
    'the alarm never rises without a fault, from the first cycle on',
    `the alarm rises ${isRegistered ? 'one cycle after' : 'just when'} ${checks}, whatever values faults give the watched nets`,
    ...(selfTest
      ? [
          `all this with the test input at 0; in any state, ${selfTest.steps > 1 ? `1 to ${selfTest.steps} each raise` : '1 raises'} the alarm, ${selfTest.steps + 1} does not, and no step leaves a trace`,
        ]
      : []),
    ...(residues ? RESIDUE_STATEMENTS : []),
    ...(apart ? ['what the checks compare with shares no gate with the original'] : []),
    ...(covers === 'endpoints' ? ['every output and flip-flop is compared with its own copy'] : []),
    ...(covers === 'gates'
      ? ['every flip of a gate that reaches an output or a flip-flop raises the alarm in time']
      : []),
  ];
}

function assumptions(comparison: Comparison): string[] {
  const { flipFlops } = comparison.original;
  const needsInitialValues = addedFlipFlops(comparison).some(
    ({ init, resets }) => init !== undefined && resets.length === 0,
  );
  const loose = flipFlops.filter(({ init, resets }) => init === undefined && resets.length === 0).length;
  return [
    ...(flipFlops.length > 0
      ? ['the designs start from reset or from their initial values, and all logic settles between clock edges']
      : []),
    ...(loose > 0
      ? [
          `flip-flops with no asynchronous reset and no initial value (${loose}) start arbitrary, but equal in the designs and copies`,
        ]
      : []),
    ...(needsInitialValues
      ? [
          'added flip-flops take their initial values; where the hardware has none, ignore the alarm until two clock edges after power-up',
        ]
      : []),
  ];
}
