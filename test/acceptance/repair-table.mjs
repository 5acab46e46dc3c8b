// Runs logic repair on the five published circuits, with the published weights, and tables it beside their results.
// Arguments name the circuits to run.
import path from 'node:path';
import { inScratchFolder, judged, printTable, redoubt } from '../../bench/measure.mjs';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';

const VARIANTS = ['independent', 'shared', 'bestrc', 'hybrid', 'best'];
const MOST_SECONDS = 60;

// A. Adeleke, Logic Repair and Soft Error Rate Reduction Using Approximate Logic Functions (2012), on its own netlists:
// the coverage of the plain circuit, then added area, coverage and minutes. One coverage is missing from the source.
const PUBLISHED = {
  '5xp1': { plain: 50.37, independent: [110.42, 65.27, 56], shared: [115.63, 70.03, 68], bestrc: [133.33, 78.47, 61] },
  clip: { plain: 56.23, independent: [98.86, 57.77, 25], shared: [153.41, 80.23, 35], bestrc: [138.64, 75.1, 32] },
  alu4: { plain: 78.37, independent: [119.67, 86.73, 122], shared: [91.62, 84.3, 151], bestrc: [95.26, 90.83, 136] },
  b12: { plain: 54.33, independent: [96.97, undefined, 93], shared: [104.55, 67.2, 126], bestrc: [145.45, 69.97, 112] },
  inc: { plain: 35.55, independent: [118.68, 68.6, 17], shared: [123.08, 69.13, 27], bestrc: [148.35, 80.3, 22] },
};

const percent = (share) => (100 * share).toFixed(1);

function published(name, variant) {
  const { plain, [variant]: [area, coverage, minutes] = [] } = PUBLISHED[name];
  return {
    'Published area': area?.toFixed(1) ?? '-',
    'Published coverage': coverage ? `${plain.toFixed(1)} to ${coverage.toFixed(1)}` : '-',
    'Published R': coverage ? (((100 - coverage) * (1 + area / 100)) / (100 - plain)).toFixed(2) : '-',
    'Published minutes': minutes ?? '-',
  };
}

function measure(name, variant, folder) {
  const files = [benchmark(`mapped/${name}.bench`), '-o', path.join(folder, 'hard.bench')];
  const options = ['--method', 'repair', '--variant', variant, '--beta', '0.3', '--format', 'json'];
  const { stdout, seconds } = redoubt(['harden', 'atmr', ...files, ...options]);
  const { overhead, residual, figures } = JSON.parse(stdout);
  return {
    Circuit: name,
    Variant: variant,
    Area: percent(overhead),
    Gamma: percent(figures.gamma.after),
    Coverage: `${percent(figures.coverage.before)} to ${percent(figures.coverage.after)}`,
    R: figures.relativeRate.after.toFixed(2),
    Residual: residual.toFixed(2),
    Seconds: judged(seconds, seconds < MOST_SECONDS),
    ...published(name, variant),
  };
}

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(PUBLISHED, name));
if (unknown) throw new Error(`No circuit is called ${unknown}; there are ${Object.keys(PUBLISHED).join(', ')}`);

printTable(
  'Logic repair with alpha 1 and beta 0.3. Added area, voters included, gamma and coverage are in %',
  (wanted.length > 0 ? wanted : Object.keys(PUBLISHED)).flatMap((name) =>
    VARIANTS.map((variant) => inScratchFolder((folder) => measure(name, variant, folder))),
  ),
);
