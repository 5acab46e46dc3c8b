import { codeOf } from '../../analysis/machines/machine.ts';
import { textOption } from '../scheme.ts';
import { keepRegister } from '../text/declare.ts';
import { editMachine, type MachineEdit, type MachineJob, prepare } from './job.ts';
import { listed } from '../text/layout.ts';
import { SAFE_STATE } from './options.ts';
import { overrideState, safeStateOf } from './override.ts';

/** `state <= next` gains `if (state_unused) state <= IDLE`, with the test spelt out over all bits. */
export async function addRecovery(job: MachineJob): Promise<MachineEdit> {
  const { machine } = job;
  const target = safeStateOf(machine, textOption(job.values, SAFE_STATE));
  const prepared = await prepare(job, { copiesClocked: false, editsClocked: true });
  return editMachine(job, machine, (subject) => {
    const { editor, flow, name } = subject;
    const reached = machine.states.map(({ code }) => code);
    // Other parameter values, or another parent, may reach a state that is assigned but was not reached here.
    const assigned = flow.constants.flatMap(({ role, value }) =>
      role === 'assigned' && flow.source === 'constants' && !flow.hasParts ? [codeOf(value, machine.widths[0])] : [],
    );
    const used = [...new Set([...reached, ...assigned])].sort();
    if (used.length === 2 ** machine.widths[0]) throw subject.refusal('its text assigns every code, so none is unused');
    const trigger = editor.claim(`${machine.register}_unused`);
    const tests = used.map((code) => `${name} != ${subject.spell(code)}`);
    editor.precede(subject.firstUser, [
      `// An upset into an unused code leads to ${subject.spell(target)}.`,
      listed(`wire ${trigger} = `, tests, ';', ' &&'),
      '',
    ]);
    overrideState(subject, trigger, target, false);
    keepRegister(editor, subject.state, job.marks);
    subject.keepBlocks();
    const kept = used.filter((code) => !reached.includes(code)).map((code) => subject.spell(code));
    const notes =
      kept.length > 0
        ? [
            `${kept.join(', ')} cannot be reached here, but the text assigns it to '${machine.register}', so it counts as used`,
          ]
        : [];
    return { machine, claim: 'recovers', recovery: { target, trigger }, used, notes: [...prepared, ...notes] };
  });
}
