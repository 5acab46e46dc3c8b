// Is the logic self-dual, f(not x) = not f(x), and which stuck nets would a second pass on inverted inputs repair?
// Flip-flops count as inputs and outputs: the state is free, and is inverted too.
import { withSat } from '../../engines/sat/solver.ts';
import type { Work } from '../../engines/work.ts';
import { suggestion } from '../../formats/suggest.ts';
import { quoted } from '../../formats/words.ts';
import { isConstant } from '../../netlist/kind.ts';
import { bitNames, endpointsOf, graphOf, kindOf, type Netlist, sitesOf } from '../../netlist/netlist.ts';
import { Refusal } from '../../netlist/problem.ts';
import { type AlarmOptions, watchedIn } from '../campaign/alarm.ts';
import { type RetriedFault, retryFaultsTask } from './retry-faults.ts';
import { type Finding, TwoPasses } from './two-passes.ts';

const DEFAULT_CONFLICTS = 20_000;
const SITES_PER_THREAD = 500;

export interface SelfDualOptions extends AlarmOptions {
  /** Inputs that the retry does not invert, such as parities. */
  readonly hold?: readonly string[];
  /** The solver's limit for each question. */
  readonly conflicts?: number;
}

export interface SelfDuality {
  /** By their index in `endpointsOf`, without the alarm. `failure` is a vector on which one does not invert. */
  readonly endpoints: readonly { readonly endpoint: number; readonly failure: Finding }[];
  readonly hasAlarm: boolean;
  /** Both values on each input, gate and flip-flop. */
  readonly faults: readonly RetriedFault[];
}

export async function analyzeSelfDuality(netlist: Netlist, options: SelfDualOptions, work: Work): Promise<SelfDuality> {
  const { hold = [], conflicts = DEFAULT_CONFLICTS } = options;
  const { graph, outputs, raised } = watchedIn(netlist, options);
  const held = new Set(hold.flatMap((name) => inputsNamed(netlist, name)));
  const nodes = endpointsOf(netlist);
  const results = new Set([...outputs, ...nodes.slice(netlist.outputs.length)]);
  work.step('Checking that each output inverts');
  const { endpoints, alarm } = await withSat((newSolver) => {
    const find = (goal: (passes: TwoPasses) => number): Finding => {
      const passes = new TwoPasses(graph, held, newSolver, conflicts);
      return passes.find(goal(passes));
    };
    const rises = (node: number) => (passes: TwoPasses) =>
      passes.aig.or(passes.cycles[0].at(node), passes.cycles[1].at(node));
    if (raised !== undefined && find((passes) => rises(raised)(passes) ^ 1) === 'never')
      throw new Refusal(
        `--alarm: with no fault, ${quoted(options.alarm as string)} rises in one pass or both on every vector; check its level, and --hold`,
      );
    return {
      endpoints: nodes.flatMap((node, endpoint) =>
        results.has(node) ? [{ endpoint, failure: find((passes) => passes.failsToInvert(node)) }] : [],
      ),
      alarm: raised === undefined ? undefined : { node: raised, mayRise: find(rises(raised)) !== 'never' },
    };
  });
  const doubtful = new Set(
    endpoints.flatMap(({ endpoint, failure }) => (failure === 'never' ? [] : [nodes[endpoint]])),
  );
  const sites = [...netlist.inputs, ...sitesOf(netlist).filter((node) => !isConstant(kindOf(netlist, node)))];
  work.step('Retrying each stuck-at fault');
  const found = await work.share(
    retryFaultsTask,
    { graph: graphOf(graph), sites, held, results, doubtful, alarm, conflicts },
    { pieces: sites.length, threads: Math.ceil(sites.length / SITES_PER_THREAD) },
  );
  const faults = found.flat().sort((a, b) => a.node - b.node || a.value - b.value);
  return { endpoints, hasAlarm: alarm !== undefined, faults };
}

export function isUndecided({ endpoints, faults }: SelfDuality): boolean {
  return (
    endpoints.some(({ failure }) => failure === 'undecided') || faults.some(({ outcome }) => outcome === 'undecided')
  );
}

function inputsNamed({ name: top, ports }: Netlist, name: string): number[] {
  const nodes = ports.flatMap((port) =>
    port.direction === 'input' ? port.nodes.filter((_, at) => port.name === name || bitNames(port)[at] === name) : [],
  );
  if (nodes.length === 0)
    throw new Refusal(
      `--hold: ${quoted(top)} has no input ${quoted(name)}${suggestion(
        name,
        ports.map((port) => port.name),
      )}`,
    );
  return nodes;
}
