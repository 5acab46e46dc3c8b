import { suggestion } from '../../formats/suggest.ts';
import { quoted } from '../../formats/words.ts';
import { endpointNames, endpointsOf, type Netlist, nodesWhere } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { reachedFrom } from '../../netlist/traverse.ts';
import { REGISTERED, TWO_RAIL } from '../fsm/options.ts';
import { type OptionValues, type Question, type SchemeOption, textOption } from '../scheme.ts';

export const ONLY: SchemeOption = {
  key: 'only',
  value: 'name',
  help: 'watch only these outputs, registers or instances, with commas between (default: all)',
};

export const PLAIN_ORDER: SchemeOption = {
  key: 'plainOrder',
  value: 'flag',
  help: "keep the checker's inputs in the order of the ports, and not in that which toggles least",
};

/** Those that every detecting scheme takes. */
export const DETECTION_OPTIONS: readonly SchemeOption[] = [ONLY, TWO_RAIL, REGISTERED];

export const DETECTION_QUESTIONS: readonly Question[] = [
  { key: 'budget', label: 'more area in all', suggestions: [30, 50, 80] },
];

/** The endpoints that are to be watched, as indices into `endpointsOf`. A bus or an instance stands for all its bits. */
export function watchedEndpoints(netlist: Netlist, values: OptionValues): number[] {
  const names = endpointNames(netlist);
  const wanted = textOption(values, ONLY)?.split(',');
  if (!wanted) return [...names.keys()];
  const found = wanted.flatMap((item) => {
    const given = item.trim();
    // A format with no asynchronous resets stores `q` as `q_reg`.
    const isNamed = (name: string): boolean =>
      name === given || name === `${given}_reg` || name.startsWith(`${given}[`) || name.startsWith(`${given}.`);
    const matches = names.flatMap((name, endpoint) => (isNamed(name) ? [endpoint] : []));
    if (matches.length > 0) return matches;
    // An instance with no registers stands for all that its logic reaches.
    const reached = reachedFrom(
      netlist,
      nodesWhere(netlist, (node) => netlist.names[node].startsWith(`${given}.`)),
    );
    const fed = endpointsOf(netlist).flatMap((net, endpoint) => (reached[net] ? [endpoint] : []));
    if (fed.length === 0)
      throw new Refusal(
        `--only: ${quoted(given)} is no output, register or instance in '${netlist.name}'${suggestion(given, endpointNames(netlist))}`,
      );
    return fed;
  });
  return [...new Set(found)].sort((a, b) => a - b);
}
