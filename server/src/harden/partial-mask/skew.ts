import { stakesOf, weighed } from '../../analysis/stakes.ts';
import { Vectors } from '../../analysis/vectors.ts';
import { GraphSignatures } from '../../engines/graph-signatures.ts';
import { Dice } from '../../engines/random.ts';
import { Signatures } from '../../engines/signatures.ts';
import { type Bit, endpointsOf, type Graph } from '../../netlist/netlist.ts';
import type { Workload } from '../../netlist/workload.ts';

const VECTORS = 8192;
const LARGE_DESIGN_VECTORS = 2048;
const LARGE_DESIGN_NODES = 5000;

/** How often an endpoint is wrong, in area for each vector, while it should be 0 and while it should be 1. */
export interface Skew {
  readonly endpoint: number;
  readonly rates: readonly [number, number];
  /** The value at which it fails more. */
  readonly dominant: Bit;
}

/** The most skewed and least severe first. The rates are measured: the probability of a value does not tell them. */
export function skewsOf(design: Graph, seed: number, workload?: Workload, severities?: Float64Array): Skew[] {
  const vectors = new Vectors(
    design,
    design.size > LARGE_DESIGN_NODES ? LARGE_DESIGN_VECTORS : VECTORS,
    new Dice(seed),
    workload,
  );
  const rows = new Signatures(vectors.sampleBits + vectors.checkBits);
  const sample = rows.span(vectors.sampleBits);
  const good = new GraphSignatures(design, rows, vectors.draw(rows));
  const { all, at, matters } = stakesOf(design, good, rows, sample, { byPins: false, countsFlipFlops: true });
  const failing = rows.take();
  const skews = endpointsOf(design).map((node, endpoint): Skew => {
    const rateAt = (value: Bit): number =>
      at[endpoint].reduce((rate, index) => {
        const { endpoints, wrong, weight } = all[index];
        sample.and(failing, wrong[endpoints.indexOf(endpoint)], good.value[node] ^ value ^ 1);
        sample.and(failing, failing, matters[endpoint]);
        return rate + weighed(sample, weight, failing);
      }, 0) / sample.bits;
    const rates = [rateAt(0), rateAt(1)] as const;
    return { endpoint, rates, dominant: rates[1] > rates[0] ? 1 : 0 };
  });
  const evenness = ({ endpoint, rates, dominant }: Skew): number =>
    rates[dominant] > 0 ? ((severities?.[endpoint] ?? 1) * rates[1 - dominant]) / rates[dominant] : 0;
  return skews.sort((a, b) => evenness(a) - evenness(b));
}
