import { labelOf, type Machine } from '../../analysis/machines/machine.ts';
import type { Word } from '../../engines/aig/words.ts';
import { quoted } from '../../formats/words.ts';
import { Refusal } from '../../netlist/problem.ts';
import { alone, type Item } from '../../verilog/code/items.ts';
import { isWithin } from '../../verilog/rtl/tree.ts';
import { before } from '../rtl/rewrite.ts';
import { isAt, type Subject } from './subject.ts';

/** The state that the user named, by its name or as a number, or else the reset state. */
export function safeStateOf(machine: Machine, wanted: string | undefined): Word {
  if (wanted === undefined) return machine.start.code as Word;
  const [, radix = 'd', digits = ''] = /^(?:\d*'([bdh]))?([\da-f_]+)$/i.exec(wanted) ?? [];
  const value = parseInt(digits.replaceAll('_', ''), { b: 2, d: 10, h: 16 }[radix.toLowerCase()]);
  const state =
    machine.states.find(({ name }) => name === wanted.replace(/^`|^\w+::/, '')) ??
    machine.states.find(({ code }) => /^[\d']/.test(wanted) && parseInt(code, 2) === value);
  if (state) return state.code;
  throw new Refusal(
    `${quoted(machine.register)} has no state ${quoted(wanted)}; it has ${machine.states.map(labelOf).join(', ')}`,
  );
}

/** Makes the state take `target` at the clock edge while `trigger` holds, whatever else its block says. A reset still wins. */
export function overrideState(subject: Subject, trigger: string, target: Word, isQuietInReset: boolean): void {
  const { editor, code, machine, name, operator } = subject;
  const assignment = `${name} ${operator} ${subject.spell(target)};`;
  for (const block of subject.blocks) {
    const edges = code.edgesOf(block).map(({ net }) => net);
    let resets = machine.start.resets.filter(({ net }) => !edges.includes(net));
    let part = subject.clockedPart(block);
    const test = alone(part);
    const tested =
      test.kind === 'if' && test.head && test.children.length === 2 ? code.textOf(test.head).replace('~', '!') : '';
    if (resets.some((reset) => isAt(reset, true) === tested)) {
      resets = resets.filter((reset) => isAt(reset, true) !== tested);
      part = test.children[1];
    }
    const running = isQuietInReset || target === machine.start.code ? [] : resets.map((reset) => isAt(reset, false));
    const line = `if (${[trigger, ...running].join(' && ')}) ${assignment}`;
    const isElse = part.parent?.kind === 'if' && part.kind !== 'block' && part.parent.children[0].kind !== 'block';
    if (isElse && assignsOnlyState(subject, part))
      editor.insert(before(elseOf(subject, part), `else ${line}\n${editor.indentAt(elseOf(subject, part))}`));
    else editor.append(part, [line]);
  }
}

function elseOf({ code }: Subject, branch: Item): number {
  return code.text.lastIndexOf('else', branch.start - 1);
}

function assignsOnlyState({ code, state }: Subject, part: Item): boolean {
  const inside = code.assignments.filter(({ item }) => isWithin(item, part));
  const callsTask = code.nodes.some((node) => node.type === 'subroutine_call_statement' && isWithin(node, part));
  return !callsTask && inside.every(({ targets }) => targets.every(({ declared }) => declared === state));
}
