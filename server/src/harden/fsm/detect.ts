import { encodingOf, type Machine } from '../../analysis/machines/machine.ts';
import { quoted } from '../../formats/words.ts';
import { isVector } from '../../verilog/code/declarations.ts';
import { identifier } from '../../verilog/identifiers.ts';
import type { Declared } from '../../verilog/rtl/outline.ts';
import { textOption } from '../scheme.ts';
import { alarmNetFor } from '../text/alarm-nets.ts';
import { alarmLines } from './alarm.ts';
import { type Check, equalityCheck, oneHotCheck, parityCheck } from './checks.ts';
import { keepRegister } from '../text/declare.ts';
import { shapeIn } from './definitions.ts';
import { addGuard, COPY_WARNING, type GuardPort } from './guard.ts';
import { editMachine, type MachineEdit, type MachineJob, prepare } from './job.ts';
import { concatenation, rangeText } from '../text/layout.ts';
import { alarmStyleOf, RECOVER, SAFE_STATE } from './options.ts';
import { outputsOf } from './outputs.ts';
import { overrideState, safeStateOf } from './override.ts';
import { type CheckCode, predictorFor } from './predictor.ts';
import { recodeOneHot } from './recode.ts';
import { Slice } from './slice.ts';
import type { Subject } from './subject.ts';

/** How a detecting scheme checks the state, and the outputs. */
export interface Detection {
  readonly suffix: string;
  /** Ends the sentence "Raises an alarm unless". */
  readonly condition: (state: string) => string;
  readonly state: 'parity' | 'oneHot' | 'copy';
  readonly outputs: 'parity' | 'copy';
}

const ODD_PARITY: CheckCode = {
  name: 'odd_parity',
  width: 1,
  formula: (code) => `~^${code}`,
  masks: (width) => ['1'.repeat(width)],
  corrects: false,
};

export async function addDetection(detection: Detection, job: MachineJob): Promise<MachineEdit> {
  const wanted = job.values[RECOVER.key] ? safeStateOf(job.machine, textOption(job.values, SAFE_STATE)) : undefined;
  const notes = await prepare(job, { copiesClocked: detection.state !== 'oneHot', editsClocked: wanted !== undefined });
  const recodes = detection.state === 'oneHot' && encodingOf(job.machine) !== 'one-hot';
  const machine = recodes ? await editMachine(job, job.machine, recodeOneHot) : job.machine;
  const target =
    wanted && (machine.states[job.machine.states.findIndex(({ code }) => code === wanted)]?.code ?? wanted);
  const edit = await editMachine(job, machine, (subject) => addChecker(subject, detection, job, target));
  return { ...edit, notes: [...notes, ...edit.notes] };
}

function addChecker(subject: Subject, detection: Detection, job: MachineJob, target?: string): MachineEdit {
  const { editor, machine, state, home } = subject;
  const style = alarmStyleOf(job.values);
  const { checked, unchecked } = outputsOf(subject);
  const trigger = target === undefined ? undefined : editor.claim(`${machine.register}_recover`);
  const recovery = trigger && target ? { trigger, target: subject.spell(target) } : undefined;
  const predictor =
    detection.state === 'parity' ? predictorFor(subject, ODD_PARITY, { wanted: checked, recovery }) : undefined;
  const slice = predictor?.slice ?? copyOf(subject, detection, checked, recovery);
  const observed = detection.state === 'copy' ? [state, ...checked] : checked;
  const ports = observed.map((declared): GuardPort => {
    const shape = shapeIn(slice, declared);
    return {
      direction: 'input',
      shape,
      name: editor.claim(`${declared.name}_seen`),
      connection: identifier(declared.name),
    };
  });
  const { wires, checks } = checksOf(slice, detection, { ports, observed, check: predictor?.check });

  const alarm = subject.code.module.syntax.declarations.has('alarm') ? editor.claim('alarm') : 'alarm';
  const { target: connection, net, wires: declared } = alarmNetFor(editor, home, machine.register, style.isTwoRail);
  ports.push({ direction: 'output', shape: style.isTwoRail ? '[1:0]' : '', name: alarm, connection });
  if (trigger && target) {
    ports.push({ direction: 'output', shape: '', name: trigger, connection: trigger });
    editor.precede(subject.firstUser, [`wire ${trigger};`]);
    overrideState(subject, trigger, target, true);
  }
  const checker = [...wires, ...alarmLines(slice, checks, style, { alarm, trigger })];
  const copies = predictor ?? slice.own.size > 0;
  const comment = [
    `Raises an alarm unless ${detection.condition(subject.name.trim())}${checked.length > 0 ? ', and its outputs are as predicted' : ''}.`,
    ...(copies ? [COPY_WARNING] : []),
  ];
  const guard = {
    suffix: detection.suffix,
    comment,
    slice,
    ports,
    declarations: predictor?.declarations() ?? [],
    checker,
    wires: declared,
  };
  const instance = addGuard(subject, guard, job.command);
  keepRegister(editor, state, job.marks);
  subject.keepBlocks();
  return {
    machine,
    claim: 'detects',
    guard: { instance, check: detection.state === 'copy' ? machine.register : predictor?.check },
    alarm: net,
    recovery: trigger && target ? { trigger, target } : undefined,
    notes: unchecked.length > 0 ? [uncheckedNote(machine, unchecked)] : [],
  };
}

function copyOf(
  subject: Subject,
  detection: Detection,
  outputs: readonly Declared[],
  recovery?: { trigger: string; target: string },
): Slice {
  const isCopied = detection.state === 'copy';
  const around = (_: unknown, slice: Slice): { first: string[]; last: string[] } => ({
    first: [],
    last: recovery
      ? [`if (${recovery.trigger}) ${subject.name} ${subject.operator} ${slice.readText(recovery.target)};`]
      : [],
  });
  const slice = new Slice(subject, isCopied ? { tracked: new Set(), assignment: () => undefined, around } : undefined);
  for (const declared of isCopied ? [subject.state, ...outputs] : outputs) slice.want(declared);
  return slice;
}

function checksOf(
  slice: Slice,
  detection: Detection,
  { ports, observed, check }: { ports: readonly GuardPort[]; observed: readonly Declared[]; check?: string },
): { wires: string[]; checks: Check[] } {
  const { subject } = slice;
  const { editor, machine, state } = subject;
  const [seen, copies] = [ports.map(({ name }) => name), observed.map(({ name }) => identifier(name))];
  const width = observed.reduce((total, { name }) => total + subject.widestOf(name), 0);
  const compared = observed.length > 0 ? [equalityCheck(seen, copies, width)] : [];
  if (detection.state === 'copy') return { wires: [], checks: compared };
  const hasPrediction = detection.outputs === 'parity' && observed.length > 0;
  const predicted = hasPrediction ? [editor.claim('predicted')] : [];
  // The state's check bit makes the parity odd. Without one, the prediction must.
  const wires = predicted.map((name) => `wire ${name} = ${check ? '' : '~'}^${concatenation(copies)};`);
  const own = slice.read(state);
  if (check)
    return {
      wires,
      checks: hasPrediction
        ? [parityCheck([own, ...seen], [check, ...predicted])]
        : [parityCheck([own], [check]), ...compared],
    };
  const bits = isVector(shapeIn(slice, state)) ? undefined : editor.claim('bits');
  const oneHot = oneHotCheck(bits ?? own, machine.widths[0], [editor.claim('ones'), editor.claim('zeros')]);
  return {
    wires: [...(bits ? [`wire ${rangeText(machine.widths[0])} ${bits} = ${own};`] : []), ...oneHot.wires, ...wires],
    checks: [oneHot.check, ...(hasPrediction ? [parityCheck(seen, predicted)] : [])],
  };
}

function uncheckedNote({ register }: Machine, outputs: readonly Declared[]): string {
  const names = outputs.map(({ name }) => quoted(name)).join(', ');
  return `outputs that ${quoted(register)} steers are not checked if they carry data, are latched, have other drivers or are in an interface: ${names}`;
}
