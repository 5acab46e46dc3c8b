// Exact coverage, and the explanation of a whole memory.
import fs from 'node:fs';
import path from 'node:path';
import { bundleForNode } from '../scripts/build/bundles.mjs';
import { fromDist, fromRoot } from '../scripts/build/paths.mjs';
import { inScratchFolder, judged, printTable, redoubt, rounded, timed } from './measure.mjs';

const MOST_SECONDS = 1;
const RUNS = 3;

/** Reads a design, and times the rest, in a process of its own. It lies in `dist` to find the WebAssembly. */
const TIMER = `
import { DEFAULT_LIMITS } from './server/src/netlist/limits.ts';
import { loadDesign } from './server/src/project/load.ts';
import { countCoverage } from './server/src/prove/coverage/coverage.ts';
import { explain } from './server/src/prove/explain/explain.ts';
import { coverageJson } from './server/src/report/coverage.ts';
import { explanationJson } from './server/src/report/explanation.ts';
const { given, request } = JSON.parse(process.argv[2]);
const begun = performance.now();
const { design } = await loadDesign({ given, lists: [], ownLists: [], limits: DEFAULT_LIMITS });
const [read, usage] = [performance.now(), process.cpuUsage()];
const result = request.register
  ? explanationJson(design, explain(design, request))
  : coverageJson(design, await countCoverage(design, request));
const [seconds, { user, system }] = [(performance.now() - read) / 1000, process.cpuUsage(usage)];
console.log(JSON.stringify({ result, reading: (read - begun) / 1000, seconds, cpu: (user + system) / 1e6 }));
`;

export async function exact() {
  const timer = fromDist('bench-exact.mjs');
  await bundleForNode(TIMER, timer);
  const row = (What, given, request, isRight) => {
    const runs = Array.from({ length: RUNS }, () =>
      JSON.parse(timed(process.execPath, [timer, JSON.stringify({ given, request })]).stdout),
    );
    const { result, reading, seconds, cpu } = runs.sort((a, b) => a.seconds - b.seconds)[RUNS >> 1];
    if (!isRight(result)) throw new Error(`${What}: the result is wrong`);
    return {
      What,
      Seconds: judged(seconds, seconds < MOST_SECONDS),
      'CPU seconds': rounded(cpu),
      'Reading the RTL, seconds': rounded(reading),
    };
  };
  try {
    inScratchFolder((folder) => {
      const code = path.join(folder, 'secded.v');
      redoubt(['generate', 'ecc', '--width', '64', '-o', code]);
      printTable(`Exact counts and conditions, median of ${RUNS} cold runs; the target is ${MOST_SECONDS} s`, [
        row(
          '8-bit residue adder, two flips',
          { files: [fromRoot('examples/residue_adder.v')] },
          { flips: 2 },
          ({ counts }) => counts.caught === '6239232' && counts.silent === '5950464',
        ),
        row(
          '(72,64) decoder, five flips',
          { files: [code], top: 'secded_decode' },
          { flips: 5 },
          ({ exact: isExact, total }) => isExact && BigInt(total) === 13_991_544n << 64n,
        ),
        row(
          '256 x 32 memory, explained',
          { files: [fromRoot('examples/ram.v')] },
          { register: 'mem', observe: ['rdata@1'] },
          ({ groups: [{ indices, fails }] }) => indices.length === 32 && fails.share.fraction === '511/131072',
        ),
      ]);
    });
  } finally {
    fs.rmSync(timer);
  }
}
