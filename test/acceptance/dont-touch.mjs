// Hardens examples with each scheme and strips the attributes. With the constraints, Yosys must leave what the attributes did.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fromDist, fromRoot } from '../../scripts/build/paths.mjs';
import { leftBySynthesis, withoutRules } from '../support/dont-touch.mjs';

const VALVE = 'examples/latch_valve.v';
const INTERLOCK = 'examples/thruster_interlock.bench';
const BUDGET = ['--logic-budget', '60'];
const RUNS = [
  ['tmr', 'examples/watchdog.v'],
  ['tmr', VALVE],
  ['atmr', INTERLOCK, ...BUDGET],
  ['duplicate', VALVE],
  ['parity', INTERLOCK],
  ['timed-parity', INTERLOCK],
  ...['parity', 'duplicate', 'hamming', 'onehot'].map((name) => [`fsm-${name}`, VALVE]),
  ...['tmr', 'ecc', 'parity', 'duplicate'].map((name) => [`register-${name}`, VALVE]),
  ['register-tmr', 'examples/watchdog.v'],
  ['register-ecc', 'test/cases/registers/packet_fifo.v'],
];

const wanted = process.argv.slice(2);
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'redoubt-'));
const shown = ({ flipFlops, instances }) => `${flipFlops} flip-flops, ${instances} instances`;
for (const [scheme, file, ...options] of RUNS.filter(([name]) => wanted.length === 0 || wanted.includes(name))) {
  const words = [
    'harden',
    scheme,
    fromRoot(file),
    ...options,
    '-o',
    'hard.v',
    '--dont-touch',
    'keep.ys',
    '--vendor',
    'yosys',
    '--threads',
    '1',
  ];
  const { status, stderr } = spawnSync(process.execPath, [fromDist('redoubt.mjs'), ...words], {
    cwd: folder,
    encoding: 'utf8',
  });
  if (status !== 0) {
    console.log(`${scheme} ${file}: FAILED: ${stderr}`);
    process.exitCode = 1;
    continue;
  }
  const text = fs.readFileSync(path.join(folder, 'hard.v'), 'utf8');
  const top = path.parse(file).name;
  const [marked, bare, constrained] = [
    leftBySynthesis(folder, text, top),
    leftBySynthesis(folder, withoutRules(text), top),
    leftBySynthesis(folder, withoutRules(text), top, 'keep.ys'),
  ].map(shown);
  console.log(
    `${scheme} ${file}: ${constrained === marked ? 'keeps' : `FAILED: ${constrained} of`} ${marked}; with no rules, ${bare}`,
  );
  if (constrained !== marked) process.exitCode = 1;
}
fs.rmSync(folder, { recursive: true });
