import { type Item, outwards } from '../../verilog/code/items.ts';
import type { Assignment } from '../../verilog/code/module-code.ts';
import type { ModuleEditor } from './editor.ts';

/** The names that an alarm output may have, the usual one first. */
export const ALARM_NAMES = ['alarm', 'fsm_alarm', 'fsm_alarm_2'];

export const QUIET_PAIR = "2'b01";

const LOOP_HEAD =
  /^for\s*\(\s*(?:genvar\s+)?([\w$]+)\s*=\s*(.+?);\s*\1\s*(<=?)\s*(.+?);\s*(?:\1\s*(?:\+\+|\+=\s*1|=\s*\1\s*\+\s*1)|\+\+\s*\1)\s*\)/s;

export interface AlarmNet {
  /** What the instance is to drive. */
  readonly target: string;
  /** The net of the module that then has the alarm. */
  readonly net: string;
  /** Its declaration, if that is left to go right before the instance. */
  readonly wires: readonly string[];
}

/** A net for the alarm of an instance, which is `scope` or will stand in it. It leaves each generate block, and is quiet where that is not built. */
export function alarmNetFor(editor: ModuleEditor, scope: Item, stem: string, isTwoRail: boolean): AlarmNet {
  const net = editor.claim(`${stem}_alarm`);
  const declaration = `wire ${isTwoRail ? '[1:0] ' : ''}${net};`;
  const path = outwards(scope).reverse();
  const constructs = path.filter(({ kind }) => kind === 'if' || kind === 'case' || kind === 'loop');
  if (!path.some(({ kind }) => kind !== 'module' && kind !== 'region' && kind !== 'leaf'))
    return { target: net, net, wires: [declaration] };
  editor.precede(path[1], [declaration]);
  let target = net;
  const silence = (branch: Item): void => {
    const line = `assign ${target} = ${isTwoRail ? QUIET_PAIR : "1'b0"};`;
    if (branch.kind === 'arm') return silence(branch.children[0]);
    if (branch.kind !== 'if' && branch.kind !== 'case') return editor.append(branch, [line]);
    branch.children.filter((child) => !path.includes(child)).forEach(silence);
    const isComplete = branch.kind === 'if' ? branch.children.length === 2 : branch.children.some(({ head }) => !head);
    if (!isComplete) editor.otherwise(branch, line);
  };
  for (const construct of constructs) {
    if (construct.kind !== 'loop') {
      silence(construct);
      continue;
    }
    const [, counter, first, test, bound] = LOOP_HEAD.exec(editor.quote(construct.head ?? construct)) ?? [];
    if (!counter)
      throw editor.refusal('the alarm can leave only a generate loop that counts up in steps of 1', construct);
    const last =
      test === '<='
        ? bound
        : /^\d+$/.test(bound)
          ? Number(bound) - 1
          : /^[\w$`]+$/.test(bound)
            ? `${bound}-1`
            : `(${bound})-1`;
    const lines = gathered(editor, construct, { stem, target, range: `[${last}:${first}]`, isTwoRail });
    editor.precede(construct.parent?.kind === 'region' && target === net ? construct.parent : construct, lines.lines);
    target = `${lines.vector}[${counter}]`;
  }
  return { target, net, wires: [] };
}

/** A vector of alarms, and its OR on `target`. */
export function gathered(
  editor: ModuleEditor,
  item: Item,
  { stem, target, range, isTwoRail }: { stem: string; target: string; range: string; isTwoRail: boolean },
): { vector: string; lines: string[] } {
  if (isTwoRail)
    throw editor.refusal(
      'a two-rail alarm cannot leave a generate loop or an array of instances; use the plain alarm',
      item,
    );
  const vector = editor.claim(`${stem}_alarms`);
  return { vector, lines: [`wire ${range} ${vector};`, `assign ${target} = |${vector};`] };
}

/** The assignment to an alarm output that ends a module. More alarms can simply be joined to it. */
export function closingAlarm({ code }: ModuleEditor): Assignment | undefined {
  const last = code.root.children.at(-1);
  const own = code.assignments.filter(({ item }) => item === last && item.node.type === 'continuous_assign');
  const [target] = own.length === 1 && own[0].targets.length === 1 ? own[0].targets : [];
  return target?.value && ALARM_NAMES.includes(target.declared.name) && code.isPort(target.declared)
    ? own[0]
    : undefined;
}

/** Adds items at the end of a scope, but before the assignment that is to read their alarm. The first line is empty. */
export function appendItems(editor: ModuleEditor, scope: Item, lines: readonly string[]): void {
  const closing = scope.kind === 'module' ? closingAlarm(editor) : undefined;
  if (closing) editor.precede(closing.item, [...lines, '']);
  else editor.append(scope, lines);
}

/** Of two pairs, one whose bits differ only if those of both do. */
export const twoRailCell = (a: readonly string[], b: readonly string[]): string =>
  `{${a[0]} & ${b[0]} | ${a[1]} & ${b[1]}, ${a[0]} & ${b[1]} | ${a[1]} & ${b[0]}}`;
