import type { Netlist } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { ballotsOf } from '../../prove/claims.ts';
import { constructOnce, unchangedNote, VOTER_CELLS } from '../choose.ts';
import { BUDGET_QUESTIONS, GOALS, withOneGoal } from '../goals.ts';
import type { ReplicaLogic } from '../replica.ts';
import { type Construction, flagOf, type OptionValues, type Scheme, type SchemeOption } from '../scheme.ts';
import { nothingToCopy } from '../tmr.ts';
import { VOTING_OPTIONS, votingStyle } from '../voting-style.ts';
import { type ReplicaPart, withVoters } from '../voting.ts';
import type { Choice, Method } from './method.ts';
import { METHODS } from './methods.ts';

const METHOD: SchemeOption = {
  key: 'method',
  value: METHODS.map(({ name }) => name),
  help: `how the replicas are made smaller (default: ${METHODS[0].name})`,
};
const METHOD_OPTIONS = [...new Set(METHODS.flatMap(optionsOf))];

/** `y = OR(a, AND(b, c))` keeps its gates as `y_raw`; with the replicas `a` and `OR(a, b)`, `y` is their majority. */
export const atmr: Scheme = {
  name: 'atmr',
  title: 'Approximate TMR',
  summary: 'the design and two smaller replicas, voted: masks the likeliest upsets within an area budget',
  target: 'design',
  effect: 'masks',
  options: [
    ...GOALS,
    METHOD,
    VOTER_CELLS,
    ...VOTING_OPTIONS,
    ...METHOD_OPTIONS.map((option) => ({ ...option, help: `with ${usersOf(option)}: ${option.help}` })),
  ],
  questions: BUDGET_QUESTIONS,
  hasCurve: true,
  whenExplored: { isSlow: true },
  ownGoals: METHODS.flatMap(({ goals }) => goals),
  obstacle: nothingToCopy,
  settle(values) {
    const method = methodFor(values);
    const foreign = givenOptions(values).find((option) => !optionsOf(method).includes(option));
    if (foreign) throw new Refusal(`${flagOf(foreign.key)} is for ${usersOf(foreign)}, not ${method.name}`);
    votingStyle(values);
    return { method: method.name, ...withOneGoal(values, [...GOALS, ...method.goals]) };
  },
  async build(netlist, values, context) {
    if (context.keepsText && netlist.flipFlops.length > 0 && votingStyle(values).isBeforeFlipFlops)
      throw new Refusal(
        "the D pins are inside your always blocks, so RTL can be voted only after its registers; for --vote-at before, harden the gates that 'redoubt convert' writes",
      );
    const construct = constructOnce((choice: Choice) => constructionOf(netlist, choice, values));
    return construct(await methodFor(values).choose({ ...context, netlist, values, construct }));
  },
};

function optionsOf({ goals, options }: Method): SchemeOption[] {
  return [...goals, ...options];
}

function usersOf(option: SchemeOption): string {
  return `--method ${METHODS.flatMap((method) => (optionsOf(method).includes(option) ? [method.name] : [])).join(' or ')}`;
}

function givenOptions(values: OptionValues): SchemeOption[] {
  return METHOD_OPTIONS.filter(({ key }) => values[key] !== undefined);
}

/** The one that is named, or else the first that takes the options given. */
function methodFor(values: OptionValues): Method {
  const takesAll = (method: Method): boolean =>
    givenOptions(values).every((option) => optionsOf(method).includes(option));
  return METHODS.find(({ name }) => name === values[METHOD.key]) ?? METHODS.find(takesAll) ?? METHODS[0];
}

function constructionOf(
  netlist: Netlist,
  { pair, voters, notes = [], figures }: Choice,
  values: OptionValues,
): Construction {
  const [f, h] = pair;
  const parts: ReplicaPart[] = [
    { name: 'replica_f', prefix: 'f_', description: `Replica F: ${describe(f)}` },
    { name: 'replica_h', prefix: 'h_', description: `Replica H: ${describe(h)}` },
  ];
  const style = votingStyle(values);
  const voted = withVoters(netlist, { replicas: pair, parts, style, voters });
  const isUnchanged = ballotsOf(voted.claims).length === 0;
  const cases: [boolean, string][] = [
    [isUnchanged, unchangedNote(values)],
    [
      !isUnchanged &&
        style.rule === 'majority' &&
        (!style.isBeforeFlipFlops || netlist.flipFlops.length === 0) &&
        pair.every(({ bounds }) => bounds.every((bound) => bound === 'equal')),
      'both replicas are exact, so this is full TMR',
    ],
    [
      style.isTriple && netlist.flipFlops.length === 0,
      'the design has no state, and an output has one pin, so its voters are single',
    ],
  ];
  return { ...voted, figures, notes: [...notes, ...cases.flatMap(([applies, note]) => (applies ? [note] : []))] };
}

function describe({ bounds }: ReplicaLogic): string {
  if (bounds.every((bound) => bound === 'equal')) return 'computes the same as the original.';
  if (!bounds.includes('over')) return 'each output is 1 only where the original is 1.';
  if (!bounds.includes('under')) return 'each output is 0 only where the original is 0.';
  return 'each output errs in one direction only, the opposite of the other replica.';
}
