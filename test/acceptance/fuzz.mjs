// Feeds damaged files to each of our parsers. Anything but a result or a refusal that says where is a finding.
//   node test/acceptance/fuzz.mjs [--minutes N] [--seed S] [--case NUMBER] [TARGET...]
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { printTable, rounded } from '../../bench/measure.mjs';
import { fromRoot } from '../../scripts/build/paths.mjs';
import { caseOf, Fuzzer } from './fuzz/fuzzer.mjs';
import { TARGETS } from './fuzz/targets.mjs';

/** A case that goes through Yosys takes far longer, so those targets get more of the time. */
const SLOW_SHARE = 4;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    minutes: { type: 'string', default: '1' },
    seed: { type: 'string', default: '1' },
    case: { type: 'string' },
  },
});
const names = positionals.length > 0 ? positionals : Object.keys(TARGETS);
if (!names.every((name) => name in TARGETS)) throw new Error(`the targets are ${Object.keys(TARGETS).join(', ')}`);
if (!(Number(values.minutes) > 0)) throw new Error('--minutes needs a number above 0');

const tallies = names.map((target) => ({ target, cases: 0, read: 0, refused: 0, findings: 0, seconds: 0, slowest: 0 }));
const kinds = new Set();

async function tryCase(fuzzer, tally, number) {
  const given = caseOf(values.seed, tally.target, number);
  const { outcome, finding, seconds } = await fuzzer.run(given);
  tally.cases++;
  tally[outcome ?? 'findings']++;
  tally.seconds += seconds;
  tally.slowest = Math.max(tally.slowest, seconds);
  if (finding === undefined) return;
  process.exitCode = 1;
  const file = fromRoot('out/fuzz', `${values.seed}-${tally.target}-${number}`, given.name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, given.bytes);
  fs.writeFileSync(`${file}.finding`, finding);
  const kind = `${tally.target} ${/^\s+at .*/m.exec(finding)?.[0] ?? file}`;
  if (!kinds.has(kind))
    console.log(
      `FINDING --seed ${values.seed} --case ${number} ${tally.target}: ${file}\n${finding.split('\n', 4).join('\n').slice(0, 600)}\n`,
    );
  kinds.add(kind);
}

const fuzzer = await new Fuzzer().start();
let end = performance.now() + 60_000 * Number(values.minutes);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => (end = 0));
try {
  if (values.case !== undefined) await tryCase(fuzzer, tallies[0], Number(values.case));
  const used = ({ target, seconds }) => seconds / (TARGETS[target].slow ? SLOW_SHARE : 1);
  while (values.case === undefined && performance.now() < end) {
    const next = tallies.reduce((least, tally) => (used(tally) < used(least) ? tally : least));
    await tryCase(fuzzer, next, next.cases);
  }
} finally {
  fuzzer.stop();
}

const total = (key) => tallies.reduce((sum, tally) => sum + tally[key], 0);
printTable(
  `Seed ${values.seed}: ${total('cases')} cases and ${total('findings')} findings in ${rounded(total('seconds'))} s of CPU time`,
  tallies.map(({ seconds, slowest, ...counts }) => ({
    ...counts,
    'CPU seconds': rounded(seconds),
    'slowest case': rounded(slowest),
  })),
);
