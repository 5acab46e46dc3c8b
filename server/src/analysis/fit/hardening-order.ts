import { type Fit, singleRates } from './fit.ts';

const FEW = 16;
const ROUNDING = 1e-10;

/** What to harden, best first. A hardened gate has no transients, and a hardened endpoint is never upset. */
export interface HardeningOrder {
  /** Nodes of gates, or endpoints. Each adds to the failure rate. */
  readonly elements: readonly number[];
  /** The FIT that is left with none of them hardened, with one, and so on. */
  readonly left: readonly number[];
}

/** Gates add to the rate each by itself, so the largest go first. */
export function orderOfGates({ failing, total }: Fit): HardeningOrder {
  const elements = [...failing.keys()]
    .filter((node) => failing[node] > 0)
    .sort((a, b) => failing[b] - failing[a] || a - b);
  return {
    elements,
    left: leftAfter(
      total,
      elements.map((node) => failing[node]),
    ),
  };
}

/** A set of several goes only with its last member, so where none gains at once, those that bring such sets nearest go first. */
export function orderOfEndpoints(fit: Fit): HardeningOrder {
  const gains = singleRates(fit).map((rate, endpoint) => rate * fit.chances[endpoint]);
  const prospects = new Float64Array(gains.length);
  const sets = fit.sets.filter(({ endpoints, rate, chance }) => endpoints.length > 1 && rate * chance > 0);
  const setsOf = Array.from(gains, (): number[] => []);
  sets.forEach(({ endpoints, rate, chance }, set) => {
    for (const endpoint of endpoints) {
      setsOf[endpoint].push(set);
      prospects[endpoint] += (rate * chance) / endpoints.length;
    }
  });
  const open = [...gains.keys()].filter((endpoint) => gains[endpoint] + prospects[endpoint] > 0);
  const isHardened = new Uint8Array(gains.length);
  const unhardened = sets.map(({ endpoints }) => endpoints.length);
  const elements: number[] = [];
  while (open.length > 0) {
    let [best] = open;
    for (const other of open) if ((gains[other] - gains[best] || prospects[other] - prospects[best]) > 0) best = other;
    open.splice(open.indexOf(best), 1);
    isHardened[best] = 1;
    elements.push(best);
    for (const set of setsOf[best]) {
      const { endpoints, rate, chance } = sets[set];
      const rest = --unhardened[set];
      // The prospects of a large set hardly change, and it would take long to say so to all its members.
      for (const other of rest > 0 && rest < FEW ? endpoints : []) {
        if (isHardened[other]) continue;
        prospects[other] += rate * chance * (1 / rest - 1 / (rest + 1));
        if (rest === 1) gains[other] += rate * chance;
      }
    }
  }
  return {
    elements,
    left: leftAfter(
      fit.total,
      elements.map((endpoint) => gains[endpoint]),
    ),
  };
}

function leftAfter(total: number, gains: readonly number[]): number[] {
  const left = [total];
  for (const gain of gains) left.push(left[left.length - 1] - gain);
  return left.map((rate) => (rate > total * ROUNDING ? rate : 0));
}

/** The share of the rate that is gone with a share of the elements. */
export function reductionAt({ elements, left }: HardeningOrder, share: number): number {
  return left[0] > 0 ? 1 - left[Math.round(share * elements.length)] / left[0] : 0;
}

/** Nothing if all of them are not enough. */
export function fewestFor({ elements, left }: HardeningOrder, target: number): number[] | undefined {
  const count = left.findIndex((rate) => rate <= target);
  return count < 0 ? undefined : elements.slice(0, count);
}
