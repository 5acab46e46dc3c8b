// What the scripts that make tables share.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, redoubt, timed } from '../../bench/measure.mjs';
import { benchmark } from '../../scripts/setup/benchmarks.mjs';

const FIGURES = ['overhead', 'logicOverhead', 'residual', 'residualWithVoters'];

/** The JSON of a proved result, with its text and the time that it took. `also` is given the file. */
export function hardened(scheme, original, options = [], { extension = 'bench', also } = {}) {
  return inScratchFolder((folder) => {
    const hard = path.join(folder, `hard.${extension}`);
    const { stdout, seconds } = redoubt([
      'harden',
      scheme,
      original,
      ...options.map(String),
      '-o',
      hard,
      '--format',
      'json',
    ]);
    return { ...JSON.parse(stdout), seconds, text: fs.readFileSync(hard, 'utf8'), ...also?.(hard) };
  });
}

/** The referee's figures for a mapped circuit. It throws if they are not ours, or if they are over the budget. */
export function refereed(scheme, name, [flag, goal], ...options) {
  const original = benchmark(`mapped/${name}.bench`);
  const judge = (hard) => ({
    theirs: JSON.parse(timed('python3', ['-B', benchmark('../tools/referee.py'), 'judge', original, hard]).stdout),
  });
  const { theirs, ...ours } = hardened(scheme, original, [flag, goal, ...options], { also: judge });
  const spent = { '--budget': theirs.overhead, '--logic-budget': theirs.logicOverhead }[flag] ?? 0;
  const agrees = FIGURES.every((figure) => Math.abs(ours[figure] - theirs[figure]) <= 0.02);
  if (!theirs.equivalent || !agrees || spent > goal / 100 + 1e-9)
    throw new Error(`${scheme} ${name} ${options.join(' ')}: the referee finds ${JSON.stringify(theirs)}`);
  return { ...theirs, depth: `${ours.depth.before} to ${ours.depth.after}`, proof: ours.proof, figures: ours.figures };
}

export const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
export const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));
export const percent = (share, digits = 1) => (100 * share).toFixed(digits);

/** Makes the tables that the command line names, or all. */
export function makeTables(tables) {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(tables);
  const unknown = names.find((name) => !(name in tables));
  if (unknown) throw new Error(`there is no table '${unknown}'; the tables are ${Object.keys(tables).join(', ')}`);
  for (const name of names) tables[name]();
}
