import type { Machine } from '../../analysis/machines/machine.ts';
import type { Word } from '../../engines/aig/words.ts';
import type { RtlOrigin } from '../../verilog/rtl/read-rtl.ts';
import type { OptionValues } from '../scheme.ts';
import { nameEnum } from '../text/declare.ts';
import type { Revision } from '../text/revision.ts';
import { Subject } from './subject.ts';
import { blockingAssignments, unblock } from './unblock.ts';

export interface MachineJob {
  readonly revision: Revision;
  readonly rtl: RtlOrigin;
  readonly machine: Machine;
  readonly values: OptionValues;
  /** The marks that the register is to have. */
  readonly marks: readonly string[];
  /** The command line that would make this edit, for the comment on it. */
  readonly command: string;
}

/** What a scheme has done to the text of one machine, by the names in its module. */
export interface MachineEdit {
  /** With its new codes, if it has any. */
  readonly machine: Machine;
  readonly claim: 'detects' | 'corrects' | 'recovers';
  /** The instance that holds the added logic, and the registers of check bits in it. */
  readonly guard?: { readonly instance: string; readonly check?: string };
  /** The net that is to be routed to the top. */
  readonly alarm?: string;
  readonly recovery?: { readonly target: Word; readonly trigger: string };
  /** The codes that are no error. */
  readonly used?: readonly Word[];
  readonly notes: readonly string[];
}

/** One round of edits to the machine's module. */
export function editMachine<Result>(
  { revision, rtl }: MachineJob,
  machine: Machine,
  edit: (subject: Subject) => Result,
): Promise<Result> {
  return revision.edit(async (round) => edit(new Subject(await round.editorOf(machine.module), machine, rtl)));
}

/** Makes the changes of form that a scheme needs first. Gives what the user should know. */
export async function prepare(
  job: MachineJob,
  { copiesClocked, editsClocked }: { readonly copiesClocked: boolean; readonly editsClocked: boolean },
): Promise<string[]> {
  const notes = editsClocked ? await editMachine(job, job.machine, writeOutMacros) : [];
  await editMachine(
    job,
    job.machine,
    ({ editor, state, ownShape }) => ownShape.startsWith('enum') && nameEnum(editor, state),
  );
  return editMachine(job, job.machine, (subject) => {
    if (!copiesClocked || blockingAssignments(subject).length === 0) return notes;
    unblock(subject);
    return [
      ...notes,
      `'${job.machine.register}' now has nonblocking assignments, or a simulator would let its check bits race with it`,
    ];
  });
}

function writeOutMacros({ editor, blocks, machine }: Subject): string[] {
  const written = blocks.filter(({ node }) => editor.writeOut(node));
  return written.length > 0
    ? [`the macro that clocks '${machine.register}' is now written out, since its text needs an edit`]
    : [];
}
