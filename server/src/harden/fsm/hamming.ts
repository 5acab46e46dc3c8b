import { lexicodeSyndromes } from '../../engines/codes/lexicode.ts';
import { alwaysAssigns } from '../../verilog/code/clocked.ts';
import { isVector } from '../../verilog/code/declarations.ts';
import { RAW_SUFFIX } from '../../verilog/code/marks.ts';
import { identifier, plainName } from '../../verilog/identifiers.ts';
import { splitVariable } from '../text/declare.ts';
import { shapeIn } from './definitions.ts';
import { addGuard, COPY_WARNING, type GuardPort } from './guard.ts';
import { editMachine, type MachineEdit, type MachineJob, prepare } from './job.ts';
import { concatenation, listed, rangeText } from '../text/layout.ts';
import { predictorFor } from './predictor.ts';
import { literal, type Subject } from './subject.ts';

/**
 * `state <= next` becomes `state_raw <= next`, and `state` becomes the corrected value. All logic reads that, and the
 * register is rewritten from it in every cycle.
 */
export async function addHamming(job: MachineJob): Promise<MachineEdit> {
  const notes = await prepare(job, { copiesClocked: true, editsClocked: true });
  return { ...(await editMachine(job, job.machine, (subject) => addCorrector(subject, job))), notes };
}

function addCorrector(subject: Subject, job: MachineJob): Omit<MachineEdit, 'notes'> {
  const { code, editor, machine, state, name } = subject;
  const [width] = machine.widths;
  const syndromes = lexicodeSyndromes(width, 3).reverse();
  const checkBits = syndromes[0].toString(2).length;
  const masks = Array.from({ length: checkBits }, (_, at) =>
    syndromes.map((syndrome) => (syndrome >> (checkBits - 1 - at)) & 1).join(''),
  );
  const formula = (value: string): string => concatenation(masks.map((mask) => `^(${value} & ${literal(mask)})`));
  // The name is what pairs the two later, so an escaped one must stay escaped.
  const wanted = machine.register + RAW_SUFFIX;
  const rawName = name === machine.register ? editor.claim(wanted) : wanted;
  const raw = identifier(rawName);
  const { slice, check, declarations } = predictorFor(
    subject,
    { name: 'hamming', width: checkBits, formula, masks: () => masks, corrects: true },
    { wanted: [] },
  );

  const shape = shapeIn(slice, state);
  const bits = isVector(shape) ? shape : rangeText(width);
  // A value of a named type cannot be assigned plain bits, so it goes out as bits and comes back with its type.
  const corrected = isVector(shape) ? name : editor.claim(`${machine.register}_bits`);
  if (corrected !== name) slice.read(state);
  const isEnum = !isVector(subject.ownShape);
  const ports: GuardPort[] = [
    { direction: 'input', shape: bits, name: raw, connection: raw },
    { direction: 'output', shape: bits, name: corrected, connection: isEnum ? `{${name}}` : name },
  ];
  const syndrome = editor.claim('syndrome');
  const checker = [
    `wire ${rangeText(checkBits)} ${syndrome} = ${check} ^ ${formula(raw)};`,
    listed(
      `assign ${corrected} = ${raw} ^ {`,
      syndromes.map((number) => `${syndrome} == ${checkBits}'d${number}`),
      '};',
    ),
    ...pinnedWidth(subject, bits),
  ];
  const comment = [
    `Corrects any one wrong bit of ${rawName}, or of its Hamming check bits, in the same cycle.`,
    COPY_WARNING,
  ];
  const instance = addGuard(
    subject,
    { suffix: 'hamming', comment, slice, ports, declarations: declarations(), checker, wires: [] },
    job.command,
  );

  splitVariable(editor, state, rawName, job.marks);
  for (const use of code.usesOf(state)) if (use.assignment) editor.replace(use, raw);
  subject.keepBlocks();
  for (const block of subject.blocks) {
    const part = subject.clockedPart(block);
    if (!alwaysAssigns(code, part, state))
      editor.prepend(part, [`${raw} ${subject.operator} ${name}; // repairs an upset while the state holds`]);
  }
  return { machine, claim: 'corrects', guard: { instance, check } };
}

/** The masks are for one width. Verilog-2001 has no `$error`, so the message is the name of a module that does not exist. */
function pinnedWidth({ editor, machine }: Subject, shape: string): string[] {
  const [, left, right] = /\[(.+):([^:]+)\]/.exec(shape) ?? [];
  if (!left || /^[\d\s]+$/.test(left + right)) return [];
  const [high, low] = (left.trim() === '0' ? [right, left] : [left, right]).map((bound) => bound.trim());
  const message = plainName(`${machine.register}_was_hardened_for_${machine.widths[0]}_bits`);
  return [
    `generate if (${high}${low === '0' ? '' : ` - (${low})`} != ${machine.widths[0] - 1}) begin : ${editor.claim('width_differs')}`,
    `\t${message} stop ();`,
    'end endgenerate',
  ];
}
