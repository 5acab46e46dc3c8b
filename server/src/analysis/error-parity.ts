import { Dice } from '../engines/random.ts';
import { Signatures } from '../engines/signatures.ts';
import { countFlips } from '../engines/simulator/flips.ts';
import { compile } from '../engines/simulator/program.ts';
import type { Stimulus } from '../engines/simulator/stimulus.ts';
import type { Work } from '../engines/work.ts';
import { GraphBuilder } from '../netlist/builder.ts';
import { isGate, Kind } from '../netlist/kind.ts';
import { endpointsOf, faninsOf, gatesOf, type Graph, kindOf } from '../netlist/netlist.ts';
import { errorsAt, FailureSampler } from './failures.ts';
import { type Grouping, groupByErrors } from './parity-groups.ts';
import { siteWeights } from './profile.ts';
import type { Weighing } from './weighing.ts';

const COLUMNS = 8192;
const MOST_GROUPS = 4;
/** A further group is suggested if it catches this share of the errors more. */
const LEAST_GAIN = 0.02;
const MOST_PAIRS = 5;
/** Pairs are looked for among so many outputs, those that are most often wrong. */
const MOST_PAIRED = 128;
const NO_ERRORS: CommonErrors = { errors: 0, pairs: [], groupings: [] };

/** By node, the vectors on which a flip changes an odd number of the endpoints' nets, so that one parity bit shows it. */
export async function oddFlips(graph: Graph, stimulus: Stimulus, work: Work): Promise<Uint32Array> {
  const builder = GraphBuilder.from(graph);
  const parity = builder.add(Kind.Xor, [builder.add(Kind.Const0), ...new Set(endpointsOf(graph))]);
  const program = compile(builder.graph(graph.inputs, graph.outputs, graph.flipFlops), [parity]);
  return (await countFlips({ program, stimulus }, work)).flips.slice(0, graph.size);
}

/** How the errors of a block fall on its outputs. Shares are of `errors`, and an output is given by its net. */
export interface CommonErrors {
  /** How many flips that made an output wrong were sampled. */
  readonly errors: number;
  /** Those that are most often wrong together. */
  readonly pairs: readonly { readonly outputs: readonly [number, number]; readonly share: number }[];
  /** One group, then the best split into each greater number that is worth it. */
  readonly groupings: readonly { readonly groups: Grouping['groups']; readonly share: number }[];
}

export interface Block {
  readonly sites: readonly number[];
  readonly weighing: Pick<Weighing, 'profile' | 'technology'>;
}

/** Only gates are struck, since a predictor reads the same flip-flops. */
export function commonErrors(graph: Graph, { sites, weighing }: Block, stimulus: Stimulus, seed: number): CommonErrors {
  const gates = new Set(sites.filter((site) => isGate(kindOf(graph, site))));
  const outputs = outputsOf(graph, gates);
  if (outputs.length === 0) return NO_ERRORS;
  const design = { ...graph, outputs };
  const weights = siteWeights(graph, weighing).map((weight, node) => (gates.has(node) ? weight : 0));
  const population = { design, stimulus, weights, endpoints: [...outputs.keys()] };
  const rows = new Signatures(COLUMNS);
  const span = rows.span(COLUMNS);
  const failures = new FailureSampler(population, new Dice(seed)).draw(rows);
  const errors = span.count(failures.fails);
  if (errors === 0) return NO_ERRORS;
  const wrong = outputs.map((_, output) => errorsAt(design, failures, span, rows.take(), output));
  const counts = wrong.map((row) => span.count(row));
  const busiest = [...outputs.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, MOST_PAIRED);
  const pairs = busiest
    .flatMap((a) =>
      busiest
        .filter((b) => a < b)
        .map((b) => ({ outputs: [outputs[a], outputs[b]] as const, share: span.count(wrong[a], wrong[b]) / errors })),
    )
    .filter(({ share }) => share > 0)
    .sort((a, b) => b.share - a.share);
  const groupings: CommonErrors['groupings'][number][] = [];
  for (let count = 1; count <= MOST_GROUPS; count++) {
    const { groups, caught } = groupByErrors(rows, wrong, count);
    if (caught / errors >= (groupings.at(-1)?.share ?? -1) + LEAST_GAIN)
      groupings.push({ groups: groups.map((group) => group.map((at) => outputs[at])), share: caught / errors });
  }
  return { errors, pairs: pairs.slice(0, MOST_PAIRS), groupings };
}

/** The gates that feed an output, a flip-flop or other logic. */
function outputsOf(graph: Graph, gates: ReadonlySet<number>): number[] {
  const others = gatesOf(graph).filter((gate) => !gates.has(gate));
  const read = [...endpointsOf(graph), ...others.flatMap((gate) => Array.from(faninsOf(graph, gate)))];
  return [...new Set(read)].filter((net) => gates.has(net));
}
