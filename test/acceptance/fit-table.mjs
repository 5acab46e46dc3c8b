// Tables what hardening removes from the failure rate of seven ISCAS'89 circuits, beside the published curves.
// Arguments name the circuits to run.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, printTable, redoubt, rounded } from '../../bench/measure.mjs';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';

const SHARES = [0.1, 0.5, 0.9];

// D. Holcomb, W. Li and S. Seshia, Design as You See FIT (DATE 2009), table 2: the FIT, and for gates and flip-flops
// the count of those that contribute, then what hardening each of SHARES removes.
const PUBLISHED = {
  s5378: { fit: 0.018, gates: [2102, 0.324, 0.873, 0.999], flops: [151, 0.52, 0.807, 0.935] },
  s9234: { fit: 0.0682, gates: [4569, 0.33, 0.84, 0.999], flops: [229, 0.212, 0.708, 0.956] },
  s13207: { fit: 0.129, gates: [6795, 0.282, 0.709, 0.995], flops: [594, 0.246, 0.728, 0.953] },
  s15850: { fit: 0.157, gates: [8400, 0.342, 0.784, 0.998], flops: [584, 0.231, 0.666, 0.954] },
  s35932: { fit: 0.225, gates: [14913, 0.393, 0.818, 0.985], flops: [1729, 0.271, 0.746, 0.955] },
  s38417: { fit: 0.384, gates: [20608, 0.298, 0.773, 0.997], flops: [1419, 0.155, 0.615, 0.956] },
  s38584: { fit: 0.301, gates: [16253, 0.311, 0.863, 0.997], flops: [1299, 0.192, 0.582, 0.931] },
};

const cell = ([count, ...removed]) => `${removed.map((share) => (100 * share).toFixed(1)).join(' / ')} (${count})`;
const pointsOf = ({ order, left }) => [
  order.length,
  ...SHARES.map((share) => 1 - left[Math.round(share * order.length)] / left[0]),
];

// As published: only strikes on gates, and every captured one is a failure.
function measure(name, folder) {
  const technology = path.join(folder, 'gates.technology.json');
  fs.writeFileSync(technology, JSON.stringify({ version: 1, flipFlopFit: 0 }));
  const options = ['--technology', technology, '--no-system-masking', '--vectors', '10000', '--format', 'json'];
  const { fit, curves } = JSON.parse(redoubt(['fit', benchmark(`iscas89/${name}.bench`), ...options]).stdout);
  const published = PUBLISHED[name];
  return {
    Circuit: name,
    'Relative FIT': rounded(fit),
    'Published FIT': published.fit,
    Gates: cell(pointsOf(curves.gates)),
    'Published gates': cell(published.gates),
    Endpoints: cell(pointsOf(curves.flops)),
    'Published flip-flops': cell(published.flops),
  };
}

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !Object.hasOwn(PUBLISHED, name));
if (unknown) throw new Error(`No circuit is called ${unknown}; there are ${Object.keys(PUBLISHED).join(', ')}`);

printTable(
  'The % of the rate that goes with the top 10 / 50 / 90 % of those that contribute, whose count is in brackets',
  (wanted.length > 0 ? wanted : Object.keys(PUBLISHED)).map((name) =>
    inScratchFolder((folder) => measure(name, folder)),
  ),
);
