// Hardens RTL with a detecting scheme, and fails if the alarm rises with no fault in Icarus, in Verilator or after Yosys.
//   SCHEME [FILES] [-IDIR] [-DNAME] [--top=NAME] [--tools=icarus,verilator,yosys] [OPTIONS of the scheme, as --flag=value]
// The first file has the top. With no files it takes each test case and example in turn.
import fs from 'node:fs';
import path from 'node:path';
import { rounded } from '../../bench/measure.mjs';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { watchedRtl } from '../support/watched-rtl.mjs';

const [scheme, ...words] = process.argv.slice(2);
const isReading = (word) => /^-[ID]|^--top=/.test(word);
const settings = {
  reading: words.filter(isReading),
  options: words.filter((word) => word.startsWith('-') && !isReading(word) && !word.startsWith('--tools=')),
  tools: words
    .find((word) => word.startsWith('--tools='))
    ?.split(/[=,]/)
    .slice(1),
};
const given = words.filter((word) => !word.startsWith('-')).map((file) => path.resolve(file));

function ownDesigns() {
  const files = ['test/cases', 'examples']
    .flatMap((folder) => fs.readdirSync(fromRoot(folder), { recursive: true }).map((name) => fromRoot(folder, name)))
    .filter((file) => /\.s?v$/.test(file) && !file.includes('/bad/'));
  const siblings = (file) => files.filter((other) => other !== file && path.dirname(other) === path.dirname(file));
  // A design of several files has a folder of its name.
  return files.map((file) => [
    file,
    ...(path.parse(file).name === path.basename(path.dirname(file)) ? siblings(file) : []),
  ]);
}

for (const files of given.length > 0 ? [given] : ownDesigns()) {
  const cells = await watchedRtl(scheme, files, settings).then(
    ({ result, outcomes }) => [
      `${result.verdict}, overhead ${rounded(result.overhead)}, residual ${rounded(result.residual)}`,
      ...Object.entries(outcomes).map((outcome) => outcome.join(' ')),
    ],
    ({ code, stderr, stack }) => [`${code === 2 ? 'refused' : 'FAILED'}: ${(stderr ?? stack).trim()}`],
  );
  if (cells.some((cell) => cell.includes('FAILED'))) process.exitCode = 1;
  console.log([path.basename(files[0]), ...cells].join(' | '));
}
