import { withSat } from '../../engines/sat/solver.ts';
import { Kind } from '../../netlist/kind.ts';
import { cellArea } from '../../netlist/measures.ts';
import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { costOf, isWithinBudget } from '../cost.ts';
import { Detector } from '../detect/detector.ts';
import { DETECTION_OPTIONS, watchedEndpoints } from '../detect/options.ts';
import { tapsOf } from '../detect/taps.ts';
import {
  BUDGET,
  type BuildContext,
  type Construction,
  LOGIC_BUDGET,
  type OptionValues,
  type Scheme,
} from '../scheme.ts';
import { nothingToCopy } from '../tmr.ts';
import type { ReplicaPart } from '../voting.ts';
import { netsOf, placedClaim } from './check.ts';
import type { Gates } from './gates.ts';
import { planChecks, type Subject } from './plan.ts';
import { recognisedOperators } from './recognise.ts';

const RESIDUES: ReplicaPart = {
  name: 'residues',
  prefix: 'mod3_',
  description: 'The operands and results of the arithmetic, modulo 3.',
};

/** An XOR, and its share of the gates that gather the XORs. */
const COMPARATOR_AREA = cellArea(Kind.Xor, 2) + 3;

/** `assign p = a * b;` gains an alarm for `p % 3 != (a % 3) * (b % 3) % 3`. */
export const residue: Scheme = {
  name: 'residue',
  title: 'Residue-Checked',
  summary: 'a mod-3 check on each sum, difference and product, with an alarm',
  target: 'design',
  effect: 'detects',
  options: [BUDGET, LOGIC_BUDGET, ...DETECTION_OPTIONS],
  questions: [],
  needsArithmetic: true,
  obstacle: (netlist) =>
    nothingToCopy(netlist) ??
    (netlist.hasArithmetic || recognisedOperators(netlist).length > 0
      ? undefined
      : 'it has no +, - or *, and its outputs are not the sum, difference or product of its inputs'),
  settle: (values) => values,
  build,
};

async function build(netlist: Netlist, values: OptionValues, context: BuildContext): Promise<Construction> {
  const written = context.words?.();
  const isGuess = !written?.operators.length;
  const setting = {
    words: isGuess ? { operators: recognisedOperators(netlist), selections: [] } : written,
    isGuess,
    readsAll: !context.keepsText,
    taps: new Set(tapsOf(netlist, context)),
    endpoints: watchedEndpoints(netlist, values),
  };
  const { gates, subjects, leftOut } = await withSat((newSolver) => planChecks(netlist, setting, newSolver));
  const unchecked = leftOut.map(({ title, why }) => `${title} is not checked: ${why}`);
  if (subjects.length === 0)
    throw new Refusal(
      `cannot harden '${netlist.name}': ${[...new Set(unchecked)].join('; ') || 'no +, - or * feeds what is to be watched'}`,
    );

  const construct = (chosen: readonly Subject[]): Omit<Construction, 'notes'> =>
    constructed(netlist, gates, chosen, values);
  const chosen = affordable(subjects, gates, (some) => {
    const built = construct(some);
    return isWithinBudget(costOf(netlist, built.netlist, built.voters), values);
  });
  const notes = [
    ...unchecked,
    ...subjects.flatMap((subject) =>
      chosen.includes(subject)
        ? dearerThanCopy(subject, gates)
        : [`${subject.title} is not checked: the budget is spent`],
    ),
  ];
  const operators = new Set(chosen.flatMap((subject) => subject.operators.filter(({ title }) => title)));
  const registers = chosen.filter((subject) => subject.operators.length === 0);
  return {
    ...construct(chosen),
    notes: [...new Set(notes)],
    figures: [
      { key: 'operatorsChecked', label: 'Operators checked', unit: 'number', after: operators.size },
      { key: 'registersChecked', label: 'Registers checked', unit: 'number', after: registers.length },
    ],
  };
}

function constructed(
  netlist: Netlist,
  gates: Gates,
  subjects: readonly Subject[],
  values: OptionValues,
): Omit<Construction, 'notes'> {
  const detector = new Detector(netlist, RESIDUES);
  const checks = subjects.flatMap((subject) => subject.checks);
  const placed = gates.place(detector, checks.flatMap(netsOf));
  const move = (net: number): number => 2 * (placed.get(net >> 1) as number) + (net & 1);
  for (const { watch } of checks) detector.watch({ when: watch.when.map(move), odd: watch.odd?.map(move) });
  return detector.construct(values, { residues: checks.map((check, at) => placedClaim(gates, check, at, placed)) });
}

const checkArea = ({ checks }: Subject, gates: Gates): number => gates.areaBehind(checks.flatMap(netsOf));

/** Those that watch the most area for their own go first. If none fits, the cheapest shows what it would take. */
function affordable(
  subjects: readonly Subject[],
  gates: Gates,
  fits: (some: readonly Subject[]) => boolean,
): Subject[] {
  if (fits(subjects)) return [...subjects];
  const priced = subjects.map((subject) => ({ subject, price: checkArea(subject, gates) }));
  const chosen: Subject[] = [];
  for (const { subject } of priced.toSorted((a, b) => b.subject.area / b.price - a.subject.area / a.price))
    if (fits([...chosen, subject])) chosen.push(subject);
  return chosen.length > 0 ? chosen : [priced.sort((a, b) => a.price - b.price)[0].subject];
}

function dearerThanCopy(subject: Subject, gates: Gates): string[] {
  const { title, operators, area, width, checks } = subject;
  const perBit = COMPARATOR_AREA + (checks[0].claim.isStored ? cellArea(Kind.FlipFlop, 0) : 0);
  const [check, copy] = [checkArea(subject, gates), area + width * perBit];
  return operators.length > 0 && check > copy
    ? [`the check of ${title} takes ${check} transistors, where a copy with its comparator would take about ${copy}`]
    : [];
}
