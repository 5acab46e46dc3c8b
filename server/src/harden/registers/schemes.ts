import { MOST_CYCLES } from '../../analysis/campaign/campaign.ts';
import { Refusal } from '../../netlist/problem.ts';
import { GOALS, refuseTwoGoals, withOneGoal } from '../goals.ts';
import {
  BUDGET,
  LOGIC_BUDGET,
  type OptionValues,
  type Question,
  type SchemeBase,
  type SchemeOption,
} from '../scheme.ts';
import { type Code, DOUBLE, PARITY, SECDED, TRIPLE } from './codes.ts';

/** A way to harden registers and memories: in the user's own text, or in a netlist. */
export interface RegisterScheme extends SchemeBase {
  readonly target: 'registers';
  /** The editor asks for a value of one of these, unless the user names the registers. */
  readonly questions: readonly Question[];
  readonly codeFor: (values: OptionValues) => Code;
}

const DEFAULT_POWER = 20;

export const REGISTERS: SchemeOption = {
  key: 'register',
  value: 'name',
  help: 'only these registers and memories, as NAME or MODULE.NAME with commas between (default: all)',
};
export const UPSETS: SchemeOption = {
  key: 'upsets',
  value: 'fraction',
  help: 'least cost that leaves at most this share of the failures from upsets',
};
export const SYNCHRONISERS: SchemeOption = {
  key: 'synchronisers',
  value: 'flag',
  help: 'also take registers that look like synchronisers',
};
export const RUNS: SchemeOption = {
  key: 'runs',
  value: 'count',
  help: 'runs of the campaign that ranks the registers (default: by the size of the design)',
};
export const CYCLES: SchemeOption = {
  key: 'cycles',
  value: 'count',
  help: 'cycles for which it follows an upset (default: 1000)',
};
export const POWER: SchemeOption = {
  key: 'power',
  value: 'percent',
  help: `most power, of that of hardening every flip-flop all the time (default: ${DEFAULT_POWER})`,
};
export const GROUP: SchemeOption = {
  key: 'group',
  value: 'flag',
  help: 'one enable for each register of a netlist, as RTL always has',
};
export const REGULARISE: SchemeOption = {
  key: 'regularise',
  value: 'number',
  help: 'what a cycle of protection is worth by itself, in failures; it guards against overfitting',
};
const MISMATCH: SchemeOption = {
  key: 'mismatch',
  value: 'flag',
  help: 'an upset that is corrected raises an alarm too',
};

const CHOICE = [REGISTERS, SYNCHRONISERS, RUNS, CYCLES];
const MOST = new Map([
  [RUNS, 2 ** 20],
  [CYCLES, MOST_CYCLES],
]);

function withinLimits(values: OptionValues): OptionValues {
  for (const [{ key }, most] of MOST)
    if (Number(values[key]) > most) throw new Refusal(`--${key} must be at most ${most}`);
  return values;
}

function storing(about: Pick<SchemeBase, 'name' | 'title' | 'summary'>, code: Code): RegisterScheme {
  return {
    ...about,
    target: 'registers',
    questions: [{ key: BUDGET.key, label: 'more area in all', suggestions: [10, 25, 50] }],
    options: [...GOALS, UPSETS, ...CHOICE, ...(code.corrects ? [MISMATCH] : [])],
    settle(values) {
      refuseTwoGoals(values, [...GOALS, UPSETS]);
      return withinLimits(values);
    },
    codeFor: (values) => (values[MISMATCH.key] ? { ...code, alarmAt: 1 } : code),
  };
}

export const REGISTER_SCHEMES: readonly RegisterScheme[] = [
  storing(
    { name: 'register-tmr', title: 'TMR', summary: 'three copies of each register, all written from their vote' },
    TRIPLE,
  ),
  storing(
    {
      name: 'register-parity',
      title: 'a parity bit',
      summary: 'a parity bit for each register or memory word, with an alarm',
    },
    PARITY,
  ),
  storing(
    {
      name: 'register-duplicate',
      title: 'a compared copy',
      summary: 'a copy of each register or memory, compared, with an alarm',
    },
    DOUBLE,
  ),
  storing(
    {
      name: 'register-ecc',
      title: 'SEC-DED',
      summary: 'a Hsiao code that corrects one wrong bit of a word, with an alarm for two',
    },
    SECDED,
  ),
  {
    name: 'gated',
    title: 'gated protection',
    summary: 'hardened flip-flops that are switched on only while an upset would matter',
    target: 'registers',
    questions: [
      { key: POWER.key, label: 'of the power of hardening every flip-flop', suggestions: [10, DEFAULT_POWER, 40] },
    ],
    options: [POWER, UPSETS, BUDGET, LOGIC_BUDGET, ...CHOICE, GROUP, REGULARISE],
    settle: (values) =>
      withinLimits(withOneGoal(values, [POWER, UPSETS, BUDGET, LOGIC_BUDGET], { power: DEFAULT_POWER })),
    codeFor: () => ({ ...TRIPLE, isSwitched: true }),
  },
];
