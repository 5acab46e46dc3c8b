// What the text and the JSON of `classify` both say.
import type { Checks } from '../netlist/checks.ts';
import { clockEdges } from '../netlist/netlist.ts';
import { locate, type Location, type Span } from '../netlist/source.ts';
import type { BitResult, Classification } from '../prove/classify/classify.ts';
import type { Status } from '../prove/classify/table.ts';
import type { Design } from './design.ts';
import { count } from './wording.ts';

export interface CheckedDesign extends Design {
  readonly checks: Checks;
}

const NOT_COVERED = ['transients in gates', 'FPGA configuration upsets', 'transients on clocks and resets'];

export const having = (bits: readonly BitResult[], status: Status): BitResult[] =>
  bits.filter((bit) => bit.status === status);
export const placeOf = ({ sources }: Design, { file, start }: Span): Location => locate(sources[file], start);

export function totalsOf(bits: readonly BitResult[]): Record<Status, number> {
  const [vulnerable, safe, undecided] = (['vulnerable', 'safe', 'undecided'] as const).map(
    (status) => having(bits, status).length,
  );
  return { vulnerable, safe, undecided };
}

/** Whether anything that was asked is left open. */
export function isUndecided({ bits, doubles, limit }: Classification): boolean {
  const isOpen = ({ status, detection, properties }: BitResult): boolean =>
    [status, detection?.escapes, ...(properties?.values() ?? [])].includes('undecided');
  return limit !== undefined || bits.some(isOpen) || (doubles?.undecided ?? 0) > 0;
}

export function classificationWarnings(
  design: CheckedDesign,
  result: Classification,
): { message: string; location?: Location }[] {
  return [
    ...design.checks.unread.map(({ name, why, span }) => ({
      message: `'${name}' is not read: ${why}`,
      location: placeOf(design, span),
    })),
    ...result.assertions.flatMap(({ check, verdict, isVacuous }) => {
      const message = isVacuous
        ? `'${check.name}' never demands anything without a fault`
        : `'${check.name}' is not proved without a fault, so a safe upset is one that does not add to its failures`;
      return isVacuous || verdict === 'undecided' ? [{ message, location: placeOf(design, check.span) }] : [];
    }),
    ...result.warnings.map((message) => ({ message })),
    ...(result.falseAlarm === 'yes'
      ? [{ message: 'the alarm can rise without a fault, and excuses all errors after that' }]
      : []),
  ];
}

export function assumptionsOf(
  { netlist, checks, simplifications }: CheckedDesign,
  { arbitrary }: Classification,
): string[] {
  return [
    'runs start after reset, or from the initial values, and all inputs are free, resets too',
    ...(arbitrary > 0 ? [`${count(arbitrary, 'flip-flop')} with neither start arbitrary, but copies start equal`] : []),
    ...(clockEdges(netlist) > 1 ? ['all clocks, and both edges, take each step together'] : []),
    ...checks.list.flatMap(({ name, isAssumption }) => (isAssumption ? [`the assumption '${name}' holds`] : [])),
    ...simplifications,
  ];
}

export function faultModelOf({ doubles }: Classification): { covers: string; excludes: string[] } {
  return {
    covers: `one stored bit inverted${doubles ? ', or two' : ''}, in any cycle after the first`,
    excludes: [...NOT_COVERED, `more than ${doubles ? 'two upsets' : 'one upset'} in a run`],
  };
}

export function slicedPairs({ bits, workloadCycles = 0 }: Classification): { pairs: number; kept: number } {
  return {
    pairs: bits.length * workloadCycles,
    kept: bits.reduce((sum, { exposedCycles = 0 }) => sum + exposedCycles, 0),
  };
}
