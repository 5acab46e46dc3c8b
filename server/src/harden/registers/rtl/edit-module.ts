import { quoted } from '../../../formats/words.ts';
import { writesMemory } from '../../../verilog/code/clocked.ts';
import { identifier } from '../../../verilog/identifiers.ts';
import { bitName, type SignalBit } from '../../../verilog/rtl/flat.ts';
import { keepBlock } from '../../text/declare.ts';
import type { ModuleEditor } from '../../text/editor.ts';
import type { Code } from '../codes.ts';
import { Assignments } from './assignments.ts';
import type { Facts } from './facts.ts';
import { Guards } from './guards.ts';
import type { Job, RegisterEdit } from './job.ts';
import { readPortsOf } from './memory-ports.ts';
import { protectMemory } from './memory.ts';
import { protectScrubbed, storedName } from './scrubbed.ts';
import { Variable } from './variable.ts';

export interface Recipe {
  readonly code: Code;
  /** The scheme's name, and the command line for the comment on what it adds. */
  readonly mark: string;
  readonly command: string;
}

export interface Order {
  readonly facts: Facts;
  /** For a switched code: for the register or each chosen word, the bits of registers that enable it. */
  readonly enables?: ReadonlyMap<number | undefined, readonly { readonly bit: SignalBit; readonly value: 0 | 1 }[]>;
}

/** Protects some variables of one module, each of which has a declaration of its own. */
export function editModule(
  editor: ModuleEditor,
  orders: readonly Order[],
  { code, mark, command }: Recipe,
): RegisterEdit[] {
  const shared = { code, mark, guards: new Guards(editor, code, command), assignments: new Assignments(editor) };
  const subjects = orders.map(({ facts, enables }) => {
    const variable = new Variable(editor, facts);
    return { variable, facts, enables, ports: enables ? undefined : readPortsOf(variable) };
  });
  const scrubbed = new Set(subjects.flatMap(({ variable, ports }) => (ports ? [] : [variable.declared])));
  const plans = subjects.map(({ variable, ports, ...order }) => {
    const job: Job = { ...shared, variable, isKept: !writesMemory(editor.code, variable.block, scrubbed) };
    refuseWidth(job);
    return { ...order, job, ports, data: ports ? variable.name : storedName(job) };
  });
  // A corrected value may itself hang on an enable, so an enable reads what is stored.
  const literalText = ({ bit, value }: { bit: SignalBit; value: 0 | 1 }): string => {
    const { declared, local } = bit.signal;
    const name = plans.find(({ facts }) => facts.declared === declared)?.data ?? identifier(local);
    return `${value ? '' : '!'}${name}${bitName(bit).slice(local.length)}`;
  };
  for (const block of new Set(plans.flatMap(({ job }) => (job.isKept ? [job.variable.block] : []))))
    keepBlock(editor, block);
  const memories = plans.flatMap(({ job, ports }) => (ports ? [protectMemory(job, ports)] : []));
  const registers = plans.flatMap(({ job, ports, data, enables }) => {
    const texts =
      enables &&
      new Map(Array.from(enables, ([word, literals]) => [word, literals.map(literalText).join(' && ') || "1'b1"]));
    return ports ? [] : [protectScrubbed(job, data, texts)];
  });
  shared.assignments.finish();
  for (const { job } of plans)
    if (isAssignedUnread(job.variable)) editor.round.markConditional(editor.code.spanOf(editor.code.root));
  return [...memories, ...registers];
}

function refuseWidth({ variable, code }: Job): void {
  const { widths } = variable.facts;
  if (!code.ecc) return;
  if (widths.length > 1)
    throw variable.refusal(`its instances have ${widths.join(' and ')} bits, and a code is for one width`);
  if (widths[0] > code.widest)
    throw variable.refusal(
      `${quoted(variable.declared.name)} has ${widths[0]} bits, and a code takes up to ${code.widest}`,
    );
}

/** Whether text that was not read, as under another `ifdef`, assigns it too. */
function isAssignedUnread({ editor, code, declared }: Variable): boolean {
  const assignment = new RegExp(
    String.raw`(?<![\w$.])${declared.name.replace(/\W/g, '\\$&')}\s*(\[[^;=]*\]\s*)?<?=(?!=)`,
    'g',
  );
  const countIn = (text: string): number => text.replace(/\/\/.*|\/\*[^]*?\*\//g, '').match(assignment)?.length ?? 0;
  return countIn(editor.sourceOf(code.root)) > countIn(code.textOf(code.root));
}
