import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { fromDist } from '../../scripts/build/paths.mjs';
import { sandbox } from '../support/cli.ts';

const PLAIN = 'INPUT(d)\nOUTPUT(o)\no = DFF(d)\n';
const COPIES = 'INPUT(d)\nOUTPUT(o)\nq1 = DFF(d)\nq2 = DFF(d)\nq3 = DFF(d)\nb = AND(q2, q3)\n';
const VOTER = 'a = OR(q2, q3)\nc = AND(q1, a)\no = OR(b, c)\n';

/** An upset of `hidden` shows only when a counter has run for 2^48 cycles. */
const bits = Array.from({ length: 48 }, (_, bit) => bit);
const DEEP = [
  'INPUT(d)\nOUTPUT(o)\nOUTPUT(late)\nq1 = DFF(d)\nq2 = DFF(d)\nq3 = DFF(d)\nb = AND(q2, q3)',
  VOTER,
  'hidden = DFF(hidden)\nk0 = BUF(d)\nlate = AND(hidden, k48)',
  ...bits.map((bit) => `n${bit} = DFF(s${bit})\ns${bit} = XOR(n${bit}, k${bit})\nk${bit + 1} = AND(n${bit}, k${bit})`),
].join('\n');
const DEEP_SITES = ['--sites', 'q*', '--sites', 'hidden', '--format', 'json'];

describe.concurrent('redoubt verify', () => {
  it('exits with 0 on a proof, and with 1 and the waves on a refutation', async (test) => {
    const box = sandbox(
      { 'plain.bench': PLAIN, 'good.bench': COPIES + VOTER, 'bad.bench': `${COPIES}o = OR(q1, b)\n` },
      test,
    );
    expect(await box.json('verify', 'good.bench', '--against', 'plain.bench')).toMatchObject({
      schema: 1,
      verdict: 'proved',
      equivalence: 'proved',
      singleUpset: 'proved',
      recovery: 'proved',
      failures: [],
    });
    const { status, stdout } = await box.redoubt('verify', 'bad.bench', '--traces', 'waves');
    expect(status).toBe(1);
    expect(stdout).toMatch(/^bad.bench:7:1: In cycle \d+, an upset inverts 'q1'/m);
    expect(box.read('waves/bad-q1.vcd')).toContain('$scope module faulty $end');
  });

  it('exits with 2 on bad options', async (test) => {
    const box = sandbox({ 'plain.bench': PLAIN, 'other.bench': `INPUT(e)\n${PLAIN}` }, test);
    for (const [options, message] of [
      [['--against', 'other.bench'], "the original has the input 'e'"],
      [['--latency', '1'], 'needs --alarm'],
      [['--model', 'bits:0'], "as in 'bits:2'"],
    ])
      expect(await box.redoubt('verify', 'plain.bench', ...options)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(message),
      });
  });

  it('exits with 3 at its time limit, and never calls a bounded search a proof', async (test) => {
    const { status, stdout } = await sandbox({ 'deep.bench': DEEP }, test).redoubt(
      'verify',
      'deep.bench',
      ...DEEP_SITES,
      '--time-limit',
      '1',
    );
    expect(status).toBe(3);
    expect(JSON.parse(stdout)).toMatchObject({
      verdict: 'undecided',
      limits: { singleUpset: 'the time limit of 1 s was reached' },
      sites: { undecided: expect.arrayContaining(['hidden']) },
    });
  });

  it('exits with 3 on Ctrl-C', async (test) => {
    const box = sandbox({ 'deep.bench': DEEP }, test);
    // It says when it has begun to listen, so that the signal does not come too early.
    const listening =
      'data:text/javascript,process.on("newListener", (name) => name === "SIGTERM" && console.error("ready"))';
    const child = spawn(process.execPath, [
      '--import',
      listening,
      fromDist('redoubt.mjs'),
      'verify',
      box.at('deep.bench'),
      ...DEEP_SITES,
    ]);
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    const [chunks, [status]] = await Promise.all([child.stdout.toArray(), once(child, 'exit')]);
    expect([status, JSON.parse(chunks.join('')).limits.singleUpset]).toEqual([3, 'it was cancelled']);
  });
});
