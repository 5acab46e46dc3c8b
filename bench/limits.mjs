import fs from 'node:fs';
import path from 'node:path';
import { fromDist } from '../scripts/build/paths.mjs';
import { BLOW_UPS } from '../test/support/blow-ups.mjs';
import { netlistText } from './generated.mjs';
import { inScratchFolder, judged, printTable, timed } from './measure.mjs';

const HEAP = '--max-old-space-size=500';
const REFUSAL_SECONDS = 2;
const CHAIN_GATES = 300_000;
const CHAIN_SECONDS = 20;

/** The first file is the design. */
function analyzed(files, status) {
  return inScratchFolder((cwd) => {
    for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(cwd, name), text);
    const args = [HEAP, fromDist('redoubt.mjs'), 'analyze', Object.keys(files)[0]];
    return timed(process.execPath, args, { cwd, status, timeout: 300_000 });
  });
}

export function limits() {
  const large = { limit: 'maxFileMegabytes', files: { 'm.v': Buffer.alloc(80e6, '// padding\n') } };
  const refusals = Object.entries({ 'a file of 80 MB': large, ...BLOW_UPS }).map(([name, { limit, files }]) => {
    const { stderr, seconds } = analyzed(files, 2);
    if (!stderr.includes(`redoubt.limits.${limit}`)) throw new Error(`${name} is not refused by ${limit}: ${stderr}`);
    return { Input: name, Limit: limit, Seconds: judged(seconds, seconds <= REFUSAL_SECONDS) };
  });
  printTable(`Refusals under a heap of 500 MB; the target is ${REFUSAL_SECONDS} s`, refusals);
  const chains = ['bench', 'v'].map((ending) => {
    const { seconds } = analyzed({ [`m.${ending}`]: netlistText(ending, 'chain', CHAIN_GATES) }, 0);
    return { File: `m.${ending}`, Seconds: judged(seconds, seconds <= CHAIN_SECONDS) };
  });
  printTable(`analyze on a chain of ${CHAIN_GATES} gates under that heap; the target is ${CHAIN_SECONDS} s`, chains);
}
