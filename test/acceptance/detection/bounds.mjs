import { judged, printTable, redoubt, rounded } from '../../../bench/measure.mjs';
import { benchmark } from '../../../scripts/setup/benchmarks.mjs';

/** From A. Dutta's dissertation (2007): the nets that are not exact, and those whose bounds are over 0.3 apart. */
const PUBLISHED = {
  c432: [2, 0],
  c499: [9, 2],
  c880: [23, 0],
  c1355: [110, 8],
  c1908: [64, 0],
  c2670: [29, 8],
  c3540: [185, 98],
  c5315: [0, 0],
  c6288: [1124, 739],
  c7552: [105, 6],
};
/** All vectors of these can be run. */
const EXHAUSTED = [
  'iscas85/c17.bench',
  'mapped/alu4.bench',
  'mcnc/t481.pla',
  'mcnc/cordic.blif',
  'reckt/mult4u_area_102.v',
];
const VECTORS = 2 ** 22;
/** In standard deviations. Of 13,000 nets, one is this far off by chance once in 40,000 runs. */
const MOST_DEVIATION = 6;

function analysed(file, vectors) {
  const { stdout } = redoubt([
    'analyze',
    benchmark(file),
    '--bounds',
    '--vectors',
    String(vectors),
    '--format',
    'json',
  ]);
  const { nodes, bounds, sampling } = JSON.parse(stdout);
  const slack = (p) => (sampling.exact ? 1e-12 : (MOST_DEVIATION * Math.sqrt(p * (1 - p) * VECTORS + 4)) / VECTORS);
  const outside = nodes.filter(
    ({ probability: p, bounds: { low, high } }) => p < low - slack(low) || p > high + slack(high),
  );
  return { ...bounds, outside: judged(outside.length, outside.length === 0) };
}

export function bounds() {
  printTable(
    `Probability bounds, against ${VECTORS} random vectors`,
    Object.entries(PUBLISHED).map(([name, [published, publishedWide]]) => {
      const { inexact, wide, outside } = analysed(`iscas85/${name}.bench`, VECTORS);
      return {
        Circuit: name,
        Inexact: `${judged(inexact, inexact <= published)} (${published})`,
        'Over 0.3 apart': `${wide} (${publishedWide})`,
        'Outside their bounds': outside,
        Seconds: rounded(redoubt(['analyze', benchmark(`iscas85/${name}.bench`), '--bounds']).seconds),
      };
    }),
  );
  printTable(
    'Probability bounds, against all vectors',
    EXHAUSTED.map((file) => ({ Circuit: file, 'Outside their bounds': analysed(file, 'all').outside })),
  );
}
