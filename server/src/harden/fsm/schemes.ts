import { encodingOf, type Machine, unusedCodes } from '../../analysis/machines/machine.ts';
import { quoted } from '../../formats/words.ts';
import { Refusal } from '../../netlist/problem.ts';
import type { Span } from '../../netlist/source.ts';
import { flagOf, type OptionValues, type SchemeBase } from '../scheme.ts';
import { addDetection, type Detection } from './detect.ts';
import { addHamming } from './hamming.ts';
import type { MachineEdit, MachineJob } from './job.ts';
import { RECOVER, REGISTER, REGISTERED, SAFE_STATE, STICKY, TWO_RAIL } from './options.ts';
import { addRecovery } from './safe.ts';

/** A way to harden a state machine in the user's own text. */
export interface MachineScheme extends SchemeBase {
  readonly target: 'machine';
  /** Cheap. Says why the scheme does not apply, if it does not. */
  readonly obstacle: (machine: Machine) => Obstacle | undefined;
  readonly build: (job: MachineJob) => Promise<MachineEdit>;
}

export interface Obstacle {
  readonly why: string;
  readonly span?: Span;
  /** The machine has no need of the scheme, so a run over all machines passes it by. */
  readonly isNeedless?: boolean;
}

function commonObstacle(machine: Machine, scheme: string): Obstacle | undefined {
  const has = machine.protection.find((mark) => mark === scheme || (mark !== 'fsm-safe' && mark.startsWith('fsm-')));
  if (has) return { why: `it has ${has} already`, isNeedless: true };
  if (machine.start.code !== undefined) return undefined;
  if (machine.mayHideReset)
    return {
      why: 'no reset can be traced in a module whose interface port has no modport; name one, as in `bus.slave`',
    };
  return { why: 'it has no reset and no initial value, so it may power up in any code; give it either' };
}

function predictorObstacle({ outsider }: Machine): Obstacle | undefined {
  if (outsider === undefined) return undefined;
  return {
    why: `its next state, ${quoted(outsider)}, comes from another module, so check bits could not have logic of their own; put the register and that logic in one module, or take fsm-safe`,
  };
}

function widthObstacle({ widths }: Machine): Obstacle | undefined {
  return widths.length > 1
    ? { why: `its instances have ${widths.join(' and ')} bits; fsm-parity and fsm-duplicate take any width` }
    : undefined;
}

function listObstacle(machine: Machine): Obstacle | undefined {
  return machine.states.length === 0
    ? { why: 'it has too many values to list; fsm-parity and fsm-hamming take any register' }
    : widthObstacle(machine);
}

function oneHotObstacle(machine: Machine): Obstacle | undefined {
  const { rigid } = machine;
  if (!rigid || (machine.states.length > 0 && encodingOf(machine) === 'one-hot')) return listObstacle(machine);
  const advice = machine.outsider === undefined ? 'fsm-parity adds a bit beside them' : 'fsm-safe keeps them';
  return { why: `${rigid.why} here, so its codes must stay; ${advice}`, span: rigid.span };
}

function settleRecovery(values: OptionValues): OptionValues {
  if (values[SAFE_STATE.key] !== undefined && !values[RECOVER.key])
    throw new Refusal(`${flagOf(SAFE_STATE.key)} needs ${flagOf(RECOVER.key)}`);
  return values;
}

function detecting(
  about: Pick<SchemeBase, 'name' | 'title' | 'summary'>,
  detection: Omit<Detection, 'suffix'>,
  obstacle: MachineScheme['obstacle'],
): MachineScheme {
  return {
    ...about,
    target: 'machine',
    options: [REGISTER, STICKY, REGISTERED, TWO_RAIL, RECOVER, SAFE_STATE],
    settle: settleRecovery,
    obstacle: (machine) => commonObstacle(machine, about.name) ?? obstacle(machine),
    build: (job) => addDetection({ ...detection, suffix: about.name.replace('fsm-', '') }, job),
  };
}

const hasOddParity = (state: string): string => `${state} and its check bit have odd parity`;

export const MACHINE_SCHEMES: readonly MachineScheme[] = [
  detecting(
    {
      name: 'fsm-parity',
      title: 'parity',
      summary: 'a predicted parity bit for the state and one for the outputs, with an alarm',
    },
    { state: 'parity', outputs: 'parity', condition: hasOddParity },
    predictorObstacle,
  ),
  detecting(
    {
      name: 'fsm-onehot',
      title: 'a checked one-hot code',
      summary: 'one bit for each state, and predicted parity for the outputs, with an alarm',
    },
    { state: 'oneHot', outputs: 'parity', condition: (state) => `exactly one bit of ${state} is set` },
    oneHotObstacle,
  ),
  detecting(
    {
      name: 'fsm-hybrid',
      title: 'parity and duplicated outputs',
      summary: 'a predicted parity bit for the state, and a copy of the output logic, with an alarm',
    },
    { state: 'parity', outputs: 'copy', condition: hasOddParity },
    predictorObstacle,
  ),
  detecting(
    {
      name: 'fsm-duplicate',
      title: 'duplication',
      summary: 'a copy of the whole machine, compared in every cycle, with an alarm',
    },
    { state: 'copy', outputs: 'copy', condition: (state) => `${state} equals its copy` },
    predictorObstacle,
  ),
  {
    name: 'fsm-hamming',
    title: 'Hamming correction',
    summary: 'check bits at distance 3, which correct any one upset in the same cycle',
    target: 'machine',
    options: [REGISTER],
    settle: (values) => values,
    obstacle: (machine) =>
      commonObstacle(machine, 'fsm-hamming') ?? predictorObstacle(machine) ?? widthObstacle(machine),
    build: addHamming,
  },
  {
    name: 'fsm-safe',
    title: 'recovery from lock-ups',
    summary: 'every unused code leads to the reset state, or to one that you pick',
    target: 'machine',
    options: [REGISTER, SAFE_STATE],
    settle: (values) => values,
    obstacle: (machine) =>
      commonObstacle(machine, 'fsm-safe') ??
      listObstacle(machine) ??
      (unusedCodes(machine) === 0
        ? { why: 'it uses every code; fsm-parity would flag its upsets', isNeedless: true }
        : undefined),
    build: addRecovery,
  },
];
