import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { fromDist } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';

const ARBITER = `module arbiter(input clk, rst, ask, output [2:0] grant, output reg [3:0] asked);
  reg [2:0] turn;
  always @(posedge clk) begin
    turn <= rst ? 3'b001 : ask ? {turn[1:0], turn[2]} : turn;
    asked <= rst ? 4'd0 : asked + ask;
  end
  assign grant = turn;
  single: assert property (@(posedge clk) disable iff (rst) $onehot(grant));
  odd: assert property (@(posedge clk) ask intersect ask);
endmodule
`;

/** `h` shows only after 2^40 cycles. */
const DEEP = [
  'INPUT(c0)\nOUTPUT(y)\nOUTPUT(z)\nz = DFF(c0)\nh = DFF(h)\ny = AND(h, c40)',
  ...Array.from(
    { length: 40 },
    (_, at) => `q${at} = DFF(n${at})\nn${at} = XOR(q${at}, c${at})\nc${at + 1} = AND(q${at}, c${at})`,
  ),
].join('\n');

test('classify names what breaks, what no assertion notices and what it could not read', async () => {
  const box = sandbox({ 'a.sv': ARBITER, 'run.csv': 'rst ask\n1 0\n0 1\n0 0\n0 1\n' });
  const { status, stdout, stderr } = await box.redoubt(
    'classify',
    'a.sv',
    '--traces',
    'waves',
    '--workload',
    'run.csv',
  );
  expect([status, stderr]).toEqual([0, "a.sv:9:3: warning: 'odd' is not read: 'intersect' is not read here\n"]);
  expect(stdout).toContain('arbiter has 7 flip-flops: 3 vulnerable, 4 safe, 0 undecided.');
  expect(stdout).toMatch(/turn +3 +0 +0 +turn\[2\] in cycle 1 breaks 'single' in cycle 1/);
  expect(stdout).toContain('no assertion notices their upsets: asked.');
  expect(stdout).toContain('Not read: odd.');
  expect(stdout).toContain('9 of the 21 pairs');
  expect(box.read('waves/turn_0.vcd')).toMatch(/\$scope module faulty.*\$var wire 3 \S+ turn /s);
});

test('harden --only-vulnerable protects that list, and then nothing is vulnerable', async () => {
  const box = sandbox({ 'a.sv': ARBITER });
  const { registers, spared, overhead } = await box.json(
    'harden',
    'register-tmr',
    'a.sv',
    '--only-vulnerable',
    '-o',
    'hard.sv',
  );
  expect([registers.map(({ name }) => name), spared.flipFlops]).toEqual([['arbiter.turn'], 4]);
  expect(spared.overheadOfAll).toBeGreaterThan(2 * overhead);
  expect((await box.json('classify', 'hard.sv')).totals).toEqual({ vulnerable: 0, safe: 13, undecided: 0 });
});

test('an assertion that fails with no fault is a design bug', async () => {
  const box = sandbox({ 'a.sv': ARBITER.replace('$onehot(grant)', '!grant[2]') });
  const { status, stdout } = await box.redoubt('classify', 'a.sv');
  expect([status, stdout.split('\n')[0]]).toEqual([
    1,
    "Design bug: 'single' (a.sv:8:3) fails in cycle 2 with no fault, so it judges no upset.",
  ]);
});

test.each([
  [
    ['classify', 'd.bench', '--crash', 'trap'],
    "--crash: 'trap' is no assertion, and no net that reaches an output of 'd'",
  ],
  [['classify', 'd.bench', '--progress', 'y'], "--progress: expected NET:CYCLES, found 'y'"],
  [['harden', 'tmr', 'd.bench', '--only-vulnerable', '-o', 'h.bench'], 'tmr does not choose registers'],
])('%j is refused', async (args, message) => {
  const { status, stderr } = await sandbox({ 'd.bench': DEEP }).redoubt(...args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('a time limit leaves the rest undecided', async () => {
  const box = sandbox({ 'd.bench': DEEP });
  const { status, stdout } = await box.redoubt('classify', 'd.bench', '--time-limit', '1', '--format', 'json');
  const { limit, flipFlops, protect } = JSON.parse(stdout);
  expect([status, limit, flipFlops[1].status]).toEqual([3, 'the time limit of 1 s was reached', 'undecided']);
  expect(protect).toContain('h');
});

test('so does Ctrl-C', async () => {
  // The program says when it listens for the signal.
  const listening =
    "data:text/javascript,process.on('newListener', (name) => name === 'SIGINT' && setImmediate(() => console.error()))";
  const args = ['--import', listening, fromDist('redoubt.mjs'), 'classify', sandbox({ 'd.bench': DEEP }).at('d.bench')];
  const child = spawn(process.execPath, args);
  let stdout = '';
  child.stdout.on('data', (text) => (stdout += text));
  child.stderr.once('data', () => child.kill('SIGINT'));
  expect([(await once(child, 'close'))[0], stdout]).toEqual([
    3,
    expect.stringContaining('stopped early: it was cancelled'),
  ]);
});
