import { typed } from '../../verilog/code/declarations.ts';
import { outwards } from '../../verilog/code/items.ts';
import type { Assignment } from '../../verilog/code/module-code.ts';
import { childOf, isWithin } from '../../verilog/rtl/tree.ts';
import type { Subject } from './subject.ts';

export function blockingAssignments({ code, state, blocks }: Subject): Assignment[] {
  const isClocked = ({ item }: Assignment): boolean => code.blocksRunning(item).some((block) => blocks.includes(block));
  return code.assignmentsTo(state).filter((assignment) => assignment.isBlocking && isClocked(assignment));
}

/**
 * Gives the state nonblocking assignments, since a simulator would let a guard on the same clock race with a blocking
 * one. Where the block reads the new value, it works on a temporary.
 */
export function unblock(subject: Subject): void {
  const { code, editor, state, name } = subject;
  let writes = blockingAssignments(subject);
  const follows = (use: { start: number; end: number }, { node, item }: Assignment): boolean => {
    const common = outwards(item).find((outer) => isWithin(use, outer));
    return common?.kind === 'loop' || (use.start > node.end && common?.kind !== 'if' && common?.kind !== 'case');
  };
  for (const part of subject.blocks.map((block) => subject.clockedPart(block))) {
    const uses = code.usesOf(state).filter((use) => isWithin(use, part));
    const own = writes.filter(({ item }) => isWithin(item, part));
    const isPlain = ({ node, targets }: Assignment): boolean =>
      targets.length === 1 && /^[^=]*[^-+|&^<>]=/.test(code.textOf(node));
    if (own.every(isPlain) && !uses.some((use) => !use.assignment && own.some((write) => follows(use, write))))
      continue;
    const next = editor.claim(`${state.name}_next`);
    editor.precede(subject.firstUser, [`(* nosync *) ${typed('reg', subject.ownShape)} ${next};`]);
    for (const use of uses) editor.replace(use, next);
    editor.prepend(part, [`${next} = ${name};`]);
    editor.append(part, [`${name} <= ${next};`]);
    writes = writes.filter((write) => !own.includes(write));
  }
  for (const { node } of writes) {
    const operator = childOf(node, 'assignment_operator');
    if (operator) editor.replace(operator, '<=');
  }
}
