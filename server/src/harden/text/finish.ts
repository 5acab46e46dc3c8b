import { type MachineDesign, rtlDesignOf } from '../../analysis/machines/find.ts';
import { quoted } from '../../formats/words.ts';
import { isWarning, Refusal } from '../../netlist/problem.ts';
import { locate, type Span } from '../../netlist/source.ts';
import { readDesign } from '../../verilog/read-design.ts';
import type { ReadDesign } from '../rtl/emit-rtl.ts';
import type { Revision } from './revision.ts';
import { type Renaming, routeAlarms } from './route.ts';

// The first and last steps of every scheme that edits the user's text.

/** Verilog that is simple enough was read gate for gate, which leaves no registers. Nothing for another language. */
export async function asRtl({ reading, request, access }: ReadDesign): Promise<MachineDesign | undefined> {
  const isDone = reading.rtl !== undefined || request.language !== 'verilog';
  return rtlDesignOf(
    isDone ? reading : await readDesign({ ...request, spec: { ...request.spec, isRtl: true } }, access),
  );
}

/** `nets` has the new alarms by module. With none, there is no port. */
export async function routeAlarmsOut(
  revision: Revision,
  original: MachineDesign,
  nets: ReadonlyMap<string, readonly string[]>,
  isTwoRail: boolean,
): Promise<{ port?: string; renamings: readonly Renaming[]; notes: string[] }> {
  if (nets.size === 0) return { renamings: [], notes: [] };
  const top = original.netlist.name;
  const { port, renamings, widened } = await revision.edit((round) => routeAlarms(round, top, nets, isTwoRail));
  const renamed = `'alarm' has another use or width in ${quoted(top)}, so the new output is ${quoted(port)}`;
  return { port, renamings, notes: [...(port === 'alarm' ? [] : [renamed]), ...strangersNote(original, widened)] };
}

/** Modules in the same files that are not under the top may instantiate one that has a new port. */
function strangersNote({ rtl }: MachineDesign, widened: readonly string[]): string[] {
  const units = new Set([...rtl.modules.values()].map(({ unit }) => unit));
  const strangers = [...units]
    .flatMap(({ outline }) => outline.modules)
    .filter(
      ({ name, instances }) =>
        !rtl.modules.has(name.text) && instances.some(({ module }) => widened.includes(module.text)),
    );
  return strangers.length > 0
    ? [`the alarm is left open in ${strangers.map(({ name }) => quoted(name.text)).join(', ')}, outside the top`]
    : [];
}

/** A text that does not elaborate is refused at `subject`, a place in the original. */
export async function readEdited(
  revision: Revision,
  original: MachineDesign,
  subject: Span,
): Promise<{ design: MachineDesign; notes: string[] }> {
  const reading = await revision.readBack();
  const design = rtlDesignOf(reading);
  if (design) return { design, notes: Array.from(revision.conditional, conditionalNote) };
  const problem = reading.problems.find((found) => !isWarning(found));
  const source = problem && reading.sources[problem.span.file];
  const line = source?.text
    .slice(problem?.span.start)
    .split(/[\r\n]/, 1)[0]
    .slice(0, 60);
  throw new Refusal(
    `the edited text does not elaborate, so nothing was changed: ${problem?.message}, at '${line}'`,
    locate(original.sources[subject.file], subject.start),
  );
}

function conditionalNote(file: string): string {
  return `the edit to ${file} is for the \`ifdef branches that were read; with other macros it may not compile, or may act without a fault`;
}
