import { withSat } from '../../engines/sat/solver.ts';
import { DEFAULT_CONFLICTS } from '../prove.ts';
import type { Verdict } from '../verdict.ts';
import { Product } from './frame.ts';
import { clockFault, faultFreeStatements, portFault, startAssumptions, twinsOf } from './pairing.ts';
import { faultFreeProperties, upsetProperties } from './properties.ts';
import { DESIGN, ORIGINAL, type ProtectedRegister, type Protection } from './protection.ts';
import { checkSafety, type Cluster, type Start } from './safety.ts';
import { afterReset, initialValues } from './starts.ts';

/** Proves, for all inputs and all time, that the design behaves as the original does, and meets each register's claim. */
export async function proveProtection(protection: Protection, conflicts = DEFAULT_CONFLICTS): Promise<Verdict> {
  const { original, design, registers } = protection;
  const product = new Product([original, design]);
  const twins = twinsOf(protection, product);
  const latches = (side: number, nodes: readonly number[]): number[] =>
    nodes.flatMap((node) => product.latchOf(side, node) ?? []);
  const clusters = joined(
    registers.map(({ before, state, checks, companions, hasFewStates }) => ({
      latches: [
        ...latches(ORIGINAL, [...before, ...companions.before]),
        ...latches(DESIGN, [...state, ...checks, ...companions.after]),
      ],
      hasFewValues: hasFewStates,
    })),
  );
  const clocked = registers.map(({ before, state, checks }) => [
    ...latches(ORIGINAL, before),
    ...latches(DESIGN, [...state, ...checks]),
  ]);
  const fault = portFault(protection) ?? clockFault(product, [...twins, ...clocked]);
  if (fault) return { status: 'refuted', reason: fault };
  const starts = startsOf(protection, product);
  const properties = [
    ...faultFreeProperties(protection),
    ...registers.flatMap((register) => upsetProperties(protection, register, product)),
  ];
  const failure = await withSat((newSolver) =>
    checkSafety({ product, starts, properties, twins, clusters }, conflicts, newSolver),
  );
  return failure ?? { status: 'proved', claims: statements(protection), assumptions: assumptions(protection, starts) };
}

function joined(groups: readonly Cluster[]): Cluster[] {
  return groups.reduce<Cluster[]>((clusters, group) => {
    const meets = ({ latches }: Cluster): boolean => latches.some((latch) => group.latches.includes(latch));
    const parts = [...clusters.filter(meets), group];
    const union = {
      latches: [...new Set(parts.flatMap(({ latches }) => latches))],
      hasFewValues: parts.every(({ hasFewValues }) => hasFewValues),
    };
    return [...clusters.filter((cluster) => !meets(cluster)), union];
  }, []);
}

/** If all the registers have initial values, the designs may also start from those with no reset at all. */
function startsOf({ original, registers, resetting }: Protection, product: Product): Start[] {
  const own = new Set(registers.flatMap(({ before }) => before));
  const isInitialised = original.flipFlops.every(({ node, init }) => init !== undefined || !own.has(node));
  return [afterReset(product, resetting), ...(isInitialised ? [initialValues(product)] : [])];
}

function statements(protection: Protection): string[] {
  const { alarm, registers } = protection;
  const when = alarm?.latency ? 'by the next cycle' : 'in the same cycle';
  const statement = ({ name, claim }: ProtectedRegister): string => {
    const upset = `an upset of any one state or check bit of '${name}'`;
    if (claim.type === 'recovers')
      return `every unused code of '${name}' leads to the safe state at the next clock edge`;
    if (claim.type === 'corrects')
      return `${upset} changes no output and no other register${claim.mayPause ? '' : ', and is gone after the next clock edge'}`;
    return `${upset} raises '${alarm?.port}' ${when}${claim.recovery ? ', and leads to the safe state at the next clock edge' : ''}`;
  };
  return [...faultFreeStatements(protection), ...registers.map(statement)];
}

function assumptions({ original, registers }: Protection, [start]: readonly Start[]): string[] {
  const isGated = registers.some(({ claim, resets }) => claim.type !== 'corrects' && resets.length > 0);
  return [
    ...startAssumptions(original, start),
    ...(isGated ? ['the machine is not being reset when the upset comes'] : []),
    'parameters and macros have the values that were read',
  ];
}
