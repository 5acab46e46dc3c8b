import { judged, printTable } from '../../../bench/measure.mjs';
import { benchmark } from '../../../scripts/setup/benchmarks.mjs';
import { geometricMean, hardened, mean, percent, refereed } from '../tables.mjs';

const SCHEME = 'partial-duplicate';

/** Logic budgets, and the mean % of failures removed on these circuits in K. Mohanram's dissertation (2003). */
const PUBLISHED = { 20: 53.9, 33: 72.3, 50: 85.7 };
const CIRCUITS = ['c880', 'c2670', 'c3540', 'c5315', 'c7552'];

/** The total overhead and the residual of a reference implementation of greedy, at a logic budget of 33 %. */
const REFERENCE = {
  c880: [58, 0.471],
  c2670: [68, 0.377],
  c3540: [40, 0.383],
  c5315: [60, 0.351],
  c7552: [55, 0.402],
  x1: [76, 0.272],
  b9: [106, 0.46],
  i10: [73, 0.399],
  frg2: [100, 0.43],
};

/** No constant of the search was chosen on these. */
const UNSEEN = ['c432', 'c1908', 'alu4', 'term1', 'unreg', 'clip', 'b12', 'inc', 'cmb', 'alu1'];

export function greedy() {
  const removed = Object.keys(PUBLISHED).map((budget) =>
    CIRCUITS.map((name) => {
      const options = ['--method', 'greedy', '--profile', 'depth', '--logic-budget', budget];
      return 1 - hardened(SCHEME, benchmark(`iscas85/${name}.bench`), options).residual;
    }),
  );
  printTable(
    'greedy under the depth profile: % of failures removed',
    Object.entries(PUBLISHED).map(([budget, published], at) => ({
      'Logic budget': budget,
      ...Object.fromEntries(CIRCUITS.map((name, circuit) => [name, percent(removed[at][circuit])])),
      Mean: judged(100 * mean(removed[at]), Math.abs(100 * mean(removed[at]) - published) <= 3),
      Published: published,
    })),
  );
}

/** Each row has a circuit, a budget, and what greedy leaves within it. */
function againstGreedy(title, rows) {
  const ratios = [];
  printTable(
    title,
    rows.map(([name, budget, own, known]) => {
      const { residual, depth } = refereed(SCHEME, name, ['--budget', budget]);
      const ratio = residual / Math.min(own, known ?? Infinity);
      ratios.push(ratio);
      const cells = { greedy: own.toFixed(3), search: residual.toFixed(3), Ratio: judged(ratio, ratio <= 1) };
      return { Circuit: name, Budget: budget, ...(known && { Reference: known }), ...cells, Depth: depth };
    }),
  );
  // A ratio near 0 would make any mean look good.
  const floored = geometricMean(ratios.map((ratio) => Math.max(0.25, ratio)));
  console.log(`Geometric mean: ${geometricMean(ratios).toFixed(3)}`);
  console.log(`With no ratio taken as less than 0.25: ${judged(floored, floored <= 0.8)}`);
}

export function reference() {
  againstGreedy(
    'Residual at the reference budgets',
    Object.entries(REFERENCE).map(([name, [budget, known]]) => {
      const { residual } = refereed(SCHEME, name, ['--budget', budget], '--method', 'greedy');
      return [name, budget, residual, known];
    }),
  );
}

export function unseen() {
  againstGreedy(
    'Residual on other circuits, within the area that greedy takes at a logic budget of 33 %',
    UNSEEN.map((name) => {
      const { overhead, residual } = refereed(SCHEME, name, ['--logic-budget', 33], '--method', 'greedy');
      return [name, Math.floor(1000 * overhead) / 10, residual];
    }),
  );
}
