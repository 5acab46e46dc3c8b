import { RETRY_OUTCOMES, type RetriedFault } from '../analysis/self-dual/retry-faults.ts';
import type { SelfDuality } from '../analysis/self-dual/self-dual.ts';
import type { Example } from '../analysis/self-dual/two-passes.ts';
import { firstFew } from '../formats/suggest.ts';
import { endpointNames, type Netlist } from '../netlist/netlist.ts';
import { describeLocation, describeStuckLine, type Design, locationOf } from './design.ts';
import { count, grouped, printable } from './wording.ts';

const NAMES_SHOWN = 8;

const FAULT_MODEL =
  'one net stuck at 0 or 1 in both passes, with inputs and state free, judged on the outputs that it reaches';

const MEANINGS: Readonly<Record<RetriedFault['outcome'], string>> = {
  harmless: 'never make a result wrong',
  repaired: 'are always repaired',
  silent: 'can make a result wrong with no alarm',
  unrepaired: 'can leave a result wrong after the retry',
  undecided: "are undecided at the solver's limit",
};

function verdictOf({ endpoints }: SelfDuality): 'proved' | 'refuted' | 'undecided' {
  if (endpoints.some(({ failure }) => typeof failure !== 'string')) return 'refuted';
  return endpoints.some(({ failure }) => failure === 'undecided') ? 'undecided' : 'proved';
}

function tally({ faults }: SelfDuality): [RetriedFault['outcome'], number][] {
  return RETRY_OUTCOMES.map((wanted) => [wanted, faults.filter(({ outcome }) => outcome === wanted).length]);
}

export function selfDualLines(design: Design, duality: SelfDuality, rows: number): string[] {
  const { netlist } = design;
  const { faults, hasAlarm } = duality;
  const failing = faults.filter(({ outcome }) => outcome !== 'harmless' && outcome !== 'repaired');
  return [
    dualityLine(netlist, duality),
    `Of ${count(faults.length, 'stuck-at fault')}, with a retry on inverted inputs after ${hasAlarm ? 'an alarm' : 'every wrong result (--alarm names a real checker)'}:`,
    ...tally(duality).flatMap(([outcome, number]) => (number > 0 ? [`  ${grouped(number)} ${MEANINGS[outcome]}`] : [])),
    ...failing.slice(0, rows).map((fault) => {
      const line = printable(describeStuckLine(netlist, fault));
      return `  ${describeLocation(locationOf(design, fault.node))}: ${line} is ${fault.outcome}${when(netlist, fault.example)}`;
    }),
    ...(failing.length > rows ? [`  and ${grouped(failing.length - rows)} more`] : []),
    `The retry's fault model: ${FAULT_MODEL}.`,
  ];
}

function dualityLine(netlist: Netlist, duality: SelfDuality): string {
  const { endpoints } = duality;
  const names = endpointNames(netlist);
  const all = `${count(endpoints.length, 'output')}${netlist.flipFlops.length > 0 ? ' and D pins' : ''}`;
  if (verdictOf(duality) === 'proved') return `Self-dual, by proof: inverting the inputs inverts all of ${all}.`;
  const failures = endpoints.flatMap(({ endpoint, failure }) =>
    typeof failure === 'string' ? [] : [{ name: printable(names[endpoint]), failure }],
  );
  const inverting = endpoints.filter(({ failure }) => failure === 'never').length;
  const proved = `${grouped(inverting)} of ${all} are proved to invert with the inputs`;
  if (failures.length === 0) return `Self-duality is undecided: ${proved}.`;
  const [{ name, failure }] = failures;
  return `Not self-dual: ${proved}. '${name}' does not${when(netlist, failure)}.`;
}

function when({ names }: Netlist, example: Example = []): string {
  const values = example.map(([node, value]) => `${printable(names[node])}=${value}`);
  return values.length > 0 ? `, as on ${firstFew(values, NAMES_SHOWN)}` : '';
}

export function selfDualJson(design: Design, duality: SelfDuality): object {
  const { names } = design.netlist;
  const endpoints = endpointNames(design.netlist);
  const exampleJson = (example: Example): object =>
    Object.fromEntries(example.map(([node, value]) => [names[node], value]));
  return {
    verdict: verdictOf(duality),
    faultModel: FAULT_MODEL,
    outputs: duality.endpoints.map(({ endpoint, failure }) => ({
      name: endpoints[endpoint],
      verdict: failure === 'never' ? 'proved' : failure === 'undecided' ? failure : 'refuted',
      example: typeof failure === 'string' ? undefined : exampleJson(failure),
    })),
    ...Object.fromEntries(tally(duality)),
    faults: duality.faults.map(({ node, value, outcome, example }) => ({
      name: names[node],
      stuckAt: value,
      outcome,
      location: locationOf(design, node),
      example: example && exampleJson(example),
    })),
  };
}
