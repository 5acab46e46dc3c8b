import { quoted } from '../../formats/words.ts';
import { clockEdges } from '../../netlist/netlist.ts';
import { resetLevels } from '../sequential/starts.ts';
import { FIRST_ARBITRARY, type Machine, type Start } from '../upsets/machine.ts';
import type { Miter } from './miter.ts';
import type { Subject } from './subject.ts';

/** All that a verdict rests on. */
export function assumptionsOf(
  { design, original, alarm, held, joined }: Subject,
  latency: number,
  { start }: Machine,
  compared?: { readonly product: Machine; readonly miter: Miter },
): string[] {
  const resets = [
    ...new Set(resetLevels(design).map(({ input, level }) => `${quoted(design.names[input])} at ${level}`)),
  ];
  const arbitrary = (of: Start): Start => of.filter((value) => value >= FIRST_ARBITRARY);
  const [loose, looseBefore] = [
    arbitrary(start),
    arbitrary(compared?.product.start.slice(0, original?.flipFlops.length) ?? []),
  ];
  const from = resets.length > 0 ? `after a reset, with ${resets.join(' and ')}` : 'from the initial values';
  const lines: [boolean, string][] = [
    [start.length > 0, `runs start ${from}; then any input may have any value in any cycle`],
    [
      loose.length > 0,
      `flip-flops with no reset and no initial value (${loose.length}) start arbitrary${new Set(loose).size < loose.length ? ', but equal to their copies, although nothing at power-up makes them so' : ''}`,
    ],
    [looseBefore.length > 0, `such flip-flops of the original (${looseBefore.length}) start as their counterparts do`],
    [
      held.size > 0,
      `inputs are held: ${Array.from(held, ([name, level]) => `${quoted(name)} at ${level}`).join(', ')}`,
    ],
    [joined.input.length > 0, `inputs are equal: ${listOf(joined.input)}`],
    [joined.output.length > 0, `outputs are voted outside the design: ${listOf(joined.output)}`],
    [[design, original ?? design].some((netlist) => clockEdges(netlist) > 1), 'all clocks have their edges together'],
    [
      compared?.miter.isByPosition === true,
      'ports whose names differ from those of the original are matched by position',
    ],
    [alarm?.isGuessed === true, `${quoted(alarm?.name ?? '')}, which the original lacks, is the alarm`],
    [latency > 0 && resets.length > 0, 'no reset comes between a wrong output and its alarm'],
    [true, 'all logic settles between clock edges, and parameters and macros have the values that were read'],
  ];
  return lines.flatMap(([applies, text]) => (applies ? [text] : []));
}

function listOf(groups: readonly (readonly string[])[]): string {
  return groups.map((names) => names.map(quoted).join(', ')).join('; ');
}
