import { KEEP_PROCESS } from '../../verilog/keep.ts';
import { type Check, twoRailLines } from './checks.ts';
import { QUIET_PAIR } from '../text/alarm-nets.ts';
import { keptCheck } from '../text/declare.ts';
import { listed } from '../text/layout.ts';
import type { Slice } from './slice.ts';
import { isAt } from './subject.ts';

export interface AlarmStyle {
  readonly isSticky: boolean;
  readonly isRegistered: boolean;
  readonly isTwoRail: boolean;
}

/** Drives a guard's `alarm` from its checks, and its `trigger` if it has one. Both are quiet during reset. */
export function alarmLines(
  slice: Slice,
  checks: readonly Check[],
  { isSticky, isRegistered, isTwoRail }: AlarmStyle,
  { alarm, trigger }: { readonly alarm: string; readonly trigger?: string },
): string[] {
  const { editor, machine } = slice.subject;
  const running = outOfReset(slice).join(' && ');
  const now = editor.claim(isTwoRail ? 'pair' : 'error');
  const isError = (net: string): string => (isTwoRail ? `${net}[1] == ${net}[0]` : net);
  const lines: string[] = [];
  if (isTwoRail) {
    const rails = running ? editor.claim('rails') : now;
    lines.push(...twoRailLines(checks, rails, (name) => editor.claim(name)));
    if (running) lines.push(`wire [1:0] ${now} = ${running} ? ${rails} : ${QUIET_PAIR};`);
  } else {
    const failed = checks.map((check) => check.failed);
    lines.push(listed(`wire ${now} = ${running && `${running} && (`}`, failed, `${running && ')'};`, ' ||'));
  }
  if (trigger) lines.push(`assign ${trigger} = ${isError(now)};`);
  if (!isSticky && !isRegistered) return [...lines, `assign ${alarm} = ${now};`];

  const raised = editor.claim('raised');
  const quiet = isTwoRail ? QUIET_PAIR : "1'b0";
  const holds = isTwoRail ? `${raised}[1] != ${raised}[0]` : `!${raised}`;
  const steps = [
    ...machine.start.resets.map((reset) => `if (${slice.readText(isAt(reset, true))}) ${raised} <= ${quiet};`),
    `${isSticky ? `if (${holds}) ` : ''}${raised} <= ${now};`,
  ];
  const joined = isTwoRail ? `${holds} ? ${now} : ${raised}` : `${raised} || ${now}`;
  return [
    ...lines,
    ...keptCheck(
      `reg ${isTwoRail ? '[1:0] ' : ''}${raised}${machine.start.initial === undefined ? '' : ` = ${quiet}`}`,
    ),
    `${KEEP_PROCESS.before}always @(${eventsOf(slice)})`,
    ...steps.map((step, at) => `\t${at > 0 ? 'else ' : ''}${step}`),
    `assign ${alarm} = ${isRegistered ? raised : joined};`,
  ];
}

/** The conditions that all hold while the machine is not being reset. */
export function outOfReset(slice: Slice): string[] {
  return slice.subject.machine.start.resets.map((reset) => slice.readText(isAt(reset, false)));
}

/** The machine's clock edge, and those of its resets that are asynchronous. */
function eventsOf(slice: Slice): string {
  const { code, blocks, machine } = slice.subject;
  const isReset = (net: string): boolean => machine.start.resets.some((reset) => reset.net === net);
  const [block] = blocks;
  const read = code.textOf(block.children[0]);
  const edges = code
    .edgesOf(block)
    .filter(({ net }, _, all) => all.length === 1 || isReset(net) || !read.includes(net));
  return slice.readText(edges.map(({ net, level }) => `${level ? 'pos' : 'neg'}edge ${net}`).join(' or '));
}
