import { MOST_CYCLES } from '../../analysis/campaign/campaign.ts';
import { CODE_NAMES, type CodeName } from '../../engines/codes/find.ts';
import { Refusal } from '../../netlist/problem.ts';
import { GOALS, refuseTwoGoals, withOneGoal } from '../goals.ts';
import {
  BUDGET,
  LOGIC_BUDGET,
  numberOf,
  type OptionValues,
  type Question,
  type SchemeBase,
  type SchemeOption,
} from '../scheme.ts';
import { type Code, DOUBLE, eccCode, PARITY, TRIPLE } from './codes.ts';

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

const CODE: SchemeOption = {
  key: 'code',
  value: CODE_NAMES,
  help: 'secded (the default) flags any two wrong bits; daec corrects two neighbours; packet corrects those in a header, and flags the others',
};
const HEADER: SchemeOption = {
  key: 'header',
  value: 'count',
  help: 'for packet, how many low bits of each word are its header',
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
    codeFor: (values) => withMismatch(code, values),
  };
}

function withCodeChoice(scheme: RegisterScheme): RegisterScheme {
  return {
    ...scheme,
    options: [...scheme.options, CODE, HEADER],
    settle(values) {
      if ((values.code === 'packet') !== (values.header !== undefined))
        throw new Refusal('--code packet and --header go together');
      return scheme.settle(values);
    },
    codeFor: (values) => withMismatch(eccCode((values.code ?? 'secded') as CodeName, numberOf(values, HEADER)), values),
  };
}

function withMismatch(code: Code, values: OptionValues): Code {
  return values[MISMATCH.key] ? { ...code, alarmAt: 1 } : code;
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
  withCodeChoice(
    storing(
      {
        name: 'register-ecc',
        title: 'SEC-DED',
        summary: 'a code that corrects one wrong bit of a word, and flags or corrects two',
      },
      eccCode('secded'),
    ),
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
