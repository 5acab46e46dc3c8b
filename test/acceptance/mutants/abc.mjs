// The truth by Debian's ABC. Each answer is undefined if ABC ran out of time.
import fs from 'node:fs';
import path from 'node:path';
import { inScratchFolder, timed } from '../../../bench/measure.mjs';
import { FUNCTIONS, isFlipFlop, swept } from './circuit.mjs';
import { lateRecoveryHarness, noRecoveryHarness, toleranceHarness } from './harness.mjs';
import { domainOf } from './mutations.mjs';

const SECONDS = 10;
const MOST_RECOVERY_CYCLES = 8;

function blifOf(net, { op, pins }) {
  if (isFlipFlop({ op })) return `.latch ${pins[0]} ${net} ${op === 'DFF1' ? 1 : 0}`;
  const [kind, inverts] = FUNCTIONS[op];
  const head = `.names ${pins.join(' ')} ${net}`;
  if (pins.length === 0) return (kind === 'and') === inverts ? head : `${head}\n1`;
  if (kind === 'xor' && pins.length !== 2) throw new Error(`${net} is a wide XOR`);
  const rows = { and: ['1'.repeat(pins.length)], or: ['0'.repeat(pins.length)], xor: ['01', '10'] }[kind];
  return [head, ...rows.map((row) => `${row} ${(kind === 'or') === inverts ? 1 : 0}`)].join('\n');
}

/** Whether the one output of a circuit always stays low. */
export function staysLow(circuit) {
  const { inputs, outputs, gates } = swept(circuit);
  const lines = [...gates].map(([net, gate]) => blifOf(net, gate));
  const text = ['.model harness', `.inputs ${inputs.join(' ')}`, `.outputs ${outputs[0]}`, ...lines, '.end\n'];
  return inScratchFolder((folder) => {
    fs.writeFileSync(path.join(folder, 'harness.blif'), text.join('\n'));
    const script = `read_blif harness.blif; strash; scorr; pdr -T ${SECONDS}`;
    const { stdout } = timed('berkeley-abc', ['-c', script], { cwd: folder });
    if (/was asserted in frame/.test(stdout)) return false;
    if (/Property proved/.test(stdout)) return true;
    if (/Property UNDECIDED/.test(stdout)) return undefined;
    throw new Error(`ABC said: ${stdout}`);
  });
}

/** Asks for the sites of one copy at a time, since ABC then finds that the other copies stay right. */
function forEachDomain(question, harnessOf) {
  let answer = true;
  for (const domain of new Set(question.sites.map(domainOf))) {
    const holds = staysLow(harnessOf({ ...question, sites: question.sites.filter((net) => domainOf(net) === domain) }));
    if (holds === false) return false;
    answer &&= holds;
  }
  return answer;
}

export const tolerates = (question) => forEachDomain(question, toleranceHarness);

export function recoveryCycles(question) {
  for (let cycles = 1; cycles <= MOST_RECOVERY_CYCLES; cycles++) {
    const recovers = forEachDomain(question, (part) => lateRecoveryHarness(part, cycles));
    if (recovers !== false) return recovers && cycles;
    if (cycles === 2 && forEachDomain(question, noRecoveryHarness) === false) return Infinity;
  }
  return undefined;
}
