import type { Rule } from '../analysis/rules/rule.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import type { Work } from '../engines/work.ts';
import type { Partition } from '../formats/written.ts';
import type { Netlist } from '../netlist/netlist.ts';
import type { Workload } from '../netlist/workload.ts';
import type { WordLevel } from '../netlist/word-level.ts';
import type { Claims } from '../prove/claims.ts';
import type { Residuals } from './residual.ts';

/** A way to harden a design. Help, the editor's actions, the manual's table and the common tests derive from it. */
export interface SchemeBase {
  readonly name: string;
  readonly title: string;
  readonly summary: string;
  readonly options: readonly SchemeOption[];
  /** Gives the values that it is built with: defaults filled in. Refuses values that do not go together. */
  readonly settle: (values: OptionValues) => OptionValues;
}

/** One that works on the gates of a whole design. */
export interface Scheme extends SchemeBase {
  readonly target: 'design';
  /** Whether fewer errors reach the outputs, or an alarm tells of them. */
  readonly effect: 'masks' | 'detects';
  /** The editor asks for a value of one of these before it builds. */
  readonly questions: readonly Question[];
  /** Whether `build` can offer the points of a trade-off curve. */
  readonly hasCurve?: boolean;
  /** Whether its constructions have `rules`. */
  readonly hasRules?: boolean;
  /** Ways to say where to stop that are no place on that curve. */
  readonly ownGoals?: readonly SchemeOption[];
  /** How `explore` runs it: with option values that lower its effort, and after the others if it is slow even so. */
  readonly whenExplored?: { readonly values?: OptionValues; readonly isSlow?: boolean };
  /** It applies only to designs with arithmetic, where the others take any logic. */
  readonly needsArithmetic?: boolean;
  /** Cheap. Says why the scheme does not apply, if it does not. */
  readonly obstacle: (netlist: Netlist) => string | undefined;
  readonly build: (
    netlist: Netlist,
    values: OptionValues,
    context: BuildContext,
  ) => Construction | Promise<Construction>;
}

export type OptionValues = Readonly<Partial<Record<string, number | string | boolean>>>;

export interface SchemeOption {
  /** In camel case; the flag is its hyphenated form. */
  readonly key: string;
  /** A percentage, a fraction from 0 to 1, a number above 0, a whole one, a whole one or 0, a name, a flag, or one of a list of words. */
  readonly value: 'percent' | 'fraction' | 'number' | 'count' | 'whole' | 'name' | 'flag' | readonly string[];
  readonly help: string;
}

export interface Question {
  /** The key of an option that is a percentage. */
  readonly key: string;
  /** Follows the number, as in "50 % more area". */
  readonly label: string;
  readonly suggestions: readonly number[];
}

export interface BuildContext {
  readonly seed: number;
  readonly work: Work;
  /** By node: how often a site is struck, and that times what its errors count for. */
  readonly strikes: Float64Array;
  readonly weights: Float64Array;
  /** By endpoint, what an error there counts for, unless all count alike. */
  readonly severities?: Float64Array;
  /** The vectors that the design meets, and that `residualsOf` measures on. */
  readonly stimulus: Stimulus;
  /** The user's, which `stimulus` is drawn from. `chooseStimulus` draws other samples of it. */
  readonly workload?: Workload;
  /** The result will be reported on these vectors instead. Nothing may be chosen by them. */
  readonly testStimulus?: Stimulus;
  /** The residuals that a candidate would be reported with. */
  readonly residualsOf: (candidate: Pick<Construction, 'netlist' | 'voters' | 'claims'>) => Promise<Residuals>;
  /** The original stays the user's own RTL, so replicas can reach only its ports and its registers. */
  readonly keepsText: boolean;
  /** In such RTL, the nets that a detecting scheme can have brought out. Ask `tapsOf`. */
  readonly readable?: ReadonlySet<number>;
  /** For a design that was read from RTL, its operators and selections. */
  readonly words?: () => WordLevel;
  /** Present if the whole curve is wanted, whatever the goal. It takes each point as it is found. */
  readonly offer?: (point: Construction) => Promise<void>;
}

/** A hardened design before it is written. It has the ports of the original, and then perhaps an alarm. */
export interface Construction {
  readonly netlist: Netlist;
  readonly partition: Partition;
  readonly claims: Claims;
  /** The gates of the voters and checkers. */
  readonly voters: ReadonlySet<number>;
  /** What the user should know about this result. */
  readonly notes: readonly string[];
  readonly figures?: readonly Figure[];
  /** What its checker watches, if that is a list of rules over the original's nets. */
  readonly rules?: readonly Rule[];
}

/** A measure of one method's own, such as a paper reports. */
export interface Figure {
  /** Its name in JSON. */
  readonly key: string;
  readonly label: string;
  readonly unit: 'share' | 'number';
  readonly before?: number;
  readonly after: number;
  /** How many random vectors it was measured on. Absent if it is exact, or its label calls it an estimate. */
  readonly vectors?: number;
}

export const BUDGET: SchemeOption = { key: 'budget', value: 'percent', help: 'most added area, voters included' };
export const LOGIC_BUDGET: SchemeOption = {
  key: 'logicBudget',
  value: 'percent',
  help: 'most added area, voters left out',
};
export const TARGET: SchemeOption = {
  key: 'target',
  value: 'fraction',
  help: 'least area that leaves at most this residual',
};

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function numberOf(values: OptionValues, { key }: SchemeOption): number | undefined {
  const value = values[key];
  return typeof value === 'number' ? value : undefined;
}

export function textOption(values: OptionValues, { key }: SchemeOption): string | undefined {
  const value = values[key];
  return typeof value === 'string' ? value : undefined;
}
